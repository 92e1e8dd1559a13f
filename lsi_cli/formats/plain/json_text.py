"""JSON as one document: its values, on the file's own lines. It need not be valid to the end."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.lined import LinedText
from lsi_cli.formats.content.titles import TITLE_LENGTH
from lsi_cli.formats.file.source_file import SourceFile

DEEPEST = 50  # levels that a path tells apart

_TOKEN = (
    r'(?P<string>"(?:[^"\\\n]++|\\.)*+"?)(?P<colon>[ \t]*:)?|(?P<open>[\[{])|(?P<close>[\]}])'
    r'|(?P<newline>\n)|(?P<bare>//.*|[^\s"\[\]{},][^\n"\[\]{},]*)'
)


class JsonValue(NamedTuple):
    path: tuple[str, ...]  # the keys that lead to it
    text: str
    line: int  # from 0
    is_key: bool = False


def is_json(file: SourceFile) -> bool:
    may_be = not file.suffix and file.opening.startswith(("{", "["))
    return may_be and bool(re.match(r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:', file.opening))


def read_json(file: SourceFile) -> Iterator[Record]:
    lined = LinedText()
    title = (0, 0)
    for path, text, line, is_key in json_values(file.text()):
        if is_key and text.isascii() and " " not in text:  # a name for programs, not for people
            continue
        text = without_base64(text)
        lined.add(text, line)
        if path == ("title",) and not title[1] and len(text) <= TITLE_LENGTH:
            title = len(str(lined)) - len(text), len(str(lined))
        lined.add(" ", line)
    yield Record("", str(lined), *title)


def json_values(source: str) -> Iterator[JsonValue]:
    """The keys, strings, numbers and comments of JSON, in order.

    In `{"a": [{"b": 1}]}` the path of 1 is ("a", "b"): an array adds nothing to it. Each "{" is
    yielded too, as a key, so that a caller can tell where an object starts.
    """
    keys: list[str | None] = []
    path: tuple[str, ...] = ()
    line = 0
    for token in re.finditer(_TOKEN, source):
        kind = token.lastgroup
        if kind == "newline":
            line += 1
        elif kind == "string":
            yield JsonValue(path, _unquoted(token[0]), line)
        elif kind == "bare":
            if token[0].rstrip() not in ("true", "false", "null"):
                yield JsonValue(path, token[0], line)
        elif kind == "open":
            keys.append(None)
            if token[0] == "{":
                yield JsonValue(path, "{", line, is_key=True)
        else:
            keys[-1:] = [key := _unquoted(token["string"])] if kind == "colon" else []
            path = tuple(key for key in keys[:DEEPEST] if key is not None)
            if kind == "colon":
                yield JsonValue(path, key, line, is_key=True)


def _unquoted(string: str) -> str:
    if "\\" not in string:
        return string.strip('"')
    try:
        text: str = json.loads(string, strict=False)
    except ValueError:
        return re.sub(r'\\[nrt]|"', " ", string)
    return text.encode(errors="replace").decode()  # half a surrogate pair is no character
