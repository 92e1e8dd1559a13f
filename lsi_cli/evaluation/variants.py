"""The combinations of settings to compare, and the weights and factors that each needs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from lsi_cli.config import QuerySettings, override, several
from lsi_cli.errors import choose
from lsi_cli.factor.products import BlockMatrix
from lsi_cli.factor.space import FACTORIZERS, Factoring, Space
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.progress import Progress
from lsi_cli.search.models import MODELS
from lsi_cli.search.validation import fitted, normalized, reject_unused
from lsi_cli.store.reader import IndexReader

LIST_SETTINGS = ("model", "measure", "weighting", "factorizer", "rank", "expand", "feedback")


class Variant(NamedTuple):
    """One combination of settings to evaluate."""

    settings: QuerySettings
    weighting: str | None  # None where it makes no difference
    factorizer: str | None

    def described(self, with_marks: bool) -> dict[str, str]:
        """The settings that its model uses, for `Run.settings`. Feedback only `with_marks`."""
        settings = self.settings
        has_feedback_method = "feedback" in MODELS[settings.model].options
        described = {
            "measure": settings.measure if settings.model == "vector" else None,
            "weighting": self.weighting,
            "factorizer": self.factorizer,
            "expand": settings.expand,
            "feedback": (settings.feedback if has_feedback_method else "weights")
            if with_marks
            else None,
        }
        return {key: value for key, value in described.items() if value}


def combinations(
    reader: IndexReader, base: QuerySettings, given: dict[str, Any], simulated: int
) -> list[Variant]:
    """Every combination of the values in `given`. Those that would rank alike count once."""
    built = reader.settings
    single = {key: value for key, value in given.items() if key not in LIST_SETTINGS}
    asked = []
    variants = []
    for values in product(*(several(given.get(key)) or [None] for key in LIST_SETTINGS)):
        chosen = dict(zip(LIST_SETTINGS, values, strict=True))
        weighting = chosen.pop("weighting") or built.weighting
        factorizer = chosen.pop("factorizer") or built.factorizer
        Weighting.parse(weighting)
        choose(FACTORIZERS, factorizer, "factorizer")
        asked.append(override(base, single | chosen))
        settings = normalized(asked[-1])
        uses_space = MODELS[settings.model].is_latent or settings.expand == "latent"
        uses_weights = uses_space or settings.model == "vector" or settings.expand
        variants.append(
            Variant(
                settings, weighting if uses_weights else None, factorizer if uses_space else None
            )
        )
    used = {key: any(getattr(variant, key) for variant in variants) for key in Variant._fields[1:]}
    reject_unused(
        given | {"simulate_feedback": simulated or None}, asked, [k for k in used if not used[k]]
    )
    return list(dict.fromkeys(variants))


def by_matrix(
    reader: IndexReader, variants: list[Variant], progress: Progress
) -> Iterator[tuple[IndexReader, dict[int, Variant]]]:
    """The variants by number, in groups that share one weighting and one factoring."""
    built = reader.settings
    groups: dict[tuple[str, str], dict[int, Variant]] = {}
    for number, variant in enumerate(variants):
        key = variant.weighting or built.weighting, variant.factorizer or built.factorizer
        groups.setdefault(key, {})[number] = variant
    for (weighting, factorizer), group in groups.items():
        varied = reader
        if weighting != built.weighting:
            varied = varied.with_weighting(Weighting.parse(weighting))
        ranks = [v.settings.rank or varied.space.rank for v in group.values() if v.factorizer]
        stored = varied is reader and factorizer == built.factorizer
        if ranks and not (stored and max(ranks) <= varied.space.rank):
            solver = built.solver if factorizer == "svd" else "auto"
            varied = _refactored(varied, Factoring(factorizer, solver, max(ranks), progress))
        yield (
            varied,
            {
                number: variant._replace(settings=fitted(_with_rank(variant, reader), varied.space))
                for number, variant in group.items()
            },
        )


def _refactored(reader: IndexReader, how: Factoring) -> IndexReader:
    """The same index with a space that is factored anew, in memory."""
    matrix = reader.matrix
    weights = reader.weights
    rows, factors = how.apply(
        matrix.whole.frequencies(),
        matrix.width,
        lambda rows: BlockMatrix.of(weights.sparse()[rows]),
    )
    terms = matrix.terms[rows]
    space = Space.of(factors, terms, weights.for_documents(terms), weights.scales, weights.norms)
    return reader.with_space(space)


def _with_rank(variant: Variant, reader: IndexReader) -> QuerySettings:
    return replace(variant.settings, rank=variant.settings.rank or reader.space.rank)
