"""The targets of a document's links, which are kept beside its text."""

import re
from collections.abc import Iterable

from lsi_cli.documents.records import Record

MOST_LINKS = 1000  # in a document; one with more is a list of links, which would swell the index
LONGEST_LINK = 2000  # characters; nobody types a longer one, and a part of it would match nothing

_NO_TARGETS = ("#", "javascript:", "data:")
_AROUND_A_LINK = "<>()[]\"'.,;:!?"
# The code of a field in Word: HYPERLINK "target" \l "fragment" \o "tooltip"
_HYPERLINK = r'(?i)\s*HYPERLINK\s+(?:\\[hmn]\s+)*+(?:"([^"]*)"|([^\s"\\]\S*))'
_FRAGMENT = r'\s\\l\s+"([^"]+)"'


def with_links(record: Record, targets: Iterable[str]) -> Record:
    """The record with the distinct targets that lead out of it, and that its text does not show."""
    if not (targets := list(targets)):
        return record
    links = [
        target
        for target in dict.fromkeys(map(str.strip, targets))
        if 0 < len(target) <= LONGEST_LINK and not target.lower().startswith(_NO_TARGETS)
    ][:MOST_LINKS]
    may_be_shown = links if "://" in record.text else [link for link in links if "://" not in link]
    shown = {link for link in may_be_shown if _stands_alone(link, record.text)}
    return record._replace(links=[link for link in links if link not in shown] or None)


def _stands_alone(link: str, text: str) -> bool:
    """Whether the link is in the text, and is not just a part of a longer one where it first is."""
    start = text.find(link)
    if start < 0:
        return False
    end = start + len(link)
    before = text[max(start - 1, 0) : start].strip()
    after = re.split(r"\s", text[end : end + LONGEST_LINK], maxsplit=1)[0]
    return not (before + after).strip(_AROUND_A_LINK)


def field_target(field_code: str) -> str:
    """Where a HYPERLINK field of DOCX, DOC or RTF leads. Empty for any other field."""
    if not (field := re.match(_HYPERLINK, field_code)):
        return ""
    target = (field[1] or field[2] or "").replace("\\\\", "\\")
    fragment = re.search(_FRAGMENT, field_code)
    return f"{target}#{fragment[1]}" if fragment else target
