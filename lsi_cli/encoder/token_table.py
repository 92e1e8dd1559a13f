"""The vector of each of a model's tokens, encoded alone. The user's cache keeps them."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from lsi_cli.arrays import Floats, Ints, find_sorted
from lsi_cli.encoder.cache import cache_folder, replacing
from lsi_cli.encoder.model import batch_encoder
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.progress import Progress

MOST_TABLE_TOKENS = 1 << 15
"""A vocabulary up to this size is encoded whole; of a larger one, only what a corpus uses most."""
BATCH_TOKENS = 64

MapIds = Callable[[Callable[[Ints], Floats], Iterable[Ints]], Iterator[Floats]]
"""A function like the built-in `map`, which may run in parallel."""


def tokens_to_encode(counts: Ints) -> Ints:
    """The ids for a table, ascending, from each token's count in a sample of the corpus."""
    if len(counts) <= MOST_TABLE_TOKENS:
        return np.arange(len(counts))
    commonest = np.argsort(-counts, kind="stable")[:MOST_TABLE_TOKENS]
    return np.sort(commonest[counts[commonest] > 0])


def token_vectors(record: EncoderRecord, ids: Ints, map_ids: MapIds, progress: Progress) -> Floats:
    """The vectors of these tokens: (len(ids), dimensions), in float16.

    Those that the cache lacks, or has damaged, are encoded and added to it.
    """
    path = cache_folder() / record.checksum / f"tokens-{record.pooling}.npy"
    row = np.dtype([("id", "<i4"), ("vector", "<f2", record.dimensions), ("crc32", "<u4")])
    table = np.empty(0, row)
    with suppress(OSError, ValueError, EOFError):
        if (cached := np.load(path)).dtype == row:
            table = cached[cached["crc32"] == _checksums(cached)]

    missing = ids[find_sorted(table["id"].copy(), ids) < 0]
    if len(missing):
        added = np.zeros(len(missing), row)
        added["id"] = missing
        starts = range(0, len(missing), BATCH_TOKENS)
        batches = (missing[start : start + BATCH_TOKENS] for start in starts)
        encoded = map_ids(partial(_encode_alone, record), batches)
        for start, vectors in zip(starts, encoded, strict=True):
            added["vector"][start : start + BATCH_TOKENS] = vectors
            progress("Preparing", start, len(missing))
        added["crc32"] = _checksums(added)
        table = np.concatenate([table, added])
        table = table[table["id"].argsort()]
        with replacing(path) as draft:
            np.save(draft, table)
    found: Floats = table["vector"][find_sorted(table["id"].copy(), ids)]
    return found


def _encode_alone(record: EncoderRecord, ids: Ints) -> Floats:
    return batch_encoder(record).encode_ids(ids[:, None])


def _checksums(table: np.ndarray) -> Ints:
    """For each row, the CRC-32 of its vector, seeded with its id."""
    return np.array(list(map(zlib.crc32, table["vector"].copy(), table["id"].tolist())), np.uint32)
