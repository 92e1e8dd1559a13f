"""Which fields of a table or of JSON records hold the id, the title and the text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

from lsi_cli.documents.records import MalformedError, Position, Record, titled
from lsi_cli.errors import InputError, advice, option_name
from lsi_cli.formats.collections.field_values import UNCLEAR_DATE, date_order, field_values
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice

Row = Mapping[str, object]

ID_NAMES = ("id", "docid", "docno", "documentid", "queryid", "qid", "pid", "uid", "uuid")
TITLE_NAMES = ("title", "headline", "subject", "name")
TEXT_NAMES = ("text", "contents", "content", "body", "abstract", "description", "query")
USUAL_NAMES = frozenset((*ID_NAMES, *TITLE_NAMES, *TEXT_NAMES))
SAMPLE_ROWS = 200


class MissingFieldError(InputError):
    """A table lacks a field that was asked for, or any that holds text."""


class Fields(NamedTuple):
    id: str | None  # without one, records are numbered from 1
    title: str | None
    text: list[str]
    date_order: str = ""

    def __str__(self) -> str:
        parts = [f"ids from '{self.id}'" if self.id else "ids by row number"]
        parts += [f"titles from '{self.title}'"] if self.title else []
        return ", ".join([*parts, "text from " + ", ".join(f"'{name}'" for name in self.text)])


def rows_to_records(file: SourceFile, rows: Iterator[tuple[int, Row]]) -> Iterator[Record]:
    """One record for each numbered row."""
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        return
    id_field, title_field, text_fields, order = file.fields or detect_fields(
        file, [row for _, row in sample]
    )
    # Where the text is several columns, a short one such as "category" is worth filtering by too.
    used = {id_field, title_field, *(text_fields if len(text_fields) == 1 else ())}
    has_warned_of_date = file.first_line > 1  # only the first part of a file warns
    for number, (line, row) in enumerate(chain(sample, rows), file.records_before + 1):
        id = row.get(id_field) if id_field else number
        if type(id) not in (str, int) or not (id := str(id).strip()):
            remedy = f"{option_name('id_field', 'none')} numbers the records instead."
            raise MalformedError(file.path, line, f"'{id_field}' must hold an id. {remedy}")
        texts = [_as_text(row[name]) for name in text_fields if name in row]
        if not texts and title_field not in row:
            raise MalformedError(file.path, line, f"this record has no '{text_fields[0]}'.")
        title = _as_text(row.get(title_field)) if title_field else ""
        record = titled(id if id_field else Position(id), title, "\n".join(texts), line)
        if not used.issuperset(row):
            others = {name: value for name, value in row.items() if name not in used}
            fields = field_values(others, order)
            record = record._replace(fields=fields or None)
            if UNCLEAR_DATE in fields and not has_warned_of_date:
                has_warned_of_date = True
                date = fields[UNCLEAR_DATE][0]
                notice(f"{file.path}, line {line}: '{date}' is no clear date. Write YYYY-MM-DD.")
        yield record


def plain_name(name: str) -> str:
    """A name as it is compared: "Doc_ID" gives "docid"."""
    return re.sub(r"[\W_]", "", name.lower())


def detect_fields(file: SourceFile, sample: list[Row]) -> Fields:
    """Choose the fields by the settings and the sample, and tell the user the choice."""
    fields = _detect(file, sample)._replace(date_order=date_order(sample))
    if (fields.id, fields.text) != ("_id", ["text"]):  # BEIR's layout leaves nothing to guess
        notice(f"{file.path}: {fields}.")
    return fields


def _detect(file: SourceFile, sample: list[Row]) -> Fields:
    """Choose the fields for the id, the title and the text.

    Each is what the settings name, or else has a usual name. Failing that, a first column of ids is
    the id, and every column of prose is text.
    """
    names = list(dict.fromkeys(chain.from_iterable(sample))) or [""]

    def matching(usual: Iterable[str]) -> list[str]:
        return [name for wanted in usual for name in names if plain_name(name) == wanted]

    def chosen(setting: str) -> list[str]:
        wanted = [setting] if setting in names else [part.strip() for part in setting.split(",")]
        for name in filter(None, wanted):
            if name not in names:
                raise MissingFieldError(f"{file.path} has no field '{name}'. {advice(name, names)}")
        return list(filter(None, wanted))

    settings = file.settings
    text = chosen(settings.text_field)
    ids = [] if settings.id_field == "none" else chosen(settings.id_field) or matching(ID_NAMES)
    if not ids and not settings.id_field and _holds_ids([row.get(names[0]) for row in sample]):
        ids = [name for name in names[:1] if len(names) > 1 and name not in text]
    id = ids[0] if ids else None
    titles = chosen(settings.title_field) or matching(TITLE_NAMES)
    title = next((name for name in titles if name not in (id, *text)), None)
    others = [name for name in names if name not in (id, title)]
    text = text or [name for name in matching(TEXT_NAMES) if name in others]
    text = text or [name for name in others if any(_is_prose(row.get(name)) for row in sample)]
    if not text and not title:
        raise MissingFieldError(
            f"{file.path} has no field that looks like text. "
            f"Name one with {option_name('text_field')}: {', '.join(names)}."
        )
    return Fields(id, title, text) if text else Fields(id, None, [str(title)])


def _holds_ids(values: list[object]) -> bool:
    """Whether a column looks like 1, 2, 3 or D-17, D-18: all different, and each with a digit."""
    codes = {str(value) for value in values if re.fullmatch(r"[A-Za-z_-]{0,12}\d+", str(value))}
    return len(codes) == len(values)


def _is_prose(value: object) -> bool:
    return bool(re.search(r"[^\W\d_]{2}", _as_text(value)))


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return "\n".join(map(_as_text, value))
    return "" if value is None else str(value)
