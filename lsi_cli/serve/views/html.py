"""A web page or a mail's HTML as a tree: its structure and words, without styles or pictures."""

import re
from collections.abc import Iterator

from selectolax.lexbor import LexborHTMLParser, LexborNode

from lsi_cli.formats.markup.html import BLOCK_TAGS
from lsi_cli.serve.views.tree import MOST_DEPTH, Element, Node, element, link, picture

_KEPT = (
    "blockquote br caption code dd dl dt em h1 h2 h3 h4 h5 h6 hr li ol p pre s strong sub sup "
    "table tbody td tfoot th thead tr ul"
)
_TAGS = {tag: tag for tag in _KEPT.split()} | {"b": "strong", "i": "em", "del": "s", "tt": "code"}
_UNSEEN = ("script", "style", "svg", "template", "title", "noscript", "-comment")
_HIDING = re.compile(r"display\s*:\s*none", re.I)


def html_tree(source: str) -> Element:
    body = LexborHTMLParser(source).body
    return element("div", *(_children(body, 0) if body else ()), kind="prose")


def _children(parent: LexborNode, depth: int) -> Iterator[Node]:
    for node in parent.iter(include_text=True):
        tag = node.tag or ""
        if tag == "-text":
            yield node.text_content or ""
        elif tag in _UNSEEN or tag.startswith("-"):
            continue
        elif depth >= MOST_DEPTH:
            yield node.text(separator=" ")
        else:
            yield from _element(node, tag, depth)


def _element(node: LexborNode, tag: str, depth: int) -> Iterator[Node]:
    """The safe nodes that stand for one element. Of an unknown tag, only the children are kept."""
    attributes = {name: value or "" for name, value in node.attributes.items()}
    if "hidden" in attributes or _HIDING.search(attributes.get("style", "")):
        return
    children = _children(node, depth + 1)
    if tag == "img":
        if attributes.get("alt"):  # the others are spacers and trackers
            yield picture(attributes["alt"])
    elif tag == "a":
        yield link(attributes.get("href", "").strip(), *children)
    elif tag == "table" and not node.css_first("th"):  # mail is laid out with such tables
        yield element("table", *children, kind="layout")
    elif tag in ("td", "th"):
        spans = {name: attributes.get(name.lower(), "") for name in ("colSpan", "rowSpan")}
        yield element(tag, *children, **{name: n for name, n in spans.items() if n.isdecimal()})
    elif tag in _TAGS or tag in BLOCK_TAGS:
        yield element(_TAGS.get(tag, "div"), *children)
    else:
        yield from children
