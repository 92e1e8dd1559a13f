"""Typed settings. Later layers win: defaults, a config file, options."""

import math
import os
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, TypeVar, get_args, get_origin

from lsi_cli.errors import SettingError, advice

StrPath = str | os.PathLike[str]
Values = Mapping[str, Any]


def _within(default: Any, least: float, most: float = math.inf) -> Any:
    return field(default=default, metadata={"range": (least, most)})


@dataclass(frozen=True)
class IndexSettings:
    """How an index is built: the [index] table of a config file."""

    rank: int | None = _within(None, 1)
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
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    hidden: bool = False
    gitignore: bool = True
    max_file_mb: int = _within(256, 1, 4000)
    passages: bool = False
    jobs: int | None = _within(None, 1, 1024)


@dataclass(frozen=True)
class QuerySettings:
    """How documents are ranked: the [query] table of a config file."""

    model: str = "hybrid"
    n: int = _within(10, 1)
    rank: int | None = _within(None, 1)
    cosine: str = "projected"
    threshold: float | None = None
    k1: float = _within(1.2, 0, 1000)
    b: float = _within(0.75, 0, 1)
    k2: float = _within(100.0, 0, 1e6)


# The settings that say how sources are read. A source that is added later inherits the second kind.
ONE_SOURCE_ONLY = ("format", "id_field", "title_field", "text_field")
READING = (*ONE_SOURCE_ONLY, "encoding", "include", "exclude", "hidden", "gitignore", "max_file_mb")

Settings = TypeVar("Settings", IndexSettings, QuerySettings)
SECTIONS: dict[str, Any] = {"index": IndexSettings, "query": QuerySettings}
_KINDS = {int: "a whole number", float: "a number", str: "a string", bool: "true or false"}


def override(settings: Settings, values: Values) -> Settings:
    """`settings` with those of `values` that are not None, after checking them."""
    known = {setting.name: setting for setting in fields(settings)}
    changes = {}
    for key, value in values.items():
        if key not in known:
            raise SettingError(f"unknown key '{key}'. {advice(key, known)}")
        if value is not None:
            changes[key] = _checked(known[key], value)
    return replace(settings, **changes)


def _checked(setting: Field[Any], value: Any) -> Any:
    if get_origin(setting.type) is tuple:
        values = [value] if isinstance(value, str) else value
        if not isinstance(values, list | tuple) or not all(isinstance(v, str) for v in values):
            raise SettingError(f"{setting.name} must be a list of strings, not {value!r}.")
        return tuple(values)
    kind: Any = (get_args(setting.type) or [setting.type])[0]
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        raise SettingError(f"{setting.name} must be {_KINDS[kind]}, not {value!r}.")
    if "range" in setting.metadata:
        least, most = setting.metadata["range"]
        if not least <= value <= most:
            allowed = f"at least {least}" if most == math.inf else f"from {least} to {most:g}"
            raise SettingError(f"{setting.name} must be {allowed}, not {value}.")
    return value


def checked_sections(config: Values) -> dict[str, dict[str, Any]]:
    """The [index] and [query] tables of a config, with every key and value checked."""
    sections: dict[str, dict[str, Any]] = {name: {} for name in SECTIONS}
    for name, values in config.items():
        if name not in SECTIONS or not isinstance(values, Mapping):
            raise SettingError(_misplaced(name))
        try:
            settings = override(SECTIONS[name](), values)
        except SettingError as error:
            raise SettingError(f"in [{name}], {error}") from None
        sections[name] = {key: getattr(settings, key) for key in values}
    return sections


def _misplaced(key: str) -> str:
    for section, settings in SECTIONS.items():
        if key in {setting.name for setting in fields(settings)}:
            return f"the key '{key}' belongs under a line that says [{section}]."
    return f"unknown key '{key}'. Settings go in the tables [index] and [query]."
