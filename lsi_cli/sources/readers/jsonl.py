"""JSON Lines, as BEIR uses it: one object on each line."""

import json
import re
from collections.abc import Iterator

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.fields import Row, rows_to_records
from lsi_cli.sources.records import MalformedError, Record

_TEXT_KEY = re.compile(r'"(_id|text|contents?|body)"\s*:')


def is_jsonl(file: SourceFile) -> bool:
    first_line, newline, _ = file.opening.lstrip().partition("\n")
    whole = first_line.rstrip().endswith("}") or not newline
    return whole and first_line.startswith("{") and bool(_TEXT_KEY.search(first_line))


def read_jsonl(file: SourceFile) -> Iterator[Record]:
    return rows_to_records(file, json_rows(file))


def json_rows(file: SourceFile) -> Iterator[tuple[int, Row]]:
    parse = json.JSONDecoder(strict=False).decode  # a raw tab inside a string is still a tab
    for number, line in file.lines():
        try:
            row = parse(line)
        except (ValueError, RecursionError) as error:
            if not line.strip("\x1a").strip():
                continue
            cause = getattr(error, "msg", "too deep or too long").removesuffix(" at")
            raise MalformedError(
                file.path, number, f"not valid JSON ({cause}). Each line must hold one object."
            ) from None
        if not isinstance(row, dict):
            raise MalformedError(file.path, number, "each line must hold one JSON object.")
        yield number, row
