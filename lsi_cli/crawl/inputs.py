"""What the user named, as sources that can be rescanned and records that cannot."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from glob import glob
from numbers import Real
from pathlib import Path

from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.crawl.listed_source import listed_source
from lsi_cli.crawl.path_list import PathList, is_path_list
from lsi_cli.crawl.walk import corpus_of_collection
from lsi_cli.documents.dates import period
from lsi_cli.documents.files import Source, absolute
from lsi_cli.documents.records import Document, Position, Record, titled
from lsi_cli.errors import InputError
from lsi_cli.progress import notice

STANDARD_INPUT = "stdin"

Inputs = StrPath | Document | Iterable[StrPath | Document | PathList]


def sort_inputs(
    inputs: Inputs, settings: IndexSettings, is_known: Callable[[Path], bool] = lambda path: False
) -> tuple[list[Source], Iterator[Record]]:
    """Split the user's inputs into sources (paths) and records (documents without a file).

    The records are streamed, and the list of sources is complete only once they are used up. A path
    that does not exist is an error, unless `is_known` says that the index has it.
    """
    sources: list[Source] = []

    def records() -> Iterator[Record]:
        seen: set[Path] = set()
        for item in [inputs] if isinstance(inputs, str | os.PathLike | Document) else inputs:
            if isinstance(item, Document):
                yield _record(item, settings)
            elif isinstance(item, PathList):
                sources.extend([listed_source(item.paths, settings)] if item.paths else [])
            elif isinstance(item, str) and item == "-":
                yield from _standard_input(settings)
            elif not isinstance(item, str | os.PathLike):
                raise InputError(
                    f"a source must be a path or a Document, not {type(item).__name__}."
                )
            else:
                named = (_resolve(name, is_known) for name in expanded(item))
                paths = [path for path in dict.fromkeys(named) if path not in seen]
                seen.update(paths)
                sources.extend(Source(path, settings) for path in paths)

    return sources, records()


def _record(document: Document, settings: IndexSettings) -> Record:
    id = document.id
    text = document.text
    title = document.title
    if not (id and isinstance(id, str) and isinstance(text, str) and isinstance(title, str)):
        raise InputError(f"Document {id!r} needs an id, and strings as its text and title.")
    if settings.format == "matrix":
        raise InputError("an index of term-by-document tables takes no other documents.")
    return titled(id, title, text)._replace(fields=_fields(document) if document.fields else None)


def _fields(document: Document) -> dict[str, list[str]]:
    """A Document's fields, checked, with lower-case names and lists of strings as values."""
    fields = {}
    owner = f"Document {document.id!r}"
    if not isinstance(document.fields, Mapping):
        raise InputError(f"{owner} needs a dict as its fields.")
    for name, given in document.fields.items():
        values = given if isinstance(given, list | tuple) else [] if given is None else [given]
        if not isinstance(name, str) or not all(isinstance(v, str | Real | date) for v in values):
            raise InputError(f"{owner}: the field {name!r} must hold strings, numbers or dates.")
        if texts := [v.isoformat() if isinstance(v, date) else str(v) for v in values]:
            fields[name.lower()] = texts
    if "date" in fields and not period(fields["date"][0]):
        raise InputError(f"{owner}: write its date as 2024-01-31, not '{fields['date'][0]}'.")
    return fields


def _standard_input(settings: IndexSettings) -> list[Record]:
    """The documents on standard input, in whichever format it has."""
    # Imported here to save start-up time: an update that finds no change needs no reader.
    from lsi_cli.formats.extract import read_records
    from lsi_cli.formats.file.source_file import SourceFile
    from lsi_cli.formats.table import format_of

    file = SourceFile(Path(STANDARD_INPUT), settings, tells_guess=True)
    file.content = file.read_within_limit(sys.stdin.buffer)
    if not file.content.strip():
        raise InputError("nothing to index: standard input is empty.")
    if settings.format == "auto" and is_path_list(file.content):
        notice("standard input looks like a list of paths. To index those, use --files-from -.")
    records = read_records(file, format_of(file, named=True))
    return [
        record.named_after(STANDARD_INPUT)
        if record.id
        else record._replace(id=Position(STANDARD_INPUT))
        for record in records
    ]


def expanded(name: StrPath) -> list[str]:
    """The paths that a wildcard stands for, since Windows's shells pass `*.md` on as it is."""
    name = os.fspath(name)
    if ("*" not in name and "?" not in name) or os.path.lexists(name):
        return [name]
    return sorted(glob(os.path.expanduser(name).replace("[", "[[]"))) or [name]


def _resolve(name: str, is_known: Callable[[Path], bool]) -> Path:
    path = absolute(name)
    if not name or not (os.path.lexists(path) or is_known(path)):
        raise InputError(f"there is no file or folder '{name}'.")
    if path.is_dir() and os.access(path, os.R_OK) and (corpus := corpus_of_collection(path)):
        notice(f"{Path(name)} holds a test collection: reading only its documents, {corpus.name}.")
        return corpus
    return path
