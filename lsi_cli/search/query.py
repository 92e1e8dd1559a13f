"""A query's text to terms, through the same chain as the documents."""

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.errors import InputError
from lsi_cli.matrix.vocabulary import STOPPED, spelt_alike
from lsi_cli.store.snapshot import Snapshot
from lsi_cli.text.labels import find_labels
from lsi_cli.text.words import split_words, unspaced_run

_ACCENTED = {
    "portuguese": {"a": "áãâ", "c": "ç", "e": "éê", "i": "í", "o": "õó"},
    "spanish": {"a": "á", "e": "é", "i": "í", "o": "ó"},
    "french": {"a": "â", "e": "éè", "i": "î"},
    "italian": {"a": "à", "i": "ì", "o": "ò"},
    "german": {"a": "ä", "o": "ö", "u": "ü"},
    "croatian": {"c": "čć", "s": "š", "z": "ž"},
}
_SUFFIX_LENGTH = 6
MAX_QUERY_LENGTH = 100_000


@dataclass(frozen=True)
class Query:
    terms: Ints  # distinct, ascending
    counts: Floats
    unknown: list[str]  # words that no document has
    stopped: list[str]


def parse_query(text: str, snapshot: Snapshot) -> Query:
    if len(text) > MAX_QUERY_LENGTH:
        raise InputError(
            f"the query has {len(text):,} characters; the limit is {MAX_QUERY_LENGTH:,}."
        )
    if snapshot.recipe.settings.format == "matrix":
        labels, left_over = find_labels(text, snapshot.vocabulary.terms.tolist())
        return _query(Counter(labels), left_over, [])
    counts: Counter[int] = Counter()
    unknown, stopped = [], []
    words = split_words(text)
    # A join such as "email" from "e-mail" is our own making, so its absence is no news.
    typed = set(split_words(text.replace("-", " ").replace("_", " ")))
    for word, count in Counter(words).items():
        if word in snapshot.recipe.analyzer.stop_words:
            stopped.append(word)
        elif terms := terms_of(word, snapshot):
            counts.update(dict.fromkeys(terms, count))
        elif word in typed and (word.isascii() or not unspaced_run().match(word)):
            unknown.append(word)
    if not counts and not unknown and not stopped:
        unknown = text.split() if words else []
    return _query(counts, unknown, stopped)


def _query(counts: Counter[int], unknown: list[str], stopped: list[str]) -> Query:
    ordered = sorted(counts)
    return Query(
        np.array(ordered, np.int64),
        np.array([counts[term] for term in ordered], np.float32),
        unknown,
        stopped,
    )


def terms_of(word: str, snapshot: Snapshot) -> set[int]:
    """The terms that a word stands for, whichever accents it or the documents leave off."""
    spellings, vocabulary = snapshot.tokens.spellings, snapshot.vocabulary
    alike = spelt_alike(spellings, word)
    terms = {int(vocabulary.word_terms[row]) for row in alike} - {STOPPED}
    if any(spellings[row] == word for row in alike):
        return terms  # its stem is among them, so no stemmer need be loaded

    def known(words: list[str]) -> set[int]:
        found = map(vocabulary.find, set(snapshot.recipe.analyzer.terms(words)))
        return {term for term in found if term is not None}

    terms |= known([word])
    return terms or known(_accented_endings(word, snapshot.recipe.analyzer.language))


def _accented_endings(word: str, language: str) -> list[str]:
    """The ways to put accents on a word's ending, without which a stemmer does not know it."""
    accents = _ACCENTED.get(language, {})
    choices = (letter + accents.get(letter, "") for letter in word[-_SUFFIX_LENGTH:])
    return [word[:-_SUFFIX_LENGTH] + "".join(ending) for ending in product(*choices)]
