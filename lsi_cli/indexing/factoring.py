"""From a draft's counts to the reduced space, wherever the blocks lie."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse
from lsi_cli.config import IndexSettings
from lsi_cli.errors import SettingError, option_name
from lsi_cli.factor.products import BlockMatrix, LocalBlocks
from lsi_cli.factor.space import (
    DEFAULT_RANK,
    Factoring,
    Space,
    axis_energies,
    errors_by_rank,
    in_slices,
    wanted_rank,
)
from lsi_cli.factor.updating import update_svd
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.counts import Postings, side_by_side
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.matrix.weighting import Scheme, TermStatistics, Weighting
from lsi_cli.store.writer import Draft
from lsi_cli.text.tokens import Tokens


class Weigher(NamedTuple):
    """All that it takes to turn any block into its part of the matrix to factor."""

    vocabulary: Vocabulary
    scheme: Scheme
    term_weights: Floats
    terms: Ints  # those to factor

    def block(self, tokens: Tokens) -> Sparse:
        postings = Postings.count(tokens, self.vocabulary)
        return self.rows(postings, self.scheme.weigh_all(postings, self.term_weights).values)

    def rows(self, postings: Postings, values: Floats) -> Sparse:
        return postings.sparse(values)[self.terms].tocsc()


def factor(draft: Draft, settings: IndexSettings, resources: Resources) -> Space:
    spill, scheme = resources.spill, Weighting.parse(settings.weighting).documents
    statistics = reduce(TermStatistics.plus, map(TermStatistics.of, spill.in_turn(draft.postings)))
    term_weights, frequencies = scheme.term_weights(statistics), draft.frequencies()
    rank = wanted_rank(settings.rank, draft.width)
    scales, norms = np.ones(draft.width, np.float32), np.zeros(draft.width, np.float32)

    def rows_of(terms: Ints) -> BlockMatrix:
        nonzeros = int(frequencies[terms].sum())
        in_one_piece = settings.factorizer == "qr" or settings.solver == "exact"
        resources.check_factoring(
            len(terms), rank, (nonzeros, draft.width) if in_one_piece else None
        )
        weigher, blocks, first = Weigher(draft.vocabulary, scheme, term_weights, terms), [], 0
        for postings in spill.in_turn(draft.postings):
            own, first = slice(first, first + postings.width), first + postings.width
            values, scales[own], norms[own] = scheme.weigh_all(postings, term_weights)
            if not resources.cluster:  # which weighs the blocks that it read
                blocks.append(spill.keep_sparse(weigher.rows(postings, values)))
        if resources.cluster:
            return resources.cluster.matrix(weigher.block, len(terms), nonzeros)
        local = LocalBlocks(blocks, resources.jobs, spill.release)
        return BlockMatrix(local, len(terms), [block.shape[1] for block in blocks], nonzeros)

    how = Factoring(settings.factorizer, settings.solver, rank, resources.progress, spill)
    terms, factors = how.apply(frequencies, draft.width, rows_of)
    return Space.of(factors, terms, term_weights[terms], scales, norms)


def smallest_space(draft: Draft, settings: IndexSettings, resources: Resources) -> Space:
    """Factors nest, so one factoring at the limit holds every smaller rank."""
    space = factor(draft, replace(settings, rank=settings.rank or DEFAULT_RANK), resources)
    rank, coordinates = space.basis.rank, space.coordinates
    energies = axis_energies(in_slices(coordinates.vectors, resources.spill), rank)
    errors = errors_by_rank(energies, coordinates.norms)
    if not len(enough := np.flatnonzero(errors <= (settings.max_error or 0))):
        raise SettingError(
            f"no rank up to {rank} has an error of {settings.max_error:g} or less: "
            f"the least is {errors[-1]:.4f}. "
            f"Raise {option_name('rank')}, which is the limit, or {option_name('max_error')}."
        )
    return space.truncated(int(enough[0]) + 1, resources.spill)


def absorb(space: Space, draft: Draft, settings: IndexSettings) -> Space:
    """Update the SVD for a draft of the whole index, whose new columns are folded into `space`."""
    postings, scheme = side_by_side(draft.postings), Weighting.parse(settings.weighting).documents
    term_weights = scheme.term_weights(TermStatistics.of(postings))
    values, scales, norms = scheme.weigh_all(postings, term_weights)
    rank = max(wanted_rank(settings.rank, draft.width), space.basis.rank)
    return update_svd(space, postings.sparse(values), term_weights, scales, norms, rank)
