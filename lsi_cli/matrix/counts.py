"""The sparse term-document counts, stored term by term as postings."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, ranges
from lsi_cli.matrix.vocabulary import STOPPED, Vocabulary
from lsi_cli.text.scan import Tokens


@dataclass(frozen=True)
class Postings:
    """A terms-by-documents matrix in compressed sparse row form."""

    bounds: Ints  # term t's entries are bounds[t]:bounds[t + 1]
    documents: Ints
    counts: Floats
    lengths: Floats  # per document: the sum of its counts

    @classmethod
    def count(cls, tokens: Tokens, vocabulary: Vocabulary) -> Self:
        from scipy import sparse

        terms = vocabulary.word_terms[tokens.words]
        kept = terms != STOPPED
        index_type = np.int32 if len(terms) < 2**31 else np.int64
        bounds = tokens.bounds - np.searchsorted(np.flatnonzero(~kept), tokens.bounds)
        amounts = tokens.amounts[kept] if len(tokens.amounts) else np.ones(bounds[-1], np.float32)
        by_document = sparse.csc_array(
            (amounts, terms[kept], bounds.astype(index_type)),
            shape=(len(vocabulary.terms), len(bounds) - 1),
        )
        matrix = by_document.tocsr()  # a counting sort, which brings repeats together
        matrix.sum_duplicates()
        return cls(matrix.indptr, matrix.indices, matrix.data, by_document.sum(axis=0))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.bounds) - 1, len(self.lengths)

    def frequencies(self, terms: Ints | None = None) -> Ints:
        """In how many documents each of `terms` occurs; by default, every term."""
        if terms is None:
            return np.diff(self.bounds)
        return self.bounds[terms + 1] - self.bounds[terms]

    def entries(self, terms: Ints) -> Ints:
        """The positions of these terms' entries, term after term."""
        return ranges(self.bounds[terms], self.frequencies(terms))

    def sparse(self, values: Floats) -> Sparse:
        """A scipy matrix with these postings' pattern and the given values."""
        from scipy import sparse

        return sparse.csr_array((values, self.documents, self.bounds), shape=self.shape)
