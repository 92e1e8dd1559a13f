"""Write an index's matrices, factors and names as files that other programs read."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.errors import LsiError, choose, option_name
from lsi_cli.factor.dense import row_blocks
from lsi_cli.store.reader import IndexReader

MATRIX_FORMATS = {"mtx": "Matrix Market", "npz": "scipy.sparse.load_npz"}


def export(reader: IndexReader, folder: Path, format: str, overwrite: bool) -> list[Path]:
    """Write the files into `folder`, and give their paths. docs/exploring.md describes them."""
    from scipy import io, sparse  # here, so that `lsi export --help` starts quickly

    choose(MATRIX_FORMATS, format, "format")
    space = reader.space
    lexicon = reader.lexicon
    documents = reader.documents
    rows = lexicon.alphabetical(reader.matrix.terms)
    terms = reader.matrix.terms[rows]
    owners = documents.owners(np.arange(reader.matrix.width))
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

    def write_matrix(values: Floats, file: IO[bytes]) -> None:
        matrix = reader.matrix.whole.sparse(values)[rows][:, columns].sorted_indices()
        if format == "npz":
            sparse.save_npz(file, matrix, compressed=False)
        else:
            io.mmwrite(file, matrix, symmetry="general")

    basis = (space.term_vectors(terms[some]) for some in row_blocks(len(terms)))
    writers = [
        *(partial(write_matrix, values) for values in matrices.values()),
        partial(_write_array, (len(terms), space.rank), np.dtype(np.float32), basis),
        *(partial(_write_array, array.shape, array.dtype, [array]) for array in arrays.values()),
        *(partial(_write_lines, strings) for strings in lists.values()),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    _write_all(dict(zip(paths, writers, strict=True)))
    return paths


def _write_all(writers: Mapping[Path, Callable[[IO[bytes]], None]]) -> None:
    """No file gets its name until all are whole, so a full disk leaves nothing half written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in writers}
    try:
        for path, write in writers.items():
            with open(drafts[path], "wb") as file:
                write(file)
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise LsiError(f"cannot write {path}: {error.strerror or error}.") from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_array(
    shape: tuple[int, ...], dtype: np.dtype[Any], pieces: Iterable[Floats], file: IO[bytes]
) -> None:
    """As .npy, piece by piece. Through a mapping, a full disk would be a SIGBUS."""
    header = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    for piece in pieces:
        file.write(np.ascontiguousarray(piece, dtype).reshape(-1).view(np.uint8).data)


def _write_lines(strings: list[str], file: IO[bytes]) -> None:
    lines = (s if s.isprintable() else s.encode("unicode_escape").decode() for s in strings)
    file.write("".join(f"{line}\n" for line in lines).encode())
