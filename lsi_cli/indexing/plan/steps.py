"""A plan: one outcome for each file, and what the index is to remember of it."""

from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from lsi_cli.documents.files import FileKey, FileRow, Source
from lsi_cli.documents.identity import NO_DIGEST, NO_STAMP

if TYPE_CHECKING:
    from lsi_cli.formats.extract import FileContent

NEW, CHANGED, AGAIN = "new", "changed", "again"
"""Why a file is to be read. The last is for a newer reader, other options, or a second try."""


class Outcome(StrEnum):
    UNCHANGED = "unchanged"  # its documents stay; its row may be brought up to date
    TO_READ = "to read"  # until `after_reading` makes it one of the next three
    READ = "read"
    NO_TEXT = "no text"  # its old text goes, and it is found by name
    KEPT = "kept"  # it cannot be read this time
    RENAMED = "renamed"
    ABSENT = "absent"  # its source or device is unplugged
    REMOVED = "removed"  # gone, excluded, ignored or taken out by the user


class Step(NamedTuple):
    """What becomes of one file, and its row before and after."""

    outcome: Outcome
    before: FileRow | None  # as the index has it
    after: FileRow | None  # from now on; under TO_READ, all that is known without reading
    origin: FileRow | None = None  # the row whose documents it has, unless reading gives others
    reason: str = ""
    appended: bool = False  # what was read comes after the documents that it had
    has_new_reader: bool = False  # so the same bytes may have given other texts than before

    @property
    def has_new_documents(self) -> bool:
        return self.outcome in (Outcome.READ, Outcome.RENAMED)

    @property
    def drops_documents(self) -> bool:
        """Whether all that the index has under this file's key goes."""
        if self.has_new_documents:
            return bool(self.before) and not self.appended
        return bool(self.before) and not (self.after and self.after.has_text)

    @property
    def is_written(self) -> bool:
        """Whether the new segment needs a row for this file."""
        return self.after != self.before or self.has_new_documents

    @property
    def is_idle(self) -> bool:
        """Whether there is nothing to do, and nothing to tell."""
        return not self.is_written and self.outcome in (Outcome.UNCHANGED, Outcome.REMOVED)


Steps = dict[FileKey, Step]


class Plan(NamedTuple):
    sources: dict[int, Source]  # from now on
    steps: Steps  # sorted; none for a file that stays just as it is
    dropped: tuple[str, ...] = ()  # the ids of documents that go, though their files stay
    restored: tuple[FileKey, ...] = ()  # the files whose removals end, as the user named them

    @property
    def to_read(self) -> list[FileKey]:
        return [key for key, step in self.steps.items() if step.outcome == Outcome.TO_READ]

    def changes_nothing(self, sources: dict[int, Source]) -> bool:
        """Whether the plan leaves an index with these `sources` just as it is."""
        writes = any(step.is_written for step in self.steps.values())
        return not (writes or self.to_read or self.dropped) and sources == self.sources


def after_reading(step: Step, content: "FileContent", reader: str) -> Step:
    """The outcome of a step TO_READ. `reader` is the version of the code that read the file."""
    assert step.after
    if content.problem:
        return after_failure(step, content.problem, content.is_transient, reader, content.digest)
    row = step.after._replace(
        stamp=NO_STAMP if content.digest == NO_DIGEST else step.after.stamp,
        digest=content.digest,
        records=content.total_records,
        format=content.format,
        reader=reader,
    )
    has_new_reader = step.after.reader != reader
    return Step(Outcome.READ, step.before, row, step.origin, "", content.appended, has_new_reader)


def after_failure(
    step: Step, problem: str, is_transient: bool, reader: str, digest: int = NO_DIGEST
) -> Step:
    """The step for a file that could not be read.

    A transient failure keeps the old text, and the file is tried again at the next
    update. Any other failure drops the old text.
    """
    assert step.after
    if is_transient and step.origin and step.origin.has_text:
        return step._replace(outcome=Outcome.KEPT, after=step.origin, reason=problem)
    row = step.after._replace(problem=problem, reader=reader, digest=digest)
    if is_transient:
        row = row._replace(stamp=NO_STAMP, digest=NO_DIGEST)
    return step._replace(outcome=Outcome.NO_TEXT, after=row, reason=problem)
