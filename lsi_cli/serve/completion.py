"""Search for a query that is still being typed, whose last word may be only a start."""

import re
from typing import Any

import numpy as np

from lsi_cli.search.present.results import Results
from lsi_cli.search.understand.lookup import terms_with_prefix
from lsi_cli.serve.served import ServedIndex

LONGER_WORDS_WEIGHT = 0.3  # beside a word that is whole already, which should still come first
ENOUGH_HITS = 10  # a screenful

_LAST_WORD = re.compile(r"(?:^|(?<=\s))(?!(?:AND|OR|NOT)$)\w[\w.'-]*(?<=\w)\Z")
_OPERATOR = re.compile(r"\b(AND|OR|NOT)\b")


def search_as_typed(index: ServedIndex, text: str, settings: dict[str, Any]) -> Results:
    """The results' `query` is what was searched for."""
    last, reader = _LAST_WORD.search(text), index.reader
    words = reader.analyzer.split(last[0]) if last and text.count('"') % 2 == 0 else []
    longer = np.array(terms_with_prefix(words[-1], reader) if words else [], np.int64)
    if not last or not len(longer):  # which leaves a slip to be corrected
        return index.search(text, **settings)
    whole = index.understood(last[0], model="bm25").query
    if whole.unknown or _OPERATOR.search(text):
        return index.search(f"{text}*", **settings)
    # Only a query without a prefix can be a document's very name or title, and put it first.
    if longer[reader.matrix.frequencies(longer).argmax()] in whole.terms:
        results = index.search(text, **settings)
        if np.isin(longer, whole.terms).all() or sum(not h.related for h in results) >= ENOUGH_HITS:
            return results
    return index.search(f"{text} {last[0]}*^{LONGER_WORDS_WEIGHT}", **settings)
