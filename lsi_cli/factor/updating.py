"""Bring an SVD up to date with a changed matrix, into whose space columns were folded."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from lsi_cli.arrays import Floats, Ints, Sparse, bounds_of, ratio
from lsi_cli.factor import zha_simon
from lsi_cli.factor.dense import Factors, gram, row_blocks, spectrum
from lsi_cli.factor.space import Space
from lsi_cli.spill import SpillStore


def update_svd(
    space: Space,
    blocks: list[Sparse],
    terms: Ints,
    term_weights: Floats,
    scales: Floats,
    rank: int,
    spill: SpillStore,
) -> Factors:
    """Account for removals, changed weights, and all that was only folded in so far.

    `blocks` of columns have a row for each of `terms`, with these weights and scales.
    """
    old, coordinates = space
    spans = [slice(*pair) for pair in pairwise(bounds_of(np.array([b.shape[1] for b in blocks])))]
    rows = np.searchsorted(terms, old.terms)
    folded = np.flatnonzero(coordinates.folded)
    missing = np.setdiff1d(np.arange(len(terms)), rows, assume_unique=True)
    basis = np.zeros((len(terms), old.rank), np.float32)
    basis[rows] = old.vectors * (term_weights[rows] / old.weights)[:, None]
    # A column that was only folded in is set to zero here, and added by a true update below.
    changes = ratio(scales, coordinates.scales) * ~coordinates.folded

    def rescaled() -> Iterator[Floats]:
        for columns in spill.in_turn(spans):
            yield coordinates.vectors[columns] * changes[columns, None]

    def in_turn() -> Iterator[tuple[Sparse, slice]]:
        return spill.in_turn(zip(blocks, spans, strict=True))

    added = sparse.hstack(
        [block[:, coordinates.folded[columns]] for block, columns in in_turn()], "csc"
    )
    if not old.compact:  # most new terms occur in new columns alone, and come in with those
        late = (
            sparse.hstack([block[missing] for block in blocks])
            .multiply(~coordinates.folded)
            .tocsr()
        )
        late.eliminate_zeros()
        filled = np.diff(late.indptr) > 0
        factors = zha_simon.rescale(
            basis, np.concatenate(list(rescaled())), old.next_singular_value
        )
        factors = zha_simon.add_terms(factors, late[filled], missing[filled], rank)
        return zha_simon.with_fixed_signs(zha_simon.add_documents(factors, added, folded, rank))

    # The missing rows were in the space, but were not kept: t V / Sigma.
    as_factored = ratio(coordinates.scales, scales) * ~coordinates.folded
    for block, columns in in_turn():
        late = block[missing].tocsr()
        vectors = coordinates.vectors[columns] * as_factored[columns, None]
        vectors /= np.square(old.singular_values, dtype=np.float32)
        for some in row_blocks(len(missing)):
            basis[missing[some]] += late[some] @ vectors

    # The old coordinates are Q R, and an update only turns them. So R can stand in for them all.
    lengths, axes = spectrum(np.sum([gram(block) for block in rescaled()], axis=0))
    stand_ins = np.pad((axes * lengths).T.astype(np.float32), ((0, len(folded)), (0, 0)))
    factors = zha_simon.rescale(basis, stand_ins, old.next_singular_value)
    del basis
    places = len(lengths) + np.arange(len(folded))
    factors = zha_simon.with_fixed_signs(zha_simon.add_documents(factors, added, places, rank))
    turn = (axes / lengths @ factors.coordinates[: len(lengths)]).astype(np.float32)
    turned = spill.writer()
    for block, columns_of_block in zip(rescaled(), spans, strict=True):
        block = block @ turn
        first, end = np.searchsorted(folded, [columns_of_block.start, columns_of_block.stop])
        block[coordinates.folded[columns_of_block]] = factors.coordinates[places[first:end]]
        turned.append(block)
    return factors._replace(coordinates=turned.finish())
