"""Plain text, reStructuredText and source code: one document, with the file's own lines."""

import re
from collections.abc import Iterator

from lsi_cli.documents.names import is_code
from lsi_cli.documents.records import Position, Record, titled
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.tags import tags_in_plain_text, with_tags
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.front_matter import split_front_matter
from lsi_cli.formats.plain.cards import unfolded
from lsi_cli.formats.plain.code import code_title

TITLE_REACH = 3000  # characters from the top
TITLE_LENGTH = 120
SHORT_LINE = 80  # a first line that is longer is a sentence, and no title
WRAPPED_LENGTH = 60  # a line this long that goes on in lower case is the start of a paragraph
HEADING_REACH = 4  # lines after the first; further down, an underline may be a table's

UNDERLINED = r"(?m)^ *([^\s=~*#.:|+-].{1,119}?) *\n *(?:={3,}|-{3,}|\*{3,}|~{3,}|#{3,}) *$"
_ORG_TITLE = r"(?im)^#\+title: *(.{1,120}?) *$"
_ASCIIDOC_TITLE = r"(?m)^= +(.{1,120}?) *$"
_ORG_HEADING = r"(?m)^\*+ +(.{1,120}?) *$"
_HEADINGS = {
    ".rst": (UNDERLINED,),
    ".org": (_ORG_TITLE, _ORG_HEADING),
    ".adoc": (_ASCIIDOC_TITLE,),
    ".asciidoc": (_ASCIIDOC_TITLE,),
}
_NOTES = (".txt", ".text")  # which may have #tags
_CARDS = (".ics", ".vcf", ".vcs")
_DATA = (".csv", ".tsv", ".tab", ".log")  # whose first line is no title
_RST_MARKUP = r"\.\. [\w:-]+::(?!\S)", r":(?<![\w:`]:)[a-z][\w:+-]{0,30}:(?=`[^`\s])"

# Lines that come before a title: for editors and tools, or about the file.
_PREAMBLE = r"(?i)SPDX-|^#!|^#\+|-\*-|^\W+vim?:|^\.\. |^:\w+:|^<|^\W*(copyright|\$id)\b"
_NOT_PROSE = (
    r".*:$|\w+:\t|[\w-]+::(?!\w)"  # labels
    r"|(?:tags?|aliases|date|created|updated|status|type|author): "  # properties
    r"|(?:#\S+ *)+$|\w+://\S+$|!?\[\[[^]]*\]\]$|(?:[-*+] )?\[.\] "  # tags, links and tasks
    r"|[|{]|.*[{;]$"  # tables and code
)
# What programs write when nobody gave a title.
_STOCK_TITLE = (
    r"(?i)(untitled|unknown)( (document|presentation|spreadsheet|title))?[ -]?\d*|no title|\W*"
    r"|(document|presentation|slide|book|sheet) ?\d*|(word|powerpoint) (document|presentation)"
    r"|(präsentation|présentation|presentación de) powerpoint|powerpoint-präsentation"
)


def read_text(file: SourceFile) -> Iterator[Record]:
    is_card = file.suffix in _CARDS
    text = without_base64(unfolded(file) if is_card else file.text())
    if is_code(file.path.name) or text.startswith("#!"):
        yield Record("", text, *code_title(text[:TITLE_REACH], file.suffix))
        return
    if is_card or file.suffix in _DATA:
        yield Record("", text)
        return
    matter, body = split_front_matter(text)
    if file.suffix == ".rst":
        body = re.sub(_RST_MARKUP[1], "", re.sub(_RST_MARKUP[0], "..", body))
    record = matter.before(with_title(body, *_HEADINGS.get(file.suffix, ())))
    yield with_tags(record, list(tags_in_plain_text(body))) if file.suffix in _NOTES else record


def read_lines(file: SourceFile) -> Iterator[Record]:
    """One document for each line that is not blank, with the line's number as its id."""
    return (
        Record(Position(number), line, line=number) for number, line in file.lines() if line.strip()
    )


def with_title(text: str, *headings: str, top: str | None = None) -> Record:
    """A record whose title is its first heading, or else a short first line of prose.

    `headings` are patterns. `top` is the start of the text, if parts of it had to be blanked.
    """
    top = text[:TITLE_REACH] if top is None else top
    found = [match for heading in headings if (match := re.search(heading, top))]
    if found:
        return Record("", text, *min(match.span(1) for match in found))
    start, end = _first_line(top)
    match = re.search(UNDERLINED, top) if re.search(r"\n *[=*~#-]{3}", top) else None
    if match and top.count("\n", start, match.start()) <= HEADING_REACH:
        return Record("", text, *match.span(1))
    return Record("", text, start, end) if end > start else Record("", text)


def with_own_title(title: str, text: str) -> Record:
    """The title goes in front, unless the text starts with it anyway. Without one, by the text."""
    if not (title := " ".join(title.split())):
        return with_title(text)
    start = len(text) - len(text.lstrip())
    if text[start : start + len(title) + 1].rstrip() == title:
        return Record("", text, start, start + len(title))
    return titled("", title, text)


def is_stock_title(title: str) -> bool:
    return bool(re.fullmatch(_STOCK_TITLE, title))


def _first_line(top: str) -> tuple[int, int]:
    """The span of the first line of substance. It is empty if that line will not do as a title."""
    start, lines = 0, top.split("\n")
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        title = line.strip(" \t\f#=*-/%>")
        if re.search(r"[^\W_]", title) and not re.search(_PREAMBLE, line):
            start += line.index(title)
            is_wrapped = len(title) >= WRAPPED_LENGTH and following[:1].islower()
            is_fit = len(title) <= SHORT_LINE and not is_wrapped
            is_prose = is_fit and not re.match(_NOT_PROSE, line.strip(), re.I)
            return start, start + len(title) * is_prose
        start += len(line) + 1
    return 0, 0
