"""Jupyter notebooks: the cells and their text output, on the file's own lines."""

import re
from collections.abc import Iterator
from itertools import groupby

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.lined import LinedText
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.html import html_page
from lsi_cli.formats.markup.markdown import markdown_record
from lsi_cli.formats.plain.json_text import JsonValue, json_values

# What is text in a cell, by nbformat 4 and 3. A rich output has a plain form, or a stand-in.
_SOURCES = (("source",), ("input",))
_MARKDOWN = ("outputs", "data", "text/markdown")
_HTML = ("outputs", "data", "text/html")
_OUTPUTS = (
    ("outputs", "data", "text/plain"),
    *(("outputs", k) for k in ("text", "ename", "evalue")),
)
_STAND_IN = r"\s*\[?<[^\n]*>\]?\s*"  # such as <Figure size 640x480 with 1 Axes>


def is_notebook(file: SourceFile) -> bool:
    may_be = file.suffix in ("", ".json") and file.opening.startswith("{")
    return may_be and bool(re.match(r'\{\s*"cells"\s*:\s*\[\s*\{[^\0]*"cell_type"', file.opening))


def read_notebook(file: SourceFile) -> Iterator[Record]:
    """The cells' sources and text outputs, on their lines of the file.

    The title is the first Markdown heading, or without one the first cell's own title.
    """
    source = file.text()
    if not re.search(r'"(cells|worksheets)"\s*:', source):
        raise UnreadableError(file.path, "damaged notebook")
    lined = LinedText()
    title = (0, 0)
    has_heading = False
    links: list[str] = []
    for cell in _cells(source):
        kind = next((value.text for value in cell if value.path == ("cell_type",)), "")
        page = ""  # the HTML of the output at hand
        for path, group in groupby(cell, lambda value: None if value.is_key else value.path):
            if path not in (*_SOURCES, _MARKDOWN, _HTML, *_OUTPUTS):
                continue
            values = list(group)
            text = without_base64("".join(value.text for value in values))
            if path == _HTML:
                page = text
                continue
            lined.add(" ", values[0].line)
            if path == _MARKDOWN or kind in ("markdown", "heading"):
                record = markdown_record(text)
                text = record.text
                links += record.links or []
                is_heading = text[: record.title_start].rstrip(" ").endswith("#")
                is_heading |= text[record.title_end :].lstrip().startswith(("===", "---"))
                if record.title_end and not has_heading and (is_heading or not title[1]):
                    start = len(str(lined))
                    title = start + record.title_start, start + record.title_end
                    has_heading = is_heading
            if path not in _SOURCES and re.fullmatch(_STAND_IN, text):
                text = html_page(page).text if page else ""
            lined.add(text, values[0].line, values[-1].line)
            page = ""
    yield with_links(Record("", str(lined), *title), links)


def _cells(source: str) -> Iterator[list[JsonValue]]:
    """The values of each cell, with their paths from the cell on. Keys part one from the next."""
    cell: list[JsonValue] = []
    for value in json_values(source):
        path = value.path[1:] if value.path[:1] == ("worksheets",) else value.path
        if path == ("cells",) and value.is_key:
            yield cell
            cell = []
        elif path[:1] == ("cells",):
            cell.append(value._replace(path=() if value.is_key else path[1:]))
    yield cell
