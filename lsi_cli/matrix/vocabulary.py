"""The terms of a corpus, and which of its words, or pairs of words, spell each."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings, bundle, positions_in
from lsi_cli.text.characters import unaccented
from lsi_cli.text.tokens import Words

STOPPED = -1


@bundle
class Vocabulary:
    terms: Strings  # sorted; a term's number is its row in the matrix
    labels: Strings  # per term: its commonest spelling, which is what people are shown
    word_terms: Ints  # per spelling of the tokens: its term, or STOPPED
    compounds: Mask  # per spelling: whether it is the whole of a word such as "e-mail"
    pair_keys: Ints  # sorted: first * len(terms) + second, for neighbours that spell a term
    pair_terms: Ints

    @classmethod
    def of(cls, words: Words, stems: list[str]) -> Self:
        """From each spelling's term, which is "" for a stop word."""
        tokens = words.tokens
        terms = sorted(filter(None, dict.fromkeys(stems)))
        word_terms = positions_in(terms, stems)
        data, bounds = tokens.spellings.data, tokens.spellings.bounds
        links = np.flatnonzero((data == ord("-")) | (data == ord("_")))
        compounds = np.zeros(len(stems), bool)
        compounds[np.searchsorted(bounds, links, "right") - 1] = not len(tokens.amounts)

        order = np.argsort(words.frequencies[::-1], kind="stable")
        order = len(order) - 1 - order  # rarest first, and among equals the last spelling first
        commonest = np.zeros(len(terms) + 1, np.int64)
        np.put(commonest, word_terms[order], order)  # the last one put stays
        labels = tokens.spellings.take(commonest[:-1])
        none = np.empty(0, np.int64)
        return cls(Strings.of(terms), labels, word_terms, compounds, none, none)

    def with_pairs(self, keys: Ints, name: Callable[[str], str]) -> Self:
        """Make these pairs of terms spell a term too: the one that `name` gives for "one two"."""
        old, old_labels = self.terms.tolist(), self.labels.tolist()
        pairs = np.column_stack(np.divmod(keys, len(old))).tolist()
        names = [name(f"{old[first]} {old[second]}") for first, second in pairs]
        labels = {
            term: f"{old_labels[a]} {old_labels[b]}"
            for term, (a, b) in zip(names, pairs, strict=True)
        }
        labels.update(zip(old, old_labels, strict=True))
        terms = sorted(labels)
        moved = np.append(positions_in(terms, old), STOPPED)
        return replace(
            self,
            terms=Strings.of(terms),
            labels=Strings.of(map(labels.__getitem__, terms)),
            word_terms=moved[self.word_terms].astype(np.int32),
            pair_keys=moved[keys // len(old)].astype(np.int64) * len(terms)
            + moved[keys % len(old)],
            pair_terms=positions_in(terms, names),
        )

    def neighbours(self, words: Ints, bounds: Ints) -> tuple[Ints, Ints]:
        """For every two terms that stand side by side: their key, and their document."""
        places = np.flatnonzero(~self.compounds[words])
        terms = self.word_terms[words[places]].astype(np.int64)
        documents = np.searchsorted(bounds, places, "right") - 1
        paired = (terms[:-1] != STOPPED) & (terms[1:] != STOPPED) & (np.diff(documents) == 0)
        return (terms[:-1] * len(self.terms) + terms[1:])[paired], documents[1:][paired]

    def stems(self, rows: Ints) -> list[str | None]:
        """These spellings' terms as `of` takes them, and None for rows past the last spelling."""
        terms = [*self.terms.tolist(), None, ""]
        numbers = np.append(self.word_terms, -2)[rows.clip(max=len(self.word_terms))]
        return list(map(terms.__getitem__, numbers.tolist()))

    def find(self, term: str) -> int | None:
        return self.terms.find(term)


def spelt_alike(spellings: Strings, word: str, as_prefix: bool = False) -> range:
    """The rows of `spellings` that are `word`, or start with it, but for accents."""
    bare = unaccented(word)
    first = bisect_left(spellings, bare, key=unaccented)
    last = bare + "\U0010ffff" * as_prefix
    return range(first, bisect_right(spellings, last, first, key=unaccented))
