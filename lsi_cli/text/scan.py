"""Split a whole corpus into words, in bulk.

ASCII spaces and punctuation cut the bytes into chunks, at C speed. Only each distinct chunk that
is more than ASCII letters and digits goes through `split_words`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, compress, count

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings, bounds_of, decode, distinct, ranges
from lsi_cli.text.characters import FILLER, JOINERS
from lsi_cli.text.tokens import Scanned, Tokens
from lsi_cli.text.words import MAX_WORD_LENGTH, close_gaps, split_words

SLICE_BYTES = 1 << 20
FIBONACCI_HASH = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio

MOST_HASH_BITS = 20  # a larger table would lose more to the cache than it saves in collisions
LONGEST_ACRONYM = 5

CHUNK_TABLE = bytes(
    byte if byte > 127 or chr(byte).isalnum() or chr(byte) in JOINERS + FILLER else ord(" ")
    for byte in range(256)
)
_SAFE_CUT = re.compile(rb"[\0,:]|(?<=[A-Za-z0-9.])\s")


def scan(texts: Strings, as_release_1: bool = False) -> Scanned:
    """The tokens of `texts`: for each text, the words that `split_words` gives."""
    long_numbers: dict[bytes, int] = defaultdict(count().__next__)
    cuts = [(start, *_cut(data, long_numbers, as_release_1)) for start, data in _slices(texts)]
    keys = np.concatenate([np.empty(0, np.uint64), *(keys for _, keys, _, _ in cuts)])
    keys, chunk_numbers = _numbered(keys)  # the long ones come first, in order
    chunks = [*long_numbers, *keys[len(long_numbers) :].astype(">u8").view("S8").tolist()]

    spellings, chunk_words, chunk_bounds = _split_chunks(chunks, as_release_1)
    chunk_sizes = np.diff(chunk_bounds)
    words: list[Ints] = [np.empty(0, np.int32)]
    places: list[Ints] = [np.empty(0, np.uint32)]
    lengths = np.zeros(len(texts), np.int64)
    capitals: list[Mask] = [np.empty(0, bool)]
    for start, _, offsets, in_capitals in cuts:
        numbers, chunk_numbers = np.split(chunk_numbers, [len(offsets)])
        sizes = chunk_sizes[numbers]
        words.append(chunk_words[ranges(chunk_bounds[numbers], sizes)])
        capitals.append(np.repeat(in_capitals, sizes))
        positions = np.repeat(offsets.astype(np.int64) + start, sizes)
        if len(positions):
            first, last = np.searchsorted(texts.bounds, positions[[0, -1]], "right")
            edges = texts.bounds[first - 1 : last + 1]
            tokens_each = np.diff(np.searchsorted(positions, edges))
            lengths[first - 1 : last] += tokens_each
            places.append((positions - np.repeat(edges[:-1], tokens_each)).astype(np.uint32))
    tokens = Tokens(np.concatenate(words), bounds_of(lengths), np.empty(0, np.float32))
    return Scanned(
        Strings.of(spellings),
        tokens,
        np.concatenate(places),
        np.flatnonzero(np.concatenate(capitals)),
    )


def scan_as_release_1(texts: Strings) -> Scanned:
    return scan(texts, as_release_1=True)


def _slices(texts: Strings) -> Iterator[tuple[int, bytes]]:
    """Pieces of bounded size that split no word, each with its offset."""
    data = texts.data.data
    start = 0
    while start < len(data):
        cut = _SAFE_CUT.search(data, start + SLICE_BYTES)
        end = cut.end() if cut else len(data)
        yield start, data[start:end].tobytes()
        start = end


def _cut(
    data: bytes, long_numbers: dict[bytes, int], as_release_1: bool
) -> tuple[Ints, Ints, Mask]:
    """A key for each chunk of `data`, its offset, and whether it is a short one in capitals.

    A chunk of up to eight bytes is its own key, and never becomes a Python object. A longer one
    gets a number, which is smaller than any of those. Only camelCase keeps its capitals.
    """
    written = bytearray(b" " + close_gaps(data).translate(CHUNK_TABLE) + b" " * 8)
    letters = np.frombuffer(written, np.uint8)
    # Without their full stops, the words that end sentences stay plain chunks.
    stops = np.flatnonzero(letters == ord("."))
    letters[stops[letters[stops + 1] == ord(" ")]] = ord(" ")
    inside = letters != ord(" ")
    starts, ends = np.flatnonzero(inside[1:] != inside[:-1]).reshape(-1, 2).T
    sizes = ends - starts
    letters = letters[1:]  # without the space that was put in front
    spaced = letters.tobytes().lower()

    # A capital that does not start its chunk belongs to an acronym, or perhaps to camelCase.
    inner_capitals = np.flatnonzero((letters - np.uint8(ord("A")) < 26) & inside[:-1])
    owners = np.searchsorted(starts, inner_capitals, "right") - 1
    capitals = np.bincount(owners, minlength=len(starts))
    some = np.flatnonzero(capitals)
    is_acronym = np.zeros(len(starts), bool)
    is_acronym[some] = (capitals[some] == sizes[some] - 1) & (letters[starts[some]] < ord("a"))
    is_hump = (letters[inner_capitals - 1] >= ord("a")) | (letters[inner_capitals + 1] >= ord("a"))
    if not as_release_1 and len(mixed := distinct(owners[is_hump])):
        restored = np.frombuffer(spaced, np.uint8).copy()
        places = ranges(starts[mixed], sizes[mixed])
        restored[places] = letters[places]
        spaced = restored.tobytes()

    spare_bits = (8 * (8 - sizes).clip(0)).astype(np.uint64)
    keys = np.ndarray(len(data), ">u8", spaced, strides=(1,))[starts] >> spare_bits << spare_bits
    long = np.flatnonzero(sizes > 8)
    chunks = map(spaced.__getitem__, map(slice, starts[long].tolist(), ends[long].tolist()))
    keys[long] = np.fromiter(map(long_numbers.__getitem__, chunks), np.uint64, len(long))
    return keys, starts.astype(np.uint32), is_acronym & (sizes <= LONGEST_ACRONYM)


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """np.unique with its inverse, but several times faster when keys repeat as words do."""
    bits = min((len(keys) // 4 + 1).bit_length(), MOST_HASH_BITS)
    slots = (keys * FIBONACCI_HASH >> np.uint64(64 - bits)).view(np.int64)
    table = np.zeros(1 << bits, np.uint64)
    by_slot = np.zeros(1 << bits, np.int32)
    table[slots] = keys
    by_slot[slots] = 1
    filled = np.flatnonzero(by_slot)
    collided = np.flatnonzero(table[slots] != keys)
    ordered = distinct(np.concatenate([table[filled], keys[collided]]))
    by_slot[filled] = ordered.searchsorted(table[filled])
    numbers = by_slot[slots]
    numbers[collided] = ordered.searchsorted(keys[collided])
    return ordered, numbers


def _split_chunks(chunks: list[bytes], as_release_1: bool) -> tuple[list[str], Ints, Ints]:
    """Gives the distinct words, all chunks' word numbers concatenated, and each chunk's bounds."""
    is_plain = np.fromiter(map(bytes.isalnum, chunks), bool, len(chunks))
    is_plain &= np.fromiter(map(len, chunks), np.int64, len(chunks)) <= MAX_WORD_LENGTH
    is_plain &= np.fromiter(map(bytes.__eq__, chunks, map(bytes.lower, chunks)), bool, len(chunks))
    plain = b" ".join(compress(chunks, is_plain.tolist())).decode().split()
    numbers: dict[str, int] = defaultdict(count(len(plain)).__next__, zip(plain, count()))

    sizes = np.ones(len(chunks), np.int64)
    split = [split_words(decode(c), as_release_1) for c in compress(chunks, (~is_plain).tolist())]
    sizes[~is_plain] = list(map(len, split))
    others = np.fromiter(map(numbers.__getitem__, chain.from_iterable(split)), np.int32)
    in_plain = np.repeat(is_plain, sizes)
    joined = np.empty(len(in_plain), np.int32)
    joined[in_plain] = np.arange(len(plain))
    joined[~in_plain] = others
    return list(numbers), joined, bounds_of(sizes)
