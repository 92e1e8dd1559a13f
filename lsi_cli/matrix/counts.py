"""The sparse term-document counts, stored term by term as postings."""

from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, bundle, ranges
from lsi_cli.matrix.vocabulary import STOPPED, Vocabulary
from lsi_cli.text.tokens import Tokens


@bundle
class Postings:
    """A terms-by-documents matrix in compressed sparse row form."""

    bounds: Ints  # term t's entries are bounds[t]:bounds[t + 1]
    documents: Ints
    counts: Floats
    lengths: Floats  # per document: the sum of its counts

    @classmethod
    def count(cls, tokens: Tokens, vocabulary: Vocabulary) -> Self:
        from scipy import sparse

        terms, documents, amounts = occurrences(tokens, vocabulary)
        shape = len(vocabulary.terms), len(tokens.bounds) - 1
        matrix = sparse.csr_array((amounts, (terms, documents)), shape=shape)  # sums the repeats
        return cls(matrix.indptr, matrix.indices, matrix.data, matrix.sum(axis=0))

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


def occurrences(tokens: Tokens, vocabulary: Vocabulary) -> tuple[Ints, Ints, Floats]:
    """The term, the document and the amount of every word, and of every pair that is a term."""
    terms = vocabulary.word_terms[tokens.words]
    kept = terms != STOPPED
    terms, documents = terms[kept], tokens.owners()[kept]
    if len(vocabulary.pair_keys):
        keys, owners = vocabulary.neighbours(tokens.words, tokens.bounds)
        rows = np.searchsorted(vocabulary.pair_keys, keys) % len(vocabulary.pair_keys)
        known = vocabulary.pair_keys[rows] == keys
        terms = np.concatenate([terms, vocabulary.pair_terms[rows[known]]])
        documents = np.concatenate([documents, owners[known]], dtype=np.int32)
    amounts = tokens.amounts[kept] if len(tokens.amounts) else np.ones(len(terms), np.float32)
    return terms, documents, amounts
