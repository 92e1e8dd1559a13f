"""The documents whose file's name, or folders, have words of a query."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, distinct, find_sorted, owners_of
from lsi_cli.search.understand.interpreter import Word
from lsi_cli.search.understand.word_parts import may_be_head
from lsi_cli.store.fields import FOLDER_STEM, FOLDER_WORD, NAME_STEM, NAME_WORD, Field
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up

FOLDER_SHARE = 0.7
"""A word in a folder's name says less of a file than one in its own."""
STOP_WORD_SHARE = 0.2
"""Of the other words' mean weight: it only breaks ties, as between May's invoice and June's."""
MOST_WORDS = 12
"""A name has few words, and can cover next to nothing of a longer query."""


class NameMatches(NamedTuple):
    words: set[str]  # the typed ones that some name or folder has
    columns: Ints
    of_query: Floats  # per column: the share of the query's weight that its path has
    of_name: Floats  # per column: the share of its name's words that the query has
    has_all: Mask  # per column: whether its path has every word that counts


def name_matches(reader: IndexReader, words: list[Word], capitals: set[str]) -> NameMatches:
    """`capitals` are the stop words that count as words, since they were typed so."""
    simple = list({word.text: word for word in words if not word.derived}.values())
    is_telling = np.array([not w.is_stop_word or w.text in capitals for w in simple], bool)
    is_telling |= not is_telling.any()
    nothing = NameMatches(set(), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0, bool))
    if not 0 < is_telling.sum() <= MOST_WORDS:
        return nothing
    heads = {word.text for word in simple if may_be_head(word) and not _is_named(word, reader)}
    typed = (f"*{word.text}" if word.text in heads else word.text for word in simple)
    wanted = [(n, facet) for n, text in enumerate(typed) for facet in facets_of_word(text, reader)]
    postings = reader.fields.postings([facet for _, facet in wanted])
    owners = owners_of(postings.bounds)
    rows = np.array([row for row, _ in wanted], int)[owners]
    if not len(documents := distinct(postings.columns[is_telling[rows]])):
        return nothing
    places = find_sorted(documents, postings.columns)
    is_of_name = np.array([facet[0] in (NAME_WORD, NAME_STEM) for _, facet in wanted])[owners]
    in_name, in_folder = is_of_name & (places >= 0), ~is_of_name & (places >= 0)
    held = np.zeros((len(simple), len(documents)))
    held[rows[in_folder], places[in_folder]] = FOLDER_SHARE
    held[rows[in_name], places[in_name]] = 1
    sizes = np.ones(len(documents))
    sizes[places[in_name]] = postings.counts[in_name]

    frequencies = np.count_nonzero(held, axis=1) + [_frequency(reader, word) for word in simple]
    rarity = np.log1p(reader.matrix.width / np.maximum(frequencies, 1))
    rarity[~is_telling] = (
        STOP_WORD_SHARE * rarity[is_telling].mean() * held[~is_telling].any(axis=1)
    )
    of_query, of_name = rarity @ held / rarity.sum(), np.minimum((held == 1).sum(axis=0) / sizes, 1)
    columns, bounds = reader.documents.columns_of(documents)
    found = {word.text for word, own in zip(simple, held, strict=True) if own.any()}
    found -= heads  # which are guesses, and may yet be corrected
    by_document = of_query, of_name, held[is_telling].all(axis=0)
    return NameMatches(found, columns, *(np.repeat(own, np.diff(bounds)) for own in by_document))


def facets_of_word(word: str, reader: IndexReader) -> list[tuple[Field, str]]:
    """In a name or a folder's: as it is spelt, by its stem, or with a * as a start or an end."""
    bare = word.strip("*")
    spelt, (stem,) = unaccented(closed_up(bare)), reader.analyzer.terms([bare])
    facets = [(NAME_WORD, spelt), (NAME_STEM, stem), (FOLDER_WORD, spelt), (FOLDER_STEM, stem)]
    for kind in (NAME_WORD, FOLDER_WORD) if bare != word else ():
        if word.endswith("*"):
            facets += [(kind, key) for key in reader.fields.keys(kind, spelt)]
        else:
            facets += [(kind, k) for k in reader.fields.keys(kind, "", spelt) if k.endswith(spelt)]
    return facets


def _is_named(word: Word, reader: IndexReader) -> bool:
    return bool(len(reader.fields.postings(facets_of_word(word.text, reader)).columns))


def _frequency(reader: IndexReader, word: Word) -> int:
    return int(reader.matrix.frequencies(np.array(word.terms, np.int64)).sum())
