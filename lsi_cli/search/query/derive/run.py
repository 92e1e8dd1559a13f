"""What the function of a derivation is given, and what it yields."""

from collections.abc import Collection
from typing import NamedTuple

from lsi_cli.arrays import NO_INTS, Ints
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader


class Run(NamedTuple):
    """Words that were typed one after another, with no operator between them."""

    reader: IndexReader
    stems: StemFinder
    language: str | None
    chunks: list[str]  # as they were typed, between spaces
    terms: list[QueryTerm]  # in order, without the wholes of compounds

    @property
    def text(self) -> str:
        return " ".join(self.chunks)

    @property
    def content_terms(self) -> list[QueryTerm]:
        """Each word once, and no stop word."""
        return list({term.word: term for term in self.terms if not term.is_stop_word}.values())

    @property
    def missing(self) -> list[QueryTerm]:
        """Those of them that no document has, in any way that has been tried."""
        return [term for term in self.content_terms if not (term.is_found or term.derivations)]

    def words_of(self, text: str) -> list[str]:
        """Of a piece of what was typed, without the wholes of compounds."""
        return self.reader.analyzer.simple_words(text)


class Alternative(NamedTuple):
    """What some typed words may also be. Give any of the rest; table.py finds it in the index."""

    words: list[str]
    spellings: Collection[str] = ()  # texts, whose very words a document must have in order
    terms: Ints = NO_INTS  # rows of the matrix
    path_words: Collection[str] = ()  # words or wildcards, which a path may have by their stems
    columns: Ints = NO_INTS  # that are known to have it, as from a field
    pattern: bytes = b""  # what to mark in the texts of those columns
