"""One segment of an index. Each of its structures is opened when it is first used."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    Ints,
    Strings,
    bisect_all,
    bounds_of,
    gather_runs,
    lengths_of,
    looked_up,
)
from lsi_cli.matrix.vocabulary import STOPPED, Vocabulary
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.format.array_file import Arrays, strings_in
from lsi_cli.store.format.file_table import FileTable
from lsi_cli.store.format.packed import Packed
from lsi_cli.store.format.postings import StoredPostings
from lsi_cli.store.format.texts import CompressedTexts
from lsi_cli.store.format.vectors import Vectors
from lsi_cli.text.tokens import Tokens

BISECTION_WORDS = 500
"""Finding one term's words by bisection takes as long as scanning this many words."""


class Deletions(NamedTuple):
    """What segments delete from older ones. Numbers run through the whole stack, and ascend."""

    documents: Ints
    columns: Ints
    words: Ints
    word_counts: Ints  # per word: the tokens that it lost

    @classmethod
    def join(cls, several: "list[Deletions]") -> "Deletions":
        """All of them as one. The counts of a word that several have are added up."""
        documents, columns, words, counts = (
            np.concatenate(parts, dtype=np.int64) for parts in zip(*several, strict=True)
        )
        order = np.argsort(words, kind="stable")
        firsts = np.flatnonzero(np.diff(words[order], prepend=-1))
        totals = np.add.reduceat(counts[order], firsts)
        return cls(np.sort(documents), np.sort(columns), words[order][firsts], totals)


_ABSENT = np.empty(0, np.int64)
NO_DELETIONS = Deletions(*np.empty((4, 0), np.int64))


class Segment:
    """Documents, columns, words and terms are rows of this segment, deleted ones included."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.document_count = len(arrays["documents.lines"])
        self.column_count = len(arrays["columns.lengths"])
        self.word_count = len(arrays["words.terms"])

    def optional(self, name: str) -> Ints:
        """An array of the schema's OPTIONAL, which is empty if this segment lacks it."""
        return self.arrays.get(name, _ABSENT)

    @cached_property
    def files(self) -> FileTable:
        return FileTable(self.arrays)

    @cached_property
    def documents(self) -> DocumentStore:
        return DocumentStore(
            ids=strings_in(self.arrays, "documents.ids"),
            texts=CompressedTexts.named(self.arrays, "documents.texts"),
            details=CompressedTexts.named(self.arrays, "documents.details"),
            titles=self.arrays["documents.titles"],
            lines=self.arrays["documents.lines"],
            layouts=self.arrays["documents.layouts"],
        )

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(
            spellings=strings_in(self.arrays, "words.spellings"),
            terms=strings_in(self.arrays, "terms.texts"),
            word_terms=self.arrays["words.terms"],
            compounds=self.arrays["words.compounds"],
            pair_keys=self.arrays["pairs.keys"],
            pair_terms=self.arrays["pairs.terms"],
            languages=strings_in(self.arrays, "languages").tolist(),
            word_languages=self.arrays["words.languages"],
        )

    @cached_property
    def postings(self) -> StoredPostings:
        return StoredPostings.named(self.arrays, "postings", self.column_count)

    @cached_property
    def titles(self) -> StoredPostings:
        return StoredPostings.named(self.arrays, "titles", self.column_count)

    @cached_property
    def field_keys(self) -> Strings:
        return strings_in(self.arrays, "facets.keys")

    @cached_property
    def field_postings(self) -> StoredPostings:
        return StoredPostings.named(self.arrays, "facets", self.document_count)

    @cached_property
    def vectors(self) -> Vectors:
        return Vectors.named(self.arrays)

    @property
    def deletions(self) -> Deletions:
        return Deletions(
            documents=self.arrays["deleted.documents"],
            columns=self.arrays["deleted.columns"],
            words=self.arrays["deleted.words"],
            word_counts=self.arrays["deleted.word_counts"],
        )

    def find_documents(self, ids: list[str]) -> Ints:
        """The row of the document with each id, or -1."""
        return self.documents.ids.find_all(ids, self.arrays["documents.id_order"])

    def first_columns(self, documents: Ints) -> Ints:
        """Each document's first column. Its columns end where the next document's start."""
        bounds = self.arrays["passages.bounds"]
        return bounds[documents] if len(bounds) else documents

    def owners(self, columns: Ints) -> Ints:
        """The document that each column belongs to."""
        bounds = self.arrays["passages.bounds"]
        return bisect_all(bounds, columns, "right") - 1 if len(bounds) else columns

    def passage(self, column: int) -> slice:
        """The range of bytes that a column covers in its document's text."""
        spans = self.arrays["passages.spans"]
        return slice(*spans[column].tolist()) if len(spans) else slice(0, None)

    def token_counts(self, columns: Ints) -> Ints:
        return lengths_of(self.arrays["tokens.bounds"], columns)

    def token_ranks(self, columns: Ints) -> Ints:
        """The columns' tokens, concatenated, each as its word's index in "words.by_count"."""
        starts = self.arrays["tokens.bounds"][columns]
        lengths = self.token_counts(columns)
        return Packed.named(self.arrays, "tokens.words").runs(starts, lengths, np.intp)

    def among_tokens(self, name: str, column: int) -> tuple[slice, int]:
        """Find a column's part of the array `name`, which holds ascending token positions.

        Gives the slice of that array, and the position of the column's first token.
        """
        first, end = self.arrays["tokens.bounds"][column : column + 2].tolist()
        places = self.optional(name).data
        return slice(bisect_left(places, first), bisect_left(places, end)), first

    def tokens(self, columns: Ints, most: int | None = None) -> Tokens:
        """The tokens of these columns: all, or only the first `most` of each."""
        starts = self.arrays["tokens.bounds"][columns]
        lengths = self.token_counts(columns)
        lengths = lengths if most is None else np.minimum(lengths, most)
        places = Packed.named(self.arrays, "tokens.words").runs(starts, lengths)
        amounts = self.arrays["tokens.amounts"]
        amounts = gather_runs(amounts, starts, lengths) if len(amounts) else amounts
        return Tokens(self.arrays["words.by_count"].take(places), bounds_of(lengths), amounts)

    @cached_property
    def term_end(self) -> int:
        """One more than the greatest number of a term here."""
        numbers = self.arrays["terms.numbers"]
        return int(numbers.max()) + 1 if len(numbers) else len(self.vocabulary.terms)

    def term_numbers(self, rows: Ints) -> Ints:
        """From this segment's rows to numbers through the stack. STOPPED stays as it is."""
        numbers = self.arrays["terms.numbers"]
        return np.where(rows == STOPPED, STOPPED, numbers[rows]) if len(numbers) else rows

    def words_of(self, term_rows: Ints) -> Ints:
        """The rows of these terms' words, ascending. A row of -1 has none."""
        word_terms = self.vocabulary.word_terms
        if len(term_rows) * BISECTION_WORDS > len(word_terms):
            wanted = np.zeros(len(self.vocabulary.terms) + 1, bool)
            wanted[term_rows] = True
            wanted[-1] = False  # the place of STOPPED too
            return wanted[word_terms].nonzero()[0]
        words = [
            word for term in set(term_rows.tolist()) - {-1} for word in self.words_of_one(term)
        ]
        return np.array(sorted(words), np.int64)

    def words_of_one(self, term_row: int) -> list[int]:
        """The rows of the words that have this term, ascending."""
        order, term_of = self._words_by_term
        first = bisect_left(order, term_row, key=term_of)
        return list(order[first : bisect_right(order, term_row, first, key=term_of)])

    @cached_property
    def _words_by_term(self) -> tuple[memoryview, Callable[[int], int]]:
        return self.arrays["words.by_term"].data, self.vocabulary.word_terms.data.__getitem__

    def term_number(self, row: int) -> int:
        """As `term_numbers`, for one row."""
        numbers = self.arrays["terms.numbers"]
        return int(numbers[row]) if len(numbers) else row

    def term_rows(self, terms: Ints) -> Ints:
        """The inverse of `term_numbers`, with -1 for a term that this segment lacks."""
        if not len(self.arrays["terms.numbers"]):
            return np.where(terms < self.term_end, terms, -1)
        rows: Ints = looked_up(*self._by_number, terms) - 1
        return rows

    @cached_property
    def _by_number(self) -> tuple[Ints, Ints]:
        """The terms' numbers in ascending order, and for each its row plus 1."""
        numbers = self.arrays["terms.numbers"]
        rows = numbers.argsort(kind="stable")  # which is quick, as they mostly ascend already
        return numbers[rows], rows + 1
