"""A query's tree to the terms that rank it, through the same chain as the documents."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.understand import lookup
from lsi_cli.search.understand.syntax import Node
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.labels import find_labels
from lsi_cli.text.words import is_compound, unspaced_run

PREFIX_TERMS = 500
"""A prefix ranks by at most this many of its terms, the commonest. It filters by all of them."""

Senses = dict[str, set[int]]
"""A word's terms, by the languages that know it. It has none where it is a stop word."""


class Query(NamedTuple):
    terms: Ints  # distinct, ascending
    counts: Floats
    boosts: Floats
    sequence: list[int]  # the terms as they were typed
    unknown: list[str]  # words that no document has
    stopped: list[str]
    minor: frozenset[int] = frozenset()  # terms that are only a rarer language's stem of a word

    @classmethod
    def of(cls, terms: Ints) -> "Query":
        ones = np.ones(len(terms), np.float32)
        return cls(terms, ones, ones, [], [], [])


class Word(NamedTuple):
    text: str
    terms: list[int]
    derived: bool = False  # a compound or a pair, made from words that are listed too
    is_stop_word: bool = False
    is_mixed: bool = False  # its terms are the stems of several languages


class Interpreter:
    """Reads one query, in the language that knows most of its words."""

    def __init__(
        self, reader: IndexReader, tree: Node, known: dict[str, Senses] | None = None
    ) -> None:
        """`known` remembers words from query to query."""
        self.reader, self.tree, self._known = reader, tree, {} if known is None else known
        self.language: str | None = reader.analyzer.language
        if len(reader.languages) > 1:
            leaves = (
                node.text for node, _ in ranking_leaves(tree) if node.kind in ("word", "phrase")
            )
            senses = [self.senses(word) for text in leaves for word in reader.analyzer.split(text)]
            language = max(reader.languages, key=lambda name: sum(name in own for own in senses))
            # One language's stop word is another's word, and alone it can only mean that.
            is_lone = len(senses) == 1 and any(senses[0].values())
            self.language = None if is_lone else language

    def query(self) -> Query:
        counts, boosted = Counter[int](), defaultdict[int, float](float)
        sequence, unknown, stopped, minor, major = [], [], [], set[int](), set[int]()
        for node, boost in ranking_leaves(self.tree):
            words = self.words(node)
            for word in words:
                for term, share in self._shares(word):
                    counts[term] += 1
                    boosted[term] += boost * share
                    (minor if share < 1 else major).add(term)
                if word.derived:
                    continue
                if word.terms:
                    sequence.append(word.terms[0])
                elif word.is_stop_word:
                    stopped.append(word.text)
                elif not _is_in_known_compound(word, words):
                    unknown.append(word.text)
        if counts:  # a pair of characters that spans two words is no word that the user typed
            unknown = [word for word in unknown if word.isascii() or not unspaced_run().match(word)]
        terms = sorted(counts)
        return Query(
            terms=np.array(terms, np.int64),
            counts=np.array([counts[term] for term in terms], np.float32),
            boosts=np.array([boosted[term] / counts[term] for term in terms], np.float32),
            sequence=sequence,
            unknown=list(dict.fromkeys(unknown)),
            stopped=list(dict.fromkeys(stopped)),
            minor=frozenset(minor - major),
        )

    def words(self, leaf: Node) -> list[Word]:
        reader = self.reader
        if reader.analyzer.reads_labels and leaf.kind not in ("prefix", "suffix"):
            terms = reader.matrix.terms
            rows, left_over = find_labels(leaf.text, reader.lexicon.term_texts(terms))
            labels = [Word("", [term]) for term in terms[rows].tolist()]
            return labels + [Word(text, []) for text in left_over]
        texts = reader.analyzer.split(leaf.text)
        if leaf.kind == "prefix" and texts:
            return [Word(f"{texts[-1]}*", lookup.terms_with_prefix(texts[-1], reader))]
        if leaf.kind == "suffix" and texts:
            return [Word(f"*{texts[-1]}", lookup.terms_with_suffix(texts[-1], reader))]
        words = list(map(self.word, texts))
        if reader.lexicon.has_pairs or len(reader.controls.synonyms):
            simple = [position for position, word in enumerate(words) if not word.derived]
            for first, second in pairwise(simple):
                if (term := lookup.term_of_pair(texts[first], texts[second], reader)) is not None:
                    for part in (first, second):  # known through the pair, if not alone
                        words[part] = words[part]._replace(derived=not words[part].terms)
                    words.append(Word("", [term], derived=True))
        return words

    def word(self, text: str) -> Word:
        senses = self.senses(text)
        is_stop_word = bool(senses) and not any(senses.values())
        if is_stop_word or senses.get(self.language or "") == set():
            return Word(text, [], is_compound(text), is_stop_word=True)
        terms = sorted(set().union(*senses.values()))
        return Word(text, terms, is_compound(text), is_mixed=len(senses) > 1 and len(terms) > 1)

    def senses(self, word: str) -> Senses:
        if word not in self._known:
            self._known[word] = lookup.terms_by_language(word, self.reader)
        return self._known[word]

    def _shares(self, word: Word) -> list[tuple[int, float]]:
        """The terms that a word ranks by, each with a share of its weight."""
        if not word.is_mixed and len(word.terms) <= PREFIX_TERMS:
            return [(term, 1) for term in word.terms]
        terms = np.array(word.terms)
        terms = terms[self.reader.lexicon.alphabetical(terms)]
        frequencies = self.reader.matrix.frequencies(terms)
        if not word.is_mixed:
            commonest = terms[np.argsort(-frequencies, kind="stable")[:PREFIX_TERMS]]
            return [(term, 1) for term in commonest.tolist()]
        # A word is no rarer for the few documents that stem it in another way.
        rarity = np.log((self.reader.matrix.width + 1) / frequencies)
        return list(zip(terms.tolist(), (rarity.min() / rarity).tolist(), strict=True))


def _is_in_known_compound(part: Word, words: list[Word]) -> bool:
    wholes = (word.text.replace("_", "-") for word in words if word.derived and word.terms)
    return any(part.text in whole.split("-") for whole in wholes)


def ranking_leaves(node: Node, boost: float = 1.0) -> Iterator[tuple[Node, float]]:
    """The leaves that are not negated. Plain neighbours come as one, so that they can pair."""
    boost = min(max(boost * node.boost, 1e-6), 1e6)
    if not node.children:
        yield node, boost
    elif node.kind not in ("not", "name"):
        run: list[str] = []
        for child in node.children:
            if node.kind == "sequence" and child.kind == "word" and child.boost == 1:
                run.append(child.text)
                continue
            yield Node("word", " ".join(run)), boost
            run = []
            yield from ranking_leaves(child, boost)
        yield Node("word", " ".join(run)), boost
