"""Each document's own language, and one row in the vocabulary for each word in each language."""

from functools import cache
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Ints, bisect_all, owners_of
from lsi_cli.text.languages import LANGUAGES, SCRIPTS, UNSPACED, markers, script_language
from lsi_cli.text.tokens import Tokens

NAMES = list(LANGUAGES)
MAIN = 0
"""A document's language is a place in NAMES plus 1, or this where it is that of the index."""

# A text of n words is in a language other than the main one if that language's function words
# 1. are at least LEAST_MARKERS + log2(max(n / SHORT_TEXT, 1)) different ones,
# 2. make up at least LEAST_SHARE of the text, and
# 3. occur over LEAST_LEAD times as often as the main language's, leaving out those that both have.
LEAST_MARKERS = 3
SHORT_TEXT = 50  # words
LEAST_SHARE = 0.08  # prose has 0.2 to 0.5
LEAST_LEAD = 2
MOST_SHARE_OF_ONE = 0.03  # a word counts up to about this share: beyond it, `os` is likely code
LEAST_SCRIPT_SHARE = 0.5
LEAST_KANA_SHARE = 0.05  # Japanese has more, unless the text is only a few words


class Detector:
    """Finds each text's language, from its function words or else from its script.

    `spellings` are the words that tokens refer to, and `main` is the index's main language.
    """

    def __init__(self, spellings: list[str], main: str) -> None:
        numbers, self._members = _marker_table()
        self._main = NAMES.index(main)
        self._markers = np.fromiter(
            map(numbers.get, spellings, repeat(0)), np.int16, len(spellings)
        )
        self._scripts = scripts_of(spellings)

    def languages(self, documents: Tokens) -> Ints:
        """For each text: MAIN, or its language's index in NAMES plus 1."""
        by_markers = self._by_markers(documents)
        by_script = self._by_script(documents)
        unspaced = np.isin(by_script, [NAMES.index(name) for name in UNSPACED])
        found = np.where((by_markers < 0) | unspaced, by_script, by_markers)
        return np.where(found == self._main, MAIN, found + 1).astype(np.uint8)

    def _by_markers(self, documents: Tokens) -> Ints:
        """For each text, the index in NAMES of the language that its function words show.

        -1 if they show none but the main one. The constants at the top state the test.
        """
        found = np.full(len(documents), -1)
        in_main = self._members[:, self._main]
        words = self._markers[documents.words]
        places = np.flatnonzero(words)
        words = words[places]
        owners = owners_of(np.searchsorted(places, documents.bounds))
        foreign_counts = np.bincount(owners, ~in_main[words], len(documents))
        candidates = np.flatnonzero(foreign_counts >= LEAST_MARKERS)
        if not len(candidates):
            return found
        in_candidate = foreign_counts[owners] >= LEAST_MARKERS
        keys = (
            np.searchsorted(candidates, owners[in_candidate]) * len(in_main) + words[in_candidate]
        )
        keys, counts = np.unique(keys, return_counts=True)
        (rows, words) = np.divmod(keys, len(in_main))
        lengths = np.diff(documents.bounds)[candidates]
        counts = np.minimum(counts, LEAST_MARKERS + MOST_SHARE_OF_ONE * lengths[rows])

        def total(entries: Ints, per_entry: NDArray[np.generic] | None = None) -> Ints:
            return np.bincount(rows[entries], per_entry, len(candidates))

        needed = LEAST_MARKERS + np.log2(np.maximum(lengths / SHORT_TEXT, 1)).astype(int)
        best = np.zeros(len(candidates))
        main = in_main[words]
        for_main = np.bincount(rows, counts * main, len(candidates))
        for language, members in enumerate(self._members.T):
            entries = members.take(words).nonzero()[0]  # of this language's function words
            alone = entries[~main[entries]]  # those that the main language lacks
            evidence = total(entries, counts[entries])
            against_main = total(alone, counts[alone])
            wins = (total(entries) >= needed) & (total(alone) > 1) & (evidence > best)
            wins &= evidence >= LEAST_SHARE * lengths
            wins &= against_main > LEAST_LEAD * (for_main - (evidence - against_main))
            found[candidates[wins]] = language
            best[wins] = evidence[wins]
        return found

    def _by_script(self, documents: Tokens) -> Ints:
        """For each text, the index in NAMES of the language that its script suggests, or -1."""
        found = np.full(len(documents), -1)
        if not self._scripts.any():
            return found
        scripts = self._scripts[documents.words]
        places = np.flatnonzero(scripts)
        owners = owners_of(np.searchsorted(places, documents.bounds))
        width = len(SCRIPTS) + 1
        written = np.bincount(owners, minlength=len(documents))
        rows = np.flatnonzero(written > LEAST_SCRIPT_SHARE * np.diff(documents.bounds))
        in_candidate = np.isin(owners, rows)
        keys = np.searchsorted(rows, owners[in_candidate]) * width + scripts[places[in_candidate]]
        counts = np.bincount(keys, minlength=len(rows) * width).reshape(-1, width)
        languages = _script_languages(counts)
        # The main language may be another one that is written in the same script.
        usual = script_language(NAMES[self._main])
        is_doubtful = (languages == NAMES.index("chinese")) & (written[rows] < 2 * SHORT_TEXT)
        is_main = languages == (NAMES.index(usual) if usual else -1)
        found[rows] = np.where(is_main | (is_doubtful & (usual == "japanese")), -1, languages)
        return found


def unspaced_language(spellings: list[str], counts: Ints) -> str | None:
    """The corpus's language if most of its tokens are in one of UNSPACED, or else None.

    Those have no function words to be told by. `counts` has each spelling's number of tokens.
    """
    totals = np.bincount(scripts_of(spellings), counts, len(SCRIPTS) + 1)
    if totals[1:].sum() <= LEAST_SCRIPT_SHARE * totals.sum():
        return None
    language = NAMES[int(_script_languages(np.append(0, totals[1:])[None])[0])]
    return language if language in UNSPACED else None


def scripts_of(spellings: list[str]) -> Ints:
    """For each word, by its first letter: its script's index in SCRIPTS plus 1, or 0."""
    letters = np.array(spellings, "U1").view(np.uint32)
    scripts = np.zeros(len(spellings), np.int8)
    for number, (_, first, last) in enumerate(SCRIPTS, 1):
        scripts[(letters >= first) & (letters <= last)] = number
    return scripts


def _script_languages(counts: NDArray[np.number]) -> Ints:
    """From counts of shape (texts, scripts + 1), the index in NAMES of each text's language.

    That is the commonest script's, except that ideographs with some kana are Japanese.
    """
    names = ["english", *(name for name, _, _ in SCRIPTS)]
    commonest = counts.argmax(axis=1)
    has_kana = counts[:, names.index("japanese")] > LEAST_KANA_SHARE * counts.sum(axis=1)
    commonest[has_kana & (commonest == names.index("chinese"))] = names.index("japanese")
    languages: Ints = np.array(list(map(NAMES.index, names)))[commonest]
    return languages


@cache
def _marker_table() -> tuple[dict[str, int], NDArray[np.bool_]]:
    """A number from 1 for each function word, and a mask of shape (numbers, languages)."""
    numbers: dict[str, int] = {}
    rows = [[numbers.setdefault(w, len(numbers) + 1) for w in markers(name)] for name in NAMES]
    members = np.zeros((len(numbers) + 1, len(NAMES)), bool)
    for language, word_numbers in enumerate(rows):
        members[word_numbers, language] = True
    return numbers, members


class WordsByLanguage(NamedTuple):
    """The rows of a vocabulary in which a spelling has one row for each language that uses it."""

    keys: Ints  # per row: the spelling's number * 256 + the language's; ascending
    main_rows: Ints  # per spelling: its row in the main language, if it has one

    @classmethod
    def of(cls, counts: Ints, foreign: list[tuple[Ints, Ints]]) -> tuple["WordsByLanguage", Ints]:
        """Gives the rows, and each row's number of tokens.

        `counts` has each spelling's tokens in all languages, and `foreign` each block's
        `foreign_keys`.
        """
        keys, key_counts = map(np.concatenate, zip(*foreign, strict=True))
        in_main = counts - np.bincount(keys >> 8, key_counts, len(counts)).astype(np.int64)
        used = np.flatnonzero(in_main)
        keys, rows = np.unique(np.concatenate([used << 8, keys]), return_inverse=True)
        totals = np.bincount(rows, np.concatenate([in_main[used], key_counts])).astype(np.int64)
        return cls(
            keys, np.searchsorted(keys, np.arange(len(counts)) << 8).astype(np.int32)
        ), totals

    def renumbered(self, tokens: Tokens, languages: Ints) -> Tokens:
        """The tokens with these rows in place of spellings. `languages` has one per text."""
        result = tokens.renumbered(self.main_rows)
        places, keys = _foreign(tokens, languages)
        result.words[places] = bisect_all(self.keys, keys)
        return result


def foreign_keys(tokens: Tokens, languages: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, spelling * 256 + language, outside the main language, and their counts."""
    return np.unique(_foreign(tokens, languages)[1], return_counts=True)


def _foreign(tokens: Tokens, languages: Ints) -> tuple[Ints, Ints]:
    per_token = np.repeat(languages, np.diff(tokens.bounds))
    places = np.flatnonzero(per_token)
    return places, tokens.words[places].astype(np.int64) << 8 | per_token[places]
