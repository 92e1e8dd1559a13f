"""Split a whole corpus into words, in bulk.

ASCII spaces and punctuation cut the bytes into chunks, at C speed. Only each distinct chunk that
is more than ASCII letters and digits goes through `split_words`.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, count

import numpy as np

from lsi_cli.arrays import Ints, Strings, bounds_of, decode, ranges
from lsi_cli.text.characters import FILLER, JOINERS
from lsi_cli.text.tokens import Tokens
from lsi_cli.text.words import MAX_WORD_LENGTH, close_gaps, split_words

SLICE_BYTES = 1 << 20

CHUNK_TABLE = bytes(
    byte if byte > 127 or chr(byte).isalnum() or chr(byte) in JOINERS + FILLER else ord(" ")
    for byte in range(256)
).lower()
_SAFE_CUT = re.compile(rb"[\0,:]|(?<=[A-Za-z0-9.])\s")


def scan(texts: Strings) -> Tokens:
    """The tokens of `texts`: for each text, the words that `split_words` gives."""
    chunk_numbers: dict[bytes, int] = defaultdict(count().__next__)
    slices = []
    for start, data in _slices(texts):
        chunks, offsets = _cut(data)
        numbers = np.fromiter(map(chunk_numbers.__getitem__, chunks), np.int32, len(chunks))
        slices.append((start, numbers, offsets))

    spellings, chunk_words, chunk_bounds = _split_chunks(list(chunk_numbers))
    chunk_sizes = np.diff(chunk_bounds)
    words: list[Ints] = [np.empty(0, np.int32)]
    places: list[Ints] = [np.empty(0, np.uint32)]
    lengths = np.zeros(len(texts), np.int64)
    for start, numbers, offsets in slices:
        sizes = chunk_sizes[numbers]
        words.append(chunk_words[ranges(chunk_bounds[numbers], sizes)])
        positions = np.repeat(offsets.astype(np.int64) + start, sizes)
        if len(positions):
            first, last = np.searchsorted(texts.bounds, positions[[0, -1]], "right")
            edges = texts.bounds[first - 1 : last + 1]
            tokens_each = np.diff(np.searchsorted(positions, edges))
            lengths[first - 1 : last] += tokens_each
            places.append((positions - np.repeat(edges[:-1], tokens_each)).astype(np.uint32))
    return Tokens(
        Strings.of(spellings),
        np.concatenate(words),
        np.concatenate(places),
        bounds_of(lengths),
        np.empty(0, np.float32),
    )


def _slices(texts: Strings) -> Iterator[tuple[int, bytes]]:
    """Pieces of bounded size that split no word, each with its offset."""
    data, start = texts.data.data, 0
    while start < len(data):
        cut = _SAFE_CUT.search(data, start + SLICE_BYTES)
        end = cut.end() if cut else len(data)
        yield start, data[start:end].tobytes()
        start = end


def _cut(data: bytes) -> tuple[list[bytes], Ints]:
    """The chunks of `data`, and the offset of each."""
    # Without their full stops, the words that end sentences stay plain chunks.
    spaced = close_gaps(data).translate(CHUNK_TABLE).replace(b". ", b"  ")
    inside = np.frombuffer(b" " + spaced, np.uint8) != ord(" ")
    return spaced.split(), np.flatnonzero(inside[1:] > inside[:-1]).astype(np.uint32)


def _split_chunks(chunks: list[bytes]) -> tuple[list[str], Ints, Ints]:
    """The distinct words, the word numbers of all chunks end to end, and each chunk's bounds."""
    is_plain = np.fromiter(map(bytes.isalnum, chunks), bool, len(chunks))
    is_plain &= np.fromiter(map(len, chunks), np.int64, len(chunks)) <= MAX_WORD_LENGTH
    plain = b" ".join(compress(chunks, is_plain.tolist())).decode().split()
    numbers: dict[str, int] = defaultdict(count(len(plain)).__next__, zip(plain, count()))

    sizes, others = np.ones(len(chunks), np.int64), array("i")
    for position in np.flatnonzero(~is_plain).tolist():
        words = split_words(decode(chunks[position]))
        others.extend(map(numbers.__getitem__, words))
        sizes[position] = len(words)
    in_plain = np.repeat(is_plain, sizes)
    joined = np.empty(len(in_plain), np.int32)
    joined[in_plain], joined[~in_plain] = np.arange(len(plain)), others
    return list(numbers), joined, bounds_of(sizes)
