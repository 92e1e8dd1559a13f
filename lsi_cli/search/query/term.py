"""A typed word, resolved. Operators, ranking, highlighting and notes all read these objects."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, distinct
from lsi_cli.store.reader import IndexReader


class Derivation(NamedTuple):
    """Another way in which documents have some typed words: "SW1A 1AA" for SW1A1AA."""

    kind: str  # its row in derive/table.py
    words: list[str]  # the typed ones that it stands for
    weight: float  # as a multiple of that of one word which is spelt as typed
    columns: Ints  # ascending
    counts: Floats  # per column
    named: Ints  # those documents among them that have it in their path
    # How it shows in a text. One that lies in a field, such as an author, has none of the three.
    terms: Ints  # any word of these terms of the matrix
    phrases: list[tuple[str, ...]]  # these very words, in order
    pattern: bytes  # a regular expression
    is_atomic: bool  # its words mean nothing apart, like the groups of a telephone number
    is_guess: bool  # the typed word is still reported as unknown


class PathMatches(NamedTuple):
    """The documents whose file's name or folders have a word. One may be listed several times."""

    documents: Ints = NO_INTS
    name_sizes: Floats = np.empty(0, np.float32)  # the words in its name; 0 for a folder's word


class QueryTerm(NamedTuple):
    word: str  # as the analyzer gives it; with its stars, if it is a wildcard
    stems: list[int]  # the rows of the matrix that it stands for
    chunk: int = 0  # which of its leaf's pieces between spaces it is from; -1 if from two
    is_whole: bool = False  # a compound or a pair, whose parts are terms of the query too
    is_stop_word: bool = False
    is_multilingual: bool = False  # its stems are those of several languages
    # For the default model alone, but for the path of a word after `name:`.
    counts_anyway: bool = False  # a stop word that is searched for, such as IT
    derivations: tuple[Derivation, ...] = ()
    path: PathMatches = PathMatches()

    @property
    def is_significant(self) -> bool:
        return self.counts_anyway or not self.is_stop_word

    @property
    def is_found(self) -> bool:
        """Whether any document has it, guesses aside."""
        is_derived = any(not derivation.is_guess for derivation in self.derivations)
        return bool(self.stems or is_derived or len(self.path.documents))

    def with_any(self, derivations: list[Derivation]) -> "QueryTerm":
        """With those of these derivations that stand for it."""
        added = tuple(derivation for derivation in derivations if self.word in derivation.words)
        return self._replace(derivations=self.derivations + added) if added else self

    def columns(self, reader: IndexReader) -> Ints:
        """Those that have it in any way; ascending."""
        by_stems = reader.matrix.postings(np.array(self.stems, np.int64)).columns
        return distinct(np.concatenate([by_stems, *self.columns_beyond_stems(reader)]))

    def columns_beyond_stems(self, reader: IndexReader) -> list[Ints]:
        found = [derivation.columns for derivation in self.derivations]
        if self.is_significant and len(self.path.documents):
            found.append(reader.documents.columns_of(self.path.documents)[0])
        return found
