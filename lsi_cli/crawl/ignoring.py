"""The ignore rules that hold in one folder: its own, and those of the folders above it."""

import os
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.repository import Repository
from lsi_cli.documents.gitignore import Rules, parse_patterns
from lsi_cli.formats.file.decoding import marked_encoding

IGNORE_NAMES = (".git", ".gitignore", ".lsiignore")

Stack = tuple[tuple[int, Rules], ...]
"""Rules, the nearest first, each with the length of the path of the folder that they are in."""


class Ignores(NamedTuple):
    obeys_git: bool
    folder: bytes = b""  # with a final "/", from the outermost folder that has a say
    own: Stack = ()  # from .lsiignore files, which outrank git's
    git: Stack = ()
    repository: Repository | None = None
    repository_start: int = 0  # the length of its path
    only_tracked: bool = False  # git ignores this folder, but for what was added by force

    @classmethod
    def above(cls, source: Path, obeys_git: bool) -> "Ignores":
        """The rules that reach `source` from the top of the repository that it is in."""
        ignores, source = cls(obeys_git), source.resolve()
        top = next((p for p in source.parents if obeys_git and os.path.lexists(p / ".git")), source)
        for name in source.relative_to(top).parts:
            ignores = ignores.with_files(top, present(top, (".git", ".gitignore")))
            if ignores._git_excludes(ignores.folder + os.fsencode(name), True):
                return cls(obeys_git)  # whoever names an ignored folder wants it all the same
            ignores, top = ignores.inside(name), top / name
        return ignores

    def with_files(self, folder: Path, names: Container[str]) -> "Ignores":
        """With the rules of the folder itself, which holds these names."""
        ignores, start = self, len(self.folder)
        if self.obeys_git and ".git" in names:  # the rules of an outer repository end here
            repository = Repository(folder)
            excludes = Rules(parse_patterns(repository.excludes), repository.ignore_case)
            ignores = Ignores(True, self.folder, self.own, ((start, excludes),), repository, start)
        if self.obeys_git and ".gitignore" in names and not (folder / ".gitignore").is_symlink():
            ignore_case = bool(ignores.repository and ignores.repository.ignore_case)
            rules = _read_rules(folder / ".gitignore", ignore_case)
            ignores = ignores._replace(git=((start, rules), *ignores.git))
        if ".lsiignore" in names:
            ignores = ignores._replace(own=((start, _read_rules(folder / ".lsiignore")), *self.own))
        return ignores

    def inside(self, name: str) -> "Ignores":
        """The rules that reach a subfolder."""
        path = self.folder + os.fsencode(name)
        only_tracked = _verdict(self.own, path, True) is None and self._git_excludes(path, True)
        return self._replace(folder=path + b"/", only_tracked=only_tracked)

    def excludes(self, name: str, is_folder: bool) -> bool:
        if not self.own and not self.git:
            return False
        path = self.folder + os.fsencode(name)
        if (verdict := _verdict(self.own, path, is_folder)) is not None:
            return verdict
        return self._git_excludes(path, is_folder) and not (
            self.repository and self.repository.tracks(path[self.repository_start :], is_folder)
        )

    def _git_excludes(self, path: bytes, is_folder: bool) -> bool:
        return self.only_tracked or bool(_verdict(self.git, path, is_folder))


def present(folder: Path, names: tuple[str, ...]) -> set[str]:
    """Which of these names a folder holds, found without listing it."""
    return {name for name in names if os.path.lexists(folder / name)}


def _verdict(stack: Stack, path: bytes, is_folder: bool) -> bool | None:
    for start, rules in stack:
        if (verdict := rules.verdict(path[start:], is_folder)) is not None:
            return verdict
    return None


def _read_rules(path: Path, ignore_case: bool = False) -> Rules:
    data = path.read_bytes() if path.is_file() else b""
    if encoding := marked_encoding(data):  # PowerShell's `>` writes UTF-16
        data = data.decode(encoding, "replace").encode()
    return Rules(parse_patterns(data), ignore_case)
