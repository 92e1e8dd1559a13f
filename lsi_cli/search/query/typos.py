"""The indexed words within an edit or two of one that the index lacks, and which was meant.

Only the words that start as it does and are about as long are read. A typo in the first letter is
found by trying each letter there.
"""

from collections import Counter
from collections.abc import Callable
from itertools import product
from math import log
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, encode, find_sorted
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.store.fields import FOLDER_WORD, NAME_WORD
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up, is_compound, shared_start, unspaced_run

SUGGESTIONS = 3
SHORTEST = 3  # letters; in a shorter word any edit gives another word
TWO_EDITS_FROM = 6  # letters
BOLD_FROM = {1: 4, 2: TWO_EDITS_FROM}
"""By edits, the letters from which a word is corrected when nothing else would be found."""
TIMID_FROM = {1: 8, 2: 10}
"""The same when other words carry the query. A shorter word must look like a slip of the hand."""
SAMPLED_WORDS = 20_000  # the commonest, which teach what a word of this index looks like
ALPHABET_REACH = 32  # code points on either side of a word's middle letter, beyond ASCII
_KEYBOARD = "qwertyuiop asdfghjkl zxcvbnm"
_VOWELS = set("aeiouy")


class NearWords(NamedTuple):
    """The indexed words with the fewest edits, the likeliest first."""

    typed: str
    words: list[str]
    edits: int

    def suggestions(self, reader: IndexReader) -> list[str]:
        return [near for near in self.words if near not in reader.analyzer.stop_words][:SUGGESTIONS]


def nearest_to(word: str, reader: IndexReader) -> NearWords:
    """First come those where letters only changed places, then the commonest."""
    if len(word) < SHORTEST:
        return NearWords(word, [], 0)
    most = 1 if len(word) < TWO_EDITS_FROM else 2
    texts, uses = _neighbourhood(unaccented(word), most, reader)
    nearest = _nearest_among(word, texts, uses, most)
    if nearest.words and nearest.edits <= 1:
        return nearest
    # The index may have the word only in its other number, or with a hyphen.
    forms = [closed_up(t) if is_compound(t) else t[:-1] if t[-1] == "s" else t + "s" for t in texts]
    other, stems = _nearest_among(word, forms, uses, 1), reader.analyzer.terms
    indexed = ((form, texts[forms.index(form)]) for form in other.words)
    alike = [text for form, text in indexed if stems([form]) == stems([text])]
    return other._replace(words=alike) if alike else nearest


def correction(
    near: NearWords,
    is_carried: bool,
    context: list[Ints],
    columns_of: Callable[[str], Ints],
    reader: IndexReader,
) -> str | None:
    """The word to search for in place of `near.typed`, or None to leave it.

    `is_carried` says that the query finds something without the correction. If it does not, any
    near word is better than no hits. If it does, the typed word may well be a good one that this
    index lacks, as "mower" is, and "lower" would push the true hits down.

    `context` has the columns of each other word of the query that some document has.
    """
    word = near.typed
    if any(map(str.isdigit, word)) or (not word.isascii() and unspaced_run().search(word)):
        return None  # a number, or a pair of characters, is never near another in meaning
    for meant in near.words[:SUGGESTIONS]:
        if not is_carried:
            if len(word) >= BOLD_FROM.get(near.edits, 0) or sorted(meant) == sorted(word):
                return meant
        elif _is_likely(word, meant, near.edits, reader):
            needs_no_company = not context or meant in reader.analyzer.stop_words
            if needs_no_company or _goes_with(columns_of(meant), context):
                return meant
    return None


def _goes_with(columns: Ints, context: list[Ints]) -> bool:
    """Whether any of these columns has more than half of the other words."""
    held = sum((find_sorted(holders, columns) >= 0 for holders in context), np.zeros(len(columns)))
    return bool((held > len(context) / 2).any())


def _is_likely(typed: str, meant: str, edits: int, reader: IndexReader) -> bool:
    typed, meant = unaccented(typed), unaccented(closed_up(meant))
    if len(typed) >= TIMID_FROM.get(edits, 0):
        return True
    if not (_is_slip(typed, meant) or _is_slip(typed, meant.removesuffix("s"))):
        return False
    sample = b"\0" + reader.lexicon.commonest(SAMPLED_WORDS).data.tobytes()
    others = sample.replace(b"\0%s\0" % encode(meant), b"\0")  # it is no witness for itself
    return _wordliness(typed, others) <= _wordliness(meant, others)


def _is_slip(typed: str, meant: str) -> bool:
    """Whether hands or ears make this mistake. Most edits that give another good word are none."""
    start = shared_start(typed, meant)
    end = shared_start(typed[start:][::-1], meant[start:][::-1])
    wrong, right = typed[start : len(typed) - end], meant[start : len(meant) - end]
    if len(wrong) == 2 and wrong == right[::-1]:
        return True
    if len(wrong + right) == 1:  # a letter is doubled or not, or an inner one is added or left out
        return bool(start) and (bool(end) or wrong + right == typed[start - 1])
    is_beside = wrong + right in _KEYBOARD or right + wrong in _KEYBOARD
    is_one_letter = len(wrong) == len(right) == 1 and len(typed) >= TWO_EDITS_FROM
    return is_one_letter and bool(start) and (is_beside or {wrong, right} <= _VOWELS)


def _wordliness(word: str, sample: bytes) -> float:
    """The mean log frequency of its runs of three bytes in some words, which NULs divide."""
    padded = b"\0%s\0" % encode(word)
    counts = [sample.count(padded[start : start + 3]) for start in range(len(padded) - 2)]
    return sum(log(count + 0.5) for count in counts) / len(counts)


def _nearest_among(word: str, texts: list[str], uses: list[int], most: int) -> NearWords:
    from rapidfuzz.distance import OSA  # which takes longer to import than a query takes
    from rapidfuzz.process import extract

    bare, spelt = unaccented(word), [text if text.isascii() else unaccented(text) for text in texts]
    near = extract(bare, spelt, scorer=OSA.distance, score_cutoff=most, limit=None)
    fewest, counts = min((int(edits) for _, edits, _ in near), default=0), Counter[str]()
    for _, edits, place in near:
        if edits == fewest and texts[place] != word:
            counts[texts[place]] += uses[place]
    nearest = list(counts)
    nearest.sort(key=lambda text: (sorted(unaccented(text)) != sorted(bare), -counts[text], text))
    return NearWords(word, nearest, fewest)


def _neighbourhood(word: str, edits: int, reader: IndexReader) -> tuple[list[str], list[int]]:
    """Words of texts and of names, and the count of each."""
    size, widest = len(encode(word)), max(len(encode(letter)) for letter in word)
    shortest, longest = size - edits * widest, size + edits * widest + len(word) // 2  # for accents
    starts = {word[0], word[1:], word[1] + word[0] + word[2:]}
    starts |= {letter + rest for letter in _alphabet(word) - {word[0]} for rest in (word[1:], word)}
    words = reader.lexicon.by_prefix_and_length(sorted(starts), shortest, longest)
    if len(reader.controls.keep_words):  # a word that they leave out would find nothing
        words = words.where(words.terms != STOPPED)
    texts, counts = words.texts, words.counts.tolist()
    for field, start in product((NAME_WORD, FOLDER_WORD), {word[0], word[1] + word[0]}):
        keys = [k for k in reader.fields.keys(field, start) if abs(len(k) - len(word)) <= edits]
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
