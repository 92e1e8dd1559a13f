"""Update an index as its sources change, and try again when that fails."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import copy_context
from pathlib import Path
from threading import Event, Thread

from lsi_cli.documents.files import Source, shown_path
from lsi_cli.errors import LsiError
from lsi_cli.index import Index
from lsi_cli.indexing.changes import Changes
from lsi_cli.indexing.requests import follow, scope_of
from lsi_cli.indexing.survey import is_present, survey
from lsi_cli.indexing.writes import change_index
from lsi_cli.progress import Progress, notice
from lsi_cli.store.reader import IndexReader
from lsi_cli.watch.encoding import WatchedEncoder
from lsi_cli.watch.events import BURST, changed_paths

FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 1.0, 30.0  # doubling, so a full disk is not hammered
STOP_SECONDS = 5.0  # to wait for a write under way; one that is cut off leaves the old version
IDLE_SECONDS = 2.0  # after a change, since another often follows

Report = Callable[[Changes, int], None]
"""Called with the changes and the number of documents: on catching up, and after each change."""


class _StoppedError(Exception):
    """Ends an update before it commits."""


class WatchedIndex(Index):
    """An index that can be told which paths to look at again."""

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
        self.refresh()
        if not self._differs(paths):
            return Changes([], [], [], {})
        before_writing()
        changes = change_index(
            self.path,
            lambda old, resources: follow(old, paths, resources),
            "auto",
            False,
            None,
            progress,
        )
        self.refresh()
        return changes

    def _differs(self, paths: set[Path]) -> bool:
        """Found without the writer's lock, as most events are of files that are not indexed."""
        reader = self._reader
        scope, known = scope_of(reader, paths)
        files, gone = survey(reader.metadata.sources, known, scope)
        return bool(gone) or any(
            not (file.entry.problem and file.row and file.row.problem)
            if file.entry
            else file.row != known[file.key]
            for file in files
        )


class Watcher:
    def __init__(self, folder: Path, report: Report, poll: bool = False) -> None:
        self._index, self._report, self._poll = WatchedIndex(folder), report, poll
        self._stop, self._has_caught_up = Event(), False
        self._pending: set[Path] = set()
        self._away: set[Path] = set()
        self._failure, self._retry_seconds, self._retry_at = "", FIRST_RETRY_SECONDS, 0.0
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
        thread = Thread(target=copy_context().run, args=[self.run], daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            thread.join(STOP_SECONDS)

    def _follow(self, sources: dict[int, Source]) -> None:
        """For as long as these are the index's sources."""
        roots = [source.path for source in sources.values()]
        with closing(changed_paths(roots, self._index.path, self._poll, self._stop)) as batches:
            for paths in batches:
                if self._index.sources() != sources:
                    return
                self._pending |= paths
                if len(self._pending) > BURST:
                    self._pending = set(roots)
                if self._pending and time.monotonic() >= self._retry_at:
                    self._tell_of_absence(roots)
                    self._update()
                if not self._pending and time.monotonic() >= self._idle_at:
                    self._encoder.resume(self._index.reader)

    def _update(self) -> None:
        try:
            changes = self._index.follow(self._pending, self._heed_stop, self._encoder.pause)
        except (LsiError, OSError, MemoryError) as error:
            if (failure := str(error) or "out of memory.") != self._failure:
                notice(f"{failure} The index stays as it was, and lsi will try again.")
            self._failure, self._retry_at = failure, time.monotonic() + self._retry_seconds
            self._retry_seconds = min(2 * self._retry_seconds, LAST_RETRY_SECONDS)
            return
        if changes or not self._has_caught_up:
            self._report(changes, len(self._index))
        self._pending, self._has_caught_up = set(), True
        self._failure, self._retry_seconds = "", FIRST_RETRY_SECONDS
        if changes:
            self._encoder.encode_new(self._index.reader, self._heed_stop)
            self._idle_at = time.monotonic() + IDLE_SECONDS

    def _tell_of_absence(self, roots: list[Path]) -> None:
        away = {root for root in roots if not is_present(root)}
        for root in away - self._away:
            notice(f"the source {shown_path(root)} is missing or empty. Its documents stay.")
        for root in (self._away - away) & set(roots):
            notice(f"the source {shown_path(root)} is back.")
        self._away = away

    def _heed_stop(self, stage: str, done: int, total: int) -> None:
        if self._stop.is_set():
            raise _StoppedError
