"""Vocabulary control, as in SMART: synonyms, a list of the only words to keep, and phrases."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Ints, Strings, bundle
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.tokens import Tokens

PHRASE_DOCUMENTS = 3
PHRASE_SHARE = 0.0005
"""A pair is frequent when it is in this many documents, and in this share of them."""


class WordLists(NamedTuple):
    """What the user listed, before stemming. An entry is one word, or two with a space between."""

    synonyms: list[list[str]]  # in classes
    keep_words: list[str]


@bundle
class Controls:
    """The synonyms and keep-words, stemmed. An entry is a stem, or two with a space between.

    The head of a class of synonyms is the entry that all its members are indexed under.
    """

    synonyms: Strings  # sorted
    heads: Strings  # the entry that each synonym is indexed under
    keep_words: Strings  # sorted; empty when every term is kept

    @classmethod
    def of(cls, lists: WordLists, analyzer: Analyzer) -> Self:
        """Stem the user's lists. An entry that is in several classes belongs to the first."""

        def stemmed(entries: list[str]) -> list[str]:
            return list(filter(None, (" ".join(analyzer.terms(e.split())) for e in entries)))

        classes = list(map(stemmed, lists.synonyms))
        kept = stemmed(lists.keep_words)
        heads: dict[str, str] = {}

        def merged(entry: str) -> str:
            return (
                " ".join(heads.get(stem, stem) for stem in entry.split()) if " " in entry else entry
            )

        for with_pairs in (False, True):  # a pair is made of stems that were merged already
            for entries in classes:
                entries = [merged(e) for e in entries if with_pairs or " " not in e]
                head = next((heads[e] for e in entries if " " not in e and with_pairs), None)
                free = [entry for entry in entries if entry not in heads]
                heads.update(dict.fromkeys(free, head or free[0]) if free else {})
        synonyms = sorted(heads)
        parts = [part for entry in kept for part in {merged(entry), *entry.split()}]
        return cls(
            Strings.of(synonyms),
            Strings.of(map(heads.__getitem__, synonyms)),
            Strings.of(sorted({heads.get(part, part) for part in parts})),
        )

    def __bool__(self) -> bool:
        return bool(len(self.synonyms) or len(self.keep_words))

    def head(self, stem: str) -> str:
        """The entry that `stem` is indexed under: its class's head, or else itself."""
        row = self.synonyms.find(stem) if len(self.synonyms) else None
        return stem if row is None else self.heads[row]

    def apply(self, stems: list[str]) -> list[str]:
        """Each stem's term: its head, or "" if there are keep-words and it is none of them."""
        if len(self.synonyms):
            heads = dict(zip(self.synonyms.tolist(), self.heads.tolist(), strict=True))
            stems = list(map(heads.get, stems, stems))
        if kept := set(self.keep_words.tolist()):
            stems = [stem if stem in kept else "" for stem in stems]
        return stems

    def add_pairs(
        self, vocabulary: Vocabulary, blocks: Iterable[Tokens], frequent: bool
    ) -> Vocabulary:
        """Index the pairs that the user listed, and with `frequent` those that recur."""
        listed = [e.split() for e in self.synonyms.tolist() + self.keep_words.tolist() if " " in e]
        if not listed and not frequent:
            return vocabulary
        keys: Ints = np.empty(0, np.int64)
        frequencies: Ints = np.empty(0, np.int64)
        total = 0
        for tokens in blocks:
            pairs, documents = vocabulary.neighbours(tokens)
            order = np.argsort(pairs, kind="stable")
            pairs = pairs[order]
            documents = documents[order]
            pairs = pairs[(np.diff(pairs, prepend=-1) != 0) | (np.diff(documents, prepend=-1) != 0)]
            keys, where = np.unique(np.concatenate([keys, pairs]), return_inverse=True)
            frequencies = np.bincount(
                where, np.concatenate([frequencies, np.ones(len(pairs))]), len(keys)
            )
            total += len(tokens)

        find = vocabulary.terms.find
        size = len(vocabulary.terms)
        found = ((find(first), find(second)) for first, second in listed)
        chosen = np.isin(keys, [a * size + b for a, b in found if a is not None and b is not None])
        if frequent:
            chosen |= frequencies >= max(PHRASE_DOCUMENTS, PHRASE_SHARE * total)
        return vocabulary.with_pairs(keys[chosen], self.head)
