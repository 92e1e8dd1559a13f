"""Queries in a pretrained encoder's space, and how near each column's best window lies."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.search.query.analysis import Analysis, ranking_leaves
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:  # a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder

LETTERS_PER_TOKEN = 3
"""A tokenizer cuts a real word into longer pieces than this, and nonsense into shorter ones."""


class WindowScores(NamedTuple):
    """Of each place in scope, the window that is nearest to the query."""

    cosines: Floats
    similarities: Floats  # the cosines on a scale where unrelated texts have 0, and equal ones 1
    spans: Ints  # (places, 2): a range of bytes in the document's text
    has_window: Mask  # without one, the three above are 0
    counts: Ints  # of its windows

    @classmethod
    def of(cls, reader: IndexReader, embedding: Floats, columns: Ints) -> "WindowScores":
        assert reader.windows
        best = reader.windows.best(embedding, columns)
        unrelated = reader.windows.centre @ reader.windows.centre
        similarities = np.maximum(best.cosines - unrelated, 0) / (1 - unrelated)
        return cls(best.cosines, similarities, best.spans, best.has_window, best.counts)


def embedding_of(analysis: Analysis, encoder: "Encoder", stems: StemFinder) -> Floats | None:
    """The vector of the words that rank. None for nonsense, which an encoder places somewhere too,
    and for a query in a language that the encoder does not know."""
    texts = [leaf.text for leaf, _ in ranking_leaves(analysis.tree) if leaf.kind != "wildcard"]
    words = [term for term in analysis.terms if term.is_significant and "*" not in term.word]
    if not any(term.is_found or _looks_real(term.word, encoder) for term in words):
        return None
    if stems.language_of(texts) not in (None, *encoder.record.languages):
        return None
    return encoder.encode_query(" ".join(texts))


def is_in_vocabulary(word: str, encoder: "Encoder") -> bool:
    """Such a word is no typo, though no document may have it."""
    return len(encoder.tokenizer.ids(word)) == 1


def _looks_real(word: str, encoder: "Encoder") -> bool:
    tokens = len(encoder.tokenizer.ids(word))
    return word.isalpha() and (tokens == 1 or len(word) > LETTERS_PER_TOKEN * tokens)
