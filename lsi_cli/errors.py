"""The errors that lsi raises. Each message says what went wrong, where, and what to do."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_names_flags = ContextVar("names_flags", default=False)
_ODD_FLAGS = {"n": "-n", "paths": "--path", "path": "-i"}
_INSTALLERS = {"pipx_metadata.json": "pipx", "uv-receipt.toml": "uv tool"}
"""By the file that each leaves in the environment that it makes for an application."""


class LsiError(Exception):
    """Any failure that the user can act on."""


class InputError(LsiError):
    """A source, query file or judgment file cannot be used."""


class SettingError(LsiError):
    """An option or a config file is wrong."""


class MissingIndexError(LsiError):
    """There is no index at the given place."""


class DamagedIndexError(LsiError):
    """An index's files are not as they were written."""


class NewerIndexError(LsiError):
    """An index was written in a later format than this version reads."""


def choose(table: Mapping[str, T], name: str, kind: str) -> T:
    """The entry of `table` that a user named, or a SettingError about an unknown `kind`."""
    if name not in table:
        raise SettingError(f"unknown {kind} '{name}'. {advice(name, table)}")
    return table[name]


def advice(name: str, known: Iterable[str]) -> str:
    """A sentence for an unknown name: "Did you mean 'x'?", or else a list of the known names."""
    from difflib import get_close_matches  # here, to save every command's start-up time

    names = list(known)
    lower = {known.lower(): known for known in names}
    near = get_close_matches(name.lower(), lower, n=1, cutoff=0.75)
    return f"Did you mean '{lower[near[0]]}'?" if near else f"Choose from {', '.join(names)}."


def nearest(name: str, known: list[str]) -> str:
    """A sentence such as " Nearest: a, b." for an unknown name, or "". `known` may be long."""
    from difflib import get_close_matches  # here, to save every command's start-up time

    near = [other for other in known if name.lower() in other.lower()][:3] if name else []
    if not near:
        alike = [other for other in known if other[:2] == name[:2] or other[-6:] == name[-6:]]
        near = get_close_matches(name, known if len(known) < 5000 else alike[:5000], 3, 0.6)
    return f" Nearest: {', '.join(near)}." if near else ""


def missing_extra(extra: str, purpose: str) -> LsiError:
    """The error to raise when `purpose` needs an extra that is not installed."""
    command = f'pip install ".[{extra}]"'
    for marker, installer in _INSTALLERS.items():
        if os.path.exists(os.path.join(sys.prefix, marker)):  # all, or another extra may be lost
            command = f'{installer} install --force ".[all]"'
    return LsiError(f"{purpose} needs the extra {extra}. In lsi's source folder, run: {command}")


def counted(number: int, singular: str, plural: str = "") -> str:
    """A number with its noun, for messages: "1 file", "2,000 files"."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def first_few(names: list[str]) -> str:
    """The first three names for a message, with an ellipsis if there are more."""
    return ", ".join(names[:3]) + ", …" * (len(names) > 3)


def option_name(keyword: str, value: object = None) -> str:
    """A setting as the reader of a message writes it: `--max-items 5`, or `max_items=5`."""
    if not _names_flags.get():
        return keyword if value is None else f"{keyword}={value!r}"
    flag = _ODD_FLAGS.get(keyword) or "--" + keyword.rstrip("_").replace("_", "-")
    if value is False:
        return f"--no-{flag[2:]}"
    return flag if value is None or value is True else f"{flag} {value}"


def reworded(reason: str) -> str:
    """The stored reason why a file was skipped, with its flags named as `option_name` would."""
    reason = reason.replace("--max-file-mb", option_name("max_file_mb"))
    return reason.replace("--ocr", option_name("ocr", True))


def one_line(reason: str) -> str:
    """The same with its details, which are kept on a line of their own."""
    return reworded(reason).replace("\n", ", ").rstrip(".")


def names_flags() -> bool:
    """Whether messages name settings by their flags. A worker process has to be told this."""
    return _names_flags.get()


@contextmanager
def naming(*, flags: bool) -> Iterator[None]:
    """Within this, messages name settings by their flags, or else by their keywords."""
    before = _names_flags.set(flags)
    try:
        yield
    finally:
        _names_flags.reset(before)
