"""Search for a query that is still being typed, whose last word may be only a start."""

import re
from functools import partial
from typing import Any

import numpy as np

from lsi_cli.search.match.filters import is_filter
from lsi_cli.search.present.results import Results
from lsi_cli.search.query.lookup import terms_like
from lsi_cli.search.query.syntax import TEXT_FIELDS, QuerySyntaxError, parse
from lsi_cli.serve.served import ServedIndex
from lsi_cli.store.reader import IndexReader

LONGER_WORDS_WEIGHT = 0.3  # beside the word that is most likely meant, which should come first
RARE_SHARE = 0.1  # a word so much rarer than a longer one is more likely the start of that one
ENOUGH_HITS = 10  # a screenful

_LAST_WORD = re.compile(
    r"(?:^|(?<=[\s,+])|(?<=name:)|(?<=title:))(?!(?:AND|OR|NOT)$)\w[\w.'-]*(?<=\w)\Z"
)
_LAST_FIELD = re.compile(r"(?<![^\s(+-])([^\W\d][\w.-]{0,60}):(?:\([^()]*|\S*)\Z")
_OPERATOR = re.compile(r"\b(AND|OR|NOT)\b")


def search_as_typed(index: ServedIndex, text: str, settings: dict[str, Any]) -> Results:
    """Search with the last word completed. The results' `query` is the text that was used."""
    reader = index.reader
    last = None if _ends_in_filter(text, reader) else _LAST_WORD.search(text)
    words = reader.analyzer.split(last[0]) if last and text.count('"') % 2 == 0 else []
    longer = np.array(terms_like(f"{words[-1]}*", reader) if words else [], np.int64)
    if not last or not len(longer):  # which leaves a typo to be corrected
        return index.search(text, **settings)
    whole = index.understood(last[0], model="bm25").analysis
    frequencies = reader.matrix.frequencies(longer)
    is_whole = np.isin(longer, whole.bag.terms)
    is_rare = is_whole.any() and frequencies[is_whole].max() < RARE_SHARE * frequencies.max()
    (likeliest,) = reader.lexicon.labels(longer[[frequencies.argmax()]])
    if not settings.get("syntax", True) or not _parses(text, reader):  # `*` and `^` would be words
        completed = text[: last.start()] + likeliest if whole.unknown else text
        return index.search(completed, **settings)
    # Further words would stand outside the operator.
    if _OPERATOR.search(text) or text[: last.start()].endswith(("+", ":")):
        return index.search(f"{text}*", **settings)
    if whole.unknown or is_rare:
        # Names, titles and nearness count for words, but not for prefixes.
        return index.search(f"{text}*^{LONGER_WORDS_WEIGHT} {likeliest}", **settings)
    # Only a query without a prefix can be a document's very name or title, and put it first.
    if is_whole[frequencies.argmax()]:
        results = index.search(text, **settings)
        if is_whole.all() or sum(not h.related for h in results) >= ENOUGH_HITS:
            return results
    return index.search(f"{text} {last[0]}*^{LONGER_WORDS_WEIGHT}", **settings)


def _ends_in_filter(text: str, reader: IndexReader) -> bool:
    """Whether the text ends in a filter's value, as `type:pdf,doc` does, which is not completed."""
    field = _LAST_FIELD.search(text)
    return bool(field and is_filter(reader, field[1].lower()) and field[1] not in TEXT_FIELDS)


def _parses(text: str, reader: IndexReader) -> bool:
    try:
        parse(text, partial(is_filter, reader))
    except QuerySyntaxError:
        return False
    return True
