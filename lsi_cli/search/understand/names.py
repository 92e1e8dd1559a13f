"""The documents whose file's name, or folders, have words of a query."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, distinct, owners_of
from lsi_cli.search.understand.interpreter import Word
from lsi_cli.sources.facets import FOLDER_STEM, FOLDER_WORD, NAME_STEM, NAME_WORD
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up

FOLDER_SHARE = 0.7
"""A word in a folder's name says less of a file than one in its own."""
MOST_WORDS = 12
"""A name has few words, and can cover next to nothing of a longer query."""


class NameMatches(NamedTuple):
    words: set[str]  # the typed ones that some name or folder has
    columns: Ints
    of_query: Floats  # per column: the share of the query's weight that its path has
    of_name: Floats  # per column: the share of its name's words that the query has


def name_matches(reader: IndexReader, words: list[Word]) -> NameMatches:
    simple = {word.text: word for word in words if not word.derived}.values()
    telling = [word for word in simple if not word.is_stop_word] or list(simple)
    nothing = NameMatches(set(), np.empty(0, np.int64), np.empty(0), np.empty(0))
    if reader.is_old_format or not telling or len(telling) > MOST_WORDS:
        return nothing
    postings = reader.facets.postings(facets_of_words([word.text for word in telling], reader))
    if not len(postings.columns):
        return nothing
    documents, (rows, kinds) = distinct(postings.columns), np.divmod(owners_of(postings.bounds), 4)
    places, in_name = np.searchsorted(documents, postings.columns), kinds < 2
    held = np.zeros((len(telling), len(documents)))
    held[rows[~in_name], places[~in_name]] = FOLDER_SHARE
    held[rows[in_name], places[in_name]] = 1
    sizes = np.ones(len(documents))
    sizes[places[in_name]] = postings.counts[in_name]

    frequencies = np.count_nonzero(held, axis=1) + [_frequency(reader, word) for word in telling]
    rarity = np.log1p(reader.matrix.width / np.maximum(frequencies, 1))
    of_query, of_name = rarity @ held / rarity.sum(), np.minimum((held == 1).sum(axis=0) / sizes, 1)
    columns, bounds = reader.documents.columns_of(documents)
    found = {word.text for word, own in zip(telling, held, strict=True) if own.any()}
    return NameMatches(
        found, columns, *(np.repeat(own, np.diff(bounds)) for own in (of_query, of_name))
    )


def facets_of_words(words: list[str], reader: IndexReader) -> list[str]:
    """Four for each: in a name as it is spelt and by its stem, and the same in a folder's."""
    facets = []
    for word, stem in zip(words, reader.analyzer.terms(words), strict=True):
        spelt = unaccented(closed_up(word))
        facets += [NAME_WORD + spelt, NAME_STEM + stem, FOLDER_WORD + spelt, FOLDER_STEM + stem]
    return facets


def _frequency(reader: IndexReader, word: Word) -> int:
    return int(reader.matrix.frequencies(np.array(word.terms, np.int64)).sum())
