"""Find a title in a text: a heading near its top, or a short first line of prose."""

import re
from collections.abc import Callable, Iterator

from lsi_cli.documents.records import Record, titled
from lsi_cli.formats.content.stock_titles import has_letters

TITLE_REACH = 3000  # characters from the top
TITLE_LENGTH = 120
SHORT_LINE = 80  # a first line that is longer is a sentence, and no title
WRAPPED_LENGTH = 60  # a line this long that goes on in lower case is the start of a paragraph
HEADING_REACH = 4  # lines after the first; further down, an underline may be a table's

_UNDERLINE = r"\n *(?:={3,}|-{3,}|\*{3,}|~{3,}|#{3,}) *(?![^\n])"
_UNDERLINED_TEXT = r" *([^\s=~*#.:|+-].{1,119}?) *"
# Lines that come before a title: for editors and tools, or about the file.
_PREAMBLE = r"(?i)SPDX-|^#!|^#\+|-\*-|^\W+vim?:|^\.\. |^:\w+:|^<|^\W*(copyright|\$id)\b"
_NOT_PROSE = (
    r"(?i).*:$|\w+:\t|[\w-]+::(?!\w)"  # labels
    r"|(?:tags?|aliases|date|created|updated|status|type|author): "  # properties
    r"|(?:#\S+ *)+$|\w+://\S+$|!?\[\[[^]]*\]\]$|(?:[-*+] )?\[.\] "  # tags, links and tasks
    r"|[|{]|.*[{;]$"  # tables and code
)

Span = tuple[int, int]
NO_TITLE = 0, 0


def underlined_headings(top: str) -> Iterator[tuple[Span, str]]:
    """The span of each underlined heading, and the character of its underline, such as "="."""
    for underline in re.finditer(_UNDERLINE, top):
        start = top.rfind("\n", 0, underline.start()) + 1
        if line := re.compile(_UNDERLINED_TEXT).fullmatch(top, start, underline.start()):
            yield line.span(1), underline[0].strip()[0]


def plain_title(top: str) -> Span:
    """An underlined heading among the first lines, or else a short first line of prose."""
    start, end = first_line(top)
    heading = next((span for span, _ in underlined_headings(top)), None)
    if heading and top.count("\n", start, heading[0]) <= HEADING_REACH:
        return heading
    return (start, end) if end > start else NO_TITLE


def with_title(text: str) -> Record:
    """A record whose title is found in the text itself, by `plain_title`."""
    return Record("", text, *plain_title(text[:TITLE_REACH]))


def with_stated_title(title: str, text: str) -> Record:
    """A record with the title that its file states, as in HTML's `<title>`.

    The title is put before the text, unless the text starts with it. If it is blank, one is looked
    for in the text.
    """
    if not (title := " ".join(title.split())):
        return with_title(text)
    start = len(text) - len(text.lstrip())
    if text[start : start + len(title) + 1].rstrip() == title:
        return Record("", text, start, start + len(title))
    return titled("", title, text)


def first_line(top: str, is_skipped: Callable[[str], bool] = lambda line: False) -> Span:
    """The span of the first line with words, after any preamble such as a copyright line.

    The span is empty if that line is too long for a title, or is not prose.
    """
    for match in re.finditer(r".+", top):
        line = match[0]
        title = line.strip(" \t\f#=*-/%>")
        if re.search(r"[^\W_]", title) and not re.search(_PREAMBLE, line) and not is_skipped(title):
            start = match.start() + line.index(title)
            is_wrapped = len(title) >= WRAPPED_LENGTH and top[match.end() + 1 :][:1].islower()
            is_fit = len(title) <= SHORT_LINE and not is_wrapped and has_letters(title)
            is_prose = is_fit and not re.match(_NOT_PROSE, line.strip())
            return start, start + len(title) * is_prose
    return NO_TITLE
