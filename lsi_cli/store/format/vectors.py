"""The reduced space as it is stored: whole in float32, or compact.

A compact space has 8 bits for each coordinate of a column, and 16 for each of a frequent term.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Floats, Ints, Mask, bounds_of, bundle, gather_runs, ratio
from lsi_cli.factor.dense import row_norms
from lsi_cli.factor.space import Basis, Coordinates, in_slices
from lsi_cli.spill import BoundsWriter, SpillStore
from lsi_cli.store.format.array_file import Arrays
from lsi_cli.threads import in_parallel

WHOLE_BYTES = 8_000_000
"""Factors up to this size stay whole, so that textbook figures come out exactly."""
DERIVED_FREQUENCY = 64
"""A term in at most this many columns is cheap to derive from them, and keeps no row."""
LARGEST_CODE = 127
SCAN_ROWS = 1024  # as float32 they fit the processor's cache


LIST_COLUMNS = 256  # the mean size of an IVF list; half of it finds 1% more, in twice the time
LEAST_IN_LISTS = 1 << 15  # fewer columns are quickly scanned, and get no IVF lists
MOST_SORTED_TOGETHER = 1 << 17  # more columns are grouped in runs, which keeps a build linear


class IvfLists(NamedTuple):
    """The columns grouped by direction, so that a query need scan only the nearest groups.

    A small segment has no lists, and its codes are in the order of its columns.
    """

    directions: Floats  # (lists, rank): the mean direction of each list, of unit length
    bounds: Ints  # (lists + 1,): where each list starts among the rows of the codes
    columns: Ints  # per row of the codes; empty if they are in the columns' order
    rows: Ints  # per column; likewise


@bundle
class Vectors:
    """The coordinates W'a of one segment's columns. A vector is its codes times its step."""

    codes: NDArray[Any]  # columns x k
    steps: Floats  # per column: the size of one unit of its codes; empty for float32
    lengths: Floats  # per column: the length of its vector
    column_scales: Floats  # this and the next two are as in factor.space.Coordinates
    column_norms: Floats
    folded: Mask
    ivf_lists: IvfLists

    @classmethod
    def named(cls, arrays: Arrays) -> Self:
        return cls(
            codes=arrays["vectors.codes"],
            steps=arrays["vectors.steps"],
            lengths=arrays["vectors.lengths"],
            column_scales=arrays["vectors.column_scales"],
            column_norms=arrays["vectors.column_norms"],
            folded=arrays["vectors.folded"],
            ivf_lists=IvfLists(*(arrays[f"cells.{part}"] for part in IvfLists._fields)),
        )

    def take(self, columns: Ints, rank: int | None = None) -> Floats:
        """These columns' vectors in the first `rank` dimensions: (len(columns), rank), float32."""
        rows = self.ivf_lists.rows[columns] if len(self.ivf_lists.rows) else columns
        vectors: Floats = self.codes.take(rows, axis=0)[:, :rank].astype(np.float32, copy=False)
        if len(self.steps):
            vectors *= self.steps[columns, None]
        return vectors

    def products(self, queries: Floats) -> Floats:
        """Dot products with every vector: (..., r) gives (..., columns), for any r <= rank."""
        if not len(self.steps):
            whole: Floats = queries @ self.codes[:, : queries.shape[-1]].T
            return whole
        rows = self.ivf_lists.rows
        if len(rows) and queries.ndim == 1:
            products = _scanned(self.codes, queries, rows[:0])[rows]
        else:  # for a batch, the codes are quicker to put in order than the products
            products = _scanned(self.codes, queries, rows)
        products *= self.steps
        return products

    def nearby(self, query: Floats, share: float) -> tuple[Ints, Floats]:
        """About `share` of the columns, from the IVF lists nearest to `query`: (rank,).

        Gives the columns, and their dot products with it. Without lists, gives all columns.
        """
        directions, bounds, columns, _ = self.ivf_lists
        if not len(columns):
            return np.arange(len(self.codes)), self.products(query)
        order = (directions @ -query).argsort()
        sizes = bounds[1:] - bounds[:-1]
        nearest = np.sort(order[: sizes[order].cumsum().searchsorted(share * len(columns)) + 1])
        runs = map(slice, bounds[nearest].tolist(), bounds[nearest + 1].tolist())
        products = [self.codes[run].astype(np.float32) @ query for run in runs]
        found = gather_runs(columns, bounds[nearest], sizes[nearest])
        return found, np.concatenate(products) * self.steps[found]


def _scanned(codes: NDArray[np.int8], queries: Floats, order: Ints) -> Floats:
    """queries @ codes[order].T, a block of rows at a time. An empty `order` means as stored."""
    rank = queries.shape[-1]
    products = np.empty((*queries.shape[:-1], len(codes)), np.float32)

    def fill(start: int) -> None:
        rows = slice(start, start + SCAN_ROWS)
        block = codes.take(order[rows], axis=0) if len(order) else codes[rows]
        np.matmul(queries, block[:, :rank].astype(np.float32).T, out=products[..., rows])

    list(in_parallel(fill, range(0, len(codes), SCAN_ROWS)))
    return products


def encode_vectors(coordinates: Coordinates, compact: bool, spill: SpillStore) -> Arrays:
    """The arrays "vectors.*" and "cells.*", which is the IVF lists' name on disk.

    With `compact`, each vector is rounded to 8 bits, and a large segment gets IVF lists.
    """
    none = np.empty(0, np.float32)
    lengths = [none]
    steps = [none]
    codes = spill.writer(np.empty((0, coordinates.vectors.shape[1]), np.int8))
    for rows in in_slices(coordinates.vectors, spill):
        lengths.append(row_norms(rows))
        if compact:
            largest = np.maximum(rows.max(axis=1, initial=0), -rows.min(axis=1, initial=0))
            # The least normal number bounds the quotient, for vectors that are only noise.
            rounded = rows * (LARGEST_CODE / largest.clip(1e-30))[:, None]
            np.rint(rounded, out=rounded)
            codes.append(rounded.astype(np.int8))
            steps.append(ratio(lengths[-1], row_norms(rounded)))  # so that it keeps its length
    stored = codes.finish() if compact else coordinates.vectors
    ivf_arrays = no_ivf_lists(stored.shape[1])
    if compact and len(stored) >= LEAST_IN_LISTS:
        stored, ivf_arrays = _sorted_into_lists(stored, spill)
    return {
        "vectors.codes": stored,
        "vectors.steps": np.concatenate(steps),
        "vectors.lengths": np.concatenate(lengths),
        "vectors.column_scales": coordinates.scales,
        "vectors.column_norms": coordinates.norms,
        "vectors.folded": coordinates.folded,
        **ivf_arrays,
    }


def no_ivf_lists(rank: int) -> Arrays:
    """The arrays "cells.*" of a segment without IVF lists."""
    none = np.empty(0, np.int32)
    return _named(IvfLists(np.empty((0, rank), np.float32), bounds_of(none), none, none))


def _sorted_into_lists(codes: NDArray[Any], spill: SpillStore) -> tuple[NDArray[Any], Arrays]:
    """The codes reordered list by list, and the arrays that describe the lists."""
    from lsi_cli.factor.kmeans import spherical_kmeans  # here, to save a query start-up time

    runs = -(-len(codes) // MOST_SORTED_TOGETHER)
    edges = [len(codes) * run // runs for run in range(runs + 1)]
    sorted_codes = spill.writer()
    directions = spill.writer()
    bounds = BoundsWriter(spill)
    columns, rows = np.empty((2, len(codes)), np.int32)
    for first, end in spill.in_turn(pairwise(edges)):
        list_numbers, run_directions = spherical_kmeans(
            codes[first:end], (end - first) // LIST_COLUMNS
        )
        columns[first:end] = first + list_numbers.argsort(kind="stable")
        rows[columns[first:end]] = np.arange(first, end)
        sorted_codes.append(codes[columns[first:end]])
        directions.append(run_directions)
        bounds.append(bounds_of(np.bincount(list_numbers, minlength=len(run_directions))))
    return sorted_codes.finish(), _named(
        IvfLists(directions.finish(), bounds.finish(), columns, rows)
    )


def _named(lists: IvfLists) -> Arrays:
    return {f"cells.{part}": array for part, array in lists._asdict().items()}


def is_large(basis: Basis, columns: int) -> bool:
    """Whether the basis and the coordinates together exceed WHOLE_BYTES in float32."""
    return 4 * basis.rank * (len(basis.terms) + columns) > WHOLE_BYTES


def compacted(basis: Basis, frequencies: Ints) -> Basis:
    """The basis in float16, without the rows of rare terms, which a query can derive.

    `frequencies` has every term's number of columns. QR's rows cannot be derived, so all its
    nonzero rows are kept.
    """
    kept = frequencies[basis.terms] > DERIVED_FREQUENCY
    if basis.next_singular_value is None:  # as for QR
        kept |= basis.vectors.any(axis=1)
    rows = basis.vectors[kept].astype(np.float16)
    return replace(
        basis, terms=basis.terms[kept], vectors=rows, weights=basis.weights[kept], compact=True
    )


def encode_basis(basis: Basis) -> Arrays:
    following = basis.next_singular_value
    return {
        "terms": basis.terms,
        "term_vectors": basis.vectors,
        "term_weights": basis.weights,
        "singular_values": basis.singular_values,
        "next_singular_value": np.array([] if following is None else [following], float),
    }


def decode_basis(arrays: Arrays) -> Basis:
    return Basis(
        terms=arrays["terms"],
        vectors=arrays["term_vectors"],
        weights=arrays["term_weights"],
        singular_values=arrays["singular_values"],
        next_singular_value=next(iter(arrays["next_singular_value"].tolist()), None),
        compact=arrays["term_vectors"].dtype == np.float16,
    )
