"""XML and feeds as one document: the text of the elements, on the file's own lines."""

import re
from collections.abc import Iterator

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.lined import LinedText
from lsi_cli.formats.content.titles import TITLE_LENGTH
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.html import INLINE_TAGS, declared_encoding, html_page

TITLE_DEPTH = 5  # a title further in is that of a part; TEI's own is at 5

_IN_WORDS = INLINE_TAGS | {"emphasis", "hi", "italic", "bold", "sc", "literal", "phrase"}
_UNSEEN = ("style", "script", "binary")
_FEEDS = ("rss", "feed", "rdf")
_UNSEEN_IN_FEEDS = ("guid", "id", "link", "generator", "docs", "ttl", "language", "uri", "url")
_DATES = ("pubdate", "lastbuilddate", "updated", "published", "date")
_WORDY_ATTRIBUTES = ("alt", "title", "label", "text", "name", "value", "term", "caption", "body")
_CODED_ATTRIBUTES = ("class", "style", "transform", "schemalocation", "font-family", "d", "rel")
_HTML = r"</(?:p|a|div|span|b|i|em|strong|li|td|h\d|en-note)>|<(?:p|br ?/?|img [^<>]*)>|&#?\w+;"

# Not a validating parser: feeds are often ill-formed, and a fault should cost only itself.
_TOKEN = (
    r"(?s)<!\[CDATA\[(?P<data>.*?)(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<[!?][^<>]*+>?|\]\s*>"
    r"""|<(?P<closes>/?)(?P<name>[^\W\d][\w:.-]*+)(?P<rest>(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>"""
    r"|(?P<text>.[^<]*+)"
)
_ATTRIBUTE = r"""(?<![\w:.-])([\w:.-]++)\s*=\s*("[^"]*"|'[^']*')"""
_ENTITY = r"""<!ENTITY\s+([\w.-]+)\s+(["'])([^<&]{0,200}?)\2"""  # short and flat, so no bomb


def is_xml(file: SourceFile) -> bool:
    is_declared = file.opening.lstrip().startswith(("<?xml ", "<rss ", "<feed "))
    return is_declared and file.suffix != ".txt"


def read_xml(file: SourceFile) -> Iterator[Record]:
    source = file.text(declared_encoding(file.opening.partition(">")[0]))
    yield _XmlReader(source).record()


class _XmlReader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.lined = LinedText()
        self.line = 0
        self.entities = {f"&{name};": text for name, _, text in re.findall(_ENTITY, source)}
        self.open: list[str] = []
        self.hidden_from: int | None = None  # the depth of the unseen element that is open
        self.tags_since_text: set[str] = set()  # their kinds: "open", "close" and "break"
        self.title = (0, 0)
        self.date = ""

    def record(self) -> Record:
        from lsi_cli.formats.content.written_dates import date_field  # for start-up time

        for token in re.finditer(_TOKEN, self.source):
            last_line = self.line + token[0].count("\n")
            if token["name"]:
                self._tag(_local(token["name"]), bool(token["closes"]), token["rest"])
            elif self.hidden_from is None and token.lastgroup:
                self._text(token["data"] or self._unescaped(token["text"] or ""), last_line)
            self.line = last_line
        fields = date_field(self.date) if self.date else None
        return Record("", str(self.lined), *self.title, fields=fields or None)

    @property
    def in_feed(self) -> bool:
        return bool(self.open) and self.open[0] in _FEEDS

    def _tag(self, name: str, closes: bool, rest: str) -> None:
        """Follow a start tag or an end tag. `rest` is what stands after its name."""
        is_empty = rest.endswith("/")
        is_moved = name == "tspan" and re.search(r"\b(?:x|d?y)\s*=", rest)  # SVG's new line
        is_in_word = name in _IN_WORDS and not is_moved
        self.tags_since_text.add("break" if not is_in_word else "close" if closes else "open")
        if closes:
            # Only a near element is closed, so that a run of stray end tags takes linear time.
            if name in self.open[-TITLE_DEPTH:]:
                while self.open.pop() != name:
                    pass
            if self.hidden_from is not None and len(self.open) <= self.hidden_from:
                self.hidden_from = None
        elif self.hidden_from is None:
            self._attributes(rest)
            if not is_empty and (name in _UNSEEN or (self.in_feed and name in _UNSEEN_IN_FEEDS)):
                self.hidden_from = len(self.open)
        if not closes and not is_empty:
            self.open.append(name)

    def _attributes(self, markup: str) -> None:
        line = self.line
        position = 0
        for match in re.finditer(_ATTRIBUTE, markup) if "=" in markup else ():
            name = _local(match[1])
            value = match[2][1:-1]
            line += markup.count("\n", position, match.start())
            position = match.start()
            has_words = name not in _CODED_ATTRIBUTES and re.search(r"[^\W\d]{2},? [^\W\d]", value)
            if name in _WORDY_ATTRIBUTES or has_words:
                self.lined.add(f" {_visible(self._unescaped(value))} ", line)

    def _text(self, text: str, last_line: int) -> None:
        """Add the text between two tags. It may be the title, or a feed's date."""
        element = self.open[-1] if self.open else ""
        if self.in_feed and element in _DATES:
            self.date = self.date or text.strip()
            return
        # A word goes on into an inline element or out of one, but not from one to its neighbour.
        self.lined.add(
            "" if self.tags_since_text in (set(), {"open"}, {"close"}) else " ", self.line
        )
        self.tags_since_text.clear()
        text = _visible(text)
        self.lined.add(text, self.line, last_line)
        is_title = element == "title" and len(self.open) <= TITLE_DEPTH
        if is_title and not self.title[1] and 0 < len(text.strip()) <= TITLE_LENGTH:
            start = len(str(self.lined)) - len(text.lstrip())
            self.title = start, start + len(text.strip())

    def _unescaped(self, text: str) -> str:
        from html import unescape  # its table of entities is slow to import

        if "&" not in text:
            return text
        return re.sub(
            r"&#?[\w.-]+;", lambda name: unescape(self.entities.get(name[0], name[0])), text
        )


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()


def _visible(text: str) -> str:
    """Feeds and exports hold whole pages of HTML as the text of an element."""
    is_html = ("<" in text or "&" in text) and re.search(_HTML, text)
    return html_page(text).text if is_html else without_base64(text)
