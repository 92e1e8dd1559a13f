"""Read a file through the user's converter for it."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from lsi_cli.documents.records import Layout, Record, UnreadableError
from lsi_cli.formats.archives.inner import InnerFile, embedded_records, is_wanted
from lsi_cli.formats.content.properties import PAGE_BREAK, Properties
from lsi_cli.formats.converters.rules import FILE, OUTPUT, SCRATCH, converter_for
from lsi_cli.formats.converters.running import run_command, written_files
from lsi_cli.formats.file.nesting import time_limit
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.workers import allow_more_time

_STEM = "lsi-input"  # of the copy that a command gets, so that no name can pass for an option


def read_converted(file: SourceFile) -> Iterator[Record]:
    """What the command prints, or else the files that it writes."""
    if not (converter := converter_for(file)):
        raise UnreadableError(file.path, "no converter has a pattern for it")
    data = file.data()
    with TemporaryDirectory(prefix="lsi-", ignore_cleanup_errors=True) as name:
        folder = Path(name).absolute()
        suffix = file.suffix if re.fullmatch(r"\.[\w+-]{1,20}", file.suffix) else ""
        places = {
            FILE: folder / (_STEM + suffix),
            OUTPUT: folder / "output",
            SCRATCH: folder / "scratch",
        }
        places[FILE].write_bytes(data)
        places[OUTPUT].mkdir()
        places[SCRATCH].mkdir()
        command = list(converter.command)
        for placeholder, path in places.items():
            command = [word.replace(placeholder, str(path)) for word in command]
        allow_more_time(seconds := time_limit(len(data)))
        printed = run_command(file, command, folder, seconds)
        if any(OUTPUT in word for word in converter.command):
            return iter(_written_records(file, places[OUTPUT]))
    return iter([_printed_record(file, printed)])


def _printed_record(file: SourceFile, printed: bytes) -> Record:
    output = SourceFile(file.path, file.settings, printed)
    text = re.sub("\n?\f", PAGE_BREAK, output.text())
    file.adopt_guess(output)
    layout = Layout.PAGES if "\f" in text else Layout.FLOW
    return Properties().record(text)._replace(layout=layout)


def _written_records(file: SourceFile, folder: Path) -> list[Record]:
    """One file that is named after the input is the document itself. Any others are inside it."""

    def load(path: Path) -> InnerFile:
        return InnerFile(path.relative_to(folder).as_posix(), path.read_bytes())

    paths = written_files(folder)
    if not paths:
        raise UnreadableError(file.path, "its converter wrote nothing")
    paths = [path for path in paths if is_wanted(file, path.relative_to(folder).as_posix())]
    records = list(embedded_records(file, [partial(load, path) for path in paths]))
    if len(paths) != 1 or paths[0].stem != _STEM:
        return records
    start = len(f"/{paths[0].name}")
    return [
        record._replace(id=type(record.id)(record.id[start:]))
        if record.id[start:]
        else record._replace(id="", format="")
        for record in records
    ]
