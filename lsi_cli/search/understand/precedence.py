"""The documents that a query names outright, which come before others whatever their scores."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, distinct, shared
from lsi_cli.search.understand.interpreter import Word
from lsi_cli.sources import facets
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.columns import title_key
from lsi_cli.text.words import name_key

MOST_CHUNKS = 3
"""In a longer query an identifier is one word among others."""
_DEFINING = {"def", "class", "function", "func", "fn", "struct", "type", "interface", "define"}


class Precedence(NamedTuple):
    name: str  # of its signal
    winners: Ints  # columns
    rivals: Ints | None = None  # the columns that they come before; by default, all others


def precedences(reader: IndexReader, text: str, words: list[Word]) -> list[Precedence]:
    """The weakest first."""
    found = list(_identifiers(reader, text, words))
    if not reader.is_old_format and (key := name_key(text)):
        found += [*_definitions(reader, text), *_titles_and_names(reader, text, key)]
    return [precedence for precedence in found if len(precedence.winners)]


def _identifiers(reader: IndexReader, text: str, words: list[Word]) -> Iterator[Precedence]:
    chunks = len(text.split())
    links = "_-" if chunks == 1 else "_" if chunks <= MOST_CHUNKS else ""
    wholes = [w for w in words if w.derived and w.terms and any(link in w.text for link in links)]
    if not wholes:
        return
    holding = (distinct(reader.matrix.postings(np.array(word.terms)).columns) for word in wholes)
    yield Precedence("identifier", winners := reduce(shared, holding))
    # Its term is a stem, which read_file shares with read_files, and with readfile.
    if _has_rivals(reader, wholes):
        stream, _, bounds = reader.matrix.tokens(winners)
        uses = (np.isin(stream, reader.lexicon.spelt_alike(word.text).numbers) for word in wholes)
        owners = (distinct(np.searchsorted(bounds, np.flatnonzero(u), "right") - 1) for u in uses)
        yield Precedence("spelling", winners[reduce(shared, owners)])


def _has_rivals(reader: IndexReader, wholes: list[Word]) -> bool:
    terms = np.array([term for word in wholes for term in word.terms])
    return len(set(reader.lexicon.words_of(terms).texts)) > len(wholes)


def _definitions(reader: IndexReader, text: str) -> Iterator[Precedence]:
    chunks = [chunk for chunk in text.split() if chunk not in _DEFINING] or text.split()
    if len(chunks) == 1:
        name = chunks[0].strip("()").rpartition(".")[2].rpartition(":")[2]
        defining = _columns(reader, facets.DEFINITION + facets.identifier_key(name))
        if len(defining):
            yield Precedence("definition", defining, _columns(reader, f"{facets.TYPE}code"))


def _titles_and_names(reader: IndexReader, text: str, key: str) -> Iterator[Precedence]:
    named = reader.facets.postings([facets.WHOLE_NAME + key])

    def by_name(nearness: int) -> Precedence:
        documents = named.columns[named.counts == nearness]
        return Precedence("whole name", reader.documents.columns_of(documents)[0])

    yield by_name(facets.WITHOUT_NUMBERS)
    titled = reader.facets.titled(title_key(text))
    yield Precedence("whole title", reader.documents.columns_of(titled)[0])
    yield from map(by_name, (facets.WITHOUT_EXTENSION, facets.IN_FULL))


def _columns(reader: IndexReader, facet: str) -> Ints:
    return reader.documents.columns_of(reader.facets.having_any([facet]))[0]
