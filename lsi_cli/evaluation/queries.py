"""Read a file of queries: SMART records or expressions, topics, JSON Lines, or a table."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from lsi_cli.config import StrPath
from lsi_cli.documents.records import MalformedError
from lsi_cli.errors import InputError, choose, counted, first_few, option_name
from lsi_cli.evaluation import query_tables, smart_boolean
from lsi_cli.formats.collections import jsonl, smart, trec
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

Queries = Iterator[tuple[int, str, str]]  # line, id, text

_LABEL = re.compile(r"^\s*(number|topic|description)\s*:", re.I)
_TSV_ROW = re.compile(r" *\S+ *\t.*[^\W\d_]")
_TSV_ROW_TEXT_FIRST = re.compile(r"[^\t]*[^\W\d_][^\t]*\t *\S+ *(\t|$)")
_JSON_ARRAY = re.compile(r'\s*\[\s*["{]')
_CSV_ROW = re.compile(r'"?[\w.-]*\d[\w.-]*"?[,;]')
_SAMPLE_LINES = 20


def _smart(file: SourceFile) -> Queries:
    for id, line, fields in smart.smart_records(file):
        text = f"{fields.get('T', '')}\n{fields.get('W', '')}".strip()
        if text or id.strip("0"):  # an empty `.I 0` closes some files
            yield line, id, text


def _trec(file: SourceFile) -> Queries:
    def field(markup: str, tag: str) -> str:
        # Closing tags are optional, so a field runs to the next tag.
        match = re.search(rf"<{tag}(?:\s[^<>]*)?>(.*?)(?=</?[a-z]+[^<>]*>|\Z)", markup, re.I | re.S)
        return trec.plain(_LABEL.sub("", match[1])) if match else ""

    for line, markup in trec.elements(file, "top", must_close=False):
        id = field(markup, "num")
        text = field(markup, "title") or field(markup, "desc")
        if not id or not re.search(r"<(title|desc)\b", markup, re.I):
            raise MalformedError(file.path, line, "a topic needs a <num>, and <title> or <desc>.")
        yield line, id, text


def _xml(file: SourceFile, tags: tuple[str, ...] = ("query", "title")) -> Queries:
    """As in TREC-COVID, the Web tracks and Touché. The first of `tags` that a topic has is read."""
    from xml.parsers import expat  # here, to save the start-up time of other formats

    topics: list[tuple[int, dict[str, str]]] = []  # each one's line, attributes and children
    path: list[str] = []
    parser = expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.lower())
        if path[-1] == "topic":
            topics.append((parser.CurrentLineNumber, attributes))

    def add_text(text: str) -> None:
        if "topic" in path[:-1]:
            child = path[path.index("topic") + 1]
            values = topics[-1][1]
            values[child] = values.get(child, "") + text

    parser.StartElementHandler = start
    parser.CharacterDataHandler = add_text
    parser.EndElementHandler = lambda tag: path.pop()
    # Published files have bare ampersands, and some have no root element.
    source = re.sub(r"&(?!(?:#\w+|amp|lt|gt|quot|apos);)", "&amp;", file.text())
    source = re.sub(r"<\?xml[^<>\n]*>|<!DOCTYPE[^<>\n]*>", "", source)
    try:
        parser.Parse(f"<topics>{source}</topics>", True)
    except expat.ExpatError as error:
        raise MalformedError(file.path, error.lineno, f"{expat.ErrorString(error.code)}.") from None
    for line, values in topics:
        id = next((values[name].strip() for name in ("number", "id", "num") if name in values), "")
        if not id or values.keys().isdisjoint(tags):
            raise MalformedError(
                file.path, line, f"a topic needs a number, and <{'> or <'.join(tags)}>."
            )
        yield line, id, " ".join(next(values[tag] for tag in tags if tag in values).split())


def _jsonl(file: SourceFile) -> Queries:
    """An object on each line, or one array of objects, which is often saved as .jsonl too."""
    read = jsonl.read_json_array if file.opening.lstrip().startswith("[") else jsonl.read_jsonl
    return ((record.line, record.id, record.text) for record in read(file))


def _lines(file: SourceFile) -> Queries:
    for position, (number, line) in enumerate(_filled_lines(file), 1):
        yield number, str(position), line.strip()


QUERY_FORMATS: dict[str, Callable[[SourceFile], Queries]] = {
    "smart": _smart,
    "trec": _trec,
    "xml": _xml,
    "xml-question": partial(_xml, tags=("question", "description")),
    "jsonl": _jsonl,
    "tsv": query_tables.read_tsv,
    "csv": query_tables.read_csv,
    "smart-boolean": smart_boolean.read_expressions,
    "lines": _lines,
}


def read_queries(
    path: StrPath | SourceFile, format: str = "auto", lines_by_default: bool = False
) -> dict[str, str]:
    """Each query's text by its id, in the file's order.

    With `lines_by_default`, a file in no known format has one query on each line.
    """
    file = path if isinstance(path, SourceFile) else SourceFile.named(path)
    read = choose(
        QUERY_FORMATS,
        _detect(file, lines_by_default) if format == "auto" else format,
        "query format",
    )
    queries: dict[str, str] = {}
    for line, id, text in read(file):
        if id in queries:
            raise MalformedError(file.path, line, f"the query id '{id}' is used twice.")
        queries[id] = text
    if not queries:
        raise InputError(f"{file.path} holds no queries.")
    if empty := [id for id, text in queries.items() if not smart_boolean.as_typed(text).strip()]:
        notice(
            f"{file.path} has {counted(len(empty), 'empty query', 'empty queries')} "
            f"({first_few(empty)}), for which nothing is found."
        )
    return queries


def _detect(file: SourceFile, lines_by_default: bool) -> str:
    """The file's format, as a key of QUERY_FORMATS."""
    sample = list(islice(_filled_lines(file), _SAMPLE_LINES))
    number, first = sample[0] if sample else (0, "")
    if not first or smart.is_smart(file):
        return "smart"
    if trec.starts_with(file, "top"):
        return "trec"
    if first.lstrip().startswith("<") and re.search(r"(?i)<topic[\s>]", file.opening):
        return "xml"
    if first.lstrip().startswith("{") or _JSON_ARRAY.match(file.opening):
        return "jsonl"
    if first.lstrip().startswith("[") and file.suffix in (".json", ".jsonl", ".ndjson"):
        return "jsonl"
    if smart_boolean.has_expressions(file):
        return "smart-boolean"
    if "\t" in first and any(_TSV_ROW.match(line) for _, line in sample):
        return "tsv"
    if all(_TSV_ROW_TEXT_FIRST.match(line) for _, line in sample):
        return "tsv"
    if file.suffix == ".csv" or query_tables.is_csv_header(first):
        return "csv"
    if lines_by_default:  # without judgments to join, no figure can come out wrong
        notice(f"{file.path}: each line is a query, numbered from 1.")
        return "lines"
    if all(_CSV_ROW.match(line) for _, line in sample):
        return "csv"
    raise MalformedError(
        file.path,
        number,
        "this is not a layout of queries that lsi knows. "
        f"Name it with {option_name('queries_format', '|'.join(QUERY_FORMATS))}.",
    )


def _filled_lines(file: SourceFile) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in file.lines() if line.strip("\x1a").strip())
