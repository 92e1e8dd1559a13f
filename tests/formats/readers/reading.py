"""Read bytes as a file of some name would be read, without an index."""

import re
from pathlib import Path

from lsi_cli.config import IndexSettings
from lsi_cli.formats.extract import ReadRequest, extract


def content(name, data, named=False, **settings):
    """Write `data` to the file `name`, and return the `FileContent` that reading it gives."""
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    size = path.write_bytes(data.encode() if isinstance(data, str) else data)
    return extract(
        ReadRequest(path, size, IndexSettings(**settings), named, id=name), isolated=True
    )


def documents(name, data, **options):
    """The file's records by id."""
    return {record.id: record for record in content(name, data, **options).records}


def one(name, data, **options):
    """The file's only record."""
    (record,) = content(name, data, **options).records
    return record


def words(record):
    return " ".join(re.findall(r"\w+", record.text))


def title(record):
    return record.text[record.title_start : record.title_end]


def line_of(word, text):
    return text.count("\n", 0, text.index(word)) + 1
