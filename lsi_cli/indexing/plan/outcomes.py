"""The step for one file that is on the disk, once its digest is known or not needed."""

from collections.abc import Callable
from typing import NamedTuple

from lsi_cli.crawl.entries import PLACEHOLDER, Entry
from lsi_cli.documents.files import REMOVED_WHOLE, FileKey, FileRow, Kind, Source
from lsi_cli.documents.identity import NO_DIGEST, NO_STAMP
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.renames import Renames, reads_alike
from lsi_cli.indexing.plan.steps import AGAIN, CHANGED, NEW, Outcome, Step, after_failure


class Outcomes(NamedTuple):
    """Chooses the step for one file. The caller fills in `Step.before`."""

    old_sources: dict[int, Source]
    sources: dict[int, Source]
    reader_version: Callable[[str], str]  # by format

    def of_same_content(self, row: FileRow) -> Step:
        """The step for a file whose bytes are unchanged.

        It is still read again if its reader is newer, and renamed if it is a source that has moved.
        """
        old_id = self.old_sources[row.source].id_of(row.name)
        new_id = self.sources[row.source].id_of(row.name)
        if row.removed == REMOVED_WHOLE or (self._is_current(row) and old_id == new_id):
            return Step(Outcome.UNCHANGED, None, row)
        row = row._replace(removed=removals.renamed(row.removed, old_id, new_id))
        if self._can_carry(row, row.key):
            return Step(Outcome.RENAMED, None, row, row)
        unread = row._replace(digest=NO_DIGEST, records=0, format="", problem="")
        return Step(Outcome.TO_READ, None, unread, row, AGAIN)

    def of_other_content(
        self, key: FileKey, entry: Entry, digest: int, row: FileRow | None, renames: Renames
    ) -> Step:
        """The step for a file that is new, changed or cannot be opened.

        `row` is what the index has at `key`, if anything.
        """
        origin, removed = renames.source_of(key, digest, entry.stamp)
        found = FileRow(*key, entry.kind, entry.size, entry.modified, entry.stamp)._replace(
            reader=earlier.reader if (earlier := origin or row) else "",
            prefix=row.prefix if row else self.sources[key[0]].prefix,
            removed=removed,
        )
        if found.removed == REMOVED_WHOLE:
            return Step(Outcome.REMOVED, None, _kept_out(found, digest, row), origin)

        step = Step(Outcome.TO_READ, None, found, row, _why_read(row, entry))
        if problem := entry.problem:
            looks_alike = row and (row.size, row.modified) == (entry.size, entry.modified)
            if problem.reason == PLACEHOLDER and looks_alike and row and row.has_text:
                return Step(Outcome.UNCHANGED, None, row)
            return after_failure(
                step, problem.reason, problem.is_transient, self.reader_version("")
            )
        if origin and self._keeps_removals(origin, found) and self._can_carry(origin, key):
            read = found._replace(digest=digest, records=origin.records, format=origin.format)
            return Step(Outcome.RENAMED, None, read, origin)
        return step

    def _keeps_removals(self, origin: FileRow, found: FileRow) -> bool:
        """Whether no more is to be left out of a renamed file than was out of its origin."""
        old_id = self.old_sources[origin.source].id_of(origin.name)
        new_id = self.sources[found.source].id_of(found.name)
        return found.removed == removals.renamed(origin.removed, old_id, new_id)

    def _is_current(self, row: FileRow) -> bool:
        return row.reader == self.reader_version(row.format)

    def _can_carry(self, row: FileRow, key: FileKey) -> bool:
        """Whether a row's stored documents are those that its file would give under this key."""
        is_alike = reads_alike(row, self.old_sources, key, self.sources)
        return row.has_text and self._is_current(row) and is_alike


def _kept_out(found: FileRow, digest: int, row: FileRow | None) -> FileRow:
    """The row of a removed file, by whose digest it is known under any later name."""
    if digest != NO_DIGEST:
        return found._replace(digest=digest)
    if row and found.size:  # it cannot be read this time
        return row._replace(removed=REMOVED_WHOLE)
    return found._replace(stamp=NO_STAMP)


def _why_read(row: FileRow | None, entry: Entry) -> str:
    if not row or row.kind == Kind.GONE:
        return NEW
    return AGAIN if row.digest == NO_DIGEST and row.size == entry.size else CHANGED
