"""Run the encoder under `watch`: on new text at once, and on estimated vectors when idle."""

from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from math import inf
from threading import Event, Thread

from lsi_cli.errors import LsiError
from lsi_cli.progress import Progress, notice
from lsi_cli.store.reader import IndexReader

IDLE_JOBS = 1  # the other cores are the user's


class _PausedError(Exception):
    """Ends a run of the encoder, which commits what it has."""


class WatchedEncoder:
    def __init__(self) -> None:
        self._thread: Thread | None = None
        self._pausing = Event()
        self._tried: IndexReader | None = None
        self._failure = ""

    def encode_new(self, reader: IndexReader, progress: Progress) -> None:
        """Encode the new text, within the time that `lsi update` would allow."""
        self._encode(reader, None, None, progress)

    def resume(self, reader: IndexReader) -> None:
        """Replace estimates in the background. Each version of the index is tried once."""
        is_busy = self._thread and self._thread.is_alive()
        if reader.windows and reader is not self._tried and not is_busy:
            self._tried = reader
            self._thread = Thread(target=copy_context().run, args=[self._work, reader], daemon=True)
            self._thread.start()

    def pause(self) -> None:
        """Stop the background work, and wait until what it has encoded is committed."""
        if self._thread and self._thread.is_alive():
            self._pausing.set()
            self._thread.join()
            self._pausing.clear()
            self._tried = None

    def _work(self, reader: IndexReader) -> None:
        with suppress(_PausedError):
            self._encode(reader, inf, IDLE_JOBS, self._heed_pause)

    def _encode(
        self, reader: IndexReader, budget: float | None, jobs: int | None, progress: Progress
    ) -> None:
        """Encode up to `budget` windows. A failure gets a note, unless it is the last one again."""
        if not reader.windows:
            return
        # Imported here to save start-up time for an index without an encoder.
        from lsi_cli.indexing.encoding.run import encode_index

        try:
            encode_index(reader.folder, replace(reader.settings, jobs=jobs), budget, progress)
            self._failure = ""
        except (LsiError, OSError, MemoryError) as error:
            if (failure := str(error) or "out of memory.") != self._failure:
                notice(f"{failure} Until then, new text is found by its words only.")
            self._failure = failure

    def _heed_pause(self, stage: str, done: int, total: int) -> None:
        if self._pausing.is_set():
            raise _PausedError
