"""The input of the third stage. A query reads the tokens of each candidate only once.

token_features.py says what concepts, forms and grams are.
"""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, find_sorted
from lsi_cli.search.rerank.token_features import FeatureExtractor, Features
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import WordScores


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

    def read(self, columns: Ints, among: Ints) -> CandidateTexts:
        """The features of `columns`, which were chosen `among` more. Both arrays ascend.

        A query is ranked again when `lsi eval` tries several ranks, and the next will mostly choose
        among the same. All of those are then read: one large read costs less than several.
        """
        if self._features is None:
            self._columns = columns
            features = self._features = self._extract(columns)
        else:
            if len(self._unread(columns)):
                unread = self._unread(among)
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
        runs = self._reader.matrix.in_slices(columns)
        return Features.join(list(map(self._extractor.read, runs)))
