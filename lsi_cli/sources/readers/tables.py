"""CSV and TSV, as spreadsheets save them: one document for each row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from lsi_cli.progress import notice
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.fields import (
    ID_NAMES,
    TEXT_NAMES,
    TITLE_NAMES,
    Row,
    plain_name,
    rows_to_records,
)
from lsi_cli.sources.records import MalformedError, Record

Cells = tuple[int, list[str]]  # with the line that the row starts on
SAMPLE_LINES = 200
SAMPLE_ROWS = 50
NO_DELIMITER = "\x1f"


def read_table(file: SourceFile) -> Iterator[Record]:
    rows = table_rows(file)
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        return iter(())
    settings = file.settings
    asked = [settings.id_field, settings.title_field, *settings.text_field.split(",")]
    known = {*ID_NAMES, *TITLE_NAMES, *TEXT_NAMES, *map(plain_name, asked)} - {""}
    first, has_header = _top_of_table(sample, known)
    if not settings.header:
        first, has_header = 0, False
    if has_header and known.isdisjoint(map(plain_name, sample[first][1])):
        notice(f"{file.path}: line {sample[first][0]} is the header, unless --no-header.")
    if has_header:
        names = _distinct(sample[first][1])
    else:
        names = [str(column + 1) for column in range(max(len(cells) for _, cells in sample))]

    def named() -> Iterator[tuple[int, Row]]:
        for line, cells in chain(sample[first + has_header :], rows):
            if any(cells[len(names) :]):
                problem = f"{len(cells)} cells, in a table of {len(names)} columns. Quote the text."
                raise MalformedError(file.path, line, problem)
            yield line, dict(zip(names, cells + [""] * len(names), strict=False))

    return rows_to_records(file, named())


def table_rows(file: SourceFile) -> Iterator[Cells]:
    """The rows that are not blank, with their cells trimmed."""
    csv.field_size_limit(max(csv.field_size_limit(), min(file.limit, 2**31 - 1)))
    lines = (line for _, line in file.lines())
    top = list(islice(lines, SAMPLE_LINES))
    if top and (hint := re.fullmatch(r'"?sep=(.)"?\s*', top[0])):  # Excel's way to say it
        delimiter, top[0] = hint[1], "\n"
    else:
        delimiter = _delimiter("".join(top))
    # Tab-separated files seldom quote, and there a quote is only a quote.
    quoted = delimiter not in ("\t", NO_DELIMITER) or _quotes_pair_up(top, delimiter)
    reader = csv.reader(
        chain(top, lines),
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    line = 1
    try:
        for row in reader:
            cells = [cell.strip("\x1a").strip() for cell in row]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise MalformedError(file.path, line, "a quote is out of place, or never closed.") from None


def _delimiter(sample: str) -> str:
    """The one that cuts the most rows into the same number of cells."""

    def regularity(delimiter: str) -> int:
        rows = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        widths = [len(row) for row in rows if any(row)]
        counts = Counter(width for width in widths if width > 1)
        width, agreeing = counts.most_common(1)[0] if counts else (0, 0)
        return agreeing if 2 * agreeing > len(widths) or widths[:1] == [width] else 0

    best = max("\t;,|", key=regularity)
    # Commas in the prose of a single column are no delimiter.
    header = sample.lstrip().partition("\n")[0]
    single = best not in header and plain_name(header) in TEXT_NAMES
    return best if regularity(best) and not single else NO_DELIMITER


def _quotes_pair_up(lines: list[str], delimiter: str) -> bool:
    try:
        list(csv.reader(lines, delimiter=delimiter, strict=True))
    except csv.Error as error:
        return "end of data" in str(error) and len(lines) == SAMPLE_LINES  # cut short by us
    return True


def _top_of_table(sample: list[Cells], known: set[str]) -> tuple[int, bool]:
    """The first row that is no title or note, and whether it is a header."""
    filled = [sum(map(bool, cells)) for _, cells in sample]
    usual = Counter(filled[::-1]).most_common(1)[0][0]
    for number, (_, cells) in enumerate(sample[:10]):
        if filled[number] >= min(usual, 2) and not known.isdisjoint(map(plain_name, cells)):
            return number, True
    first = next(number for number, count in enumerate(filled) if count >= min(usual, 2))
    labels = [cell for cell in sample[first][1] if cell]
    looks_so = all(len(cell.split()) <= 3 and not re.search(r"\d|[.!?]$", cell) for cell in labels)
    return first, looks_so and len(sample) > first + 1


def _distinct(header: list[str]) -> list[str]:
    names: list[str] = []
    for column, name in enumerate(header, 1):
        names.append(name if name and name not in names else f"{name} {column}".strip())
    return names
