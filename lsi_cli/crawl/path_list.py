"""Read a list of paths, as find, git, ls or a spreadsheet writes it."""

import codecs
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lsi_cli.crawl.listed_source import is_folder
from lsi_cli.errors import InputError
from lsi_cli.formats.file.decoding import marked_encoding
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

SAMPLED_LINES = 20
"""How many lines of standard input are checked to see whether it is a list of paths."""


@dataclass(frozen=True)
class PathList:
    """The paths that `--files-from` gave."""

    paths: list[Path]  # absolute; some may not exist


def read_path_list(file: SourceFile, must_exist: bool) -> PathList:
    """Parse a list of paths, one on each line or between NULs.

    With `must_exist`, missing paths are left out, and it is an error if none remains.
    """
    names = list(dict.fromkeys(map(_unquoted, _lines(file.data()))))
    missing = [name for name in names if not os.path.lexists(name)]
    if must_exist and not names:
        raise InputError(f"nothing to index: {file.path} lists no paths.")
    if must_exist and len(missing) == len(names):
        raise InputError(
            f"nothing to index: no path in {file.path} exists, such as '{missing[0][:200]}'. "
            "Paths start at the current folder."
        )
    if missing:
        more = f" and {len(missing) - 3:,} more" if len(missing) > 3 else ""
        notice(f"listed, but not there: {', '.join(missing[:3])}{more}.")
    real = cache(os.path.realpath)  # of folders only: a link keeps its name

    def absolute(name: str) -> Path:
        folder, file = (name, "") if is_folder(name) else os.path.split(name)
        return Path(real(folder), file)

    return PathList(list(map(absolute, filter(os.path.lexists, names) if must_exist else names)))


def is_path_list(data: bytes) -> bool:
    """Whether most of the first lines of `data` name files or folders that exist."""
    names = _lines(data[: SAMPLED_LINES * 4096])[:SAMPLED_LINES]  # a path has at most 4,096 bytes
    return 2 * sum(os.path.lexists(_unquoted(name)) for name in names) > len(names)


def _lines(data: bytes) -> list[str]:
    encoding = marked_encoding(data)
    text = data.decode(encoding, "replace").lstrip("\ufeff") if encoding else os.fsdecode(data)
    if "\0" in text:
        return [name for name in text.split("\0") if name not in ("", "\n")]
    return [name for name in text.replace("\r", "\n").split("\n") if name.strip()]


def _unquoted(name: str) -> str:
    """The name as it stands, or else without the spaces, quotes or escapes that were put on it."""
    if os.path.lexists(name):
        return name
    name = name.strip()
    if len(name) > 2 and name[0] == name[-1] == '"':
        name = name[1:-1]
        if not os.path.lexists(name) and "\\" in name:  # git writes "caf\303\251"
            with suppress(UnicodeError):
                unescaped = codecs.decode(os.fsencode(name), "unicode_escape")
                name = os.fsdecode(unescaped.encode("latin-1")).replace("\0", "")
    return os.path.expanduser(name)
