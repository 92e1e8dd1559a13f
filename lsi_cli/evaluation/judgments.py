"""Read relevance judgments. Their layouts look alike, so doubt is an error and never a guess."""

import csv
import re
from collections.abc import Callable
from typing import NamedTuple

from lsi_cli.config import StrPath
from lsi_cli.documents.records import MalformedError
from lsi_cli.errors import InputError, choose, option_name
from lsi_cli.formats.collections.fields import plain_name
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

Judgments = dict[str, dict[str, int]]  # grades by query and document; above 0 is relevant


class Row(NamedTuple):
    line: int
    cells: list[str]


class QrelsLayout(NamedTuple):
    """Which column, from 0, holds what. `gain` turns the number in the file into a grade."""

    columns: str  # as shown to users
    document: int
    grade: int | None  # without one, every row is relevant
    gain: Callable[[int], int] = lambda grade: grade
    query: int = 0


QRELS_FORMATS = {
    "smart": QrelsLayout("query doc 0 0", 1, None),
    "trec": QrelsLayout("query 0 doc grade", 2, 3),
    "beir": QrelsLayout("query doc grade", 1, 2),
    "cranfield": QrelsLayout("query doc code", 1, 2, lambda code: int(1 <= code <= 4)),
    "pairs": QrelsLayout("query doc", 1, None),
}

_SPREADSHEET_ERROR = re.compile(r"#(N/A\b|[A-Z/0]+[!?])(?=[\s,;])")
# A comment, or Excel's hint.
_IGNORED_LINE = re.compile(rf"(?!{_SPREADSHEET_ERROR.pattern})#|sep=.\s*$")
_HEADINGS = {
    "query": r"(q|query|topic)(id|no)?",
    "document": r"(d|p|doc|document|corpus|passage)(id|no)?",
    "grade": r"score|rel|relevance|relevant|grade|label",
}


def read_judgments(path: StrPath, format: str = "auto") -> Judgments:
    """The grades by query id and document id. `format` is "auto" or a key of QRELS_FORMATS."""
    asked = None if format == "auto" else choose(QRELS_FORMATS, format, "judgment format")
    rows = _rows(SourceFile.named(path))
    from_header = _layout_from_header(rows[0].cells) if rows else None
    if (
        rows
        and not from_header
        and not asked
        and len(roles := _columns_by_role(rows[0].cells)) > 1
        and "document" not in roles
    ):
        raise MalformedError(path, rows[0].line, "this header names no column of documents.")
    rows = rows[1:] if from_header else rows
    if not rows:
        raise InputError(f"{path} holds no judgments.")
    layout = asked or from_header or QRELS_FORMATS[_detect(path, rows)]

    judgments: Judgments = {}
    width = len(layout.columns.split())
    for line, cells in rows:
        if len(cells) != width or not cells[layout.query] or not cells[layout.document]:
            raise MalformedError(path, line, f"expected {width} columns: {layout.columns}.")
        query = cells[layout.query]
        document = cells[layout.document]
        code = 1 if layout.grade is None else _whole_number(cells[layout.grade])
        if code is None:
            raise MalformedError(path, line, "the grade must be a whole number.")
        grade = layout.gain(code)
        if judgments.setdefault(query, {}).setdefault(document, grade) != grade:
            problem = f"document {document} already has another grade for query {query}."
            raise MalformedError(path, line, problem)
    return judgments


def _rows(file: SourceFile) -> list[Row]:
    """The lines that hold data, split at the first delimiter that gives all the same width."""
    lines = [
        (number, line.strip(" \n"))
        for number, line in file.lines()
        if re.search(r"\w", line) and not _IGNORED_LINE.match(line)
    ]
    for number, line in lines:
        if error := _SPREADSHEET_ERROR.match(line):
            raise MalformedError(
                file.path, number, f"{error[0]} is a spreadsheet's error, and no query."
            )

    def split(delimiter: str) -> list[Row]:
        if delimiter == " ":
            return [Row(n, [cell.strip('"') for cell in line.split()]) for n, line in lines]
        return [Row(number, _cells(line, delimiter)) for number, line in lines]

    # Tabs come last: some files mix them with spaces, while others have spaces inside ids.
    for delimiter in ";, \t":
        rows = split(delimiter)
        widths = {len(row.cells) for row in rows}
        if len(widths) == 1 and widths != {1} and len(rows[0].cells[0].split()) < 3:
            return rows
    first = lines[0][1] if lines else ""
    return split(next((mark for mark in ";," if mark in first), " "))


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.rstrip(delimiter)], delimiter=delimiter))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _columns_by_role(cells: list[str]) -> dict[str, int]:
    """The columns that a header names as "query", "document" or "grade"."""
    return {
        role: column
        for column, cell in enumerate(cells)
        for role, pattern in _HEADINGS.items()
        if re.fullmatch(pattern, plain_name(cell))
    }


def _layout_from_header(cells: list[str]) -> QrelsLayout | None:
    found = _columns_by_role(cells)
    if "query" not in found or "document" not in found:
        return None
    if "grade" not in found and len(cells) > 2:
        return None
    columns = " ".join(plain_name(cell) or "-" for cell in cells)
    return QrelsLayout(columns, found["document"], found.get("grade"), query=found["query"])


def _detect(path: StrPath, rows: list[Row]) -> str:
    """The layout of rows without a header, as a key of QRELS_FORMATS."""

    def doubt(row: Row, problem: str, choices: str) -> MalformedError:
        shown = " ".join(row.cells)[:60]
        remedy = f"Use {option_name('qrels_format', choices)}."
        return MalformedError(path, row.line, f"'{shown}' {problem} {remedy}")

    width = len(rows[0].cells)
    if width not in (2, 3, 4):
        raise doubt(
            rows[0], "is not a judgment in a layout that lsi knows.", "|".join(QRELS_FORMATS)
        )
    for row in rows:
        if len(row.cells) != width:
            problem = f"{len(row.cells)} columns, where line {rows[0].line} has {width}."
            raise MalformedError(path, row.line, problem)
        if width > 2 and _number(row.cells[-1]) is None:
            raise doubt(row, "does not end in a number, as judgments do.", "|".join(QRELS_FORMATS))
    if width == 2:
        return "pairs"
    if width == 3:
        grades = {_number(row.cells[2]) for row in rows}
        if -1 in grades and grades <= {-1, 1, 2, 3, 4} and len(grades) > 2:
            notice(f"{path} has Cranfield's codes: 1 to 4 all count as relevant, and -1 does not.")
            return "cranfield"
        if 0 in grades or len(grades - {-1}) <= 1:  # Cranfield's scale has no 0
            return "beir"
        graded = next(row for row in rows if _number(row.cells[2]) != 1)
        raise doubt(graded, "has a grade, but is 1 the least or the best?", "beir|cranfield")

    if 2 * sum(_number(row.cells[2]) is None for row in rows) > len(rows):
        return "trec"  # whatever column 2 has: in TREC-COVID, the round of judging
    not_smart = [row for row in rows if any(_number(cell) != 0 for cell in row.cells[2:])]
    not_trec = [row for row in rows if row.cells[1].upper() not in ("0", "Q0")]
    if bool(not_smart) != bool(not_trec):
        return "trec" if not_smart else "smart"
    # Name the line that is the exception, if one layout fits most of the file.
    odd = min(not_smart, not_trec, key=len) or rows
    raise doubt(odd[0], "leaves open whether the document is in column 2 or 3.", "smart|trec")


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return None


def _whole_number(cell: str) -> int | None:
    number = _number(cell)
    return int(number) if number is not None and number.is_integer() else None
