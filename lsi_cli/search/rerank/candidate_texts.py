"""The input of the third stage. A query reads the tokens of each candidate only once.

token_features.py says what concepts, forms and grams are.
"""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, bounds_of, distinct, find_sorted, slices
from lsi_cli.search.rerank.token_features import FeatureExtractor, Features
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import WordScores

SLICE_TOKENS = 1 << 21  # read at a time, to bound the memory


class CandidateTexts(NamedTuple):
    """What a signal of the third stage is given."""

    features: Features
    concept_weights: Floats  # (concepts,)
    form_weights: Floats  # (forms,)
    gram_weights: Floats  # (grams,)


class FeatureReader:
    """Reads the features of one query's candidates, and keeps them for when it is ranked again."""

    def __init__(self, query: Query, words: WordScores) -> None:
        self._reader = query.reader
        self._extractor = FeatureExtractor(query, words)
        self._columns = NO_INTS  # those read so far
        self._features: Features | None = None  # a row for each of them

    def read(self, columns: Ints, runners_up: Ints) -> CandidateTexts:
        """The features of `columns`, which ascend.

        A query is ranked again when `lsi eval` tries several ranks, and the next will mostly want
        some of the `runners_up`. Those are then read too: one large read costs less than several.
        """
        if self._features is None:
            self._columns = columns
            features = self._features = self._extract(columns)
        else:
            if len(self._unread(columns)):
                unread = self._unread(distinct(np.append(columns, runners_up)))
                order = (both := np.append(self._columns, unread)).argsort()
                self._columns = both[order]
                self._features = Features.join([self._features, self._extract(unread)]).take(order)
            features = self._features.take(self._columns.searchsorted(columns))
        extractor = self._extractor
        return CandidateTexts(
            features, extractor.concept_weights, extractor.form_weights, extractor.gram_weights
        )

    def _unread(self, columns: Ints) -> Ints:
        return columns[find_sorted(self._columns, columns) < 0]

    def _extract(self, columns: Ints) -> Features:
        runs = slices(bounds_of(self._reader.matrix.token_counts(columns)), SLICE_TOKENS)
        return Features.join([self._extractor.read(columns[first:end]) for first, end in runs])
