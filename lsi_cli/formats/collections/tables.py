"""A table, as spreadsheets save it: its header, and one document for each row."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from lsi_cli.documents.records import MalformedError, Record
from lsi_cli.errors import option_name
from lsi_cli.formats.collections.delimited import Cells, table_rows
from lsi_cli.formats.collections.fields import USUAL_NAMES, Row, plain_name, rows_to_records
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

SAMPLE_ROWS = 50
HEADER_REACH = 10  # rows, of which those above the header are a title and notes


def read_table(file: SourceFile) -> Iterator[Record]:
    return table_records(file, table_rows(file))


def table_records(file: SourceFile, rows: Iterator[Cells]) -> Iterator[Record]:
    """A record for each row. Without a header, the columns are named "1", "2" and so on."""
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        return iter(())
    settings = file.settings
    asked = [settings.id_field, settings.title_field, *settings.text_field.split(",")]
    known = {*USUAL_NAMES, *map(plain_name, asked)} - {""}
    first, has_header = _top_of_table(sample, known)
    if not settings.header:
        first = 0
        has_header = False
    if has_header and known.isdisjoint(map(plain_name, sample[first][1])):
        remedy = option_name("header", False)
        notice(f"{file.path}: line {sample[first][0]} is the header, unless {remedy}.")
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


def _top_of_table(sample: list[Cells], known: set[str]) -> tuple[int, bool]:
    """The first row that is no title or note, and whether it is a header."""
    filled = [sum(map(bool, cells)) for _, cells in sample]
    usual = Counter(filled[::-1]).most_common(1)[0][0]
    for number, (_, cells) in enumerate(sample[:HEADER_REACH]):
        if filled[number] >= min(usual, 2) and not known.isdisjoint(map(plain_name, cells)):
            return number, True
    first = next(number for number, count in enumerate(filled) if count >= min(usual, 2))
    labels = [cell for cell in sample[first][1] if cell]
    look_like_names = all(
        len(cell.split()) <= 3 and not re.search(r"\d|[.!?]$", cell) for cell in labels
    )
    return first, look_like_names and len(sample) > first + 1


def _distinct(header: list[str]) -> list[str]:
    """Unique names: a blank or repeated one gets the number of its column, as in "text 3"."""
    names: list[str] = []
    for column, name in enumerate(header, 1):
        names.append(name if name and name not in names else f"{name} {column}".strip())
    return names
