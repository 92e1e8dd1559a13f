"""Check a search's settings against the tables, the model and the index."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lsi_cli.config import OFF, QuerySettings
from lsi_cli.errors import SettingError, choose, option_name
from lsi_cli.progress import notice
from lsi_cli.search.models import MODELS
from lsi_cli.search.ranking import ORDERS
from lsi_cli.search.retrieve.latent import COSINES
from lsi_cli.search.retrieve.measures import MEASURES
from lsi_cli.search.retrieve.probabilistic import IDFS
from lsi_cli.search.rewrite.expansion import EXPANSIONS
from lsi_cli.search.rewrite.feedback import FEEDBACKS
from lsi_cli.store.reader.reduced import SpaceReader

_MODEL_OPTIONS = {option for model in MODELS.values() for option in model.options}
"""The options that only some models read."""
_MARKS = ("relevant", "irrelevant", "pseudo_feedback", "simulate_feedback")
_NEEDS_ANY_OF = {
    **dict.fromkeys(["feedback", "alpha", "beta", "gamma", "weigh_by_score"], _MARKS),
    **dict.fromkeys(["expand_terms", "expand_documents", "expand_weight"], ("expand",)),
}
"""By option, the others without at least one of which it does nothing."""


def check_names(settings: QuerySettings) -> None:
    """Raise SettingError for a model, measure or other name that is not in its table."""
    choose(MODELS, settings.model, "model")
    choose(ORDERS, settings.sort, "order")
    choose(COSINES, settings.cosine, "cosine")
    choose(MEASURES, settings.measure, "measure")
    choose(IDFS, settings.idf, "idf")
    choose(FEEDBACKS, settings.feedback, "feedback")
    choose({"none": None, **EXPANSIONS}, settings.expand or "none", "expansion")


def reject_unused(
    given: dict[str, Any], variants: list[QuerySettings], unused: Iterable[str] = ()
) -> None:
    """Raise SettingError for an option that would change nothing in any of `variants`.

    `given` has the options that the caller passed, and not a config file's, which are only
    defaults. `unused` names further options to refuse.
    """
    for option in (option for option, value in given.items() if value not in (None, OFF)):
        if option in unused:
            raise SettingError(
                f"{option_name(option)} does not apply to the {variants[0].model} model."
            )
        kind = "relevant" if option == "simulate_feedback" else option
        if kind in _MODEL_OPTIONS and not any(_reads(v.model, kind) for v in variants):
            typed = option_name(option, False if given[option] is False else None)
            models_that_read_it = [name for name in MODELS if _reads(name, kind)]
            raise SettingError(
                f"{typed} does not apply to the {variants[0].model} model. "
                f"Use it with {option_name('model')} {_either(models_that_read_it)}."
            )
        if option == "p" and not any(variant.measure == "minkowski" for variant in variants):
            raise SettingError(
                f"{option_name('p')} applies to {option_name('measure', 'minkowski')} only."
            )
        corrects = any(MODELS[variant.model].is_default for variant in variants)
        if option == "correct" and given[option] and not corrects:  # release 2 took it: no error
            notice(f"only the hybrid model corrects typos; {variants[0].model} does not.")
        needs = _NEEDS_ANY_OF.get(option, ())
        if needs and not any(given.get(n) or getattr(variants[0], n, None) for n in needs):
            raise SettingError(
                f"{option_name(option)} needs {_either(map(option_name, needs[:3]))}."
            )


def normalized(settings: QuerySettings) -> QuerySettings:
    """With the defaults for all that the model ignores, so that equal searches compare equal."""
    check_names(settings)
    defaults = QuerySettings()
    ignored = {o: getattr(defaults, o) for o in _MODEL_OPTIONS if not _reads(settings.model, o)}
    return replace(settings, **ignored)


def fitted(settings: QuerySettings, space: SpaceReader) -> QuerySettings:
    """The normalized settings, with the rank that this index will be searched at."""
    settings = normalized(settings)
    if settings.sigma_exponent != 1 and not space.is_svd:
        raise SettingError(f"{option_name('sigma_exponent')} needs an SVD, and this is a QR index.")
    if not MODELS[settings.model].is_latent:
        return settings
    if settings.rank and settings.rank > space.rank:
        notice(f"using rank {space.rank}, not {settings.rank}: there are no more dimensions.")
    return replace(settings, rank=min(settings.rank or space.rank, space.rank) or None)


def _reads(model: str, option: str) -> bool:
    return option in MODELS[model].options


def _either(names: Iterable[str]) -> str:
    """Join names for a message, as in: a, b or c."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
