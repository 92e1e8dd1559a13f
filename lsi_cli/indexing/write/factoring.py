"""From a draft's counts to the reduced space, wherever the blocks lie."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse
from lsi_cli.config import IndexSettings
from lsi_cli.errors import SettingError, option_name
from lsi_cli.factor.products import BlockMatrix, Blocks, LocalBlocks, joined
from lsi_cli.factor.space import (
    DEFAULT_RANK,
    Factoring,
    Space,
    axis_energies,
    errors_by_rank,
    in_slices,
    terms_to_factor,
    wanted_rank,
)
from lsi_cli.factor.updating import update_svd
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.weighting import Scheme, TermStatistics, Weighting
from lsi_cli.spill import SpillStore
from lsi_cli.store.writer import Draft


class Weighed(NamedTuple):
    blocks: list[Sparse]  # some terms' rows, by blocks of columns
    scales: Floats  # per column
    norms: Floats  # per column, with all its terms


def statistics_of(draft: Draft, spill: SpillStore) -> TermStatistics:
    return reduce(TermStatistics.plus, map(TermStatistics.of, spill.in_turn(draft.postings)))


def weigh(
    draft: Draft, scheme: Scheme, term_weights: Floats, terms: Ints, spill: SpillStore
) -> Weighed:
    """Weigh the draft's counts, and keep the rows of `terms`.

    `term_weights` has shape (draft terms,). Each block has shape (len(terms), its columns).
    """
    blocks = []
    scales = []
    norms = []
    for postings in spill.in_turn(draft.postings):
        weighted = scheme.weigh_all(postings, term_weights)
        blocks.append(spill.keep_sparse(postings.sparse(weighted.values)[terms].tocsc()))
        scales.append(weighted.scales)
        norms.append(weighted.norms)
    return Weighed(blocks, np.concatenate(scales), np.concatenate(norms))


def factor(draft: Draft, settings: IndexSettings, resources: Resources) -> Space:
    """Weigh the counts and factor the matrix from scratch."""
    spill = resources.spill
    scheme = Weighting.parse(settings.weighting).documents
    term_weights = scheme.term_weights(statistics_of(draft, spill))
    frequencies = draft.frequencies
    rank = wanted_rank(settings.rank, draft.width)
    scales = np.ones(draft.width, np.float32)
    norms = np.zeros(draft.width, np.float32)

    def rows_of(terms: Ints) -> BlockMatrix:
        """These rows of the weighted matrix. It fills in `scales` and `norms` too."""
        nonzeros = int(frequencies[terms].sum())
        in_one_piece = settings.factorizer == "qr" or settings.solver == "exact"
        resources.check_factoring(
            len(terms), rank, (nonzeros, draft.width) if in_one_piece else None
        )
        blocks, scales[:], norms[:] = weigh(draft, scheme, term_weights, terms, spill)
        if len(terms) > draft.width and nonzeros <= resources.slice_tokens():
            blocks = [joined(blocks)]  # each block would add to an array as long as the vocabulary
        held: Blocks = LocalBlocks(blocks, resources.jobs, spill.release)
        if cluster := resources.cluster:
            held = cluster.blocks(list(map(cluster.share, blocks)))
        return BlockMatrix(held, len(terms), [block.shape[1] for block in blocks], nonzeros)

    how = Factoring(settings.factorizer, settings.solver, rank, resources.progress, spill)
    terms, factors = how.apply(frequencies, draft.width, rows_of)
    return Space.of(factors, terms, term_weights[terms], scales, norms)


def smallest_space(draft: Draft, settings: IndexSettings, resources: Resources) -> Space:
    """The space of the smallest rank whose error is at most `max_error`.

    It factors once, at the largest rank allowed: a smaller rank is a truncation of that.
    """
    space = factor(draft, replace(settings, rank=settings.rank or DEFAULT_RANK), resources)
    rank = space.basis.rank
    coordinates = space.coordinates
    energies = axis_energies(in_slices(coordinates.vectors, resources.spill), rank)
    errors = errors_by_rank(energies, coordinates.norms)
    if not len(enough := np.flatnonzero(errors <= (settings.max_error or 0))):
        raise SettingError(
            f"no rank up to {rank} has an error of {settings.max_error:g} or less: "
            f"the least is {errors[-1]:.4f}. "
            f"Raise {option_name('rank')}, which is the limit, or {option_name('max_error')}."
        )
    return space.truncated(int(enough[0]) + 1, resources.spill)


def absorb(space: Space, draft: Draft, settings: IndexSettings, resources: Resources) -> Space:
    """Update the SVD for a draft of the whole index, whose new columns are folded into `space`."""
    spill = resources.spill
    scheme = Weighting.parse(settings.weighting).documents
    term_weights = scheme.term_weights(statistics_of(draft, spill))
    rank = max(wanted_rank(settings.rank, draft.width), space.basis.rank)
    wanted = terms_to_factor(draft.frequencies, draft.width, rank)
    wanted[space.basis.terms] = True
    terms = np.flatnonzero(wanted)
    in_memory = np.count_nonzero(space.coordinates.folded) if space.basis.compact else draft.width
    resources.check_svd_update(len(terms), int(in_memory), rank)
    blocks, scales, norms = weigh(draft, scheme, term_weights, terms, spill)
    factors = update_svd(space, blocks, terms, term_weights[terms], scales, rank, spill)
    return Space.of(factors, terms, term_weights[terms], scales, norms)
