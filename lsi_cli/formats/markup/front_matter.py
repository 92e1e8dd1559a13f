"""YAML or TOML at the top of a note. Its values are text and fields; its keys only name fields."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.lined import LinedText

LONGEST = 1 << 16  # characters; between two rules that are further apart lies the text itself
DATE_KEYS = ("date", "created", "published", "pubdate", "publishdate")  # the likeliest first

_RULE = "---"  # stays above and below the values, so that a snippet can start after them
_STARTS = ("---", "+++", "\n")
_BLOCK = r"\n*(---|\+\+\+)[ \t]*\n((?:.*\n)*?)(?:\1|\.\.\.)[ \t]*(?=\n|\Z)"
_NULLS = ("null", "~")
_KEY = r"[\"']?(\w[\w .-]{0,40}?)[\"']?[ \t]*(?::(?!\S)|=)"


class FrontMatterValue(NamedTuple):
    key: str
    text: str
    first_line: int
    last_line: int


class FrontMatter(NamedTuple):
    values: list[FrontMatterValue]
    lines: int = 0  # how many line ends it has

    def before(self, body: Record) -> Record:
        """The whole note: these values, then `body`. A title among them outranks the body's."""
        if not self.lines:
            return body
        lined = LinedText()
        title = None
        lined.add(_RULE, 0)
        fields: dict[str, list[str]] = {}
        for key, text, first_line, last_line in self.values:
            words = " ".join(text.split())
            if key.lower() == "title" and not title:
                lined.add(words, first_line)
                title = len(str(lined)) - len(words), len(str(lined))
            else:
                lined.add(text, first_line, last_line)
            lined.add(" ", first_line)
            fields.setdefault(key, []).append(words.removeprefix("[[").removesuffix("]]"))
        lined.add(_RULE, self.lines)
        top = str(lined)
        if not title and body.title_end:
            title = len(top) + body.title_start, len(top) + body.title_end
        text = top + body.text
        return Record("", text, *(title or (0, 0)), fields=_with_date(fields), links=body.links)


def split_front_matter(text: str) -> tuple[FrontMatter, str]:
    """The front matter, which is empty if there is none, and the text after it."""
    block = re.compile(_BLOCK).match(text, 0, LONGEST) if text.startswith(_STARTS) else None
    if not block or not re.match(rf"(?:[ \t]*(?:#.*)?\n)*+(?:{_KEY}|\[\w|\Z)", block[2]):
        return FrontMatter([]), text
    source = "\n" * (block.start(1) + 1) + block[2]  # so that its lines count as the file's do
    try:
        values = list(_yaml(source) if block[1] == "---" else _toml(source))
    except (ValueError, OverflowError, RecursionError):
        # Front matter is often invalid: `title: Rome: a history`, or a template's placeholders.
        values = list(_line_by_line(source))
    values = [value for value in values if value.text.strip()]
    return FrontMatter(values, source.count("\n")), text[block.end() :]


def _with_date(fields: dict[str, list[str]]) -> dict[str, list[str]]:
    from lsi_cli.formats.content.written_dates import date_field  # deferred for start-up time

    written = {key.lower(): values[0] for key, values in fields.items()}
    dates = (date_field(written[key]) for key in DATE_KEYS if key in written)
    others = {key: values for key, values in fields.items() if key.lower() != "date"}
    return others | next(filter(None, dates), {})


def _yaml(source: str) -> Iterator[FrontMatterValue]:
    """Each scalar, with a dotted key such as "author.name". Raises ValueError for bad YAML."""
    import yaml  # slow to import

    # libyaml's parser is ten times as fast. Its events need no recursion in C, which could crash.
    events = yaml.parse(source, getattr(yaml, "CBaseLoader", yaml.BaseLoader))

    def values(event: Any, key: str) -> Iterator[FrontMatterValue]:
        """Of the node that `event` starts. An alias has none, as aliases could multiply."""
        if isinstance(event, yaml.MappingStartEvent):
            while not isinstance(name := next(events), yaml.MappingEndEvent):
                if not isinstance(name, yaml.ScalarEvent):
                    raise ValueError("a key that is not a name")
                yield from values(next(events), f"{key}.{name.value}" if key else name.value)
        elif not key:
            raise ValueError("no keys")
        elif isinstance(event, yaml.SequenceStartEvent):
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                yield from values(item, key)
        elif isinstance(event, yaml.ScalarEvent) and (event.style or event.value not in _NULLS):
            # A block scalar starts on the line below its "|" or ">", and ends a line late.
            is_block = event.style in ("|", ">")
            first, last = event.start_mark.line + is_block, event.end_mark.line - is_block
            event.value.encode()  # refuses half a character, such as "\ud800"
            yield FrontMatterValue(key, event.value, min(first, last), last)

    try:
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                yield from values(event, "")
    except (yaml.YAMLError, OverflowError) as error:  # the second for "C:\Uabcdef12"
        raise ValueError(error) from None


def _toml(source: str) -> Iterator[FrontMatterValue]:
    """As `_yaml`. tomllib gives no positions, so a value's line is found by its key."""
    import tomllib  # slow to import

    lines = {value.key: value.first_line for value in reversed(list(_line_by_line(source)))}

    def values(value: object, key: str) -> Iterator[FrontMatterValue]:
        if isinstance(value, dict):
            for name, child in value.items():
                yield from values(child, f"{key}.{name}" if key else name)
        elif isinstance(value, list):
            for child in value:
                yield from values(child, key)
        else:
            line = lines.get(key.rpartition(".")[2], 1)
            yield FrontMatterValue(
                key, str(value).lower() if isinstance(value, bool) else str(value), line, line
            )

    return values(tomllib.loads(source), "")


def _line_by_line(source: str) -> Iterator[FrontMatterValue]:
    key = ""
    for number, line in enumerate(source.split("\n")):
        if match := re.match(rf"\s*{_KEY}", line):
            key = match[1]
            line = line[match.end() :]
        line = line.strip().removeprefix("- ")
        is_list = line.startswith("[") and not line.startswith("[[")
        for item in (line.strip("[]").split(",") if is_list else [line]) if key else ():
            yield FrontMatterValue(key, item.strip(" \"'"), number, number)
