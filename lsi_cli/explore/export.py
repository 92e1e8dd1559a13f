"""Write an index's matrices, factors and names as files that other programs read."""

from pathlib import Path

import numpy as np

from lsi_cli.errors import LsiError, choose, option_name
from lsi_cli.factor.dense import row_blocks
from lsi_cli.store.reader import IndexReader

MATRIX_FORMATS = {"mtx": "Matrix Market", "npz": "scipy.sparse.load_npz"}


def export(reader: IndexReader, folder: Path, format: str, overwrite: bool) -> list[Path]:
    from scipy import io, sparse

    choose(MATRIX_FORMATS, format, "format")
    space, lexicon, documents = reader.space, reader.lexicon, reader.documents
    rows = lexicon.alphabetical(reader.matrix.terms)
    terms, owners = reader.matrix.terms[rows], documents.owners(np.arange(reader.matrix.width))
    columns = np.argsort(documents.fresh_order(owners), kind="stable")  # as a fresh build has them
    matrices = {
        f"counts.{format}": reader.matrix.whole.counts,
        f"weighted.{format}": reader.weights.whole.values,
    }
    arrays = {
        "document_vectors.npy": space.column_vectors(columns),
        "singular_values.npy": space.singular_values,
        "query_weights.npy": reader.weights.for_queries(terms),
    }
    lists = {
        "terms.txt": lexicon.term_texts(terms),
        "words.txt": lexicon.labels(terms),
        "ids.txt": documents.ids(owners[columns]),
    }
    paths = [folder / name for name in (*matrices, "term_vectors.npy", *arrays, *lists)]
    if not overwrite and (present := next((path for path in paths if path.exists()), None)):
        raise LsiError(
            f"{present} exists. Name another folder, or use {option_name('overwrite', True)}."
        )

    folder.mkdir(parents=True, exist_ok=True)
    for name, values in matrices.items():
        matrix = reader.matrix.whole.sparse(values)[rows][:, columns].sorted_indices()
        with open(folder / name, "wb") as file:
            if format == "npz":
                sparse.save_npz(file, matrix, compressed=False)
            else:
                io.mmwrite(file, matrix, symmetry="general")
    shape = len(terms), space.rank
    basis = np.lib.format.open_memmap(folder / "term_vectors.npy", "w+", np.float32, shape)
    for some in row_blocks(len(terms)):
        basis[some] = space.term_vectors(terms[some])
    basis.flush()
    for name, array in arrays.items():
        np.save(folder / name, array)
    for name, strings in lists.items():
        lines = (s if s.isprintable() else s.encode("unicode_escape").decode() for s in strings)
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return paths
