"""The indexed words within a slip or two of one that the index lacks.

Only the words that start as it does and are about as long are read. A slip in the first letter is
found by trying each letter there.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import encode
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.sources.facets import FOLDER_WORD, NAME_WORD
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import unspaced_run

SHORTEST = 3  # letters; in a shorter word any slip gives another word
TWO_SLIPS_FROM = 6  # letters, for a suggestion
TRUSTED_FROM = {1: 4, 2: 8}  # by slips: the letters from which one is searched for unasked
ALPHABET_REACH = 32  # code points on either side of a word's middle letter, beyond ASCII


def near_spellings(word: str, reader: IndexReader, limit: int = 3) -> list[str]:
    """The nearest that are no stop words, the likeliest first."""
    return [near for near, _ in _ranked(word, reader) if near not in reader.analyzer.stop_words][
        :limit
    ]


def correction(word: str, reader: IndexReader) -> str | None:
    """Numbers, and scripts whose words are pairs of characters, are never corrected."""
    if any(map(str.isdigit, word)) or (not word.isascii() and unspaced_run().search(word)):
        return None
    near, slips = next(iter(_ranked(word, reader)), ("", 0))
    is_trusted = near and (len(word) >= TRUSTED_FROM.get(slips, 0) or sorted(near) == sorted(word))
    return near if is_trusted else None


def _ranked(word: str, reader: IndexReader) -> list[tuple[str, int]]:
    """Those with the fewest slips: first where letters only changed places, then the commonest."""
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    if len(word) < SHORTEST:
        return []
    bare, most = unaccented(word), 1 if len(word) < TWO_SLIPS_FROM else 2
    counts = Counter[str]()
    for text, count in _neighbourhood(bare, most, reader):
        counts[text] += count
    near = extract(
        bare, list(counts), scorer=OSA.distance, processor=unaccented, score_cutoff=most, limit=None
    )
    fewest = min((int(slips) for _, slips, _ in near), default=0)
    nearest = [text for text, slips, _ in near if slips == fewest and text != word]
    nearest.sort(key=lambda text: (sorted(unaccented(text)) != sorted(bare), -counts[text], text))
    return [(text, fewest) for text in nearest]


def _neighbourhood(word: str, slips: int, reader: IndexReader) -> Iterator[tuple[str, int]]:
    """Words of texts and of names, each with its count."""
    size, widest = len(encode(word)), max(len(encode(letter)) for letter in word)
    shortest, longest = size - slips * widest, size + slips * widest + len(word) // 2  # for accents
    starts = {word[0], word[1:], word[1] + word[0] + word[2:]}
    starts |= {letter + rest for letter in _alphabet(word) - {word[0]} for rest in (word[1:], word)}
    for start in sorted(starts):
        words = reader.lexicon.of_about(start, shortest, longest)
        # A word that a controlled vocabulary leaves out would find nothing.
        is_useful = (words.terms != STOPPED) | (not len(reader.controls.keep_words))
        words = words.where(is_useful) if len(words.texts) else words
        yield from zip(words.texts, words.counts.tolist(), strict=True)
    for kind in () if reader.is_old_format else (NAME_WORD, FOLDER_WORD):
        for start in {word[0], word[1] + word[0]}:
            facets = [
                f
                for f in reader.facets.starting_with(kind + start)
                if abs(len(f) - 1 - len(word)) <= slips
            ]
            frequencies = reader.facets.postings(facets).frequencies()
            yield from ((facets[n][1:], int(frequencies[n])) for n in np.flatnonzero(frequencies))


def _alphabet(word: str) -> set[str]:
    if word.isascii():
        return set("abcdefghijklmnopqrstuvwxyz")
    codes = sorted(map(ord, word))
    middle = codes[len(codes) // 2]
    around = map(chr, range(max(middle - ALPHABET_REACH, 0), middle + ALPHABET_REACH))
    return {letter for letter in around if letter.isalpha() and not letter.isupper()}
