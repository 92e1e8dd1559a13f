"""Turn documents' texts into the tokens of their columns: one per document, or per passage."""

import zlib
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    Ints,
    Strings,
    bounds_of,
    decode,
    distinct,
    encode,
    lengths_of,
    owners_of,
    ranges,
    run_starts,
)
from lsi_cli.text.analyzer import Scanner
from lsi_cli.text.passages import passages
from lsi_cli.text.tokens import Scanned, Tokens
from lsi_cli.text.words import name_key

CHECKPOINT_TOKENS = 128
"""A byte offset is kept for every so many tokens, so that a snippet need not scan its text."""


class Tokenized(NamedTuple):
    """The tokens of a block of documents, and all else that is found while they are scanned."""

    spellings: Strings
    tokens: Tokens  # a text for each column
    title_tokens: Tokens  # likewise, of the titles alone
    capitals: Tokens  # likewise, of the short words that are written in capitals
    title_keys: Ints  # per document
    column_bounds: Ints  # document j's columns are column_bounds[j]:column_bounds[j + 1]
    spans: Ints  # columns x 2: a passage's range of bytes in its document; no rows without passages
    checkpoints: Ints  # n x 2: a place among the tokens, and its byte in its column's text
    quotes: Ints  # n x 2: the ranges of places among the tokens that are quoted mail

    def word_counts(self) -> Ints:
        return np.bincount(self.tokens.words, minlength=len(self.spellings))


class Tokenizer(NamedTuple):
    scan: Scanner
    in_passages: bool

    def __call__(self, texts: Strings, titles: Ints, quotes: Ints) -> Tokenized:
        """Tokenize a block of documents.

        `titles`, (texts, 2), has each title's range of bytes in its text. `quotes`, (n, 2), has the
        ranges of quoted mail in `texts.data`.
        """
        column_starts = texts.bounds[:-1]  # in `texts.data`
        bounds: Ints = np.arange(len(texts) + 1)
        spans: Ints = np.empty((0, 2), np.int64)
        keys = _title_keys(texts, titles)
        if self.in_passages:
            texts, bounds, spans = _cut_up(texts, titles[:, 1])
            of_documents = titles
            titles = np.zeros_like(spans)  # only a document's first passage has its title
            titles[bounds[:-1]] = of_documents
            column_starts = column_starts[owners_of(bounds)] + spans[:, 0]
        scanned = self.scan(texts)
        return Tokenized(
            spellings=scanned.spellings,
            tokens=scanned.tokens,
            title_tokens=scanned.between(titles),
            capitals=scanned.tokens.only(scanned.capitals),
            title_keys=keys,
            column_bounds=bounds,
            spans=spans,
            checkpoints=_checkpoints(scanned),
            quotes=_tokens_within(scanned, column_starts, quotes),
        )


def title_key(title: str) -> int:
    """Equal for titles that differ only in case, accents and punctuation; 0 for none."""
    return zlib.crc32(encode(name_key(title)))


def _title_keys(texts: Strings, titles: Ints) -> Ints:
    data = texts.data.tobytes()
    (starts, ends) = (titles.T + texts.bounds[:-1]).tolist()
    spelt = map(decode, map(data.__getitem__, map(slice, starts, ends)))
    return np.fromiter(map(title_key, spelt), np.uint32, len(texts))


def _checkpoints(scanned: Scanned) -> Ints:
    """Rows of (token position, byte offset), about one for every CHECKPOINT_TOKENS tokens.

    Each is moved back to the first token of its chunk, so that scanning can start there.
    """
    bounds = scanned.tokens.bounds
    counts = (lengths_of(bounds) - 1).clip(0) // CHECKPOINT_TOKENS
    starts = bounds[:-1].repeat(counts)
    places = starts + CHECKPOINT_TOKENS * ranges(np.ones_like(counts), counts)
    chunk_starts = run_starts(scanned.offsets).nonzero()[0]
    places = chunk_starts[chunk_starts.searchsorted(places, "right") - 1]
    kept = distinct(places[places > starts])
    return np.column_stack([kept, scanned.offsets[kept]])


def _tokens_within(scanned: Scanned, column_starts: Ints, spans: Ints) -> Ints:
    """From ranges of bytes to ranges of tokens. No range of tokens spans two columns."""
    if not len(spans):
        return spans
    owners = owners_of(scanned.tokens.bounds)
    edges_before = spans.ravel().searchsorted(column_starts[owners] + scanned.offsets, "right")
    starts = (run_starts(edges_before) | run_starts(owners)).nonzero()[0]
    runs = np.column_stack([starts, np.append(starts, len(owners))[1:]])
    inside: Ints = runs[edges_before[starts] % 2 == 1]
    return inside


def _cut_up(texts: Strings, title_ends: Ints) -> tuple[Strings, Ints, Ints]:
    """Cut texts into passages. Gives those, each text's bounds among them, and their spans."""
    pieces = []
    counts = []
    spans = []
    for row, text in enumerate(texts.tolist()):
        ranges_in_text = list(
            passages(text, len(decode(texts.view(row)[: title_ends[row]].tobytes())))
        )
        character = byte = 0
        for start, end in ranges_in_text:
            byte += len(encode(text[character:start]))
            character = start
            pieces.append(text[start:end])
            spans.append((byte, byte + len(encode(pieces[-1]))))
        counts.append(len(ranges_in_text))
    bounds = bounds_of(np.array(counts, np.int64))
    return Strings.of(pieces), bounds, np.array(spans, np.int64).reshape(-1, 2)
