"""The documents that a query names outright, which come before others whatever their scores."""

import re
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, distinct, encode, find_sorted, shared
from lsi_cli.documents.keys import NameMatch, identifier_key
from lsi_cli.documents.names import unpacked_name
from lsi_cli.search.understand.interpreter import Word
from lsi_cli.search.understand.names import NameMatches
from lsi_cli.store.fields import DEFINITION, TYPE, WHOLE_NAME, Field
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.columns import title_key
from lsi_cli.text.words import name_key

MOST_CHUNKS = 3
"""In a longer query an identifier is one word among others."""
MOST_READ = 30
"""The texts of so many holders of an identifier are searched for its very spelling."""
MOST_PATHS = 30
"""More files than this with the same words in their paths are a subject, and no one place."""
STUB_WORDS, STUB_SHARE = 12, 1 / 8  # a stub has fewer words than this, and less of the mean length
_DEFINING = {"def", "class", "function", "func", "fn", "struct", "type", "interface", "define"}


class Precedence(NamedTuple):
    name: str  # of its signal
    winners: Ints  # columns
    rivals: Ints | None = None  # the columns that they come before; by default, all others


def precedences(reader: IndexReader, text: str, words: list[Word]) -> list[Precedence]:
    """The weakest first."""
    chunks, key = text.split(), name_key(text)
    links = "_-" if len(chunks) == 1 else "_" if len(chunks) <= MOST_CHUNKS else ""
    wholes = [w for w in words if w.derived and w.terms and any(link in w.text for link in links)]
    holding = [distinct(reader.matrix.postings(np.array(word.terms)).columns) for word in wholes]
    found = [Precedence("identifier", reduce(shared, holding))] if wholes else []
    has_facets = bool(key)
    found += _definitions(reader, text) if has_facets else ()
    if wholes and len(chunks) == 1 and 1 < len(found[0].winners) <= MOST_READ:
        found.append(Precedence("spelling", _as_typed(reader, chunks[0], found[0].winners)))
    if has_facets:
        named = list(_titles_and_names(reader, text, key))
        loosely, titled, *closely = (precedence.winners for precedence in named)
        columns = next(filter(len, [distinct(np.concatenate(closely)), titled]), loosely)
        found += [*named, _among_namesakes(reader, text, columns)] if len(columns) > 1 else named
    return [precedence for precedence in found if len(precedence.winners)]


def by_path(reader: IndexReader, words: list[Word], names: NameMatches) -> list[Precedence]:
    """A few paths that have all of several words come before the texts that lack some."""
    telling = [word for word in words if not word.derived and not word.is_stop_word]
    if len(telling) < 2 or not 0 < len(winners := names.columns[names.has_all]) <= MOST_PATHS:
        return []
    holding = [distinct(reader.matrix.postings(np.array(w.terms, int)).columns) for w in telling]
    some = distinct(np.concatenate(holding))
    return [Precedence("path", winners, some[find_sorted(reduce(shared, holding), some) < 0])]


def _among_namesakes(reader: IndexReader, text: str, columns: Ints) -> Precedence:
    """For a file's very name, those with its punctuation. For words, those that are no stubs."""
    if "." in text and len(columns) <= MOST_PATHS:
        ids = reader.documents.ids(reader.documents.owners(columns))
        wins = np.array([f"/{unpacked_name(id)}".endswith(f"/{text.strip()}") for id in ids])
    else:
        wins = (reader.matrix.lengths[columns] >= stub_length(reader)) | (" " not in text.strip())
    winners = columns[:0] if wins.all() else columns[wins]
    return Precedence("whole name", winners, columns[~wins])


def is_a_name(reader: IndexReader, text: str) -> bool:
    named = reader.fields.postings([(WHOLE_NAME, name_key(text))])
    return bool((named.counts >= NameMatch.WITHOUT_EXTENSION).any())


def stub_length(reader: IndexReader) -> float:
    return (
        min(STUB_WORDS, STUB_SHARE * reader.matrix.total_length / (reader.matrix.width or 1)) or 1
    )


def _as_typed(reader: IndexReader, identifier: str, columns: Ints) -> Ints:
    """read_file has the term of read_files and of readFile too. Only the text tells them apart."""
    alone = re.compile(rb"%s(?!\w)" % re.escape(encode(identifier)))
    texts = reader.documents.table(reader.documents.owners(columns)).texts
    return columns[[bool(alone.search(texts.view(row))) for row in range(len(texts))]]


def _definitions(reader: IndexReader, text: str) -> Iterator[Precedence]:
    chunks = [chunk for chunk in text.split() if chunk not in _DEFINING] or text.split()
    if len(chunks) == 1:
        name = chunks[0].strip("()").rpartition(".")[2].rpartition(":")[2]
        defining = _columns(reader, DEFINITION, identifier_key(name))
        if len(defining):
            yield Precedence("definition", defining, _columns(reader, TYPE, "code"))


def _titles_and_names(reader: IndexReader, text: str, key: str) -> Iterator[Precedence]:
    named = reader.fields.postings([(WHOLE_NAME, key)])

    def by_name(nearness: int) -> Precedence:
        documents = named.columns[named.counts == nearness]
        return Precedence("whole name", reader.documents.columns_of(documents)[0])

    yield by_name(NameMatch.WITHOUT_NUMBERS)
    titled = reader.fields.titled(title_key(text))
    yield Precedence("whole title", reader.documents.columns_of(titled)[0])
    yield from map(
        by_name, (NameMatch.WITHOUT_EXTENSION, NameMatch.IN_FULL, NameMatch.WITH_FOLDERS)
    )


def _columns(reader: IndexReader, field: Field, key: str) -> Ints:
    return reader.documents.columns_of(reader.fields.having(field, [key]))[0]
