"""From a typed word to the index's terms, and to near spellings when there is none."""

from itertools import product

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.matrix.vocabulary import STOPPED, spelt_alike
from lsi_cli.store.snapshot import Snapshot

_ACCENTED = {
    "portuguese": {"a": "áãâ", "c": "ç", "e": "éê", "i": "í", "o": "õó"},
    "spanish": {"a": "á", "e": "é", "i": "í", "o": "ó"},
    "french": {"a": "â", "e": "éè", "i": "î"},
    "italian": {"a": "à", "i": "ì", "o": "ò"},
    "german": {"a": "ä", "o": "ö", "u": "ü"},
    "croatian": {"c": "čć", "s": "š", "z": "ž"},
}
_SUFFIX_LENGTH = 6


def terms_of(word: str, snapshot: Snapshot) -> set[int]:
    """The terms that a word stands for, whichever accents it or the documents leave off."""
    spellings, vocabulary = snapshot.tokens.spellings, snapshot.vocabulary
    alike = spelt_alike(spellings, word)
    terms = {int(vocabulary.word_terms[row]) for row in alike} - {STOPPED}
    if any(spellings[row] == word for row in alike):
        return terms  # its stem is among them, so no stemmer need be loaded

    def known(words: list[str]) -> set[int]:
        stems = map(snapshot.aids.head, set(snapshot.recipe.analyzer.terms(words)))
        return {term for term in map(vocabulary.find, stems) if term is not None}

    terms |= known([word])
    return terms or known(_accented_endings(word, snapshot.recipe.analyzer.language))


def term_of_pair(first: str, second: str, snapshot: Snapshot) -> int | None:
    """The phrase or synonym that two neighbouring words spell."""
    stems = map(snapshot.aids.head, snapshot.recipe.analyzer.terms([first, second]))
    return snapshot.vocabulary.find(snapshot.aids.head(" ".join(stems)))


def terms_with_prefix(prefix: str, snapshot: Snapshot) -> Ints:
    rows = spelt_alike(snapshot.tokens.spellings, prefix, as_prefix=True)
    terms = set(snapshot.vocabulary.word_terms[rows.start : rows.stop].tolist()) - {STOPPED}
    return np.array(sorted(terms), np.int64)


def near_spellings(words: list[str], snapshot: Snapshot, limit: int = 3) -> dict[str, list[str]]:
    """For each word that has any, the indexed words within a slip or two, commonest first."""
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    spellings, word_terms = snapshot.tokens.spellings.tolist(), snapshot.vocabulary.word_terms
    suggestions = {}
    for word in words:
        slips = 0 if len(word) < 3 else 1 if len(word) < 6 else 2
        near = extract(word, spellings, scorer=OSA.distance, score_cutoff=slips, limit=None)
        ranked = sorted(
            (distance, -int(snapshot.postings.frequencies(word_terms[[row]])[0]), spelling)
            for spelling, distance, row in near
            if word_terms[row] != STOPPED
        )
        if ranked:
            suggestions[word] = [near for far, _, near in ranked[:limit] if far == ranked[0][0]]
    return suggestions


def _accented_endings(word: str, language: str) -> list[str]:
    """The ways to put accents on a word's ending, without which a stemmer does not know it."""
    accents = _ACCENTED.get(language, {})
    choices = (letter + accents.get(letter, "") for letter in word[-_SUFFIX_LENGTH:])
    return [word[:-_SUFFIX_LENGTH] + "".join(ending) for ending in product(*choices)]
