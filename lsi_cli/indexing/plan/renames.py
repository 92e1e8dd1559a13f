"""Recognise a renamed file by its digest, so that its documents and removals follow it."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from posixpath import basename

from lsi_cli.config import READING, IndexSettings
from lsi_cli.documents.files import FileKey, FileRow, Kind, Source
from lsi_cli.documents.identity import NO_DIGEST, NO_STAMP
from lsi_cli.documents.names import is_code, suffix_of
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.moves import FolderMoves

_PARSING = [key for key in READING if key not in ("include", "exclude", "gitignore")]
"""The settings that bear on what a file gives, and not only on which files are read."""
_BY_WHOLE_NAME = "markdown", "converted"
"""A note's name helps to choose its title, and a converter's pattern may be for any part of one."""


class Renames:
    """Pairs the files that are new or changed with the rows that they were renamed from."""

    def __init__(
        self,
        old_sources: dict[int, Source],
        sources: dict[int, Source],
        departed: list[FileRow],
        vacated: Container[FileKey],
        found: Mapping[FileKey, tuple[int, int]],
    ) -> None:
        """`departed` are the rows whose content may be at another path now.

        Only those whose keys are `vacated` can be the origin of a rename. The others, such as files
        on an absent disk, only pass their removals on. `found` has the digest and the stamp of
        each file to be paired.
        """
        self._old_sources = old_sources
        self._sources = sources
        self._found_digests = {digest for digest, _ in found.values()} - {NO_DIGEST}
        # Hard links share a stamp, which then tells nothing.
        pairs = Counter((row.digest, row.stamp) for row in departed) + Counter(found.values())
        telling = {pair for pair in found.values() if pairs[pair] == 2 and pair[1] != NO_STAMP}
        self._by_stamp: dict[tuple[int, int], FileRow] = {}  # by digest and stamp
        self._unclaimed: dict[int, dict[FileKey, FileRow]] = defaultdict(dict)  # by digest
        self._by_name: dict[tuple[int, str], list[FileKey]] = defaultdict(list)
        self._with_removals = defaultdict[int | str, list[FileRow]](list)  # by digest and by path
        # The last is claimed first, so a file that left just now goes before one that left earlier.
        for row in sorted(departed, key=lambda row: row.kind == Kind.GONE)[::-1]:
            if row.removed:
                self._with_removals[self._path(row.key)].append(row)
            if row.digest == NO_DIGEST:
                continue
            is_vacated = row.key in vacated
            if is_vacated and (row.digest, row.stamp) in telling:
                self._by_stamp[row.digest, row.stamp] = row
                continue
            if row.removed:
                self._with_removals[row.digest].append(row)
            if is_vacated:
                self._unclaimed[row.digest][row.key] = row
                self._by_name[row.digest, basename(row.name)].append(row.key)
        self._follow_folders([row for row in departed if row.key in vacated], found)
        self.taken: set[FileKey] = set()

    def source_of(self, key: FileKey, digest: int, stamp: int) -> tuple[FileRow | None, str]:
        """The row that a file was renamed from, if any; and the removals that hold for it.

        A file whose folder was moved keeps its stamp, which settles its origin. Otherwise identical
        files cannot be told apart, so it inherits the removals of each that it may have been. Those
        at its own path hold too, since programs save by renaming a new file over the old; but not
        if the old one has been renamed away, and this one is known from elsewhere.
        """
        source = self._sources[key[0]]
        alike = self._with_removals.get(digest, [])
        if origin := self._by_stamp.pop((digest, stamp), None):
            suspects = [origin]
        elif origin := self._take(key, digest):
            least = _likelihood(origin, key)
            suspects = [origin, *(row for row in alike if _likelihood(row, key) >= least)]
        else:
            suspects = [*alike]
        for row in self._with_removals.get(self._path(key), ()):
            if not (origin and row.digest in self._found_digests):
                suspects.append(row)
        if origin:
            self.taken.add(origin.key)
        id = source.id_of(key[1])
        inherited = (
            removals.renamed(row.removed, self._old_sources[row.source].id_of(row.name), id)
            for row in suspects
        )
        return origin, removals.united(*inherited)

    def _follow_folders(
        self, vacated: list[FileRow], found: Mapping[FileKey, tuple[int, int]]
    ) -> None:
        """An edited file has a new digest, so its removals go wherever its folder went."""
        left = [row for row in vacated if row.kind != Kind.GONE]
        if edited := [row for row in left if row.removed and row.digest not in self._found_digests]:
            moves = FolderMoves(
                ((self._path(row.key), row.digest) for row in left if row.digest != NO_DIGEST),
                ((self._path(key), digest) for key, (digest, _) in found.items()),
            )
            for row in edited:
                for path in moves.new_paths(self._path(row.key)):
                    self._with_removals[path].append(row)

    def _path(self, key: FileKey) -> str:
        return self._sources[key[0]].location_of(key[1])

    def _take(self, key: FileKey, digest: int) -> FileRow | None:
        """Claim the likeliest old row with this digest, once."""
        if not (unclaimed := self._unclaimed.get(digest)):
            return None
        same_name = self._by_name.get((digest, basename(key[1])), [])
        while same_name and same_name[-1] not in unclaimed:
            same_name.pop()
        keys = [*same_name[-1:], next(reversed(unclaimed))]
        return unclaimed.pop(max(keys, key=lambda other: _likelihood(unclaimed[other], key)))


def _likelihood(row: FileRow, key: FileKey) -> tuple[bool, bool]:
    """Orders identical rows as origins of `key`: by having been there until now, then by name."""
    return row.kind != Kind.GONE, basename(row.name) == basename(key[1])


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
