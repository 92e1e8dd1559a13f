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
from lsi_cli.indexing.encoding.order import Selection, first_windows
from lsi_cli.indexing.encoding.workers import Map
from lsi_cli.progress import Progress
from lsi_cli.store.reader.windows import ENCODED, ESTIMATED, NO_VECTOR, WindowReader
from lsi_cli.store.window_writer import commit_vectors

IDF_WINDOWS = 8192
"""A token's idf is taken from so many windows of each state. A rarer token has the greatest."""
BLOCK_WINDOWS = 1024
REFIT_GROWTH = 1.25
"""Estimates are made again once there are so many times more windows to learn from."""


def windows_to_estimate(reader: WindowReader, may_refit: bool) -> dict[int, Ints]:
    """By file: those without a vector; if `may_refit`, also those whose estimates are outdated."""
    trainable = min(reader.counts().encoded, MOST_TRAINING_WINDOWS)
    found: dict[int, Ints] = {}
    for number, file in enumerate(reader.files):
        is_outdated = may_refit and trainable > REFIT_GROWTH * file.trained_on[0]
        wanted = file.states != ENCODED if is_outdated else file.states == NO_VECTOR
        if (wanted & reader.live(number)).any():
            found[number] = np.flatnonzero(wanted)
    return found


def estimate(
    folder: Path, reader: WindowReader, wanted: dict[int, Ints], run: Map, progress: Progress
) -> None:
    """One commit for each file of `wanted`."""
    record, total, done = reader.encoder, sum(map(len, wanted.values())), 0
    training = first_windows(reader, (ENCODED,), MOST_TRAINING_WINDOWS)
    estimating = partial(_estimated_codes, record, _fit(reader, training, run, progress))
    reader.release()
    blocks = {number: _blocks(windows) for number, windows in wanted.items()}
    texts = (reader.texts(number, block) for number in blocks for block in blocks[number])
    results = run(estimating, texts)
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


def _fit(reader: WindowReader, training: Selection, run: Map, progress: Progress) -> Estimator:
    record = reader.encoder
    vocabulary_size = batch_encoder(record).tokenizer.vocabulary_size
    frequencies, sampled = np.zeros(vocabulary_size, np.int64), 0
    for state in (NO_VECTOR, ESTIMATED, ENCODED):
        ids, bounds = _token_ids(reader, first_windows(reader, (state,), IDF_WINDOWS), run)
        present = token_counts(ids, bounds, vocabulary_size).indices
        frequencies += np.bincount(present, minlength=vocabulary_size)
        sampled += len(bounds) - 1
    kept = tokens_to_encode(frequencies)
    weights = TokenWeights.of(kept, frequencies, sampled)
    table = token_vectors(record, kept, run, progress)

    true: list[Floats] = [np.empty((0, record.dimensions), np.float32)]
    for number, windows in training.by_file():
        true.append(unit(restore(reader.files[number].codes(windows), reader.centre)))
    rows = weights.rows(*_token_ids(reader, training, run))
    return Estimator.fit(weights, table, rows, np.concatenate(true))


def _token_ids(reader: WindowReader, selection: Selection, run: Map) -> tuple[Ints, Ints]:
    """The windows' ids end to end, file by file, and each window's bounds in them."""
    texts = (
        reader.texts(number, block)
        for number, windows in selection.by_file()
        for block in _blocks(windows)
    )
    ids: list[Ints] = [np.empty(0, np.int32)]
    lengths: list[Ints] = [np.empty(0, np.int64)]
    for block_ids, bounds in run(partial(_tokenize, reader.encoder), texts):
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
