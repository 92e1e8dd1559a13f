"""The input of a derivation's function, a WordRun, and its output, Alternatives."""

from collections.abc import Collection
from typing import NamedTuple

from lsi_cli.arrays import NO_INTS, Ints
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader


class WordRun(NamedTuple):
    """Words that were typed one after another, with no operator between them."""

    reader: IndexReader
    stems: StemFinder
    language: str | None
    chunks: list[str]  # the typed text, split at its spaces
    terms: list[QueryTerm]  # in order, without the wholes of compounds

    @property
    def text(self) -> str:
        return " ".join(self.chunks)

    @property
    def content_terms(self) -> list[QueryTerm]:
        """The terms that are no stop words, each word once."""
        return list({term.word: term for term in self.terms if not term.is_stop_word}.values())

    @property
    def missing(self) -> list[QueryTerm]:
        """The content terms that no document has, by a stem, a path or any derivation so far."""
        return [term for term in self.content_terms if not (term.is_found or term.derivations)]

    def words_of(self, text: str) -> list[str]:
        """The words of a piece of text, without the wholes of compounds: "e-mail" gives e, mail."""
        return self.reader.analyzer.simple_words(text)


class Alternative(NamedTuple):
    """Another form of the typed `words`. Give any of the other fields; kinds.py looks them up."""

    words: list[str]
    spellings: Collection[str] = ()  # phrases: a document must have one's exact words, in order
    terms: Ints = NO_INTS  # rows of the matrix
    path_words: Collection[str] = ()  # words or wildcards to look for in names and folders
    columns: Ints = NO_INTS  # columns that are already known to have it, as from a field
    pattern: bytes = b""  # what to mark in the texts of those columns
