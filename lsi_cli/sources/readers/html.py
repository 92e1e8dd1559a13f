"""HTML: the text that a browser shows, on the lines that it has in the source."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsi_cli.sources.decoding import known_encoding
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.plain import with_title
from lsi_cli.sources.records import Record, titled

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode

_START = re.compile(r"\s*(<\?xml[^<>]*>\s*)?<(!doctype\s+html|html[\s>])", re.I)
_CHARSET = re.compile(
    r"<(?:meta[^<>]{0,200}?charset|\?xml[^<>]{0,50}?encoding)\s*=\s*[\"']?([\w-]+)", re.I
)
_UNSEEN = "head, script, style, template, noscript, nav, [role=navigation], a.headerlink"
_UNSEEN += ", a.footnote-ref, [role=doc-noteref]"  # their numbers would stick to a word
_INLINE_TAGS = (
    "a abbr b bdi bdo big cite code del dfn em font i ins kbd mark q s samp small span strike "
    "strong sub time tt u var wbr"
)
_INLINE = frozenset(_INLINE_TAGS.split())
_AS_IN_SOURCE = re.compile(r"[\w ,.:;()\n\t-]{0,24}", re.A)  # nothing that an entity may spell
_SELF_CLOSED = re.compile(r"<(?:title|script|style|textarea|iframe)(?:\s[^<>]{0,500})?/>")
_LOOK_AHEAD = 1 << 20


class _EndTag(str):
    """Stands for an element that is not shown, whose words must not be taken for later ones."""


def is_html(file: SourceFile) -> bool:
    return bool(_START.match(file.opening)) and file.suffix not in (".md", ".txt")


def read_html(file: SourceFile) -> Iterator[Record]:
    title, text = html_text(file.text(declared_encoding(file.opening)))
    yield titled("", title, text) if title else with_title(text)


def declared_encoding(opening: str) -> str | None:
    match = _CHARSET.search(opening)
    return known_encoding(match[1]) if match else None


def html_text(source: str) -> tuple[str, str]:
    """The title, and the visible text."""
    from selectolax.lexbor import LexborHTMLParser

    # XHTML may write <script/>, which in HTML would swallow the rest of the page.
    tree = LexborHTMLParser(_SELF_CLOSED.sub("", source))
    headings = (tree.css_first(selector) for selector in ("head > title", "h1"))
    title = next((text for node in headings if node and (text := node.text().strip())), "")
    unseen = {node.mem_id for node in tree.css(_UNSEEN)}

    # The parser keeps no positions, so each text is looked up in the source, going forwards.
    parts, position, owed, misses = [], 0, 0, 0
    for text in _texts(tree.root, unseen):
        opening = _AS_IN_SOURCE.match(text)
        needle = text if isinstance(text, _EndTag) else f">{opening[0] if opening else ''}"
        if needle[1:].strip():
            # The reach shrinks with each miss, so that a page of misses takes linear time.
            found = source.find(needle, position, position + (_LOOK_AHEAD >> min(misses // 50, 10)))
            misses += found < 0
            if found >= 0:
                owed += source.count("\n", position, found)
                position = found + 1
        if isinstance(text, _EndTag) or not text.strip():
            parts.append(" ")
        else:
            parts += ["\n" * owed, text]
            owed = min(owed, 0) - text.count("\n")
    return title, "".join(parts)


def _texts(root: "LexborNode | None", unseen: set[int]) -> Iterator[str]:
    """The text nodes in order, with a space at both edges of each block."""
    pending: list[LexborNode | str | None] = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            yield node
        elif node is not None:
            pending.append(node.next)
            if node.tag == "-text":
                yield node.text_content or ""
            elif node.mem_id in unseen:
                yield _EndTag(f"</{node.tag}")
            elif node.tag in _INLINE:
                pending.append(node.child)
            elif node.tag != "-comment":
                pending += [" ", node.child, " "]
