"""JSON records: one object on each line, as BEIR has them, or an array of objects."""

import json
import re
from collections.abc import Iterator

from lsi_cli.documents.records import MalformedError, Record
from lsi_cli.formats.collections.fields import Row, rows_to_records
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.plain.json_text import json_values

_TEXT_KEY = r'"(_id|text|contents?|body)"\s*:'
_SPACE = r"[\s\x1a]*"


def is_jsonl(file: SourceFile) -> bool:
    first_line, newline, rest = file.opening.lstrip().partition("\n")
    if not first_line.startswith("{") or file.suffix in (".ipynb", ".canvas"):
        return False
    if file.suffix == ".json" and not rest.strip():  # perhaps just one large object on one line
        return any(
            len(value.path) == 1 and re.match(_TEXT_KEY, f'"{value.path[0]}":')
            for value in json_values(first_line)
        )
    whole = first_line.rstrip().endswith("}") or not newline
    return whole and bool(re.search(_TEXT_KEY, first_line))


def is_json_array(file: SourceFile) -> bool:
    opening = file.opening.lstrip()
    return opening.startswith("[") and bool(re.match(r'\[\s*\{\s*"', opening))


def read_json_array(file: SourceFile) -> Iterator[Record]:
    return rows_to_records(file, _array_rows(file))


def read_jsonl(file: SourceFile) -> Iterator[Record]:
    return rows_to_records(file, json_rows(file))


def json_rows(file: SourceFile) -> Iterator[tuple[int, Row]]:
    """The object on each line, with the line's number."""
    decoder = json.JSONDecoder(strict=False)  # a raw tab inside a string is still a tab
    for number, line in file.lines():
        try:
            row, end = decoder.raw_decode(line) if line[:1] == "{" else (None, -1)
            if end < 0 or line[end:] != "\n":  # `decode` is slower, but looks at the rest too
                row = decoder.decode(line)
        except (ValueError, RecursionError) as error:
            if not line.strip("\x1a").strip():
                continue
            cause = _cause(error)
            raise MalformedError(
                file.path, number, f"not valid JSON ({cause}). Each line must hold one object."
            ) from None
        if not isinstance(row, dict):
            raise MalformedError(file.path, number, "each line must hold one JSON object.")
        yield number, _without_pictures(row) if ";base64," in line else row


def _array_rows(file: SourceFile) -> Iterator[tuple[int, Row]]:
    """Each object of one JSON array, with the line on which it starts."""
    text = file.text()
    parse = json.JSONDecoder(strict=False).raw_decode
    separator = re.compile(rf"{_SPACE}([\[,]?){_SPACE}(\]{_SPACE}\Z)?")
    line = 1
    start = 0
    end = 0
    while (gap := separator.match(text, end)) and not gap[2]:
        line += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            row, end = parse(text, start)
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", line)
            raise MalformedError(file.path, line, f"not valid JSON ({_cause(error)}).") from None
        if not isinstance(row, dict) or not gap[1]:
            raise MalformedError(file.path, line, "expected one array of JSON objects.")
        yield line, _without_pictures(row) if ";base64," in text[start:end] else row


def _cause(error: Exception) -> str:
    return str(getattr(error, "msg", "too deep or too long")).removesuffix(" at")


def _without_pictures(row: Row) -> Row:
    return {key: without_base64(v) if isinstance(v, str) else v for key, v in row.items()}
