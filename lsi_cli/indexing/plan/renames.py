"""Know a file again at another path, with its documents and with what the user took out of it."""

from collections import defaultdict
from collections.abc import Container

from lsi_cli.config import READING, IndexSettings
from lsi_cli.documents.files import FileKey, FileRow, Source
from lsi_cli.documents.identity import NO_DIGEST
from lsi_cli.documents.names import is_code, suffix_of
from lsi_cli.indexing.plan import removals

_PARSING = [key for key in READING if key not in ("include", "exclude", "gitignore")]
"""The settings that bear on what a file gives, and not only on which files are read."""
_BY_WHOLE_NAME = "markdown", "converted"
"""A note's name helps to choose its title, and a converter's pattern may be for any part of one."""


class Renames:
    def __init__(
        self,
        old_sources: dict[int, Source],
        sources: dict[int, Source],
        departed: list[FileRow],
        vacated: Container[FileKey],
    ) -> None:
        """Of the `departed` rows, those that are not `vacated` may still be where they were."""
        self._old_sources, self._sources = old_sources, sources
        self._free: dict[int, dict[FileKey, FileRow]] = defaultdict(dict)  # by digest
        self._by_name: dict[tuple[int, str], list[FileKey]] = defaultdict(list)
        self._marked: dict[int | str, list[FileRow]] = defaultdict(list)  # by digest and by path
        for row in reversed(departed):
            if row.removed:
                self._marked[sources[row.source].location_of(row.name)].append(row)
            if row.digest == NO_DIGEST:
                continue
            if row.removed:
                self._marked[row.digest].append(row)
            if row.key in vacated:
                self._free[row.digest][row.key] = row
                self._by_name[row.digest, _last_name(row.name)].append(row.key)
        self.taken: set[FileKey] = set()

    def source_of(self, key: FileKey, digest: int) -> tuple[FileRow | None, str]:
        """The row that a file was renamed from, if any; and the removals that come with it."""
        origin = self._take(key, digest)
        location = self._sources[key[0]].location_of(key[1])
        # Of identical files, nothing tells which went where. What was out of any stays out.
        marked = [*self._marked.get(digest, ()), *self._marked.get(location, ())]
        id = self._sources[key[0]].id_of(key[1])
        inherited = (
            removals.renamed(row.removed, self._old_sources[row.source].id_of(row.name), id)
            for row in (
                [origin] if origin and _last_name(origin.name) == _last_name(key[1]) else marked
            )
        )
        return origin, removals.united(*inherited)

    def _take(self, key: FileKey, digest: int) -> FileRow | None:
        """Each is taken once; by a file of the same name first, as when a folder is renamed."""
        if not (free := self._free.get(digest)):
            return None
        same_name = self._by_name.get((digest, _last_name(key[1])), [])
        while same_name and same_name[-1] not in free:
            same_name.pop()
        origin = free.pop(same_name.pop()) if same_name else free.popitem()[1]
        self.taken.add(origin.key)
        return origin


def parses_alike(one: IndexSettings, other: IndexSettings) -> bool:
    return all(getattr(one, key) == getattr(other, key) for key in _PARSING)


def reads_alike(
    row: FileRow, old_sources: dict[int, Source], key: FileKey, sources: dict[int, Source]
) -> bool:
    """Whether the same bytes give the same documents under the new key as they gave for the row."""
    was, source = old_sources[row.source], sources[key[0]]
    have_same_hints = _hints(was, row.name, row.format) == _hints(source, key[1], row.format)
    return have_same_hints and parses_alike(was.settings, source.settings)


def _hints(source: Source, name: str, format: str) -> tuple[object, ...]:
    """All that a reader takes from a file's path."""
    *folders, last = (name or source.path.name).split("/")
    folder = folders[-1] if folders else source.path.name
    kind = last if format in _BY_WHOLE_NAME else (suffix_of(last), is_code(last))
    return not name, kind, folder in ("cur", "new")


def _last_name(name: str) -> str:
    return name.rpartition("/")[2]
