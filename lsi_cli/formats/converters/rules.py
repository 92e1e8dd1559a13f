"""The user's converters: which command reads which files.

They come from one file in the user's own folder of settings, and from nowhere else. An index or a
config may have come with someone else's folder, so neither can name a command.
"""

import fnmatch
import os
import re
import zlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lsi_cli.config import several
from lsi_cli.documents.names import unpacked_name
from lsi_cli.errors import SettingError
from lsi_cli.formats.file.source_file import SourceFile

FILE = "{file}"
OUTPUT = "{output}"
SCRATCH = "{scratch}"
"""In a command: the file to read, a folder for what it writes, and one for anything else."""


class Converter(NamedTuple):
    patterns: tuple[str, ...]
    command: tuple[str, ...]


def rules_path() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME", "")
    # A relative one would lie in whichever folder the command is run in.
    return Path(
        folder if os.path.isabs(folder) else os.path.expanduser("~/.config"),
        "lsi",
        "converters.toml",
    )


@cache
def converters() -> tuple[Converter, ...]:
    """The converters in the user's own file of them. Without that file there are none."""
    path = rules_path()
    if not path.is_absolute() or not os.path.isfile(path):
        return ()
    import tomllib  # slow to import, and most users have no converters

    try:
        tables = tomllib.loads(SourceFile.named(path).text())
        if tables.keys() - {"converter"} or not isinstance(tables.get("converter", []), list):
            raise ValueError("each converter goes under a line that says [[converter]]")
        return tuple(map(_checked, tables.get("converter", [])))
    except ValueError as error:
        raise SettingError(f"{path}: {error}.") from None


def reload_converters() -> None:
    """Before each write: the file may have changed, and a mistake in it must stop the write."""
    converters.cache_clear()
    converters()


def converter_for(file: SourceFile) -> Converter | None:
    """The first with a pattern for its name, in any case."""
    for converter in converters():
        name = unpacked_name(file.path.name).lower()
        if any(fnmatch.fnmatchcase(name, pattern.lower()) for pattern in converter.patterns):
            return converter
    return None


def converters_version() -> str:
    """A checksum of the converters, so that files are read again when they change; or ""."""
    return f".{zlib.crc32(repr(converters()).encode()):x}" if converters() else ""


def _checked(table: Any) -> Converter:
    """A table of the user's file as a Converter. Raises ValueError to say what is wrong with it."""
    if not isinstance(table, dict) or table.keys() != {"pattern", "command"}:
        raise ValueError("a converter has two keys, pattern and command")
    patterns = several(table["pattern"])
    command = table["command"]
    if isinstance(command, str):
        import shlex  # deferred for start-up time

        command = shlex.split(command)
    if not patterns or not all(isinstance(p, str) and p and "/" not in p for p in patterns):
        raise ValueError('a pattern is for the names of files, as "*.djvu" is, and has no slash')
    for pattern in patterns:
        if re.search(r"^\.\w+$|\{.*,|, *\*", pattern):
            raise ValueError(f'"{pattern}" would match nothing. Write "*.a", or ["*.a", "*.b"]')
        if unpacked_name(pattern) != pattern:
            raise ValueError(f'"{pattern}" would match nothing, since files are unpacked first')
    if not isinstance(command, list) or not command or not all(isinstance(w, str) for w in command):
        raise ValueError('a command is a list of words, such as ["djvutxt", "{file}"]')
    if shell_word := next((word for word in command if re.fullmatch(r"\d?[|<>;&]+", word)), None):
        raise ValueError(f"no shell runs a command, so '{shell_word}' means nothing. Use a script")
    command = [os.path.expanduser(word) if word.startswith("~/") else word for word in command]
    has_file = any(FILE in word for word in command)
    return Converter(tuple(patterns), tuple(command if has_file else [*command, FILE]))
