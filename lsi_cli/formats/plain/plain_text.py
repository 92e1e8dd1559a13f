"""Plain text, reStructuredText and source code: one document, with the file's own lines."""

import re
from collections.abc import Iterator
from itertools import islice

from lsi_cli.documents.names import is_code
from lsi_cli.documents.records import Position, Record
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.tags import tags_in_plain_text, with_tags
from lsi_cli.formats.content.titles import TITLE_REACH, Span, plain_title, underlined_headings
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.front_matter import split_front_matter
from lsi_cli.formats.plain.cards import unfolded
from lsi_cli.formats.plain.code import code_title

_ORG_TITLE = r"(?im)^#\+title: *(.{1,120}?) *$"
_ASCIIDOC_TITLE = r"(?m)^= +(.{1,120}?) *$"
_ORG_HEADING = r"(?m)^\*+ +(.{1,120}?) *$"
_HEADINGS = {
    ".org": (_ORG_TITLE, _ORG_HEADING),
    ".adoc": (_ASCIIDOC_TITLE,),
    ".asciidoc": (_ASCIIDOC_TITLE,),
}
_NOTES = (".txt", ".text")  # which may have #tags
_CARDS = (".ics", ".vcf", ".vcs")
_DATA = (".csv", ".tsv", ".tab", ".log")  # whose first line is no title
_RST_MARKUP = r"\.\. [\w:-]+::(?!\S)", r":(?<![\w:`]:)[a-z][\w:+-]{0,30}:(?=`[^`\s])"


def read_text(file: SourceFile) -> Iterator[Record]:
    """One record of a text file. Its suffix says where to look for a title and for tags."""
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
    record = matter.before(Record("", body, *_title(body[:TITLE_REACH], file.suffix)))
    yield with_tags(record, list(tags_in_plain_text(body))) if file.suffix in _NOTES else record


def read_lines(file: SourceFile) -> Iterator[Record]:
    """One document for each line that is not blank, with the line's number as its id."""
    return (
        Record(Position(number), line, line=number) for number, line in file.lines() if line.strip()
    )


def _title(top: str, suffix: str) -> Span:
    """The first heading in the markup that the extension stands for, or else as in plain text."""
    headings = [match.span(1) for h in _HEADINGS.get(suffix, ()) if (match := re.search(h, top))]
    if suffix == ".rst":
        headings += [span for span, _ in islice(underlined_headings(top), 1)]
    return min(headings) if headings else plain_title(top)
