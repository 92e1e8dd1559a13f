"""SMART's aids to a vocabulary: a thesaurus, a controlled vocabulary, and phrases."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from lsi_cli.arrays import Ints, Strings, bundle
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.text.tokens import Tokens

PHRASE_DOCUMENTS = 3
PHRASE_SHARE = 0.0005
"""A pair is frequent when it is in this many documents, and in this share of them."""


@bundle
class Aids:
    """Each entry is a stem, or two stems with a space between."""

    synonyms: Strings  # sorted
    heads: Strings  # the entry that each synonym is indexed under
    allowed: Strings  # sorted; empty when any term is

    @classmethod
    def of(cls, classes: list[list[str]], allowed: list[str]) -> Self:
        """An entry that is in several classes belongs to the first."""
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
        parts = [part for entry in allowed for part in {merged(entry), *entry.split()}]
        return cls(
            Strings.of(synonyms),
            Strings.of(map(heads.__getitem__, synonyms)),
            Strings.of(sorted({heads.get(part, part) for part in parts})),
        )

    def __bool__(self) -> bool:
        return bool(len(self.synonyms) or len(self.allowed))

    def head(self, stem: str) -> str:
        row = self.synonyms.find(stem)
        return stem if row is None else self.heads[row]

    def apply(self, stems: list[str]) -> list[str]:
        """Each stem's term: its head, or "" if that is not allowed."""
        if len(self.synonyms):
            heads = dict(zip(self.synonyms.tolist(), self.heads.tolist(), strict=True))
            stems = list(map(heads.get, stems, stems))
        if allowed := set(self.allowed.tolist()):
            stems = [stem if stem in allowed else "" for stem in stems]
        return stems

    def add_pairs(
        self, vocabulary: Vocabulary, blocks: Iterable[Tokens], frequent: bool
    ) -> Vocabulary:
        """Index the pairs that the user listed, and with `frequent` those that recur."""
        listed = [e.split() for e in self.synonyms.tolist() + self.allowed.tolist() if " " in e]
        if not listed and not frequent:
            return vocabulary
        keys: Ints = np.empty(0, np.int64)
        frequencies: Ints = np.empty(0, np.int64)
        total = 0
        for tokens in blocks:
            own, documents = vocabulary.neighbours(tokens.words, tokens.bounds)
            order = np.argsort(own, kind="stable")
            own, documents = own[order], documents[order]
            own = own[(np.diff(own, prepend=-1) != 0) | (np.diff(documents, prepend=-1) != 0)]
            keys, where = np.unique(np.concatenate([keys, own]), return_inverse=True)
            frequencies = np.bincount(
                where, np.concatenate([frequencies, np.ones(len(own))]), len(keys)
            )
            total += len(tokens.bounds) - 1

        found = ((vocabulary.find(first), vocabulary.find(second)) for first, second in listed)
        size = len(vocabulary.terms)
        chosen = np.isin(keys, [a * size + b for a, b in found if a is not None and b is not None])
        if frequent:
            chosen |= frequencies >= max(PHRASE_DOCUMENTS, PHRASE_SHARE * total)
        return vocabulary.with_pairs(keys[chosen], self.head)
