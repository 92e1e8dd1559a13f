"""Write an index's matrices, factors and names as files that other programs read."""

from pathlib import Path

import numpy as np

from lsi_cli.errors import LsiError, choose
from lsi_cli.factor.dense import row_blocks
from lsi_cli.search.latent import term_vectors
from lsi_cli.store.snapshot import Snapshot

MATRIX_FORMATS = {"mtx": "Matrix Market", "npz": "scipy.sparse.load_npz"}


def export(snapshot: Snapshot, folder: Path, format: str, overwrite: bool) -> list[Path]:
    from scipy import io, sparse

    choose(MATRIX_FORMATS, format, "format")
    space, postings, vocabulary = snapshot.space, snapshot.postings, snapshot.vocabulary
    matrices = {f"counts.{format}": postings.counts, f"weighted.{format}": snapshot.weights.values}
    arrays = {
        "document_vectors.npy": space.document_vectors,
        "singular_values.npy": space.singular_values[: space.rank],
        "query_weights.npy": snapshot.weights.for_queries,
    }
    lists = {
        "terms.txt": vocabulary.terms,
        "words.txt": vocabulary.labels,
        "ids.txt": snapshot.catalog.ids,
    }
    paths = [folder / name for name in (*matrices, "term_vectors.npy", *arrays, *lists)]
    if not overwrite and (present := next((path for path in paths if path.exists()), None)):
        raise LsiError(f"{present} exists. Name another folder, or use --overwrite.")

    folder.mkdir(parents=True, exist_ok=True)
    for name, values in matrices.items():
        with open(folder / name, "wb") as file:
            if format == "npz":
                sparse.save_npz(file, postings.sparse(values), compressed=False)
            else:
                io.mmwrite(file, postings.sparse(values), symmetry="general")
    terms = np.arange(len(vocabulary.terms))
    shape = len(terms), space.rank
    basis = np.lib.format.open_memmap(folder / "term_vectors.npy", "w+", np.float32, shape)
    for rows in row_blocks(len(terms)):
        basis[rows] = term_vectors(snapshot, terms[rows], space.rank)
    basis.flush()
    for name, array in arrays.items():
        np.save(folder / name, array)
    for name, strings in lists.items():
        lines = (
            s if s.isprintable() else s.encode("unicode_escape").decode() for s in strings.tolist()
        )
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return paths
