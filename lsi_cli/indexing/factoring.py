"""From the weighted blocks to the reduced space, wherever the blocks lie."""

from dataclasses import replace

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.config import IndexSettings
from lsi_cli.errors import SettingError
from lsi_cli.factor.products import BlockMatrix, LocalBlocks
from lsi_cli.factor.space import (
    DEFAULT_RANK,
    FACTORIZERS,
    Space,
    default_rank,
    errors_by_rank,
    terms_to_factor,
)
from lsi_cli.indexing.counting import Counted
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.blocks import Weigher, rows_to_factor
from lsi_cli.matrix.weighting import Weighting


def wanted_rank(settings: IndexSettings, documents: int) -> int:
    return min(settings.rank or default_rank(documents), documents)


def factor(
    counted: Counted,
    settings: IndexSettings,
    resources: Resources,
    origins: list[tuple[Ints, int]] | None = None,
) -> Space:
    """A cluster weighs the blocks that it read. `origins` has their words' rows and sizes."""
    postings, weights, shelf = counted.postings, counted.weights, resources.shelf
    rank = wanted_rank(settings, postings.shape[1])
    terms = np.flatnonzero(terms_to_factor(postings.frequencies(), postings.shape[1], rank))
    nonzeros = int(postings.frequencies(terms).sum())
    in_one_piece = settings.factorizer == "qr" or settings.solver == "exact"
    resources.check_factoring(
        len(terms), rank, nonzeros + 40 * postings.shape[1] if in_one_piece else 0
    )

    if resources.cluster and origins:
        scheme = Weighting.parse(settings.weighting).documents
        weigher = Weigher(counted.vocabulary, scheme, weights.for_documents, terms)
        numbers, widths = zip(*origins, strict=True)
        matrix = resources.cluster.matrix(weigher, list(numbers), list(widths), nonzeros)
    else:
        blocks = [
            shelf.keep_sparse(rows_to_factor(*block, terms))
            for block in shelf.in_turn(counted.blocks)
        ]
        local = LocalBlocks(blocks, resources.jobs, shelf.release)
        matrix = BlockMatrix(local, len(terms), [block.shape[1] for block in blocks], nonzeros)
    factors = FACTORIZERS[settings.factorizer](
        matrix, rank, settings.solver, resources.progress, shelf
    )
    return Space.of(factors, terms, weights.for_documents, weights.scales, shelf)


def smallest_space(
    counted: Counted, settings: IndexSettings, resources: Resources, origins: list[tuple[Ints, int]]
) -> Space:
    """Factors nest, so one factoring at the limit holds every smaller rank."""
    space = factor(
        counted, replace(settings, rank=settings.rank or DEFAULT_RANK), resources, origins
    )
    errors = errors_by_rank(space, counted.weights.norms, resources.shelf)
    if not len(enough := np.flatnonzero(errors <= (settings.max_error or 0))):
        raise SettingError(
            f"no rank up to {space.rank} has an error of {settings.max_error:g} or less: "
            f"the least is {errors[-1]:.4f}. Raise -k, which is the limit, or --max-error."
        )
    return space.truncated(int(enough[0]) + 1, resources.shelf)
