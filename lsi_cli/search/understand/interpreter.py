"""A query's tree to the terms that rank it, through the same chain as the documents."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.understand.lookup import term_of_pair, terms_of, terms_with_prefix
from lsi_cli.search.understand.syntax import Node
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.labels import find_labels
from lsi_cli.text.words import is_compound, split_words, unspaced_run

PREFIX_TERMS = 500
"""A prefix ranks by at most this many of its terms, the commonest. It filters by all of them."""


class Query(NamedTuple):
    terms: Ints  # distinct, ascending
    counts: Floats
    boosts: Floats
    sequence: list[int]  # the terms as they were typed
    unknown: list[str]  # words that no document has
    stopped: list[str]


class Word(NamedTuple):
    text: str
    terms: list[int]
    derived: bool = False  # a compound or a pair, made from words that are listed too


class Interpreter:
    """Looks words up in one index, and remembers them from query to query."""

    def __init__(self, reader: IndexReader) -> None:
        self.reader = reader
        self._known: dict[str, list[int]] = {}

    def query(self, tree: Node) -> Query:
        counts, boosted = Counter[int](), defaultdict[int, float](float)
        sequence, unknown, stopped = [], [], []
        for node, boost in _ranking_leaves(tree, 1.0):
            for word in self.words(node):
                for term in self._commonest(word.terms):
                    counts[term] += 1
                    boosted[term] += boost
                if word.derived:
                    continue
                if word.terms:
                    sequence.append(word.terms[0])
                elif self.is_stop_word(word):
                    stopped.append(word.text)
                else:
                    unknown.append(word.text)
        if counts:  # a pair of characters that spans two words is no word that the user typed
            unknown = [word for word in unknown if word.isascii() or not unspaced_run().match(word)]
        terms = sorted(counts)
        return Query(
            np.array(terms, np.int64),
            np.array([counts[term] for term in terms], np.float32),
            np.array([boosted[term] / counts[term] for term in terms], np.float32),
            sequence,
            list(dict.fromkeys(unknown)),
            list(dict.fromkeys(stopped)),
        )

    def words(self, leaf: Node) -> list[Word]:
        reader = self.reader
        if reader.analyzer.reads_labels and leaf.kind != "prefix":
            terms = reader.matrix.terms
            rows, left_over = find_labels(leaf.text, reader.lexicon.term_texts(terms))
            return [Word("", [term]) for term in terms[rows].tolist()] + [
                Word(text, []) for text in left_over
            ]
        texts = split_words(leaf.text)
        if leaf.kind == "prefix" and texts:
            return [Word(f"{texts[-1]}*", terms_with_prefix(texts[-1], reader))]
        words = [Word(text, self._terms(text), is_compound(text)) for text in texts]
        if reader.lexicon.has_pairs or len(reader.controls.synonyms):
            simple = [position for position, word in enumerate(words) if not word.derived]
            for first, second in pairwise(simple):
                if (term := term_of_pair(texts[first], texts[second], reader)) is not None:
                    for part in (first, second):  # known through the pair, if not alone
                        words[part] = words[part]._replace(derived=not words[part].terms)
                    words.append(Word("", [term], derived=True))
        return words

    def is_stop_word(self, word: Word) -> bool:
        return word.text in self.reader.analyzer.stop_words

    def _terms(self, word: str) -> list[int]:
        if word not in self._known:
            stopped = word in self.reader.analyzer.stop_words
            self._known[word] = [] if stopped else sorted(terms_of(word, self.reader))
        return self._known[word]

    def _commonest(self, terms: list[int]) -> list[int]:
        if len(terms) <= PREFIX_TERMS:
            return terms
        ordered = np.array(terms)[self.reader.lexicon.alphabetical(np.array(terms))]
        frequencies = self.reader.matrix.frequencies(ordered)
        return list(ordered[np.argsort(-frequencies, kind="stable")[:PREFIX_TERMS]].tolist())


def _ranking_leaves(node: Node, boost: float) -> Iterator[tuple[Node, float]]:
    """The leaves that are not negated. Plain neighbours come as one, so that they can pair."""
    boost = min(max(boost * node.boost, 1e-6), 1e6)
    if not node.children:
        yield node, boost
    elif node.kind != "not":
        run: list[str] = []
        for child in node.children:
            if node.kind == "sequence" and child.kind == "word" and child.boost == 1:
                run.append(child.text)
                continue
            yield Node("word", " ".join(run)), boost
            run = []
            yield from _ranking_leaves(child, boost)
        yield Node("word", " ".join(run)), boost
