"""The matrices of the algebra, or a part of one, with labels on the rows and columns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.config import at_least, several
from lsi_cli.errors import InputError, LsiError, SettingError, choose, option_name
from lsi_cli.explore.axes import Axis, Dimensions, Documents, OneColumn, Pivoted, Terms
from lsi_cli.keywords import OneOrMany
from lsi_cli.progress import notice
from lsi_cli.search.retrieve.top_scores import best_first
from lsi_cli.store.reader import IndexReader

MOST_ENTRIES = 2_000_000  # about 20 MB of JSON. `lsi export` writes more, and keeps it sparse.
CORNER = 20, 6  # rows and columns that fit a terminal


@dataclass(frozen=True)
class Matrix:
    """One of an index's matrices, or a part of it."""

    name: str
    meaning: str
    shape: tuple[int, int]  # of the whole
    rows: list[str]
    columns: list[str]
    values: Floats = field(compare=False)  # len(rows) x len(columns)


def _counts(reader: IndexReader, terms: Ints, columns: Ints, rank: int) -> Floats:
    postings = reader.matrix.postings(terms)
    dense: Floats = postings.sparse(postings.counts)[:, columns].toarray()
    return dense


def _weighted(reader: IndexReader, terms: Ints, columns: Ints, rank: int) -> Floats:
    postings = reader.matrix.postings(terms)
    dense: Floats = postings.sparse(reader.weights.values(terms, postings))[:, columns].toarray()
    return dense


def _basis(reader: IndexReader, terms: Ints, dimensions: Ints, rank: int) -> Floats:
    return reader.space.term_vectors(terms, int(dimensions.max()) + 1)[:, dimensions]


def _sigma(reader: IndexReader, dimensions: Ints, _: Ints, rank: int) -> Floats:
    return reader.space.singular_values[dimensions, None]


def _coordinates(reader: IndexReader, dimensions: Ints, columns: Ints, rank: int) -> Floats:
    return reader.space.column_vectors(columns, int(dimensions.max()) + 1)[:, dimensions].T


def _right_vectors(reader: IndexReader, columns: Ints, dimensions: Ints, rank: int) -> Floats:
    scaled = _coordinates(reader, dimensions, columns, rank).T
    return scaled / reader.space.singular_values[dimensions]


def _approximation(reader: IndexReader, terms: Ints, columns: Ints, rank: int) -> Floats:
    return reader.space.term_vectors(terms, rank) @ reader.space.column_vectors(columns, rank).T


class MatrixKind(NamedTuple):
    """A row of MATRICES. `values` takes the reader, the rows, the columns and the rank."""

    meaning: str
    rows: type[Axis]
    columns: type[Axis]
    values: Callable[[IndexReader, Ints, Ints, int], Floats]
    factorizers: tuple[str, ...] = ()  # those that make it; empty if it needs no factoring


MATRICES = {
    "counts": MatrixKind("how often each term is in each document", Terms, Documents, _counts),
    "weighted": MatrixKind(
        "the counts after weighting: A, which is factored", Terms, Documents, _weighted
    ),
    "U": MatrixKind(
        "what each dimension takes from each term", Terms, Dimensions, _basis, ("svd",)
    ),
    "sigma": MatrixKind(
        "the strength of each dimension", Dimensions, OneColumn, _sigma, ("svd", "qr")
    ),
    "V": MatrixKind(
        "what each dimension takes from each document",
        Documents,
        Dimensions,
        _right_vectors,
        ("svd",),
    ),
    "Q": MatrixKind(
        "perpendicular axes through the pivot documents", Terms, Dimensions, _basis, ("qr",)
    ),
    "R": MatrixKind(
        "the documents on Q's axes, the pivots first", Dimensions, Pivoted, _coordinates, ("qr",)
    ),
    "approximation": MatrixKind(
        "A as k dimensions rebuild it", Terms, Documents, _approximation, ("svd", "qr")
    ),
}


def matrix(
    reader: IndexReader,
    name: str,
    rank: int | None = None,
    rows: OneOrMany = None,
    columns: OneOrMany = None,
    largest: tuple[int, int] | None = None,
) -> Matrix:
    """A part of the matrix with this name. The arguments are described in MatrixKeywords."""
    chosen = [list(map(str, several(names))) for names in (rows, columns)]
    name = {known.lower(): known for known in MATRICES}.get(name.lower(), name)
    kind = choose(MATRICES, name, "matrix")
    rank = _checked_rank(reader, name, rank)
    axes = kind.rows(reader, rank), kind.columns(reader, rank)
    shape = len(axes[0].items), len(axes[1].items)
    items = [axis.named(names) for axis, names in zip(axes, chosen, strict=True)]

    if largest is None:
        largest = shape if len(items[0]) * len(items[1]) <= MOST_ENTRIES else CORNER
    # Side 0 is the rows, and side 1 the columns.
    cut = [side for side in (0, 1) if not chosen[side] and shape[side] > largest[side]]
    # Beside chosen rows or columns, the plain corner of a sparse matrix would be all zeros.
    by_weight = any(chosen) and not kind.factorizers
    for side in cut:
        corner = items[side][: CORNER[side]]
        items[side] = _heaviest(reader, items[1 - side], side) if by_weight else corner
    size = len(items[0]), len(items[1])
    if size[0] * size[1] > MOST_ENTRIES:
        raise LsiError(
            f"{size[0]:,} by {size[1]:,} is over {MOST_ENTRIES:,} numbers. "
            "Choose fewer, or use `lsi export`."
        )
    if cut:
        ways = ", and with ".join(_how_to_choose(axes[side], side) for side in cut)
        notice(
            f"{name} is {shape[0]:,} by {shape[1]:,}, and this is only "
            f"{'the heaviest part' if by_weight else 'a corner'}. Choose with {ways}. "
            "`lsi export` writes everything."
        )
    values = np.zeros(size, np.float32)
    if values.size:
        values[:] = kind.values(reader, items[0], items[1], rank)
    labels = axes[0].labels(items[0]), axes[1].labels(items[1])
    return Matrix(name, kind.meaning, shape, *labels, values)


def usable_rank(reader: IndexReader, rank: int | None) -> int:
    """The rank that was asked for, or the index's if that is lower or none was asked for."""
    at_least(1, rank=rank)
    most = reader.space.rank
    if rank and rank > most:
        notice(f"using rank {most}, not {rank}: the index has no more dimensions.")
    return min(rank or most, most)


def _checked_rank(reader: IndexReader, name: str, rank: int | None) -> int:
    """The rank to show a matrix at. Raises an error if this index has no such matrix."""
    space = reader.space
    needed = MATRICES[name].factorizers
    if not len(reader.matrix.terms):
        raise InputError("the index has no terms, so there is nothing to show.")
    if not needed:
        if rank is not None:
            raise SettingError(f"{option_name('rank')} does not apply to {name}, which is whole.")
        return space.rank
    if (factorizer := reader.settings.factorizer) not in needed:
        factors = ", ".join(n for n, kind in MATRICES.items() if kind.factorizers == (factorizer,))
        raise SettingError(
            f"{name} comes from {needed[0].upper()}, and this index has {factorizer.upper()}: "
            f"{factors}. Index again with {option_name('factorizer', needed[0])}."
        )
    if name == "sigma" and not space.is_svd:
        notice(f"these are the singular values of QR's approximation at rank {space.rank}.")
    if space.basis.compact:
        notice("an index of this size rounds its factors, to about two digits.")
    if space.folded.any():
        notice("some documents are only folded in. `lsi update --method rebuild` factors them too.")
    return usable_rank(reader, rank)


def _heaviest(reader: IndexReader, chosen: Ints, side: int) -> Ints:
    """For side 0, the terms that weigh most in the chosen columns. For side 1, the reverse."""
    if side:
        postings = reader.matrix.postings(chosen)
        sums = postings.per_column(reader.weights.values(chosen, postings))
    else:
        terms, _, values = reader.weights.of_columns(chosen)
        sums = np.bincount(terms, values).astype(np.float32)
    return best_first(sums, sums > 0, CORNER[side])


def _how_to_choose(axis: Axis, side: int) -> str:
    span = f"1-{min(len(axis.items), 2 * CORNER[side])}"
    return option_name(("rows", "columns")[side], span) + axis.other_way
