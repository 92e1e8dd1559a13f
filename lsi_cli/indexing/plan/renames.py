"""Recognise a renamed file by its digest, so that its documents and removals follow it."""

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
        """`departed` are the rows whose content may be at another path now.

        Only those whose keys are `vacated` can be the origin of a rename. The others, such as files
        on an absent disk, only pass their removals on.
        """
        self._old_sources = old_sources
        self._sources = sources
        self._unclaimed: dict[int, dict[FileKey, FileRow]] = defaultdict(dict)  # by digest
        self._by_name: dict[tuple[int, str], list[FileKey]] = defaultdict(list)
        self._with_removals = defaultdict[int | str, list[FileRow]](list)  # by digest and by path
        for row in reversed(departed):
            if row.removed:
                self._with_removals[sources[row.source].location_of(row.name)].append(row)
            if row.digest == NO_DIGEST:
                continue
            if row.removed:
                self._with_removals[row.digest].append(row)
            if row.key in vacated:
                self._unclaimed[row.digest][row.key] = row
                self._by_name[row.digest, _last_name(row.name)].append(row.key)
        self.taken: set[FileKey] = set()

    def source_of(self, key: FileKey, digest: int) -> tuple[FileRow | None, str]:
        """The row that a file was renamed from, if any; and the removals that come with it."""
        origin = self._take(key, digest)
        location = self._sources[key[0]].location_of(key[1])
        # Identical files cannot be told apart, so each inherits the removals of all of them.
        with_removals = [
            *self._with_removals.get(digest, ()),
            *self._with_removals.get(location, ()),
        ]
        id = self._sources[key[0]].id_of(key[1])
        inherited = (
            removals.renamed(row.removed, self._old_sources[row.source].id_of(row.name), id)
            for row in (
                [origin]
                if origin and _last_name(origin.name) == _last_name(key[1])
                else with_removals
            )
        )
        return origin, removals.united(*inherited)

    def _take(self, key: FileKey, digest: int) -> FileRow | None:
        """Claim an old row with this digest as the origin of the file at `key`.

        Each row is claimed once. One with the same file name is preferred, as when a folder is
        renamed.
        """
        if not (unclaimed := self._unclaimed.get(digest)):
            return None
        same_name = self._by_name.get((digest, _last_name(key[1])), [])
        while same_name and same_name[-1] not in unclaimed:
            same_name.pop()
        origin = unclaimed.pop(same_name.pop()) if same_name else unclaimed.popitem()[1]
        self.taken.add(origin.key)
        return origin


def parses_alike(one: IndexSettings, other: IndexSettings) -> bool:
    """Whether a file gives the same documents under both settings."""
    return all(getattr(one, key) == getattr(other, key) for key in _PARSING)


def reads_alike(
    row: FileRow, old_sources: dict[int, Source], key: FileKey, sources: dict[int, Source]
) -> bool:
    """Whether the same bytes give the same documents under the new key as they gave for the row."""
    was = old_sources[row.source]
    source = sources[key[0]]
    have_same_hints = _path_hints(was, row.name, row.format) == _path_hints(
        source, key[1], row.format
    )
    return have_same_hints and parses_alike(was.settings, source.settings)


def _path_hints(source: Source, name: str, format: str) -> tuple[object, ...]:
    """All that a reader takes from a file's path."""
    *folders, last = (name or source.path.name).split("/")
    folder = folders[-1] if folders else source.path.name
    kind = last if format in _BY_WHOLE_NAME else (suffix_of(last), is_code(last))
    return not name, kind, folder in ("cur", "new")


def _last_name(name: str) -> str:
    return name.rpartition("/")[2]
