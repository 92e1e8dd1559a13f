"""A term-by-document table: a row for each term, and a column for each document."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from lsi_cli.documents.records import MalformedError, Record
from lsi_cli.formats.collections.delimited import Cells, table_rows
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.containers import is_spreadsheet
from lsi_cli.progress import notice
from lsi_cli.text.labels import tally

_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TOTAL = re.compile(r"(grand )?totals?:?|sum", re.I)
_DELIMITERS = "\t;,|"
_NUMBERS_AFTER_LABEL = re.compile(r"[^\t;,|]*[\t;,|](?=\D*\d)[\s;,|\d.eE+\"-]*")
_CORNER = re.compile(r"\W*(terms?|words?)?\W*[\t;,|]", re.I)


def read_matrix(file: SourceFile) -> Iterator[Record]:
    """A record for each column, whose text lists its terms with their counts."""
    if not (rows := _without_title(_rows(file))):
        return
    (header_line, header), *body = rows
    while not header[-1]:
        header.pop()
    widest = max((_width(cells) for _, cells in body), default=0)
    ids = header if widest == len(header) + 1 and header[0] else header[1:]  # R has no corner
    if not ids or not all(ids):
        raise MalformedError(file.path, header_line, "each column needs a document's id.")
    columns = _counts(file, body, len(ids))
    for id, column in zip(ids, columns, strict=True):
        title = " ".join(id.split())
        yield Record(id, tally(title, column), 0, len(title), header_line)


def _without_title(rows: list[Cells]) -> list[Cells]:
    """Drop the rows above the header. Such a row has text in its first cell alone."""
    for number, ((_, cells), (_, following)) in enumerate(pairwise(rows)):
        is_lone_cell = bool(cells[0]) and not any(cells[1:])
        heads_counts = len(following) < 2 or (bool(following[0]) and _is_number(following[1]))
        if heads_counts or not is_lone_cell:
            return rows[number:]
    return rows[-1:]


def _counts(file: SourceFile, body: list[Cells], width: int) -> list[dict[str, float]]:
    """For each of `width` documents, its nonzero counts by term."""
    marks = {mark for _, cells in body for cell in cells[1:] for mark in ".," if mark in cell}
    columns: list[dict[str, float]] = [{} for _ in range(width)]
    line_of_term: dict[str, int] = {}
    for line, (label, *cells) in body:
        if not (term := " ".join(label.split())):
            raise MalformedError(file.path, line, "this row has no term.")
        if (first_line := line_of_term.setdefault(term, line)) != line:
            raise MalformedError(file.path, line, f"'{term}' is also on line {first_line}.")
        if any(cells[width:]) or len(cells) < width:
            raise MalformedError(file.path, line, f"expected a term and {width} numbers.")
        for column, cell in zip(columns, cells, strict=False):
            if len(marks) > 1 and _GROUPED.fullmatch(cell):
                problem = "may have a decimal mark or a thousands mark. Use one mark only."
                raise MalformedError(file.path, line, f"'{cell}' {problem}")
            if cell and not _is_number(cell):
                raise MalformedError(file.path, line, f"'{cell}' is not a number from 0 to 1e15.")
            if cell and (value := float(cell.replace(",", "."))) > 1e-15:
                column[term] = value
    total = next((term for term in line_of_term if _TOTAL.fullmatch(term)), "")
    if total and all(_sums_the_others(total, column) for column in columns):
        problem = "this row sums the others. Take it out."
        raise MalformedError(file.path, line_of_term[total], problem)
    return columns


def _sums_the_others(term: str, column: dict[str, float]) -> bool:
    return math.isclose(2 * column.get(term, 0), sum(column.values()), rel_tol=1e-3)


def _rows(file: SourceFile) -> list[Cells]:
    if not is_spreadsheet(file):
        return list(table_rows(_without_comments(file)))
    from lsi_cli.formats.office.spreadsheets import matrix_rows  # slow to import

    return matrix_rows(file)


def _without_comments(file: SourceFile) -> SourceFile:
    """The file with blank lines in place of its comments.

    Not every line that starts with `#` is one: a header may, or a term such as #tag.
    """
    lines = [line for _, line in file.lines()]
    marked = {n for n, line in enumerate(lines) if line.lstrip().startswith("#")}
    comments = {n for n in marked if not _is_row(lines[n]) or lines[n].lstrip()[1].isspace()}
    first = next((n for n, line in enumerate(lines) if n not in comments and line.strip()), 0)
    if first - 1 in comments and _is_header_of(lines[first - 1], lines[first]):
        comments.remove(first - 1)
    if not comments:
        return file
    if rows := [n + 1 for n in sorted(comments) if n > first and _is_row(lines[n])]:
        notice(
            f"{file.path}, line {rows[0]}: a row that starts with '# ' is left out as a comment."
        )
    text = "".join("\n" if n in comments else line for n, line in enumerate(lines))
    return SourceFile(file.path, replace(file.settings, encoding="utf-8"), text.encode())


def _is_row(line: str) -> bool:
    return bool(_NUMBERS_AFTER_LABEL.fullmatch(line))


def _is_header_of(comment: str, following: str) -> bool:
    """As numpy writes one: `# term,d1,d2`, with the first row of numbers right below."""
    delimiter = next((mark for mark in _DELIMITERS if mark in following), ",")
    is_as_wide = comment.count(delimiter) == following.count(delimiter)
    return is_as_wide and _is_row(following) and not _CORNER.match(following)


def _width(cells: list[str]) -> int:
    return max(column for column, cell in enumerate(cells, 1) if cell)


def _is_number(cell: str) -> bool:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return False
    return math.isfinite(value) and 0 <= value <= 1e15
