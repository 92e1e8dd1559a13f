"""Compare what the disk holds with what the index remembers, and give each file one outcome."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from lsi_cli.crawl.entries import PLACEHOLDER, Entry
from lsi_cli.crawl.listing import Listing, Scope
from lsi_cli.documents.files import REMOVED_WHOLE, FileKey, FileRow, Kind, Source, within
from lsi_cli.documents.globs import Globs
from lsi_cli.documents.identity import NO_DIGEST, NO_STAMP
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.renames import Renames, parses_alike, reads_alike
from lsi_cli.indexing.plan.steps import (
    AGAIN,
    CHANGED,
    NEW,
    Outcome,
    Plan,
    Step,
    Steps,
    after_failure,
)

Rows = dict[FileKey, FileRow]


class Known(NamedTuple):
    """What an index remembers."""

    sources: dict[int, Source]
    # At least those, of any source, at the paths that were looked at, and those with removals.
    rows: Rows


class Comparison:
    """Give `plan` the digests of the files that `in_doubt` names."""

    def __init__(
        self,
        known: Known,
        sources: dict[int, Source],
        listings: dict[int, Listing],
        restored: Scope,
        reader_version: Callable[[str], str],
    ) -> None:
        """`sources` are those from now on. `restored` names what is wanted again, if removed."""
        self._known, self._listings, self._reader_version = known, listings, reader_version
        self._sources = sources | {number: found.source for number, found in listings.items()}
        self._amended = _amended(known, self._sources, restored)
        self._rows = (
            {key: row for key, row in (known.rows | self._amended).items() if row}
            if self._amended
            else known.rows
        )
        self._entries = {(n, e.name): e for n, found in listings.items() for e in found.entries}
        if len(self._sources) > 1:
            self._leave_shared_files_to_their_owners()

    def in_doubt(self) -> list[FileKey]:
        """The files that may be unchanged or renamed, or that were removed and have changed."""
        sizes = {row.size for row in self._departed if row.digest != NO_DIGEST}
        return [
            key
            for key, entry in self._different.items()
            if not entry.problem
            and entry.size
            and (
                entry.size in sizes
                or ((row := self._rows.get(key)) and row.removed == REMOVED_WHOLE)
            )
        ]

    def plan(self, digests: Mapping[FileKey, int]) -> Plan:
        same = {
            key
            for key, entry in self._different.items()
            if (row := self._rows.get(key))
            and row.kind == Kind.FILE
            and digests.get(key, NO_DIGEST) == row.digest != NO_DIGEST
        }
        departed = [row for row in self._departed if row.key not in same]
        gone = {key for key, step in self._unseen.items() if step.outcome == Outcome.REMOVED}
        renames = Renames(
            self._known.sources, self._sources, departed, gone | (self._different.keys() - same)
        )

        steps: Steps = {
            key: Step(Outcome.UNCHANGED, None, row) for key, row in self._amended.items()
        }
        steps |= self._unseen
        for key, entry in self._different.items():
            digest = digests.get(key, NO_DIGEST)
            if key in same:
                row = self._rows[key]._replace(modified=entry.modified, stamp=entry.stamp)
                steps[key] = self._as_before(row)
            else:
                steps[key] = self._changed(key, entry, digest, renames)
        steps |= {row.key: self._as_before(row) for row in self._outdated}
        for key in renames.taken & gone:  # what was said of it has moved on
            steps[key] = steps[key]._replace(after=None)

        stored = self._known.rows
        steps = {key: steps[key]._replace(before=stored.get(key)) for key in sorted(steps)}
        quiet = Outcome.UNCHANGED, Outcome.REMOVED
        return Plan(
            self._sources,
            {k: s for k, s in steps.items() if s.is_written or s.outcome not in quiet},
        )

    @cached_property
    def _different(self) -> dict[FileKey, Entry]:
        """The entries that are new, or that size and stamp do not show to be unchanged."""
        rows, file = self._rows, Kind.FILE
        return {
            key: entry
            for key, entry in self._entries.items()
            if not (
                (row := rows.get(key))
                and row.stamp == entry.stamp != NO_STAMP
                and row.size == entry.size
                and row.kind == file
            )
        }

    @cached_property
    def _outdated(self) -> list[FileRow]:
        """Of the other entries' rows, those that a newer reader or a source's new name bears on."""
        version = self._reader_version
        rows = [
            row for row in self._rows.values() if row.reader != version(row.format) or not row.name
        ]
        return [row for row in rows if row.key in self._entries and row.key not in self._different]

    @cached_property
    def _unseen(self) -> Steps:
        """For the files that were looked for and not found."""
        steps = {}
        unlisted: dict[FileKey, str] = {
            key: entry.problem.reason
            for key, entry in self._different.items()
            if entry.problem and entry.name.endswith("/")
        }
        excluded = {n: Globs(found.source.settings.exclude) for n, found in self._listings.items()}
        for key in self._rows.keys() - self._entries.keys():
            (number, name), row = key, self._rows[key]
            if not (listing := self._listings.get(number)) or not within(name, listing.tops):
                continue
            reasons = [
                why for (n, top), why in unlisted.items() if n == number and name.startswith(top)
            ]
            is_wanted = row.kind != Kind.GONE and not excluded[number].match(name)
            if is_wanted and within(name, listing.absent):
                steps[key] = Step(Outcome.ABSENT, None, row)
            elif is_wanted and reasons:
                steps[key] = Step(Outcome.KEPT, None, row, row, reasons[0])
            else:  # what the user took something out of is remembered, in case it comes back
                remembered = row._replace(kind=Kind.GONE, problem="") if row.removed else None
                steps[key] = Step(Outcome.REMOVED, None, remembered)
        return steps

    @cached_property
    def _departed(self) -> list[FileRow]:
        """The rows whose content may now be at another path."""
        gone = Kind.GONE
        keys = {key for key, row in self._rows.items() if row.kind == gone}
        keys |= self._rows.keys() & self._different.keys() | self._unseen.keys()
        return [self._rows[key] for key in sorted(keys)]

    def _as_before(self, row: FileRow) -> Step:
        """For a file with the content that it had."""
        if row.removed == REMOVED_WHOLE:
            return Step(Outcome.UNCHANGED, None, row)
        was_id, id = (
            sources[row.source].id_of(row.name) for sources in (self._known.sources, self._sources)
        )
        is_current = row.reader == self._reader_version(row.format)
        if is_current and was_id == id:
            return Step(Outcome.UNCHANGED, None, row)
        row = row._replace(removed=removals.renamed(row.removed, was_id, id))
        if (
            is_current
            and row.has_text
            and reads_alike(row, self._known.sources, row.key, self._sources)
        ):
            return Step(Outcome.RENAMED, None, row, row)
        return Step(Outcome.TO_READ, None, _unread(row), row, AGAIN)

    def _changed(self, key: FileKey, entry: Entry, digest: int, renames: Renames) -> Step:
        """For a file that is new, or has other content than it had, or cannot be opened."""
        row = self._rows.get(key)
        origin, inherited = renames.source_of(key, digest)
        removed = removals.united(row.removed if row else "", inherited)
        prefix = row.prefix if row else self._sources[key[0]].prefix
        found = FileRow(
            *key,
            entry.kind,
            entry.size,
            entry.modified,
            entry.stamp,
            prefix=prefix,
            removed=removed,
        )
        if removed == REMOVED_WHOLE:
            if digest == NO_DIGEST:  # so that it is still known by what it held
                found = (
                    row._replace(removed=removed)
                    if row and entry.size
                    else found._replace(stamp=NO_STAMP)
                )
            else:
                found = found._replace(digest=digest)
            return Step(Outcome.REMOVED, None, found)

        looks_alike = row and (row.size, row.modified) == (entry.size, entry.modified)
        reason = NEW if not row or row.kind == Kind.GONE else CHANGED
        step = Step(
            Outcome.TO_READ,
            None,
            found,
            row,
            AGAIN if row and row.size == entry.size and row.digest == NO_DIGEST else reason,
        )
        if problem := entry.problem:
            if problem.reason == PLACEHOLDER and row and row.has_text and looks_alike:
                return Step(Outcome.UNCHANGED, None, row)
            return after_failure(step, problem.reason, problem.passing, self._reader_version(""))
        if (
            origin
            and origin.has_text
            and removed == inherited
            and origin.reader == self._reader_version(origin.format)
            and reads_alike(origin, self._known.sources, key, self._sources)
        ):
            found = found._replace(
                digest=digest, records=origin.records, format=origin.format, reader=origin.reader
            )
            return Step(Outcome.RENAMED, None, found, origin)
        return step

    def _leave_shared_files_to_their_owners(self) -> None:
        """Where sources overlap, a file belongs to the one that had it, and else to the first."""

        def location(key: FileKey) -> str:
            return self._sources[key[0]].location_of(key[1])

        def still_has(key: FileKey) -> bool:
            listing = self._listings.get(key[0])
            return key in self._entries or not (listing and within(key[1], listing.tops))

        owners = {location(key): key for key in self._rows if still_has(key)}
        for key in sorted(self._entries.keys() - self._rows.keys()):
            if owners.setdefault(location(key), key) != key:
                del self._entries[key]


def _amended(
    known: Known, sources: dict[int, Source], restored: Scope
) -> dict[FileKey, FileRow | None]:
    """The rows that change by what the user asked, whatever the disk holds."""
    reread = {
        n for n, was in known.sources.items() if not parses_alike(was.settings, sources[n].settings)
    }
    tops = {number: set(names) for number, names in restored.items()}
    rows: dict[FileKey, FileRow | None] = {}
    for key, row in known.rows.items():
        if row.removed and within(row.name, tops.get(row.source, ())):
            rows[key] = row._replace(removed="", reader="") if row.has_text else None
        elif row.removed and removals.is_whole(
            row.removed, known.sources[row.source].id_of(row.name)
        ):
            rows[key] = row._replace(removed=REMOVED_WHOLE, problem="")
        elif row.source in reread:
            rows[key] = row._replace(reader="")
    return {key: row for key, row in rows.items() if row != known.rows[key]}


def _unread(row: FileRow) -> FileRow:
    """Less all that reading it has told."""
    return row._replace(digest=NO_DIGEST, records=0, format="", reader="", problem="")
