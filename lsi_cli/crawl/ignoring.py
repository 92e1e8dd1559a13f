"""The ignore rules that hold in one folder: its own, and those of the folders above it."""

import codecs
import os
import re
from collections.abc import Callable, Container
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.repository import Repository
from lsi_cli.documents.files import composed
from lsi_cli.documents.gitignore import Rules, parse_patterns
from lsi_cli.documents.side_files import is_clutter
from lsi_cli.formats.file.decoding import marked_encoding

IGNORE_NAMES = (".git", ".gitignore", ".lsiignore")

_WINDOWS_SEPARATOR = re.compile(rb"(?<=[^\\!])\\(?=[\w.*\x80-\xff]|$)")
"""A backslash that may separate names, as opposed to one that escapes a space or a bracket."""

Stack = tuple[tuple[int, Rules], ...]
"""Rules, the nearest first, each with the length of the path of the folder that they are in."""


class Ignores(NamedTuple):
    """The ignore rules at one folder of a walk. `inside` and `with_files` go one level down."""

    obeys_git: bool
    folder: bytes = b""  # with a final "/", from the outermost folder whose rules apply
    lsi: Stack = ()  # from .lsiignore files, which outrank the built-in list and git's
    git: Stack = ()
    repository: Repository | None = None
    repository_start: int = 0  # where in `folder` the path inside the repository starts
    only_tracked: bool = False  # git ignores this folder, but for what was added by force

    @classmethod
    def above(cls, source: Path, obeys_git: bool) -> "Ignores":
        """The rules that reach `source` from the top of the repository that it is in."""
        ignores = cls(obeys_git)
        source = source.resolve()
        top = next((p for p in source.parents if obeys_git and os.path.lexists(p / ".git")), source)
        for name in source.relative_to(top).parts:
            ignores = ignores.with_files(top, present(top, (".git", ".gitignore")))
            if ignores._git_excludes(ignores.folder + os.fsencode(name), True):
                return cls(obeys_git)  # whoever names an ignored folder wants it all the same
            ignores = ignores.inside(name)
            top = top / name
        return ignores

    def with_files(self, folder: Path, names: Container[str]) -> "Ignores":
        """Add the rules from the ignore files in `folder`, whose children are `names`."""
        ignores = self
        start = len(self.folder)
        if self.obeys_git and ".git" in names:  # the rules of an outer repository end here
            repository = Repository(folder)
            excludes = Rules(parse_patterns(repository.excludes), repository.ignore_case)
            ignores = Ignores(True, self.folder, self.lsi, ((start, excludes),), repository, start)
        if self.obeys_git and ".gitignore" in names and not (folder / ".gitignore").is_symlink():
            ignore_case = bool(ignores.repository and ignores.repository.ignore_case)
            rules = Rules(parse_patterns(_read(folder / ".gitignore")), ignore_case)
            ignores = ignores._replace(git=((start, rules), *ignores.git))
        if ".lsiignore" in names:
            rules = Rules(parse_patterns(_lsiignore_lines(_read(folder / ".lsiignore"))))
            ignores = ignores._replace(lsi=((start, rules), *self.lsi))
        return ignores

    def inside(self, name: str) -> "Ignores":
        """The rules that reach a subfolder."""
        path = self.folder + os.fsencode(name)
        only_tracked = _verdict(self.lsi, path, True, _composed) is None and self._git_excludes(
            path, True
        )
        return self._replace(folder=path + b"/", only_tracked=only_tracked)

    def excludes(self, name: str, is_folder: bool) -> bool:
        """Whether a child of this folder is ignored: by .lsiignore, the built-in list, or git."""
        if not self.lsi and not self.git:
            return is_clutter(name, is_folder)
        path = self.folder + os.fsencode(name)
        if (verdict := _verdict(self.lsi, path, is_folder, _composed)) is not None:
            return verdict
        if is_clutter(name, is_folder):
            return True
        return self._git_excludes(path, is_folder) and not (
            self.repository and self.repository.tracks(path[self.repository_start :], is_folder)
        )

    def _git_excludes(self, path: bytes, is_folder: bool) -> bool:
        return self.only_tracked or bool(_verdict(self.git, path, is_folder))


def present(folder: Path, names: tuple[str, ...]) -> set[str]:
    """Which of these names a folder holds, found without listing it."""
    return {name for name in names if os.path.lexists(folder / name)}


def _verdict(
    stack: Stack, path: bytes, is_folder: bool, spelling: Callable[[bytes], bytes] = bytes
) -> bool | None:
    """True if the nearest matching rule ignores `path`, False if it is a `!` rule, else None."""
    for start, rules in stack:
        if (verdict := rules.verdict(spelling(path[start:]), is_folder)) is not None:
            return verdict
    return None


def _lsiignore_lines(text: bytes) -> bytes:
    r"""An .lsiignore in git's syntax, where it has forms that git would match with nothing.

    `./private` becomes `/private`, and any line ending will do. `notes\private` stays, since its
    backslash may be an escape, and is followed by `notes/private`.
    """
    lines = []
    for line in _composed(text.removeprefix(codecs.BOM_UTF8)).splitlines():
        for form in dict.fromkeys([line, _WINDOWS_SEPARATOR.sub(b"/", line)]):
            lines.append(re.sub(rb"^(!?)\./", rb"\1/", form))
    return b"\n".join(lines)


def _composed(text: bytes) -> bytes:
    """Git compares bytes, but .lsiignore takes either Unicode normal form."""
    return text if text.isascii() else os.fsencode(composed(os.fsdecode(text)))


def _read(path: Path) -> bytes:
    data = path.read_bytes() if path.is_file() else b""
    encoding = marked_encoding(data)  # PowerShell's `>` writes UTF-16
    return data.decode(encoding, "replace").encode() if encoding else data
