"""SMART collections and queries: records that start at `.I n`, with fields such as `.W`."""

import re
from collections.abc import Iterator

from lsi_cli.documents.records import MalformedError, Record, titled
from lsi_cli.formats.file.source_file import SourceFile

_START = re.compile(r"\s*\.I[ \t]+\S+[ \t]*\n\s*\.[A-Z](\s|$)|\s*\.I[ \t]+\d+[ \t]*(\n|$)")
_MARKER = re.compile(r"\.([A-Z])\s*$|\.([ITAWKBNX])[ \t]+(.*)")
_BOOKKEEPING = "BCNX"


def is_smart(file: SourceFile) -> bool:
    # Manual pages can start with `.I word` too, hence the number or the second marker.
    return bool(_START.match(file.opening))


def read_smart(file: SourceFile) -> Iterator[Record]:
    for id, line, fields in smart_records(file):
        body = "\n".join(text for name, text in fields.items() if name not in _BOOKKEEPING + "TA")
        yield titled(id, fields.get("T", ""), f"{body}\n{fields.get('A', '')}", line)


def smart_records(file: SourceFile) -> Iterator[tuple[str, int, dict[str, str]]]:
    """Each record's id, first line and fields by letter."""
    id = ""
    first_line = 0
    current = "W"
    fields: dict[str, list[str]] = {}
    for number, line in file.lines():
        marker = _MARKER.match(line.strip()) if line.lstrip()[:1] == "." else None
        name = marker and (marker[1] or marker[2])
        if marker and name == "I":
            if id:
                yield id, first_line, _joined(fields)
            words = (marker[3] or "").split()
            if len(words) != 1:
                raise MalformedError(file.path, number, "`.I` must be followed by one id.")
            id = words[0]
            first_line = number
            current = "W"
            fields = {}
        elif not id:
            if line.strip():
                raise MalformedError(file.path, number, "a SMART file must start with `.I 1`.")
        elif marker and name:
            # A second `.B` in the midst of text is a stray one; the text goes on.
            if not (name in _BOOKKEEPING and name in fields):
                current = name
            fields.setdefault(current, []).append(f"{marker[3]}\n" if marker[3] else "")
        else:
            fields.setdefault(current, []).append(line)
    if id:
        yield id, first_line, _joined(fields)


def _joined(fields: dict[str, list[str]]) -> dict[str, str]:
    return {name: "".join(lines).strip("\x1a \t\n") for name, lines in fields.items()}
