"""One run of the encoder over an index. It commits in steps, and holds no lock in between."""

from functools import partial
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.config import IndexSettings
from lsi_cli.encoder.codes import quantize
from lsi_cli.encoder.estimator import MOST_TRAINING_WINDOWS
from lsi_cli.encoder.model import batch_encoder, check_installed
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.indexing.encoding.estimating import estimate, windows_to_estimate
from lsi_cli.indexing.encoding.order import first_windows
from lsi_cli.indexing.encoding.parallel import ParallelMap, encoding_workers
from lsi_cli.progress import Progress
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.windows import ESTIMATED, NO_VECTOR, WindowReader
from lsi_cli.store.window_writer import commit_vectors

DEFAULT_BUDGET = 2000
"""Windows that one run encodes: about half a minute on two cores, with the estimates."""
BATCH_WINDOWS = 8  # one task of a thread or a worker
STEP_WINDOWS = 256  # a few seconds' work between commits
STEP_SHARE = 1 / 64
"""A commit writes a whole file, so in a large one a step is at least this share of its windows."""


def encode_index(
    folder: Path, settings: IndexSettings, budget: float | None, progress: Progress
) -> int:
    """Encode up to `budget` windows, and estimate the rest. Gives how many were encoded.

    Windows without a vector come first. With no budget, only they are encoded.
    """
    reader = IndexReader(folder).windows
    if not reader:
        return 0
    check_installed(reader.encoder)
    windows, encoded, without_vector = reader.counts()
    may_refit = budget is not None
    if budget is None:
        budget = min(without_vector, DEFAULT_BUDGET)
    total = int(min(budget, windows - encoded))
    if not total and not windows_to_estimate(reader, may_refit):
        return 0
    # A long run stops to make the estimates as soon as it has enough to fit them to, so that all
    # windows have vectors early. It does not if it will soon have encoded everything anyway.
    before_estimates = max(
        MOST_TRAINING_WINDOWS - encoded, min(without_vector, MOST_TRAINING_WINDOWS)
    )
    if total == windows - encoded and total <= before_estimates + MOST_TRAINING_WINDOWS:
        before_estimates = total
    record = reader.encoder
    file_bytes = max(file.levels.nbytes for file in reader.files)
    del reader  # unmaps files that the commits will replace

    with encoding_workers(settings, record, file_bytes) as map_tasks:
        encoding = _Encoding(folder, record, map_tasks, total, progress)
        encoding.advance_to(min(total, before_estimates))
        if (reader := encoding.reader()) and (wanted := windows_to_estimate(reader, may_refit)):
            estimate(folder, reader, wanted, map_tasks, progress)
        del reader
        encoding.advance_to(total)
    return encoding.done


class _Encoding:
    """Encodes in steps. Each reads the index anew, so that other writers' work is not repeated."""

    def __init__(
        self,
        folder: Path,
        record: EncoderRecord,
        map_tasks: ParallelMap,
        total: int,
        progress: Progress,
    ) -> None:
        self._folder = folder
        self._record = record
        self._map_tasks = map_tasks
        self._total = total
        self._progress = progress
        self.done = 0

    def reader(self) -> WindowReader | None:
        """The windows of the newest version. None if its encoder is now another one, or is off."""
        reader = IndexReader(self._folder).windows
        return reader if reader and reader.encoder.encodes_like(self._record) else None

    def advance_to(self, count: int) -> None:
        """Encode until this run has done `count` windows, or there are no more."""
        while self.done < count and (reader := self.reader()):
            chosen = first_windows(reader, (NO_VECTOR, ESTIMATED), count - self.done)
            if not len(chosen.windows):
                return
            number, windows = next(chosen.by_file())
            size = max(STEP_WINDOWS, int(STEP_SHARE * len(reader.files[number])))
            self._step(reader, number, windows[:size])

    def _step(self, reader: WindowReader, number: int, windows: Ints) -> None:
        """Encode windows of the file `number`. What is done is committed, even after Ctrl-C."""
        file = reader.files[number]
        vectors = list[Floats]()
        # Windows with the same text are encoded once.
        _, firsts, originals = np.unique(file.keys[windows], return_index=True, return_inverse=True)
        texts = reader.texts(number, windows[firsts])
        batches = (texts[n : n + BATCH_WINDOWS] for n in range(0, len(texts), BATCH_WINDOWS))
        try:
            self._progress("Encoding", self.done, self._total)
            for batch in self._map_tasks(partial(_encode, self._record), batches):
                vectors.extend(batch)
                self._progress("Encoding", self.done + len(vectors), self._total)
        finally:
            if vectors:
                is_done = originals < len(vectors)
                codes = quantize(np.array(vectors)[originals[is_done]], reader.centre)
                commit_vectors(self._folder, self._record, file, windows[is_done], codes)
                self.done += int(np.count_nonzero(is_done))


def _encode(record: EncoderRecord, texts: list[str]) -> Floats:
    return np.array(list(map(batch_encoder(record).encode_window, texts)))
