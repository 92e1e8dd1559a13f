"""HTML: the text that a browser shows, on the lines that it has in the source."""

import re
from collections.abc import Iterator
from itertools import filterfalse
from typing import TYPE_CHECKING, NamedTuple

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.properties import Properties
from lsi_cli.formats.content.stock_titles import is_stock_title
from lsi_cli.formats.content.titles import with_stated_title
from lsi_cli.formats.file.decoding import known_encoding
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.front_matter import split_front_matter

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_INLINE = (
    "a abbr acronym b bdi bdo big cite code data del dfn em font i ins kbd mark nobr q rb ruby s "
    "samp small span strike strong sub time tspan tt u var wbr"
)
_VOID = "area base br col embed hr img input link meta param source track wbr"
_BLOCKS = (
    "address article aside audio blockquote button caption center dd details div dl dt figcaption "
    "figure footer h1 h2 h3 h4 h5 h6 header iframe li nav ol p picture pre section summary sup "
    "table tbody td tfoot th thead tr ul video br col hr img source"
)
INLINE_TAGS = frozenset(_INLINE.split())
BLOCK_TAGS = frozenset(_BLOCKS.split())

_START = r"(?is)\s*(?:<\?xml[^<>]*>\s*|<!--(?>.*?-->)\s*)*+<(?:!doctype\s+html|html[\s>]|head>)"
_COMMENT_OR_DECLARATION = r"(?is)<!--.*?(?:-->|\Z)|<(?:meta[\s/]|\?xml\s)[^<>]*+"
_ATTRIBUTE = r"""([\w-]+)\s*=\s*("[^"]*"|'[^']*'|[^\s"']+)"""
_UNSEEN = (
    "head, title:not(svg title), script, style, template, noscript, noembed, noframes, iframe, "
    "datalist, rp, svg metadata, math annotation, nav, [role=navigation], a.headerlink, "
    "a.footnote-ref, [role=doc-noteref]"  # the numbers of the last two would stick to a word
)
# A hidden part that has an id or a role is a tab or a fold, which a click opens.
_HIDDEN = (
    ':is([hidden], [style*="display:none" i], [style*="display: none" i])'
    ":not(html, body, main, [id], [role], [hidden=until-found])"
)
_DATES = (
    'meta[property="article:published_time"], meta[itemprop=datePublished], meta[name=date i], '
    'meta[name="dc.date" i], meta[name="dcterms.created" i], meta[name=created i]'
)
_AUTHOR = 'meta[name=author i], meta[name="dc.creator" i], meta[name=citation_author i]'
_QUOTED_MAIL = "blockquote, .yahoo_quoted"
_CITED_MAIL = "blockquote[type=cite i], blockquote.gmail_quote"  # no other kind of quotation
_QUOTE_EDGE = "\ufdd3"  # a noncharacter, which no text has
_SIGNATURE = ".gmail_signature_prefix ~ .gmail_signature, .moz-signature"  # these follow "-- "
_UNSEEN_VALUES = ("hidden", "password", "checkbox", "radio", "color", "range", "file", "image")
_LANDMARK = r"[^<>]{0,24}"
_DROPPED_LINE_END = r"(?i)(<(?:pre|textarea)\b[^<>]*+>)\n"  # by the parser
_SELF_CLOSED = r"<([A-Za-z][\w:-]*+)(?:\s[^<>]{0,500})?/>"
_CDATA = r"(?s)<!\[CDATA\[((?:[^<]|<(?!!\[CDATA\[|/script|/style))*?)\]\]>"
# Web programs export a bare table or a few paragraphs under the name of an office file.
_FRAGMENT = r"\s*(?i:<(?:table|div|p|h[1-6]|style|meta)[\s>])"
_EXPORTED = ("", ".xls", ".doc")
_LOOK_AHEAD = 1 << 20  # characters of source in which a text is looked for
# That reach is halved whenever so many more texts were not found, which keeps the time linear.
_MISSES_TO_HALVE = 50
_MOST_HALVINGS = 10


class HtmlPage(NamedTuple):
    title: str
    text: str  # what is visible
    links: list[str]  # the targets of the links in that text
    has_text_after_quote: bool = False  # as a mail has that answers below or inside a quotation


class _HtmlText(NamedTuple):
    text: str
    landmark: str = ""  # what to look for in the source, to find its line


_GAP = _HtmlText(" ")


def is_html(file: SourceFile) -> bool:
    is_markup = file.opening.lstrip().startswith("<") and file.suffix not in (".md", ".txt")
    is_markup &= not (file.suffix == ".php" and re.search(rb"<\?(?:php|=)", file.head))
    start = _START + f"|{_FRAGMENT}" * (file.suffix in _EXPORTED)
    return is_markup and bool(re.match(start, file.opening))


def read_html(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.content.written_dates import date_field  # deferred for start-up time

    matter, source = split_front_matter(file.text(declared_encoding(file.head.decode("latin-1"))))
    tree = _parse(source)
    date = tree.css_first(_DATES)
    fields = date_field(date.attributes.get("content") or "") if date else {}
    if author := tree.css_first(_AUTHOR):
        fields |= Properties(author=author.attributes.get("content") or "").fields
    page = _page(tree, source)
    record = with_links(matter.before(with_stated_title(page.title, page.text)), page.links)
    yield record._replace(fields=fields | (record.fields or {}) or None)


def declared_encoding(opening: str) -> str | None:
    """The first declaration that is known and not in a comment, as in a browser's prescan."""
    for tag in re.findall(_COMMENT_OR_DECLARATION, opening):
        if tag.startswith("<!"):
            continue
        attributes = dict(re.findall(_ATTRIBUTE, tag.lower()))
        label = attributes.get("charset") or attributes.get("encoding") or ""
        if not label and "name" not in attributes:
            found = re.search(r"charset\s*=\s*[\"']?([\w:.-]+)", tag, re.I)
            label = found[1] if found else ""
        if encoding := known_encoding(label.rstrip("/?")):
            return encoding
    return None


def html_page(source: str) -> HtmlPage:
    return _page(_parse(source), source)


def html_mail(source: str) -> HtmlPage:
    """The HTML body of a message. What it cites is marked with ">", as in a plain body."""
    tree = _parse(source)
    has_text_after_quote = _has_text_after_quote(tree)
    for quote in tree.css(f":is({_CITED_MAIL}):not(:is({_CITED_MAIL}) *)"):
        quote.insert_before(_QUOTE_EDGE)
        quote.insert_after(_QUOTE_EDGE)
    page = _page(tree, source)
    parts = page.text.split(_QUOTE_EDGE)
    parts[1::2] = ("\n> " + quoted.strip().replace("\n", "\n> ") + "\n" for quoted in parts[1::2])
    return page._replace(text="".join(parts), has_text_after_quote=has_text_after_quote)


def _has_text_after_quote(tree: "LexborHTMLParser") -> bool:
    if not (node := tree.css_first(_QUOTED_MAIL)):
        return False
    skipped = f"{_QUOTED_MAIL}, {_SIGNATURE}, {_UNSEEN}, {_HIDDEN}"
    unseen = {found.mem_id for found in tree.css(skipped)}
    while node:
        if any(re.search(r"\w", piece.text) for piece in _visible_texts(node.next, unseen)):
            return True
        node = node.parent
    return False


def _parse(source: str) -> "LexborHTMLParser":
    """Parse HTML or XHTML.

    Self-closed tags and CDATA are rewritten first: to an HTML parser, `<nav/>` would swallow the
    page, and CDATA be a comment.
    """
    # Imported here, so that a run without HTML does not pay for them.
    from html import escape

    from selectolax.lexbor import LexborHTMLParser

    void = _VOID.split()
    source = re.sub(_CDATA, lambda data: escape(data[1], quote=False), source)
    return LexborHTMLParser(
        re.sub(
            _SELF_CLOSED,
            lambda tag: tag[0] if tag[1].lower() in void else f"{tag[0][:-2]}></{tag[1]}>",
            source,
        )
    )


def _page(tree: "LexborHTMLParser", source: str) -> HtmlPage:
    """The title, the links, and the visible text with each piece on its line of `source`."""
    unseen = {node.mem_id for node in tree.css(f"{_UNSEEN}, {_HIDDEN}")}
    selectors = "title:not(svg title)", "h1", "h2, h3, h4, h5, h6"
    headings = filter(None, map(tree.css_first, selectors))
    titles = (
        "".join(piece.text for piece in _visible_texts(node.child, unseen)) for node in headings
    )
    title = next(filterfalse(is_stock_title, (" ".join(title.split()) for title in titles)), "")

    # The parser keeps no positions, so each text is looked up in the source, going forwards.
    source = re.sub(_DROPPED_LINE_END, r"\n\1", re.sub(r"&#?\w+;", _spelt_out, source))
    parts = []
    position = 0
    line_ends_due = 0
    misses = 0
    links: list[str] = []
    for text, landmark in _visible_texts(tree.root, unseen, links):
        if landmark[1:].strip():
            reach = _LOOK_AHEAD >> min(misses // _MISSES_TO_HALVE, _MOST_HALVINGS)
            found = source.find(landmark, position, position + reach)
            misses += found < 0
            if found >= 0:
                line_ends_due += source.count("\n", position, found)
                position = found + 1
        if text.strip():
            parts += ["\n" * line_ends_due, text]
            line_ends_due = min(line_ends_due, 0) - text.count("\n")
        elif text:
            parts.append(" ")
    return HtmlPage(title, without_base64("".join(parts)), links)


def _spelt_out(entity: re.Match[str]) -> str:
    """The character of an entity such as `&eacute;`. Those for "<", ">" and a line end stay."""
    from html import unescape  # its table of entities is slow to import

    return entity[0] if (character := unescape(entity[0])) in "<>\n" else character


def _visible_texts(
    first: "LexborNode | None", unseen: set[int], links: list[str] | None = None
) -> Iterator[_HtmlText]:
    """The texts of a node and its later siblings, with a gap at both edges of each block.

    The targets of the links on the way are added to `links`.
    """
    pending: list[LexborNode | _HtmlText | None] = [first]
    readings: list[_HtmlText] = []  # ruby: they wait for the block's end, so that words stay whole
    opening = re.compile(_LANDMARK).match
    while pending:
        node = pending.pop()
        if isinstance(node, _HtmlText):
            yield from (node, *readings)
            readings.clear()
        elif node is not None:
            pending.append(node.next)
            tag = node.tag
            if tag == "-text":
                text = node.text_content or ""
                yield _HtmlText(text, f">{start[0]}" if (start := opening(text)) else "")
            elif node.mem_id in unseen:  # its words must not be taken for later ones
                yield _HtmlText("" if tag in ("rp", "span") else " ", f"</{tag}")
            elif tag in INLINE_TAGS:
                pending.append(node.child)
                if tag == "a" and links is not None:
                    links.append(node.attributes.get("href") or "")
            elif tag == "rt":
                readings.append(_HtmlText(f"{node.text()} "))
            elif tag in ("img", "area", "input"):
                yield _HtmlText(f" {' '.join(_label(node).split())} ", f"<{tag}")
            elif tag != "-comment":
                pending += [_GAP, node.child, _GAP]


def _label(node: "LexborNode") -> str:
    """The alt text of a picture, or what is filled in a form's field."""
    attributes = node.attributes
    is_seen = (attributes.get("type") or "").lower() not in _UNSEEN_VALUES
    return attributes.get("alt") or (is_seen and attributes.get("value")) or ""
