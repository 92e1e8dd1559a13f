"""A typed word, resolved. Operators, ranking, highlighting and notes all read these objects."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, distinct
from lsi_cli.store.reader import IndexReader


class Derivation(NamedTuple):
    """Another way in which documents have some typed words: "SW1A 1AA" for SW1A1AA."""

    kind: str  # the name of its row in kinds.DERIVATIONS
    words: list[str]  # the typed words that it stands for
    weight: float  # 1 is the weight of one word that is spelt as it was typed
    columns: Ints  # the columns that have it; ascending
    counts: Floats  # how often each of those columns has it
    path_documents: Ints  # the documents that have it in their file's name or folders
    # What to mark in a text. All three are empty if it lies in a field, as an author does.
    terms: Ints  # rows of the matrix, any word of which is marked
    phrases: list[tuple[str, ...]]  # these exact words, in order
    pattern: bytes  # a regular expression
    is_atomic: bool  # its words mean nothing apart, like the groups of a telephone number
    is_guess: bool  # so uncertain that the typed word is still reported as unknown


class PathMatches(NamedTuple):
    """The documents whose file's name or folders have a word. One may be listed several times."""

    documents: Ints = NO_INTS
    name_sizes: Floats = np.empty(0, np.float32)  # words in the name; 0 if a folder matched


class QueryTerm(NamedTuple):
    """A word of a query. "e-mail" gives three: "e", "mail", and the whole "e-mail"."""

    word: str  # as the analyzer gives it; a wildcard keeps its stars, and a pair of words has ""
    stems: list[int]  # the rows of the matrix that it stands for
    chunk: int = 0  # the number of its chunk (see `chunks_of`); -1 for a pair that spans two
    is_whole: bool = False  # a compound or a pair, whose parts are terms of the query too
    is_stop_word: bool = False
    is_multilingual: bool = False  # its stems are those of several languages
    # Only the default model fills these in. After `name:`, every model fills in `path`.
    counts_anyway: bool = False  # a stop word that is searched for, such as IT
    derivations: tuple[Derivation, ...] = ()
    path: PathMatches = PathMatches()

    @property
    def is_significant(self) -> bool:
        """Whether it is searched for: it is no stop word, or one that counts anyway."""
        return self.counts_anyway or not self.is_stop_word

    @property
    def is_found(self) -> bool:
        """Whether any document has it, by a stem, a path or a derivation that is no guess."""
        is_derived = any(not derivation.is_guess for derivation in self.derivations)
        return bool(self.stems or is_derived or len(self.path.documents))

    def with_any(self, derivations: list[Derivation]) -> "QueryTerm":
        """A copy that also has those of `derivations` which stand for this word."""
        added = tuple(derivation for derivation in derivations if self.word in derivation.words)
        return self._replace(derivations=self.derivations + added) if added else self

    def columns(self, reader: IndexReader) -> Ints:
        """The columns that have it by a stem, a derivation or their path; ascending."""
        by_stems = reader.matrix.postings(np.array(self.stems, np.int64)).columns
        return distinct(np.concatenate([by_stems, *self.columns_beyond_stems(reader)]))

    def columns_beyond_stems(self, reader: IndexReader) -> list[Ints]:
        """The columns of each derivation, and those whose path has it. They may overlap."""
        found = [derivation.columns for derivation in self.derivations]
        if self.is_significant and len(self.path.documents):
            found.append(reader.documents.columns_of(self.path.documents)[0])
        return found
