"""The rows of a CSV or TSV file: its delimiter, and which of its quotes are quoting."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import chain, islice

from lsi_cli.documents.records import MalformedError
from lsi_cli.formats.collections.fields import TEXT_NAMES, USUAL_NAMES, plain_name
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

Cells = tuple[int, list[str]]  # with the line that the row starts on
SAMPLE_LINES = 200
NO_DELIMITER = "\x1f"
_SUSPECT_LINES = 3  # a cell of so many lines that all look like rows is worth a note


def table_rows(file: SourceFile) -> Iterator[Cells]:
    """The rows that are not blank, with their cells trimmed."""
    csv.field_size_limit(max(csv.field_size_limit(), min(file.limit, 2**31 - 1)))
    lines = (line for _, line in file.lines())
    top = list(islice(lines, SAMPLE_LINES))
    if top and (hint := re.fullmatch(r'"?sep=(.)"?\s*', top[0])):  # Excel's way to say it
        delimiter = hint[1]
        top[0] = "\n"
    else:
        delimiter = _delimiter("".join(top))
    widths = Counter(line.count(delimiter) + 1 for line in top if delimiter in line)
    width = widths.most_common(1)[0][0] if widths else 1
    for line, row in _Splitter(file, chain(top, lines), delimiter, width).rows():
        cells = [cell.strip("\x1a").strip() for cell in row]
        if any(cells):
            yield line, cells


class _Splitter:
    """Splits lines into rows with `csv`, and reads a row again if a quote in it was just text.

    Tab-separated files seldom quote their cells, so there a quote that would join several whole
    rows is taken literally. The object is also `csv`'s source of lines, which lets it know the
    lines of each row.
    """

    def __init__(self, file: SourceFile, lines: Iterator[str], delimiter: str, width: int) -> None:
        self.file = file
        self.lines = lines
        self.delimiter = delimiter
        self.width = width
        self.seldom_quotes = delimiter in ("\t", NO_DELIMITER)
        self._row_lines: list[str] = []  # the lines of the row under way
        self._to_reread: deque[str] = deque()  # lines that a stray quote had swallowed
        self._noted = False

    def __iter__(self) -> "_Splitter":
        return self

    def __next__(self) -> str:
        self._row_lines.append(self._to_reread.popleft() if self._to_reread else next(self.lines))
        return self._row_lines[-1]

    def rows(self) -> Iterator[Cells]:
        """Each row with its first line. One with stray quotes is split at each delimiter."""
        reader = csv.reader(self, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        number = 1
        while True:
            taken = self._row_lines
            taken.clear()
            try:
                row = next(reader)
            except StopIteration:
                return
            except csv.Error:
                row = None
            if row is None or (len(taken) > 1 and self._swallows_rows(number)):
                if not self.seldom_quotes and not self._has_quoted_word():
                    problem = "a quote is out of place, or never closed."
                    raise MalformedError(self.file.path, number, problem)
                self._to_reread.extendleft(reversed(taken[1:]))
                del taken[1:]
                row = taken[0].split(self.delimiter)
            elif self.seldom_quotes and len(row) < self.width and self._is_row(taken[0]):
                row = taken[0].split(self.delimiter)  # one cell opens a quote, and another ends it
            yield number, row
            number += len(taken)

    def _is_row(self, line: str) -> bool:
        return line.count(self.delimiter) + 1 == self.width

    def _has_quoted_word(self) -> bool:
        """As in `7,"Stop" said the sign`, which can be read in only one way."""
        (first, *others) = self._row_lines
        return not others and self._is_row(first) and first.count('"') % 2 == 0

    def _swallows_rows(self, number: int) -> bool:
        """Whether the lines of a quoted cell are whole rows by themselves."""
        lines = [line for line in self._row_lines if line.strip()]
        if self.width == 1 or not self._is_row(lines[0]):
            return False
        if self.seldom_quotes:  # prose has no tabs
            return any(map(self._is_row, lines[1:]))
        if len(lines) >= _SUSPECT_LINES and all(map(self._is_row, lines)) and not self._noted:
            self._noted = True
            last = number + len(self._row_lines) - 1
            notice(f"{self.file.path}: quotes make one row of lines {number} to {last}.")
        return False


def _delimiter(sample: str) -> str:
    """The one that cuts the most rows into the same number of cells."""

    def rows(delimiter: str) -> list[list[str]]:
        return [row for row in csv.reader(io.StringIO(sample), delimiter=delimiter) if any(row)]

    def regularity(delimiter: str) -> int:
        quoted = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        plain = [line.count("\t") + 1 for line in sample.split("\n") if line.strip()]
        agreeing = _rows_of_usual_width([len(row) for row in quoted if any(row)])
        return max(agreeing, _rows_of_usual_width(plain)) if delimiter == "\t" else agreeing

    best = max("\t;,|", key=regularity)
    return best if regularity(best) and not _is_one_column(rows(best)) else NO_DELIMITER


def _rows_of_usual_width(widths: list[int]) -> int:
    """How many rows have the commonest width above 1; 0 unless most do, or the first does."""
    counts = Counter(width for width in widths if width > 1)
    width, agreeing = counts.most_common(1)[0] if counts else (0, 0)
    return agreeing if 2 * agreeing > len(widths) or widths[:1] == [width] else 0


def _is_one_column(rows: list[list[str]]) -> bool:
    """Whether a first row of one cell is the header of a column of prose, and not a title."""
    if not rows or len(rows[0]) > 1:
        return False
    if plain_name(rows[0][0]) in TEXT_NAMES:
        return True
    cut = [row for row in rows if len(row) > 1]
    if not cut or not USUAL_NAMES.isdisjoint(map(plain_name, cut[0])):
        return False
    if all(any(not re.search(r"[^\W\d]", cell) for cell in row) for row in cut[1:]) and cut[1:]:
        return False  # each row has a number or an empty cell
    # A program writes no space after a delimiter, and a person does after punctuation.
    return all(cell.startswith(" ") for row in cut for cell in row[1:])
