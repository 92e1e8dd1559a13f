"""What a document has besides its own words: an author, tags, links, a message's id."""

import re
from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, encode
from lsi_cli.documents.keys import SEPARATOR, folded, link_key
from lsi_cli.search.query.derive.word_run import Alternative, WordRun
from lsi_cli.store.fields import AUTHOR, LINK, PROPERTY
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented

SHORTEST_IN_LINK = 4  # letters; most shorter runs in a URL are parts of codes
TAG_PROPERTIES = ("tags", "tag")

_PUNCTUATION = "<>()[]\"'.,;:!?"  # of the sentence around an address
_ADDRESS = r"[^\s@]+@[^\s@]+|(?:[a-z][a-z0-9+]*://|www\.)\S+"


def authors(run: WordRun) -> Iterator[Alternative]:
    """A word finds the documents whose author has it in their name."""
    words = [term.word for term in run.content_terms]
    postings = run.reader.fields.postings((AUTHOR, unaccented(word)) for word in words)
    for row in postings.frequencies().nonzero()[0].tolist():
        documents = postings.columns[postings.bounds[row] : postings.bounds[row + 1]]
        yield Alternative([words[row]], columns=_columns(run, documents))


def addresses(run: WordRun) -> Iterator[Alternative]:
    """An e-mail address, a message's id or a URL: in a text, as a link, or as a property."""
    for chunk in (chunk for chunk in run.chunks if "@" in chunk or "." in chunk or "/" in chunk):
        address = chunk.strip(_PUNCTUATION)
        if re.fullmatch(_ADDRESS, address, re.I) and (words := run.words_of(address)):
            key = link_key(address)
            as_id = run.reader.fields.having(PROPERTY, [f"message-id{SEPARATOR}{folded(address)}"])
            documents = distinct(np.concatenate([as_id, _linking_to(run.reader, key)]))
            yield Alternative(words, [key, address], columns=_columns(run, documents))


def link_targets(run: WordRun) -> Iterator[Alternative]:
    """A part of a link's target: a host, a file's name, or a word that no text has."""
    missing = run.missing
    pieces = [term.word for term in missing if len(term.word) >= SHORTEST_IN_LINK]
    for number, chunk in enumerate(run.chunks):
        terms = [term for term in run.terms if term.chunk == number]
        is_taken = any(derivation.is_atomic for term in terms for derivation in term.derivations)
        # An id such as dQw4w9WgXcQ is split as camelCase is.
        may_be_link = "." in chunk or "/" in chunk or any(t.chunk == number for t in missing)
        if len(terms) > 1 and may_be_link and not is_taken:
            pieces.append(chunk.strip(_PUNCTUATION))
    for piece in pieces:
        if len(documents := _linking_to(run.reader, link_key(piece))):
            yield Alternative(run.words_of(piece), [piece], columns=_columns(run, documents))


def tags(run: WordRun) -> Iterator[Alternative]:
    """#urgent finds a note that has that tag, wherever it is written."""
    for chunk in (chunk for chunk in run.chunks if chunk.startswith("#")):
        if words := run.words_of(chunk):
            documents = tagged(run.reader, chunk.strip(_PUNCTUATION))
            pattern = rb"(?i)(?<!\S)%s(?![\w-])" % re.escape(encode(chunk.strip(_PUNCTUATION)))
            yield Alternative(words, columns=_columns(run, documents), pattern=pattern)


def tagged(reader: IndexReader, tag: str) -> Ints:
    """The documents with a tag, or with one below it such as work/urgent. * is a wildcard."""
    tag = folded(tag)
    spelt = r"\S*".join(map(re.escape, tag.split("*")))
    keys = [
        key
        for name in TAG_PROPERTIES
        for key in reader.fields.keys(PROPERTY, name + SEPARATOR, max(tag.split("*"), key=len))
        # Some write all their tags as one value, with spaces between.
        if re.search(rf"(?<![^\s#]){spelt}(?![^\s/,])", key.partition(SEPARATOR)[2])
    ]
    return reader.fields.having(PROPERTY, keys)


def _linking_to(reader: IndexReader, piece: str) -> Ints:
    """The documents with a link whose target has this piece, and not just inside a longer word."""
    if not piece or not (keys := reader.fields.keys(LINK, containing=piece)):
        return NO_INTS
    alone = re.compile(rf"(?<![^\W_]){re.escape(piece)}(?![^\W_])")
    return reader.fields.having(LINK, filter(alone.search, keys))


def _columns(run: WordRun, documents: Ints) -> Ints:
    return run.reader.documents.columns_of(documents)[0]
