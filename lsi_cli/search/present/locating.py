"""Find the query's words in the texts that are shown. The index keeps no offsets."""

import re

import numpy as np

from lsi_cli.arrays import Ints, Strings, bounds_of, encode, find_sorted, places_among, positions_in
from lsi_cli.search.present.snippets import REACH_BYTES, Matches, match_strengths
from lsi_cli.search.scoring.latent import Vector
from lsi_cli.search.understand.variants import Variant
from lsi_cli.store.reader import IndexReader

SCANNED_BYTES = 2 * REACH_BYTES
"""Of a longer text, only so much around its best match is scanned."""
WHOLLY_SCANNED_BYTES = 1 << 20
"""Up to here, all of it is scanned when that match cannot be placed for certain."""
MOST_SHOWN = 200  # spellings of one variant that are marked

_SPACE = re.compile(rb"\s")


class Locator:
    def __init__(self, reader: IndexReader, query: Vector, variants: list[Variant]) -> None:
        self._reader, words = reader, reader.lexicon.words_of(query.terms)
        # Per spelling to find: its number, and the place in `weights` of the term that it is.
        self._texts, numbers = list(words.texts), [words.numbers]
        groups = [find_sorted(query.terms, words.terms)]
        weights = query.weights.tolist()
        for variant in variants:
            for spelling in dict.fromkeys(variant.shown[:MOST_SHOWN]):
                if spelling not in self._texts:
                    alike = reader.lexicon.spelt_alike(spelling)
                    self._texts += alike.texts
                    numbers.append(alike.numbers)
                    groups.append(np.full(len(alike.texts), len(weights)))
                    weights.append(variant.weight * max(query.weights.tolist(), default=1))
        self._numbers, self._groups = np.concatenate(numbers), np.concatenate(groups)
        self.weights = np.array(weights)

    def region(self, text: bytes, column: int) -> slice:
        """The part of a column's text that is worth scanning.

        Its tokens tell that the best match is the n-th use of some word, and that is searched for.
        """
        if len(text) <= SCANNED_BYTES or self._reader.analyzer.reads_labels:
            return slice(0, len(text))
        words = self._reader.matrix.tokens(np.array([column])).words
        places = places_among(words, self._numbers)
        if not len(places):
            return slice(0, 0)
        order, offsets = np.argsort(self._numbers), places * len(text) // len(words)
        which = self._groups[order[np.searchsorted(self._numbers[order], words[places])]]
        best = places[match_strengths(offsets, which, self.weights).argmax()]
        uses = np.flatnonzero(words == words[best])
        (spelling,) = map(encode, self._reader.lexicon.spellings(words[[best]]))
        alone = rb"%s(?![a-z0-9])(?<![a-z0-9].{%d})" % (re.escape(spelling), len(spelling))
        found = [match.start() for match in re.finditer(alone, text.lower(), re.S)]
        # Where some uses are written in another form, the count is only a guess.
        if not found or (len(found) != len(uses) and len(text) <= WHOLLY_SCANNED_BYTES):
            return slice(0, len(text))
        middle = found[int(np.searchsorted(uses, best)) * len(found) // len(uses)]
        return slice(*(cut_near(text, middle + side * SCANNED_BYTES // 2) for side in (-1, 1)))

    def matches(self, texts: list[bytes], regions: list[slice]) -> list[Matches]:
        """All in one scan."""
        pieces = [text[region] + b"\0" for text, region in zip(texts, regions, strict=True)]
        bounds = bounds_of(np.array(list(map(len, pieces)), np.int64))
        joined = Strings(np.frombuffer(b"".join(pieces), np.uint8), bounds)
        spellings, tokens, offsets, _ = self._reader.analyzer.scan(joined)
        known: Ints = positions_in(self._texts, spellings.tolist())[tokens.words]
        places = np.flatnonzero(known >= 0)
        terms = self._groups[known[places]]
        words = list(map(self._texts.__getitem__, known[places].tolist()))
        edges = np.searchsorted(places, tokens.bounds).tolist()
        return [
            Matches(
                text, offsets[places[a:b]].astype(np.int64) + region.start, words[a:b], terms[a:b]
            )
            for text, region, a, b in zip(texts, regions, edges, edges[1:], strict=False)
        ]


def cut_near(text: bytes, near: int) -> int:
    """A place soon after `near` that splits no word, or at least no character."""
    if not 0 < near < len(text):
        return max(0, min(near, len(text)))
    if space := _SPACE.search(text, near, near + REACH_BYTES // 4):
        return space.start()
    while near < len(text) and text[near] & 0xC0 == 0x80:  # a continuation byte of UTF-8
        near += 1
    return near
