"""Queries in a pretrained encoder's space, and how near each column's best window lies."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.search.query.analysis import Analysis, ranking_leaves
from lsi_cli.search.query.real_words import looks_real
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:  # a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder

MOST_TRIED = 10  # unknown words of a query that are tested for being real
CHANCE_DEVIATION = 0.07  # the standard deviation of the similarities of unrelated texts
LEAST_RELATED = 0.13
MOST_RELATED = 0.3
"""Bounds on `related_similarity`."""


class WindowScores(NamedTuple):
    """For each place in scope, its window that is nearest to the query."""

    cosines: Floats
    similarities: Floats  # the cosines on a scale where unrelated texts have 0, and equal ones 1
    spans: Ints  # (places, 2): a range of bytes in the document's text
    has_window: Mask  # where it is False, the three above are 0
    counts: Ints  # how many windows the column has

    @classmethod
    def of(cls, reader: IndexReader, embedding: Floats, columns: Ints) -> "WindowScores":
        assert reader.windows
        best = reader.windows.best(embedding, columns)
        # The cosine that this encoder gives to texts with nothing in common.
        unrelated = reader.windows.centre @ reader.windows.centre
        similarities = np.maximum(best.cosines - unrelated, 0) / (1 - unrelated)
        return cls(best.cosines, similarities, best.spans, best.has_window, best.counts)


def related_similarity(reader: IndexReader) -> float:
    """The similarity from which a document is listed though it has no word of the query.

    The nearest of N unrelated windows reaches about √(2 ln N) standard deviations by chance.
    """
    assert reader.windows
    by_chance = CHANCE_DEVIATION * np.sqrt(2 * np.log1p(reader.windows.stored_count))
    return float(np.clip(by_chance, LEAST_RELATED, MOST_RELATED))


def embedding_of(analysis: Analysis, encoder: "Encoder", stems: StemFinder) -> Floats | None:
    """The encoder's unit vector for the words that rank.

    None for nonsense, which an encoder would place near some document too, and for a query in a
    language that the encoder does not know.
    """
    texts = [leaf.text for leaf, _ in ranking_leaves(analysis.tree) if leaf.kind != "wildcard"]
    # Wildcards and emoji mean nothing to an encoder.
    words = [term for term in analysis.terms if term.is_significant and term.word[:1].isalnum()]
    words = [term for term in words if not term.word.endswith("*")]
    is_known = any(term.is_found for term in words)
    if not (is_known or any(looks_real(term.word, encoder) for term in words[:MOST_TRIED])):
        return None
    if stems.language_of(texts) not in (None, *encoder.record.languages):
        return None
    return encoder.encode_query(" ".join(texts))
