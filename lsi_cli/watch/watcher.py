"""Update an index as its sources change, and try again when that fails."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import copy_context
from pathlib import Path
from threading import Event, Thread
from typing import NamedTuple

from lsi_cli.crawl.devices import is_present
from lsi_cli.documents.files import FileKey, FileRow, Source, shown_path
from lsi_cli.documents.identity import NO_STAMP
from lsi_cli.errors import LsiError, one_line
from lsi_cli.index import Index
from lsi_cli.indexing.changes import Changes, file_outcomes, without_text
from lsi_cli.indexing.plan.steps import Outcome, Step
from lsi_cli.indexing.survey.looking import Survey, survey_paths
from lsi_cli.indexing.survey.notes import absent_places
from lsi_cli.indexing.writes import UpdateTask, change_index
from lsi_cli.progress import Progress, notice
from lsi_cli.store.reader import IndexReader
from lsi_cli.watch.encoding import WatchedEncoder
from lsi_cli.watch.events import BURST, changed_paths

FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 1.0, 30.0  # doubling, so a full disk is not hammered
FIRST_REREAD_SECONDS, LAST_REREAD_SECONDS = 30.0, 3600.0  # doubling, for a file that cannot be read
STOP_SECONDS = 5.0  # to wait for a write under way; one that is cut off leaves the old version
IDLE_SECONDS = 2.0  # after a change, since another often follows

Report = Callable[[Changes, int], None]
"""Called with the changes and the number of documents: on catching up, and after each change."""


class _StoppedError(Exception):
    """Ends an update before it commits."""


class _Attempt(NamedTuple):
    """One try at reading a file, kept so that a file that fails is not read at every event."""

    row: FileRow | None  # as the file was then
    delay: float  # seconds
    retry_at: float


class WatchedIndex(Index):
    """An index that can be told which paths to look at again."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._attempts: dict[FileKey, _Attempt] = {}
        self._told: dict[str, str] = {}  # by path, why a file keeps its old text
        self._absent: set[str] = set()  # the paths of sources and devices

    @property
    def reader(self) -> IndexReader:
        return self._reader

    def sources(self) -> dict[int, Source]:
        """As they are now: another lsi may have added one."""
        with suppress(LsiError):  # the next update will say what is wrong
            self.refresh()
        return self._reader.metadata.sources

    def follow(
        self,
        paths: set[Path],
        progress: Progress,
        before_writing: Callable[[], None] = lambda: None,
    ) -> Changes:
        """Update the index for these paths. `before_writing` is called only if any changed."""
        self.refresh()
        sources = self._reader.metadata.sources
        found = self._survey(self._reader, paths)
        self._tell_of_absence(found)
        # Most events are of files that are not indexed, and then no lock is taken.
        if found.plan.changes_nothing(sources):
            self._tell_of_kept(file_outcomes(found.plan, sources))
            return Changes([], [], [], {})
        before_writing()
        task = UpdateTask(lambda old, _: self._survey(old, paths), is_watched=True)
        changes = change_index(self.path, task, progress)
        self._note_attempts({key: found.plan.steps[key] for key in found.plan.to_read})
        self._tell_of_kept(changes.files)
        self.refresh()
        return changes

    def _survey(self, reader: IndexReader, paths: set[Path]) -> Survey:
        """Plan for `paths`, leaving out unchanged files whose last read failed only recently."""
        plan, listings = survey_paths(reader, paths)

        def is_waiting_for_retry(key: FileKey, step: Step) -> bool:
            attempt = self._attempts.get(key)
            is_same = attempt and step.after == attempt.row and step.outcome == Outcome.TO_READ
            return bool(attempt and is_same and time.monotonic() < attempt.retry_at)

        steps = {
            key: step for key, step in plan.steps.items() if not is_waiting_for_retry(key, step)
        }
        return Survey(plan._replace(steps=steps), listings)

    def _note_attempts(self, steps: dict[FileKey, Step]) -> None:
        """Record when each file may be read again. The delay doubles while it stays unchanged.

        Files that were read well are recorded too, harmlessly: no plan asks for them again, and
        their records expire.
        """
        now = time.monotonic()
        attempts = {
            key: was for key, was in self._attempts.items() if now < was.retry_at + was.delay
        }
        for key, step in steps.items():
            was = self._attempts.get(key)
            delay = (
                min(2 * was.delay, LAST_REREAD_SECONDS)
                if was and was.row == step.after
                else FIRST_REREAD_SECONDS
            )
            if step.after and step.after.stamp != NO_STAMP:
                attempts[key] = _Attempt(step.after, delay, now + delay)
        self._attempts = attempts

    def _tell_of_kept(self, outcomes: dict[str, str]) -> None:
        for path, outcome in outcomes.items():
            kind, _, reason = outcome.partition(": ")
            if kind == Outcome.KEPT and self._told.get(path) != reason:
                notice(f"could not read {path} ({one_line(reason)}): its old text stays for now.")
                self._told[path] = reason

    def _tell_of_absence(self, found: Survey) -> None:
        for path in absent_places(*found):
            if path not in self._absent:
                notice(f"{shown_path(path)} is missing or empty. Its documents stay.")
        back = [path for path in self._absent if is_present(path)]
        for path in back:
            notice(f"{shown_path(path)} is back.")
        self._absent = {*self._absent, *absent_places(*found)}.difference(back)


class Watcher:
    """Keeps one index current, in this thread (`run`) or in another (`in_background`)."""

    def __init__(self, folder: Path, report: Report, poll: bool = False) -> None:
        self._index = WatchedIndex(folder)
        self._report = report
        self._poll = poll
        self._stop = Event()
        self._has_caught_up = False
        self._pending: set[Path] = set()
        self._failure = ""
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._retry_at = 0.0
        self._encoder = WatchedEncoder()
        self._idle_at = 0.0
        if not self._index.sources():
            raise LsiError("this index has no files or folders to watch: a program gave its texts.")

    def run(self) -> None:
        """Until it is interrupted."""
        try:
            with suppress(_StoppedError):
                while not self._stop.is_set():
                    self._follow(self._index.sources())
        finally:
            self._encoder.pause()

    @contextmanager
    def in_background(self) -> Iterator[None]:
        thread = Thread(target=copy_context().run, args=[self._keep_running], daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            thread.join(STOP_SECONDS)

    def _keep_running(self) -> None:
        """Run, and after any crash say so and start again, so that a server is never left stale."""
        seconds = FIRST_RETRY_SECONDS
        while not self._stop.is_set():
            try:
                self.run()
            except BaseException as error:  # a panic in watchfiles is no Exception
                notice(f"watching stopped ({type(error).__name__}: {error}), and starts again.")
                self._stop.wait(seconds)
                seconds = min(2 * seconds, LAST_RETRY_SECONDS)

    def _follow(self, sources: dict[int, Source]) -> None:
        """Update the index as events come, until its list of sources changes."""
        roots = [source.path for source in sources.values()]
        batches = changed_paths(list(sources.values()), self._index.path, self._poll, self._stop)
        with closing(batches):
            for paths in batches:
                if self._index.sources() != sources:
                    return
                self._pending |= paths
                if len(self._pending) > BURST:
                    self._pending = set(roots)
                if self._pending and time.monotonic() >= self._retry_at:
                    self._update()
                if not self._pending and time.monotonic() >= self._idle_at:
                    self._encoder.resume(self._index.reader)

    def _update(self) -> None:
        """Follow the pending paths. After a failure they stay pending, and the wait doubles."""
        try:
            changes = self._index.follow(self._pending, self._heed_stop, self._encoder.pause)
        except (LsiError, OSError, MemoryError) as error:
            if (failure := str(error) or "out of memory.") != self._failure:
                notice(f"{failure} The index stays as it was, and lsi will try again.")
            self._failure = failure
            self._retry_at = time.monotonic() + self._retry_seconds
            self._retry_seconds = min(2 * self._retry_seconds, LAST_RETRY_SECONDS)
            return
        if changes or without_text(changes) or not self._has_caught_up:
            self._report(changes, len(self._index))
        self._pending = set()
        self._has_caught_up = True
        self._failure = ""
        self._retry_seconds = FIRST_RETRY_SECONDS
        if changes:
            self._encoder.encode_new(self._index.reader, self._heed_stop)
            self._idle_at = time.monotonic() + IDLE_SECONDS

    def _heed_stop(self, stage: str, done: int, total: int) -> None:
        if self._stop.is_set():
            raise _StoppedError
