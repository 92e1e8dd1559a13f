"""Typo correction: the indexed words within two edits of an unknown one, and which was meant.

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
from lsi_cli.text.words import closed_up, has_unspaced_script, is_compound, shared_start

SUGGESTIONS = 3
SHORTEST_WORD = 3  # letters; in a shorter word any edit gives another word
TWO_EDITS_FROM = 6  # letters
LEAST_LETTERS_ALONE = {1: 4, 2: TWO_EDITS_FROM}
"""By the number of edits, the shortest word that is corrected when nothing else would be found."""
LEAST_LETTERS_IN_COMPANY = {1: 8, 2: 10}
"""The same when other words carry the query. A shorter word must also look like a typo."""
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
        """Those to show after "did you mean"."""
        return [near for near in self.words if not reader.analyzer.is_stop_word(near)][:SUGGESTIONS]


def nearest_to(word: str, reader: IndexReader) -> NearWords:
    """The words with the fewest edits. Anagrams ("form" for "from") lead, then the commonest."""
    if len(word) < SHORTEST_WORD:
        return NearWords(word, [], 0)
    most_edits = 1 if len(word) < TWO_EDITS_FROM else 2
    texts, uses = _candidate_words(unaccented(word), most_edits, reader)
    nearest = _nearest_among(word, texts, uses, most_edits)
    if nearest.words and nearest.edits <= 1:
        return nearest
    # The index may have only another form of it: "receipts" for reciept, "e-mail" for emial.
    forms = [closed_up(t) if is_compound(t) else t[:-1] if t[-1] == "s" else t + "s" for t in texts]
    nearest_form = _nearest_among(word, forms, uses, 1)
    stems = reader.analyzer.terms
    indexed = ((form, texts[forms.index(form)]) for form in nearest_form.words)
    alike = [text for form, text in indexed if text != word and stems([form]) == stems([text])]
    return nearest_form._replace(words=alike) if alike else nearest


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
    if any(map(str.isdigit, word)) or has_unspaced_script(word):
        return None  # a number, or a pair of characters, is never near another in meaning
    for meant in near.words[:SUGGESTIONS]:
        is_stop_word = reader.analyzer.is_stop_word(meant)
        if not is_carried:
            if is_stop_word and not _is_common_typo(word, meant):
                continue  # all the documents with "can" are no better than none for "scan"
            if len(word) >= LEAST_LETTERS_ALONE.get(near.edits, 0) or sorted(meant) == sorted(word):
                return meant
        elif _is_likely_typo(word, meant, near.edits, reader) and (
            not context or is_stop_word or _occurs_with(columns_of(meant), context)
        ):
            return meant
    return None


def _occurs_with(columns: Ints, context: list[Ints]) -> bool:
    """Whether any of these columns has more than half of the query's other words."""
    held = sum((find_sorted(holders, columns) >= 0 for holders in context), np.zeros(len(columns)))
    return bool((held > len(context) / 2).any())


def _is_likely_typo(typed: str, meant: str, edits: int, reader: IndexReader) -> bool:
    """A long word is taken for a typo. A short one must differ as typos commonly do, and must look
    less like a word of this index than `meant` does.
    """
    typed = unaccented(typed)
    meant = unaccented(closed_up(meant))
    if len(typed) >= LEAST_LETTERS_IN_COMPANY.get(edits, 0):
        return True
    if not (_is_common_typo(typed, meant) or _is_common_typo(typed, meant.removesuffix("s"))):
        return False
    sample = b"\0" + reader.lexicon.commonest(SAMPLED_WORDS).data.tobytes()
    others = sample.replace(b"\0%s\0" % encode(meant), b"\0")  # or it would count in its favour
    return _trigram_score(typed, others) <= _trigram_score(meant, others)


def _is_common_typo(typed: str, meant: str) -> bool:
    """Whether they differ by two swapped letters, an extra or missing one, a neighbouring key or a
    vowel. Most edits that give another good word, as mower to lower, are none of these.
    """
    start = shared_start(typed, meant)
    end = shared_start(typed[start:][::-1], meant[start:][::-1])
    wrong = typed[start : len(typed) - end]
    right = meant[start : len(meant) - end]
    if len(wrong) == 2 and wrong == right[::-1]:
        return True
    if len(wrong + right) == 1:  # a letter is doubled or not, or an inner one is added or left out
        return bool(start) and (bool(end) or wrong + right == typed[start - 1])
    is_beside = wrong + right in _KEYBOARD or right + wrong in _KEYBOARD
    is_one_letter = len(wrong) == len(right) == 1 and len(typed) >= TWO_EDITS_FROM
    return is_one_letter and bool(start) and (is_beside or {wrong, right} <= _VOWELS)


def _trigram_score(word: str, sample: bytes) -> float:
    """How much it looks like the words of `sample`: the mean log count of its byte trigrams there.

    `sample` has a NUL before and after each word.
    """
    padded = b"\0%s\0" % encode(word)
    counts = [sample.count(padded[start : start + 3]) for start in range(len(padded) - 2)]
    return sum(log(count + 0.5) for count in counts) / len(counts)


def _nearest_among(word: str, texts: list[str], uses: list[int], most_edits: int) -> NearWords:
    """The nearest of `texts`, by edit distance with swaps. `uses` has the count of each."""
    from rapidfuzz.distance import OSA  # here: importing it takes longer than most queries
    from rapidfuzz.process import extract

    bare = unaccented(word)
    spelt = [text if text.isascii() else unaccented(text) for text in texts]
    near = extract(bare, spelt, scorer=OSA.distance, score_cutoff=most_edits, limit=None)
    fewest = min((int(edits) for _, edits, _ in near), default=0)
    counts = Counter[str]()
    for _, edits, place in near:
        if edits == fewest and texts[place] != word:
            counts[texts[place]] += uses[place]
    nearest = list(counts)
    nearest.sort(key=lambda text: (sorted(unaccented(text)) != sorted(bare), -counts[text], text))
    return NearWords(word, nearest, fewest)


def _candidate_words(word: str, edits: int, reader: IndexReader) -> tuple[list[str], list[int]]:
    """The words of texts and of paths that may be within so many edits, and the count of each."""
    size = len(encode(word))
    widest = max(len(encode(letter)) for letter in word)
    shortest = size - edits * widest  # in bytes
    longest = size + edits * widest + len(word) // 2  # an accent takes a byte more
    starts = {word[0], word[1:], word[1] + word[0] + word[2:]}
    starts |= {letter + rest for letter in _alphabet(word) - {word[0]} for rest in (word[1:], word)}
    words = reader.lexicon.by_prefix_and_length(sorted(starts), shortest, longest)
    if len(reader.controls.keep_words):  # any other word is not indexed, and would find nothing
        words = words.where(words.terms != STOPPED)
    texts = words.texts
    counts = words.counts.tolist()
    for field, start in product((NAME_WORD, FOLDER_WORD), {word[0], word[1] + word[0]}):
        keys = [k for k in reader.fields.keys(field, start) if abs(len(k) - len(word)) <= edits]
        names = reader.fields.frequencies(field, keys)
        texts = [*texts, *names]
        counts = [*counts, *names.values()]
    return texts, counts


def _alphabet(word: str) -> set[str]:
    """The letters that may have been meant in place of the first: those of the word's script."""
    if word.isascii():
        return set("abcdefghijklmnopqrstuvwxyz")
    codes = sorted(map(ord, word))
    middle = codes[len(codes) // 2]
    around = map(chr, range(max(middle - ALPHABET_REACH, 0), middle + ALPHABET_REACH))
    return {letter for letter in around if letter.isalpha() and not letter.isupper()}
