"""Compare what the disk holds with what the index remembers, and give each file one outcome."""

from collections.abc import Callable, Mapping
from functools import cached_property
from posixpath import basename
from typing import NamedTuple

from lsi_cli.crawl.entries import Entry
from lsi_cli.crawl.listing import Listing, NamesBySource
from lsi_cli.documents.files import REMOVED_WHOLE, FileKey, FileRow, Kind, Source, within
from lsi_cli.documents.globs import Globs
from lsi_cli.documents.identity import NO_DIGEST, NO_STAMP
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.outcomes import Outcomes
from lsi_cli.indexing.plan.renames import Renames, parses_alike
from lsi_cli.indexing.plan.steps import Outcome, Plan, Step, Steps

Rows = dict[FileKey, FileRow]


class IndexState(NamedTuple):
    """The sources and file rows that an index has before the update."""

    sources: dict[int, Source]
    # May be partial, but has every source's rows at the listed paths, and all rows with removals.
    rows: Rows


class Planner:
    """Makes a plan in two calls, so that it never has to read the disk itself.

    `in_doubt()` names the files whose digests it needs. The caller takes those digests, and passes
    them to `plan()`.
    """

    def __init__(
        self,
        known: IndexState,
        sources: dict[int, Source],
        listings: dict[int, Listing],
        restored: NamesBySource,
        reader_version: Callable[[str], str],
    ) -> None:
        """`sources` are those after the update. `restored` names what to undo removals of."""
        self._known = known
        self._listings = listings
        self._reader_version = reader_version
        self._sources = sources | {number: found.source for number, found in listings.items()}
        self._amended = _amended(known, self._sources, restored, listings)
        self._rows = known.rows
        if self._amended:
            self._rows = {key: row for key, row in (known.rows | self._amended).items() if row}
        self._entries = {(n, e.name): e for n, found in listings.items() for e in found.entries}
        if len(self._sources) > 1:
            self._leave_shared_files_to_their_owners()

    def in_doubt(self) -> list[FileKey]:
        """The files whose digests are needed.

        A file of a known size may be unchanged or renamed. A removed file that has changed, in
        whatever folder it now is, needs its new digest to stay out under a later name.
        """
        sizes = {row.size for row in self._departed if row.digest != NO_DIGEST}
        removed = {basename(row.name) for row in self._departed if row.removed == REMOVED_WHOLE}
        return [
            key
            for key, entry in self._different.items()
            if entry.size and not entry.problem
            if entry.size in sizes or basename(entry.name) in removed
        ]

    def plan(self, digests: Mapping[FileKey, int]) -> Plan:
        """The step for each file, given the digests of those in `in_doubt()`."""
        same = {
            row.key
            for row in self._departed
            if row.kind == Kind.FILE and digests.get(row.key) == row.digest != NO_DIGEST
        }
        gone = {key for key, step in self._unseen.items() if step.outcome == Outcome.REMOVED}
        departed = [row for row in self._departed if row.key not in same]
        vacated = gone | self._different.keys()
        others = (key for key in self._different if key in digests and key not in same)
        found = {key: (digests[key], self._different[key].stamp) for key in others}
        renames = Renames(self._known.sources, self._sources, departed, vacated, found)
        outcomes = Outcomes(self._known.sources, self._sources, self._reader_version)

        steps = {key: Step(Outcome.UNCHANGED, None, row) for key, row in self._amended.items()}
        steps |= self._unseen
        steps |= {row.key: outcomes.of_same_content(row) for row in self._outdated}
        for key, entry in self._different.items():
            row = self._rows.get(key)
            if row and key in same:
                touched = row._replace(modified=entry.modified, stamp=entry.stamp)
                steps[key] = outcomes.of_same_content(touched)
            else:
                digest = digests.get(key, NO_DIGEST)
                steps[key] = outcomes.of_other_content(key, entry, digest, row, renames)
        for key in renames.taken & gone:  # its removals now belong to the row of its new name
            steps[key] = steps[key]._replace(after=None)

        steps = {
            key: steps[key]._replace(before=self._known.rows.get(key)) for key in sorted(steps)
        }
        steps = {key: step for key, step in steps.items() if not step.is_idle}
        restored = (
            key
            for key, row in self._amended.items()
            if self._known.rows[key].removed and not (row and row.removed)
        )
        return Plan(self._sources, steps, restored=tuple(restored))

    @cached_property
    def _different(self) -> dict[FileKey, Entry]:
        """The entries that are new, or that size and stamp do not show to be unchanged."""
        rows = self._rows
        file = Kind.FILE  # looked up once, since this loop is over every file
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
        """The rows of unchanged files that may need work all the same.

        Their reader has a newer version, or the file is itself a source, which may have moved.
        """
        version = self._reader_version
        rows = [
            row for row in self._rows.values() if row.reader != version(row.format) or not row.name
        ]
        return [row for row in rows if row.key in self._entries and row.key not in self._different]

    @cached_property
    def _unseen(self) -> Steps:
        """The steps for indexed files that were looked for and not found."""
        steps = {}
        unlisted: dict[FileKey, str] = {
            key: entry.problem.reason
            for key, entry in self._different.items()
            if entry.problem and entry.name.endswith("/")
        }
        excluded = {n: Globs(found.source.settings.exclude) for n, found in self._listings.items()}
        for key in self._rows.keys() - self._entries.keys():
            (number, name) = key
            row = self._rows[key]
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

    def _leave_shared_files_to_their_owners(self) -> None:
        """Where sources overlap, a file belongs to the one that had it, and else to the first."""

        def location(key: FileKey) -> str:
            return self._sources[key[0]].location_of(key[1])

        def still_has(key: FileKey) -> bool:
            listing = self._listings.get(key[0])
            return key in self._entries or not (listing and within(key[1], listing.tops))

        # Two sources have a row for one file if one moved into the other. The inner one wins.
        had = sorted(filter(still_has, self._rows), key=lambda key: len(key[1]))
        owners: dict[str, FileKey] = {}
        for key in [*had, *sorted(self._entries.keys() - self._rows.keys())]:
            if owners.setdefault(location(key), key) != key:
                self._entries.pop(key, None)


def _amended(
    known: IndexState,
    sources: dict[int, Source],
    restored: NamesBySource,
    listings: dict[int, Listing],
) -> dict[FileKey, FileRow | None]:
    """The rows that change by what the user asked, whatever the disk holds.

    A removed file that is wanted again is forgotten, and so counts as new. One that is absent
    cannot be what the user meant.
    """
    reread = {
        n for n, was in known.sources.items() if not parses_alike(was.settings, sources[n].settings)
    }
    tops = {number: set(names) for number, names in restored.items()}

    def is_restored(row: FileRow) -> bool:
        is_named = within(row.name, tops.get(row.source, ()))
        return is_named and not within(row.name, listings[row.source].absent)

    rows: dict[FileKey, FileRow | None] = {}
    for key, row in known.rows.items():
        if row.removed and is_restored(row):
            rows[key] = row._replace(removed="", reader="") if row.has_text else None
        elif row.removed and removals.is_whole(row, known.sources[row.source]):
            rows[key] = row._replace(removed=REMOVED_WHOLE, problem="")
        elif row.source in reread:
            rows[key] = row._replace(reader="")
    return {key: row for key, row in rows.items() if row != known.rows[key]}
