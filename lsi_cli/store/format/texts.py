"""Strings compressed in small blocks, so that showing one unpacks little else."""

import sys
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Protocol, Self

import numpy as np

from lsi_cli.arrays import (
    Ints,
    Strings,
    bounds_of,
    bundle,
    distinct,
    gather_runs,
    lengths_of,
    ranges,
)
from lsi_cli.errors import DamagedIndexError
from lsi_cli.spill import BoundsWriter, SpillStore
from lsi_cli.store.format.array_file import Arrays
from lsi_cli.store.format.mapping import Bytes

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LEVEL = 3  # zstd's default: the next levels take twice the time to save a twentieth
# Bytes; powers of two. Each hit unpacks a block of both. Halving one costs 6% of its size.
TEXT_BLOCK = 1 << 14
DETAILS_BLOCK = 1 << 12
CACHED_BLOCKS = 256
"""Unpacked blocks that a table keeps: 4 MB of text. A snippet reads some twice, and hits recur."""
BYTES_PER_THREAD = 1 << 21
BREAKS = b"\n\f"  # of lines, and of pages

_NO_BREAKS = np.empty((0, len(BREAKS)), np.int64)


class Texts(Protocol):
    """A table of strings, compressed or not. Sizes are in bytes."""

    def take(self, rows: Ints) -> Strings: ...
    def sizes(self, rows: Ints | None = None) -> Ints: ...
    def total_size(self) -> int: ...


@bundle
class CompressedTexts:
    """Strings laid end to end, and cut into blocks of `block_size` bytes, each a zstd frame."""

    frames: Bytes
    frame_bounds: Ints
    bounds: Ints  # of the strings, when unpacked
    breaks: Ints  # blocks x 2: how many of each of BREAKS a block has; no rows if that is not kept

    @classmethod
    def named(cls, arrays: Arrays, name: str) -> Self:
        frames, frame_bounds, bounds = (
            arrays[f"{name}.{part}"] for part in ("frames", "frame_bounds", "bounds")
        )
        return cls(frames, frame_bounds, bounds, arrays.get(f"{name}.breaks", _NO_BREAKS))

    def as_arrays(self, name: str) -> Arrays:
        return {
            f"{name}.frames": self.frames,
            f"{name}.frame_bounds": self.frame_bounds,
            f"{name}.bounds": self.bounds,
        }

    @cached_property
    def block_size(self) -> int:
        """The bytes in a block. It is not stored, since only one power of two fits the count."""
        blocks = max(len(self.frame_bounds) - 1, 1)
        return 1 << ((max(int(self.bounds[-1]), 1) - 1) // blocks).bit_length()

    def sizes(self, rows: Ints | None = None) -> Ints:
        return lengths_of(self.bounds, rows) - 1

    def total_size(self) -> int:
        return int(self.bounds[-1]) - (len(self.bounds) - 1)

    def take(self, rows: Ints) -> Strings:
        return self.between(self.bounds[rows], self.bounds[rows + 1])

    def between(self, starts: Ints, ends: Ints) -> Strings:
        """The ranges starts[i] : ends[i] of the unpacked bytes.

        The last byte of each range stands in for the NUL that ends every string of a Strings.
        """
        starts, ends = starts.astype(np.int64), ends.astype(np.int64)
        if (ends - starts == 1).all():  # as most documents' details are, they are empty
            return Strings(np.zeros(len(starts), np.uint8), np.arange(len(starts) + 1))
        firsts, offsets = np.divmod(starts, self.block_size)
        blocks = distinct(ranges(firsts, (ends - 1) // self.block_size + 1 - firsts))
        unpacked = (_unpacked(self.frames, self.frame_bounds, block) for block in blocks.tolist())
        data = np.frombuffer(b"".join(unpacked), np.uint8)
        places = np.searchsorted(blocks, firsts) * self.block_size + offsets
        return Strings(gather_runs(data, places, ends - starts), bounds_of(ends - starts))

    @cached_property
    def block(self) -> Callable[[int], bytes]:
        """From a block's number to its bytes, which are kept for the next reader."""
        # Not of a method: a cycle through `self` would keep a deleted file mapped.
        return lru_cache(CACHED_BLOCKS)(partial(_unpacked, self.frames, self.frame_bounds))


def _unpacked(frames: Bytes, frame_bounds: Ints, block: int) -> bytes:
    """Decompress one block, and verify its checksum."""
    try:
        start, end = frame_bounds[block : block + 2].tolist()
        return zstd.ZstdDecompressor().decompress(frames.data[start:end])
    except zstd.ZstdError:
        raise DamagedIndexError(
            "the index is damaged: some of its text does not match its checksum. "
            "Rebuild it with `lsi index SOURCE...`."
        ) from None


class Text(Protocol):
    """The part of the interface of `bytes` that a snippet needs of a document's text."""

    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> bytes: ...
    def count(self, byte: bytes, start: int, end: int, /) -> int: ...


class LazyText:
    """A Text that unpacks only the blocks that are asked for."""

    def __init__(self, texts: CompressedTexts, row: int) -> None:
        self._start: int = texts.bounds.item(row)
        self._size: int = texts.bounds.item(row + 1) - 1 - self._start
        self._texts = texts
        self._block_size = texts.block_size

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start, end, _ = part.indices(self._size)
        if start >= end:
            return b""
        first, offset = divmod(self._start + start, self._block_size)
        blocks = range(first, (self._start + end - 1) // self._block_size + 1)
        return b"".join(map(self._texts.block, blocks))[offset : offset + end - start]

    def count(self, byte: bytes, start: int, end: int) -> int:
        """How often `byte`, one of BREAKS, occurs in start:end.

        Blocks that lie wholly within the range are not unpacked, as their counts are stored.
        """
        first = -(-(self._start + start) // self._block_size)
        last = (self._start + end) // self._block_size
        if first >= last or not len(breaks := self._texts.breaks):
            return self[start:end].count(byte)
        head, tail = (block * self._block_size - self._start for block in (first, last))
        between = int(breaks[first:last, BREAKS.index(byte)].sum())
        return self[start:head].count(byte) + between + self[tail:end].count(byte)


def text_at(texts: Texts, row: int) -> Text:
    """One text. If it is compressed, only the parts that are read get unpacked."""
    if isinstance(texts, CompressedTexts):
        return LazyText(texts, row)
    return texts.take(np.array([row])).view(0).tobytes()


class TextsWriter:
    """Builds a CompressedTexts from batches of strings."""

    def __init__(self, spill: SpillStore, block_size: int = TEXT_BLOCK) -> None:
        self._block_size = block_size
        self._frames = spill.writer(np.empty(0, np.uint8))
        self._rest = b""
        self._breaks = spill.writer(_NO_BREAKS)
        self._frame_bounds = BoundsWriter(spill)
        self._bounds = BoundsWriter(spill)

    def append(self, strings: Strings) -> None:
        self._bounds.append(strings.bounds)
        data = memoryview(self._rest + strings.data.tobytes())
        whole = len(data) - len(data) % self._block_size
        self._write(data[:whole])
        self._rest = bytes(data[whole:])

    def finish(self) -> CompressedTexts:
        self._write(memoryview(self._rest))
        return CompressedTexts(
            self._frames.finish(),
            self._frame_bounds.finish(),
            self._bounds.finish(),
            self._breaks.finish(),
        )

    def _write(self, data: memoryview) -> None:
        """Compress and store these bytes, which start a block."""
        share = BYTES_PER_THREAD
        compress = partial(_compress, block_size=self._block_size)
        if len(data) <= share:
            frames = compress(data)
        else:  # zstd lets go of the GIL
            # Imported here, to save a query start-up time.
            from concurrent.futures import ThreadPoolExecutor

            from lsi_cli.machine import available_cores

            shares = (data[start : start + share] for start in range(0, len(data), share))
            with ThreadPoolExecutor(available_cores()) as threads:
                frames = [frame for some in threads.map(compress, shares) for frame in some]
        self._breaks.append(_breaks(np.frombuffer(data, np.uint8), self._block_size))
        self._frames.append(np.frombuffer(b"".join(frames), np.uint8))
        self._frame_bounds.append(bounds_of(np.array(list(map(len, frames)), np.int64)))


def _breaks(data: Bytes, block_size: int) -> Ints:
    """How often each of BREAKS occurs in each block: (blocks, 2). `data` starts a block."""
    blocks = -(-len(data) // block_size)
    found = ((data == byte).nonzero()[0] // block_size for byte in BREAKS)
    return np.column_stack([np.bincount(places, minlength=blocks) for places in found])


def _compress(data: memoryview, block_size: int) -> list[bytes]:
    parameter = zstd.CompressionParameter
    packer = zstd.ZstdCompressor(
        options={parameter.compression_level: LEVEL, parameter.checksum_flag: 1}
    )
    return [
        packer.compress(data[start : start + block_size], packer.FLUSH_FRAME)
        for start in range(0, len(data), block_size)
    ]
