"""What a git repository says about ignoring, besides its .gitignore files. Git is never run."""

import os
import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

_STAT_BYTES = 40  # in an entry of git's index, before the object's hash
_EXTENDED = 0x4000  # the flag of an entry that has two more bytes of flags


class Repository:
    """A repository's exclude files and tracked paths, read from its .git folder."""

    def __init__(self, root: Path) -> None:
        self.git = root / ".git"
        if link := _contents(self.git).removeprefix(b"gitdir:").strip():  # a worktree or submodule
            self.git = root / os.fsdecode(link)
        common = self.git / os.fsdecode(_contents(self.git / "commondir").strip())
        home = Path(os.path.expanduser("~"))
        user_folder = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config", "git")
        files = user_folder / "config", home / ".gitconfig", common / "config"
        self._config = {key: value for file in files for key, value in _settings(file)}

        self.ignore_case = self._config.get("core.ignorecase", "").lower() in ("true", "yes", "on")
        excludes = os.path.expanduser(self._config.get("core.excludesfile", user_folder / "ignore"))
        self.excludes = b"\n".join(map(_contents, [root / excludes, common / "info/exclude"]))

    def tracks(self, path: bytes, is_folder: bool) -> bool:
        """Whether git tracks this file, or a file in this folder. No git rule hides those."""
        start = path + b"/" if is_folder else path
        position = bisect_left(self._tracked, start)
        nearest = self._tracked[position] if position < len(self._tracked) else b""
        return nearest.startswith(start) if is_folder else nearest == path

    @cached_property
    def _tracked(self) -> list[bytes]:
        hash_bytes = 32 if self._config.get("extensions.objectformat") == "sha256" else 20
        try:
            return list(_index_paths(_contents(self.git / "index"), hash_bytes))
        except (ValueError, IndexError):
            return []


def _index_paths(index: bytes, hash_bytes: int) -> Iterator[bytes]:
    """The sorted paths in an index of version 2, 3 or 4: see gitformat-index(5)."""
    version = int.from_bytes(index[4:8])
    count = int.from_bytes(index[8:12])
    entry = 12
    path = b""
    for _ in range(count):
        flags = entry + _STAT_BYTES + hash_bytes
        start = flags + (4 if index[flags] << 8 & _EXTENDED else 2)
        if version < 4:
            end = index.index(0, start)
            path = index[start:end]
            entry = end + 8 - (end - entry) % 8
        else:  # how many bytes to drop from the path before, and what to put in their place
            dropped = index[start] & 0x7F
            while index[start] & 0x80:
                start += 1
                dropped = (dropped + 1) << 7 | index[start] & 0x7F
            end = index.index(0, start + 1)
            path = path[: len(path) - dropped] + index[start + 1 : end]
            entry = end + 1
        yield path


def _settings(config: Path) -> Iterator[tuple[str, str]]:
    """The ("section.key", value) pairs of a git config file."""
    section = ""
    for line in os.fsdecode(_contents(config)).splitlines():
        if line.lstrip().startswith("["):
            section, _, line = line.strip()[1:].partition("]")
        if match := re.match(r'\s*(\w+)\s*=\s*(?:"([^"]*)"|([^#;]*))', line):
            yield f"{section}.{match[1]}".lower(), match[2] or (match[3] or "").strip()


def _contents(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() else b""
    except (OSError, ValueError):
        return b""
