"""The documents whose file's name, or folders, have typed words."""

import re
from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Ints, distinct, shared
from lsi_cli.search.query.phrases import holds_phrase
from lsi_cli.search.query.term import PathMatches
from lsi_cli.store.fields import FOLDER_STEM, FOLDER_WORD, NAME_STEM, NAME_WORD, Field
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up


def path_matches(reader: IndexReader, words: list[str]) -> list[PathMatches]:
    """For each word, the paths that have it: as it is spelt, by its stem, or as a wildcard."""
    stems = reader.analyzer.terms([word.strip("*") for word in words])
    keys_by_word = [
        _field_keys(reader, word, stem) for word, stem in zip(words, stems, strict=True)
    ]
    keys = [key for word_keys in keys_by_word for key in word_keys]
    postings = reader.fields.postings(keys)
    if not len(postings.columns):
        return [PathMatches()] * len(words)
    is_of_name = np.array([field in (NAME_WORD, NAME_STEM) for field, _ in keys])
    # In the fields of names, a posting's count is the number of words in that name.
    sizes = postings.counts * postings.per_entry(is_of_name)
    edges = postings.bounds[np.cumsum([0, *map(len, keys_by_word)])].tolist()
    return [PathMatches(postings.columns[a:b], sizes[a:b]) for a, b in pairwise(edges)]


def paths_with_phrase(reader: IndexReader, words: list[str], slop: int | None = None) -> Ints:
    """The documents whose path has these very words in order, or with a `slop` near each other."""
    documents: Ints | None = None
    for word in words:
        spelt = unaccented(closed_up(word))
        holders = distinct(
            reader.fields.postings([(NAME_WORD, spelt), (FOLDER_WORD, spelt)]).columns
        )
        documents = holders if documents is None else shared(documents, holders)
        if not len(documents):
            break
    assert documents is not None
    if len(words) == 1 or not len(documents):
        return documents

    def has_phrase(path: str) -> bool:
        # day1.md is also read as "day 1 md".
        apart = re.sub(r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])|\.", " ", path)
        return any(holds_phrase(reader.analyzer.split(text), words, slop) for text in (path, apart))

    return documents[list(map(has_phrase, reader.documents.ids(documents)))]


def _field_keys(reader: IndexReader, word: str, stem: str) -> list[tuple[Field, str]]:
    """The keys under which the fields of names and folders may list a word."""
    spelt = unaccented(closed_up(word.strip("*")))
    keys = [(NAME_WORD, spelt), (NAME_STEM, stem), (FOLDER_WORD, spelt), (FOLDER_STEM, stem)]
    for field in (NAME_WORD, FOLDER_WORD) if "*" in word else ():
        if word.startswith("*"):
            found = reader.fields.keys(field, containing=spelt)
        else:
            found = reader.fields.keys(field, start=spelt)
        keys += [(field, key) for key in found if word.endswith("*") or key.endswith(spelt)]
    return keys
