"""A document as a tree of elements and text, from which the page builds nodes one by one.

The tree is data. No markup is sent, so none of a document's own can take effect.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from lsi_cli.search.present.highlighting import Highlighter
from lsi_cli.search.present.marking import Matches

MOST_SOURCE_BYTES = 400_000  # are parsed, and laid out by a browser, within about a second
TELLING_WORDS = 3  # in a row seldom occur twice
MOST_DEPTH = 60  # deeper elements give only their text

Element = dict[str, Any]  # "tag", "children", and attributes
Node = Element | str


class Marking(NamedTuple):
    """What to mark in a tree."""

    highlighter: Highlighter | None
    best_words: list[str]  # the indexed text from the best match on, by which that is found again


def element(tag: str, *children: Node, **attributes: Any) -> Element:
    return {"tag": tag, "children": list(children), **attributes}


def link(target: str, *children: Node) -> Element:
    """Only one to the web or to a mail address can be followed."""
    if re.match(r"(?i)https?://|mailto:", target):
        return element("a", *children, href=target)
    return element("span", *children)


def picture(description: str) -> Element:
    """Its place, since nothing is fetched."""
    return element("span", description or "picture", kind="picture")


def marked(root: Element, marking: Marking) -> Element:
    """The same tree, with each match in a `mark`. The best place is of the kind `best`."""
    leaves = list(_leaves(root))
    texts = [parent["children"][n].encode(errors="replace") for parent, n in leaves]
    starts = list(accumulate((len(text) + 1 for text in texts), initial=0))
    whole = b"\n".join(texts)
    matches = marking.highlighter.find(whole) if marking.highlighter else Matches(whole, [])
    best = _best_start(whole, [match.start for match in matches.found], marking.best_words)
    for (parent, position), start, text in zip(leaves, starts, texts, strict=False):
        end = start + len(text)
        if not (spans := matches.spans(start, end)) and start <= best < end:
            parent["children"][position] = element("span", _text(text), kind="best")
        pieces: list[Node] = []
        for first, last in spans:
            kind = {"kind": "best"} if start <= best < last else {}
            pieces += [_text(whole[start:first]), element("mark", _text(whole[first:last]), **kind)]
            start = last
        if pieces:
            parent["children"][position] = element("span", *pieces, _text(whole[start:end]))
    return root


def _leaves(parent: Element) -> Iterator[tuple[Element, int]]:
    for position, child in enumerate(parent["children"]):
        if isinstance(child, str):
            yield parent, position
        else:
            yield from _leaves(child)


def _best_start(text: bytes, starts: list[int], words: list[str]) -> int:
    """Where the longest run of `words` is, or -1. A short run must have a match to count."""
    for count in range(len(words), 0, -1):
        pattern = rb"[^0-9A-Za-z]{0,80}?".join(re.escape(word.encode()) for word in words[:count])
        for found in re.finditer(pattern, text):
            has_match = bisect_left(starts, found.start()) < bisect_left(starts, found.end())
            if has_match or count >= TELLING_WORDS:
                return found.start()
    return -1


def _text(data: bytes) -> str:
    return data.decode("utf-8", "replace")
