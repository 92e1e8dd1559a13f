"""Infer where folders went from their unchanged files, so that an edited one is found there too."""

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath

PathAndDigest = tuple[str, int]


class FolderMoves:
    def __init__(self, departed: Iterable[PathAndDigest], arrived: Iterable[PathAndDigest]) -> None:
        """A file that keeps its name and its digest shows a move, unless it has a twin."""
        origins = defaultdict[tuple[str, int], list[str]](list)
        for path, digest in departed:
            origins[os.path.basename(path), digest].append(path)
        pairs = {
            (os.path.dirname(old[0]), os.path.dirname(path))
            for path, digest in arrived
            if len(old := origins.get((os.path.basename(path), digest), [])) == 1
        }
        self._new_folders = defaultdict[PurePath, set[PurePath]](set)
        for pair in pairs:
            old_folder, new_folder = map(PurePath, pair)
            while old_folder.name and old_folder.name == new_folder.name:  # one further up moved
                old_folder, new_folder = old_folder.parent, new_folder.parent
            self._new_folders[old_folder].add(new_folder)

    def new_paths(self, path: str) -> list[str]:
        """Where a file would be if it had gone along with a folder around it."""
        old = PurePath(path)
        return [
            str(new_folder / old.relative_to(folder))
            for folder in old.parents
            for new_folder in self._new_folders.get(folder, ())
        ]
