"""The indexed words within a slip or two of one that the index lacks.

Only the words that start as it does and are about as long are read. A slip in the first letter is
found by trying each letter there.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple

from lsi_cli.arrays import encode
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.store.fields import FOLDER_WORD, NAME_WORD
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up, is_compound, unspaced_run

SUGGESTIONS = 3
SHORTEST = 3  # letters; in a shorter word any slip gives another word
TWO_SLIPS_FROM = 6  # letters, for a suggestion
TRUSTED_FROM = {1: 4, 2: 8}  # by slips: the letters from which one is searched for unasked
ALPHABET_REACH = 32  # code points on either side of a word's middle letter, beyond ASCII


class Nearest(NamedTuple):
    """The indexed words with the fewest slips, the likeliest first."""

    typed: str
    words: list[str]
    slips: int

    def suggestions(self, reader: IndexReader) -> list[str]:
        return [near for near in self.words if near not in reader.analyzer.stop_words][:SUGGESTIONS]

    @property
    def correction(self) -> str | None:
        """Numbers, and scripts whose words are pairs of characters, are never corrected."""
        word = self.typed
        if any(map(str.isdigit, word)) or (not word.isascii() and unspaced_run().search(word)):
            return None
        near = next(iter(self.words), None)
        is_trusted = len(word) >= TRUSTED_FROM.get(self.slips, 0) or sorted(near or "") == sorted(
            word
        )
        return near if is_trusted else None


def nearest_to(word: str, reader: IndexReader) -> Nearest:
    """First come those where letters only changed places, then the commonest."""
    if len(word) < SHORTEST:
        return Nearest(word, [], 0)
    bare, most = unaccented(word), 1 if len(word) < TWO_SLIPS_FROM else 2
    texts, uses = _neighbourhood(bare, most, reader)
    nearest = _nearest_among(word, texts, uses, most)
    if nearest.words and nearest.slips <= 1:
        return nearest
    # The index may have the word only in its other number, or with a hyphen.
    forms = [closed_up(t) if is_compound(t) else t[:-1] if t[-1] == "s" else t + "s" for t in texts]
    other, stems = _nearest_among(word, forms, uses, 1), reader.analyzer.terms
    alike = [own for own in other.words if stems([own]) == stems([texts[forms.index(own)]])]
    return other._replace(words=alike) if alike else nearest


def _nearest_among(word: str, texts: list[str], uses: list[int], most: int) -> Nearest:
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    bare, spelt = unaccented(word), [text if text.isascii() else unaccented(text) for text in texts]
    near = extract(bare, spelt, scorer=OSA.distance, score_cutoff=most, limit=None)
    fewest, counts = min((int(slips) for _, slips, _ in near), default=0), Counter[str]()
    for _, slips, place in near:
        if slips == fewest and texts[place] != word:
            counts[texts[place]] += uses[place]
    nearest = list(counts)
    nearest.sort(key=lambda text: (sorted(unaccented(text)) != sorted(bare), -counts[text], text))
    return Nearest(word, nearest, fewest)


def _neighbourhood(word: str, slips: int, reader: IndexReader) -> tuple[list[str], list[int]]:
    """Words of texts and of names, and the count of each."""
    size, widest = len(encode(word)), max(len(encode(letter)) for letter in word)
    shortest, longest = size - slips * widest, size + slips * widest + len(word) // 2  # for accents
    starts = {word[0], word[1:], word[1] + word[0] + word[2:]}
    starts |= {letter + rest for letter in _alphabet(word) - {word[0]} for rest in (word[1:], word)}
    words = reader.lexicon.of_about(sorted(starts), shortest, longest)
    if len(reader.controls.keep_words):  # a word that they leave out would find nothing
        words = words.where(words.terms != STOPPED)
    texts, counts = words.texts, words.counts.tolist()
    for field, start in product((NAME_WORD, FOLDER_WORD), {word[0], word[1] + word[0]}):
        keys = [k for k in reader.fields.keys(field, start) if abs(len(k) - len(word)) <= slips]
        names = reader.fields.frequencies(field, keys)
        texts, counts = [*texts, *names], [*counts, *names.values()]
    return texts, counts


def _alphabet(word: str) -> set[str]:
    if word.isascii():
        return set("abcdefghijklmnopqrstuvwxyz")
    codes = sorted(map(ord, word))
    middle = codes[len(codes) // 2]
    around = map(chr, range(max(middle - ALPHABET_REACH, 0), middle + ALPHABET_REACH))
    return {letter for letter in around if letter.isalpha() and not letter.isupper()}
