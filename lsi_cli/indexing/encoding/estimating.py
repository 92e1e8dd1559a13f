"""Fit the estimator to an index's encoded windows, and commit estimates for the others."""

from functools import partial
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Floats, Ints, bounds_of, lengths_of
from lsi_cli.encoder.codes import Codes, quantize, restore
from lsi_cli.encoder.estimator import MOST_TRAINING_WINDOWS, Estimator, TokenWeights, token_counts
from lsi_cli.encoder.model import batch_encoder
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.encoder.token_table import token_vectors, tokens_to_encode
from lsi_cli.factor.dense import unit
from lsi_cli.indexing.encoding.order import ChosenWindows, first_windows
from lsi_cli.indexing.encoding.parallel import ParallelMap
from lsi_cli.progress import Progress
from lsi_cli.store.reader.windows import ENCODED, ESTIMATED, NO_VECTOR, WindowReader
from lsi_cli.store.window_writer import commit_vectors

IDF_WINDOWS = 8192
"""A token's idf is taken from a sample of this many windows of each state."""
BLOCK_WINDOWS = 1024
REFIT_GROWTH = 1.25
"""Estimates are made again once the encoded windows have grown by this factor."""


def windows_to_estimate(reader: WindowReader, may_refit: bool) -> dict[int, Ints]:
    """By the number of their file, the windows without a vector.

    With `may_refit`, also those whose estimates were fitted to far fewer windows than there are
    now.
    """
    trainable = min(reader.counts().encoded, MOST_TRAINING_WINDOWS)
    found: dict[int, Ints] = {}
    for number, file in enumerate(reader.files):
        is_outdated = may_refit and trainable > REFIT_GROWTH * file.trained_on[0]
        wanted = file.states != ENCODED if is_outdated else file.states == NO_VECTOR
        if (wanted & reader.live(number)).any():
            found[number] = np.flatnonzero(wanted)
    return found


def estimate(
    folder: Path,
    reader: WindowReader,
    wanted: dict[int, Ints],
    map_tasks: ParallelMap,
    progress: Progress,
) -> None:
    """Fit the estimator, and commit estimates for the `wanted` windows, one file at a time."""
    record = reader.encoder
    total = sum(map(len, wanted.values()))
    done = 0
    training = first_windows(reader, (ENCODED,), MOST_TRAINING_WINDOWS)
    estimating = partial(_estimated_codes, record, _fit(reader, training, map_tasks, progress))
    reader.release()
    blocks = {number: _blocks(windows) for number, windows in wanted.items()}
    texts = (reader.texts(number, block) for number in blocks for block in blocks[number])
    results = map_tasks(estimating, texts)
    for number, windows in wanted.items():
        pieces = []
        for block in blocks[number]:
            progress("Estimating", done, total)
            pieces.append(next(results))
            done += len(block)
        codes = Codes(*map(np.concatenate, zip(*pieces, strict=True)))
        del pieces
        reader.release()
        commit_vectors(folder, record, reader.files[number], windows, codes, len(training.windows))
        reader.release()


def _fit(
    reader: WindowReader, training: ChosenWindows, map_tasks: ParallelMap, progress: Progress
) -> Estimator:
    """The estimator for an index, fitted to its `training` windows, which are encoded."""
    record = reader.encoder
    vocabulary_size = batch_encoder(record).tokenizer.vocabulary_size
    frequencies = np.zeros(vocabulary_size, np.int64)
    sampled = 0
    for state in (NO_VECTOR, ESTIMATED, ENCODED):
        ids, bounds = _token_ids(reader, first_windows(reader, (state,), IDF_WINDOWS), map_tasks)
        present = token_counts(ids, bounds, vocabulary_size).indices
        frequencies += np.bincount(present, minlength=vocabulary_size)
        sampled += len(bounds) - 1
    kept = tokens_to_encode(frequencies)
    weights = TokenWeights.of(kept, frequencies, sampled)
    table = token_vectors(record, kept, map_tasks, progress)

    true_vectors: list[Floats] = [np.empty((0, record.dimensions), np.float32)]
    for number, windows in training.by_file():
        true_vectors.append(unit(restore(reader.files[number].codes(windows), reader.centre)))
    rows = weights.rows(*_token_ids(reader, training, map_tasks))
    return Estimator.fit(weights, table, rows, np.concatenate(true_vectors))


def _token_ids(
    reader: WindowReader, chosen: ChosenWindows, map_tasks: ParallelMap
) -> tuple[Ints, Ints]:
    """The windows' token ids end to end, in the order of `by_file`, and each window's bounds."""
    texts = (
        reader.texts(number, block)
        for number, windows in chosen.by_file()
        for block in _blocks(windows)
    )
    ids: list[Ints] = [np.empty(0, np.int32)]
    lengths: list[Ints] = [np.empty(0, np.int64)]
    for block_ids, bounds in map_tasks(partial(_tokenize, reader.encoder), texts):
        ids.append(block_ids)
        lengths.append(lengths_of(bounds))
        reader.release()
    return np.concatenate(ids), bounds_of(np.concatenate(lengths))


def _blocks(windows: Ints) -> list[Ints]:
    return np.split(windows, range(BLOCK_WINDOWS, len(windows), BLOCK_WINDOWS))


def _tokenize(record: EncoderRecord, texts: list[str]) -> tuple[Ints, Ints]:
    return batch_encoder(record).tokenizer.batch_ids(texts)


def _estimated_codes(record: EncoderRecord, estimator: Estimator, texts: list[str]) -> Codes:
    vectors = estimator.estimate(*_tokenize(record, texts))
    return quantize(vectors, np.array(record.centre, np.float32))
