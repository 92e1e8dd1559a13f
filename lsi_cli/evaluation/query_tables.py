"""Queries in a table: which column holds the id, and which the text."""

import re
from collections.abc import Iterator, Sequence

from lsi_cli.documents.records import MalformedError
from lsi_cli.formats.collections.delimited import Cells, table_rows
from lsi_cli.formats.collections.fields import plain_name
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

_ID_HEADING = re.compile(r"(q|query|topic|question)?(id|no|num|number)")
# The likeliest first: a TREC topic's title is its query, and its description only a gloss.
_TEXT_HEADINGS = ("query", "querytext", "text", "question", "title", "description")


def read_tsv(file: SourceFile) -> Iterator[tuple[int, str, str]]:
    """Each query's line number, id and text. Quotes stay, since they may mark a phrase."""
    rows = []
    for number, line in file.lines():
        if line.strip("\x1a").strip():
            if "\t" not in line:
                raise MalformedError(file.path, number, "expected an id, a tab and the query.")
            rows.append((number, [cell.strip() for cell in line.split("\t")]))
    return _queries(file, rows)


def read_csv(file: SourceFile) -> Iterator[tuple[int, str, str]]:
    """Each query's line number, id and text."""
    rows = list(table_rows(file))
    width = len(rows[0][1]) if rows else 0
    for line, cells in rows:
        # Either way, a comma in a query has cut it short.
        if any(cells[width:]) or (1 < len(cells) < width and not _is_header(rows[0][1])):
            problem = f"{len(cells)} cells, where line {rows[0][0]} has {width}. Quote the text."
            raise MalformedError(file.path, line, problem)
    return _queries(file, rows)


def is_csv_header(line: str) -> bool:
    names = [plain_name(cell) for cell in re.split("[,;]", line)]
    return any(map(_ID_HEADING.fullmatch, names)) and not set(names).isdisjoint(_TEXT_HEADINGS)


def _is_header(cells: list[str]) -> bool:
    names = list(map(plain_name, cells))
    if "".join(cells[1:2]).isdecimal():  # "title, 7" is a query and then its id
        return False
    if _ID_HEADING.fullmatch(names[0]):
        return True
    # "7, title" is a query for that word, but "topic, title" is a header.
    return not set(names).isdisjoint(_TEXT_HEADINGS) and not re.search(r"\d", names[0])


def _queries(file: SourceFile, rows: list[Cells]) -> Iterator[tuple[int, str, str]]:
    """The line, id and text of each query. Without a column of ids, they count from 1."""
    if not rows:
        return
    width = max(len(cells) for _, cells in rows)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    header = rows.pop(0)[1] if _is_header(rows[0][1]) else []
    id_column, text_column = _columns(list(map(plain_name, header)), rows, width)
    if not header and _has_text_before_id(rows):
        id_column = 1
        text_column = 0
        notice(
            f"{file.path}: the queries are in column 1, and their ids in column 2. "
            "If that is wrong, add a header that names the columns `id` and `query`."
        )
    elif any(any(cells[2:]) for _, cells in rows):
        name = f"'{header[text_column]}'" if header else text_column + 1
        notice(f"{file.path}: the queries are in column {name}.")
    for position, (line, cells) in enumerate(rows, 1):
        id = str(position) if id_column is None else cells[id_column].strip('"')
        if not id:
            raise MalformedError(file.path, line, "this query has no id.")
        if not (header and id == header[id_column or 0].strip('"')):  # joined files repeat it
            yield line, id, cells[text_column]


def _columns(names: list[str], rows: list[Cells], width: int) -> tuple[int | None, int]:
    """The columns of the id and of the text, given the header's `names`. None if there is no id."""
    id = next((n for n, name in enumerate(names) if _ID_HEADING.fullmatch(name)), None)
    text = next((names.index(name) for name in _TEXT_HEADINGS if name in names), None)
    if id is None and text != 0 and width > 1:
        id = 0
    if text is None:
        others = [column for column in range(width) if column != id] or [0]
        text = next((n for n in others if _is_text([cells[n] for _, cells in rows])), others[0])
    return id, text


def _has_text_before_id(rows: list[Cells]) -> bool:
    """Whether a table without a header has the text in its first column and the id in its second.

    Both `red fox, den` and `fox, q7` do. `q7, 2024` and `den, fox` do not.
    """
    first, *others = zip(*(cells for _, cells in rows), strict=True)
    if not others or not _is_text(first) or _are_numbered_ids(first):
        return False
    second, *rest = others
    if any(" " in cell for cell in first):
        return _are_numbered_ids(second) or all(len(cell.split()) == 1 for cell in second)
    return _are_numbered_ids(second) and not any(map(_is_text, rest))


def _are_numbered_ids(cells: Sequence[str]) -> bool:
    """Whether all are like `7` or `PLAIN-7`, or differ only in a number, as `topic 7` does."""
    if not all(re.search(r"\d", cell) for cell in cells):
        return False
    without_numbers = {re.sub(r"\d+", "", cell) for cell in cells}
    return not any(" " in cell for cell in cells) or len(without_numbers) == 1 < len(cells)


def _is_text(cells: Sequence[str]) -> bool:
    """Whether most cells have letters and differ, unlike numbers, languages or categories."""
    worded = {cell for cell in cells if re.search(r"[^\W\d_]", cell)}
    return 2 * len(worded) > sum(map(bool, cells))
