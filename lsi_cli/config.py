"""Typed settings. Later layers win: defaults, a config file, options."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, TypeVar, get_args, get_origin

from lsi_cli.errors import SettingError, advice, naming, option_name

StrPath = str | os.PathLike[str]
Values = Mapping[str, Any]

OFF = "none"
"""Turns off a setting that an earlier layer turned on. None only says that it is not given."""
ALL = "all"
"""In place of a number of windows to encode."""


def _within(default: Any, least: float, most: float = math.inf) -> Any:
    """A dataclass field with a default, and a range that `override` checks."""
    return field(default=default, metadata={"range": (least, most)})


@dataclass(frozen=True)
class IndexSettings:
    """How an index is built: the [index] table of a config file."""

    rank: int | None = _within(None, 1)
    max_error: float | None = _within(None, 0, 1)
    factorizer: str = "svd"
    solver: str = "auto"
    format: str = "auto"
    encoding: str = "auto"
    language: str = "auto"
    weighting: str = "log1p-entropy"
    stemmer: str = "snowball"
    stopwords: str = "auto"
    id_field: str = ""
    title_field: str = ""
    text_field: str = ""
    header: bool = True
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    hidden: bool = False
    gitignore: bool = True
    max_file_mb: int = _within(256, 1, 4000)
    ocr: bool = False
    passages: bool = False
    thesaurus: str = ""
    vocabulary: str = ""
    phrases: bool = False
    neural: bool | None = None
    encoder: str = ""
    encode: int | str | None = _within(None, 0)  # a number, or ALL
    jobs: int | None = _within(None, 1, 1024)
    memory: str = ""
    scheduler: str = ""


@dataclass(frozen=True)
class QuerySettings:
    """How documents are ranked: the [query] table of a config file."""

    model: str = "hybrid"
    n: int = _within(10, 1)
    rank: int | None = _within(None, 1)
    cosine: str = "projected"
    threshold: float | None = None
    syntax: bool = True
    paths: tuple[str, ...] = ()
    type: tuple[str, ...] = ()
    since: str | None = None
    until: str | None = None
    where: tuple[str, ...] = ()
    sort: str = "score"
    correct: bool = True
    neural: bool | None = None  # by default, wherever the index has an encoder
    explain: bool = False
    matches: int | None = _within(None, 1, 1000)
    group_copies: bool = False
    group_threads: bool = False
    sigma_exponent: float = _within(1.0, -4, 4)
    measure: str = "cosine"
    p: float = _within(3.0, 1, 20)
    k1: float | None = _within(None, 0, 1000)
    b: float | None = _within(None, 0, 1)
    k2: float = _within(100.0, 0, 1e6)
    idf: str = "lucene"
    lambda_: float = _within(0.5, 0, 0.999999)
    mu: float = _within(1000.0, 0.001, 1e9)
    relevant: tuple[str, ...] = ()
    irrelevant: tuple[str, ...] = ()
    pseudo_feedback: int = _within(0, 0, 1000)
    feedback: str = "rocchio"
    alpha: float = _within(1.0, 0, 1000)
    beta: float = _within(0.75, 0, 1000)
    gamma: float = _within(0.15, 0, 1000)
    weigh_by_score: bool = False
    expand: str | None = None
    expand_terms: int | None = _within(None, 1, 1000)
    expand_documents: int = _within(10, 1, 1000)
    expand_weight: float | None = _within(None, 0.001, 1000)


@dataclass(frozen=True)
class ClusterSettings:
    """How `Index.clusters` forms its classes."""

    items: str = "documents"
    method: str = "centroid"
    similarity: str = "latent"
    classes: int | None = _within(None, 1)
    threshold: float | None = None
    max_items: int | None = _within(None, 1)
    rank: int | None = _within(None, 1)


# The settings that say how a source is read. A source added later keeps only INHERITED.
ONE_SOURCE_ONLY = ("format", "id_field", "title_field", "text_field", "header")
INHERITED = ("encoding", "include", "exclude", "hidden", "gitignore", "max_file_mb", "ocr")
READING = (*ONE_SOURCE_ONLY, *INHERITED)

FILTERS = ("paths", "type", "since", "until", "where")

Settings = TypeVar("Settings", IndexSettings, QuerySettings, ClusterSettings)
SECTIONS: dict[str, Any] = {"index": IndexSettings, "query": QuerySettings}
_KINDS = {int: "a whole number", float: "a number", str: "a string", bool: "true or false"}


def override(settings: Settings, values: Values) -> Settings:
    """`settings` with those of `values` that are not None, after checking them."""
    known = settings.__dataclass_fields__
    changes: dict[str, Any] = {}
    for key, value in values.items():
        if key not in known:
            raise SettingError(f"unknown key '{key}'. {advice(key, known)}")
        if isinstance(value, str) and value == OFF and known[key].default is None:
            changes[key] = None
        elif value is not None:
            changes[key] = _checked(known[key], value)
    return replace(settings, **changes) if changes else settings


def several(value: Any) -> list[Any]:
    """Nothing, one value or many, as a list."""
    if value is None:
        return []
    return [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)


def bytes_in(size: str) -> int:
    """The bytes in a size such as "800MB" (powers of 1000) or "1.5GiB" (powers of 1024)."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([KMGT])(i?)B?", size.strip(), re.I)
    if not match:
        raise SettingError(f"memory must be a size such as 800MB or 1.5GB, not '{size}'.")
    unit: int = (1024 if match[3] else 1000) ** ("KMGT".index(match[2].upper()) + 1)
    return int(float(match[1]) * unit)


def at_least(least: int, **numbers: int | None) -> None:
    """Raise SettingError if any of the named numbers is below `least`. None is allowed."""
    for name, number in numbers.items():
        if number is not None and number < least:
            raise SettingError(f"{option_name(name)} must be at least {least}, not {number}.")


def _checked(setting: Field[Any], value: Any) -> Any:
    """`value` converted to the setting's type. Raises SettingError for a wrong type or range."""
    if get_origin(setting.type) is tuple:
        values = [value] if isinstance(value, str) else value
        if setting.name == "where" and isinstance(value, Mapping):
            values = [f"{key}={item}" for key, given in value.items() for item in several(given)]
        if not isinstance(values, list | tuple) or not all(isinstance(v, str) for v in values):
            raise SettingError(f"{setting.name} must be a list of strings, not {value!r}.")
        return tuple(values)
    kind: Any = (get_args(setting.type) or [setting.type])[0]
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if setting.name in ("since", "until") and (type(value) is int or hasattr(value, "isoformat")):
        value = str(value)  # a year, or a date of Python's or of TOML's
    if setting.name == "encode" and type(value) is not int:
        if value != ALL:
            raise SettingError(
                f"{option_name('encode')} must be a number or '{ALL}', not {value!r}."
            )
        return value
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        raise SettingError(f"{setting.name} must be {_KINDS[kind]}, not {value!r}.")
    if "range" in setting.metadata:
        least, most = setting.metadata["range"]
        if not least <= value <= most:
            allowed = f"at least {least}" if most == math.inf else f"from {least} to {most:g}"
            raise SettingError(f"{option_name(setting.name)} must be {allowed}, not {value}.")
    return value


def checked_sections(config: Values) -> dict[str, dict[str, Any]]:
    """The [index] and [query] tables of a config, with every key and value checked."""
    sections: dict[str, dict[str, Any]] = {name: {} for name in SECTIONS}
    for name, values in config.items():
        if name not in SECTIONS or not isinstance(values, Mapping):
            raise SettingError(_misplaced(name))
        values = {"lambda_" if key == "lambda" else key: value for key, value in values.items()}
        try:
            with naming(flags=False):  # a file has keys
                settings = override(SECTIONS[name](), values)
        except SettingError as error:
            raise SettingError(f"in [{name}], {error}") from None
        sections[name] = {k: OFF if v == OFF else getattr(settings, k) for k, v in values.items()}
    return sections


def _misplaced(key: str) -> str:
    """The error message for a key at the top of a config file, outside the known tables."""
    if key.startswith("convert"):
        return "converters run commands, so they count only in ~/.config/lsi/converters.toml."
    for section, settings in SECTIONS.items():
        if key in {setting.name for setting in fields(settings)}:
            return f"the key '{key}' belongs under a line that says [{section}]."
    return f"unknown key '{key}'. Settings go in the tables [index] and [query]."
