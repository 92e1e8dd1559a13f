"""The plan for `lsi remove`: what each name that the user gave stands for."""

import os
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from lsi_cli.crawl.entries import PLACEHOLDER
from lsi_cli.crawl.inputs import expanded
from lsi_cli.documents.files import FileKey, FileRow, Kind, absolute, composed, shown_path
from lsi_cli.documents.identity import NO_DIGEST, digest_at
from lsi_cli.errors import InputError, names_flags, nearest
from lsi_cli.indexing.plan.removal_plan import Targets, removal_plan
from lsi_cli.indexing.plan.removals import Removal, containers_of, fingerprints, lies_in
from lsi_cli.indexing.survey.looking import Survey
from lsi_cli.store.reader import IndexReader


class _Meaning(NamedTuple):
    """What a name stands for when it is taken as an id, or as a path. False if nothing."""

    files: frozenset[FileKey] = frozenset()  # whole
    part: str = ""  # the id of a document, or of a folder or archive, inside a file or without one
    container_file: FileKey | None = None  # that file
    sources: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.files or self.part or self.sources)


def survey_removal(old: IndexReader, names: list[str]) -> Survey:
    """Plan `lsi remove`. Each name is an id, or the path of a file, folder or source."""
    reader = old.with_unread_files
    meanings = [
        _meaning(reader, name) for typed in names for name in _expand_wildcards(reader, typed)
    ]
    sources = {number for meaning in meanings for number in meaning.sources}
    files = {
        key: _with_digest(old, old.files[key]) for meaning in meanings for key in meaning.files
    }
    files |= {
        key: row
        for number in sources
        for key, row in old.files.under(number, "").items()
        if key not in files
    }

    by_file = defaultdict(set)
    for meaning in meanings:
        if meaning.part and meaning.container_file not in files:
            by_file[meaning.container_file].add(meaning.part)
    ids = list(by_file.pop(None, ()))
    parts = {}
    for key, containers in by_file.items():
        assert key
        row = old.files[key]
        inside, parts[row] = _parts(old, row, containers)
        ids += inside
    return Survey(removal_plan(old.metadata.sources, Targets(sources, files, parts, ids)), {})


def _expand_wildcards(reader: IndexReader, name: str) -> list[str]:
    return [name] if reader.documents.find([name])[0] >= 0 else expanded(name)


def _meaning(reader: IndexReader, name: str) -> _Meaning:
    """What a typed name stands for: an id, a path, or else a container's contents."""
    by_id = _as_id(reader, name)
    by_path = _as_path(reader, name) if name else _Meaning()
    if by_id and by_path and by_id[:3] == by_path[:3]:
        return by_path
    # A program gives ids, and a shell completes paths, to files that are not indexed too.
    if by_id and names_flags() and (by_path or (by_id.files and os.path.isfile(name))):
        raise InputError(_both_readings(reader, name, by_id))
    meaning = by_id or by_path or _as_container(reader, name)
    if not (meaning.part or meaning.sources or len(reader.documents.of_files(list(meaning.files)))):
        advice = nearest(name, reader.documents.ids())
        raise InputError(f"no document has the id or path '{name}'.{advice}")
    return meaning


def _as_id(reader: IndexReader, name: str) -> _Meaning:
    spellings = [name, composed(name), normalize("NFD", name)]
    found = reader.documents.find(spellings)
    if (found < 0).all():
        return _Meaning()
    document = reader.documents.one(int(found[found >= 0][0]))
    if (row := document.file) and document.id == _file_id(reader, row):
        return _Meaning(frozenset([row.key]))
    return _Meaning(part=document.id, container_file=row.key if row else None)


def _as_container(reader: IndexReader, name: str) -> _Meaning:
    """Take the name as an archive, or a folder in one: no document, but a prefix of ids."""
    id = name.rstrip("/")
    inside = (n for n, other in enumerate(reader.documents.ids()) if id and other.startswith(id))
    for key in reader.documents.files_of(np.fromiter(inside, np.int64)).files:
        if id == _file_id(reader, row := reader.files[key]):
            return _Meaning(frozenset([key]))
        if id.startswith(_file_id(reader, row)) and _parts(reader, row, {id})[0]:
            return _Meaning(part=id, container_file=key)
    return _Meaning()


def _as_path(reader: IndexReader, name: str) -> _Meaning:
    """A file or folder; or a file and the rest of an id, as in mail/inbox#2 or a.zip/b.txt."""
    path = absolute(name)
    sources = reader.metadata.sources
    whole = frozenset(number for number, source in sources.items() if source.path == path)
    if (rows := _rows_at(reader, path)) or whole:
        return _Meaning(
            frozenset(key for key, row in rows.items() if row.kind == Kind.FILE), sources=whole
        )
    typed = name.replace(os.sep, "/")
    for outer in filter(os.path.isfile, containers_of(typed)):
        for key, row in _rows_at(reader, absolute(outer)).items():
            part = _file_id(reader, row) + typed[len(outer) :].rstrip("/")
            if _parts(reader, row, {part})[0]:
                return _Meaning(part=part, container_file=key)
    return _Meaning()


def _rows_at(reader: IndexReader, path: Path) -> dict[FileKey, FileRow]:
    rows = reader.files.at(path)
    if rows or str(path).isascii() or os.path.lexists(path):
        return rows
    wanted = Path(composed(str(path)))  # the disk can no longer tell how it was spelt
    return {
        key: row
        for key, row in reader.files.all().items()
        if Path(composed(reader.metadata.location_of(key))).is_relative_to(wanted)
    }


def _parts(
    reader: IndexReader, row: FileRow, containers: set[str]
) -> tuple[list[str], list[Removal]]:
    """The ids of a file's documents that are or lie in `containers`, and the outermost of them."""
    documents = reader.documents.of_files([row.key])
    file_id = _file_id(reader, row)
    by_id = {
        id: document
        for id, document in zip(reader.documents.ids(documents), documents.tolist(), strict=True)
        if id in containers or lies_in(id, file_id, containers)
    }
    outermost = [id for id in by_id if not lies_in(id, file_id, by_id)]
    texts = reader.documents.table(np.array([by_id[id] for id in outermost], np.int64)).texts
    return list(by_id), [
        Removal(id.removeprefix(row.prefix), fingerprints(text)[0])
        for id, text in zip(outermost, texts.tolist(), strict=True)
    ]


def _file_id(reader: IndexReader, row: FileRow) -> str:
    return row.prefix + reader.metadata.sources[row.source].id_of(row.name)


def _with_digest(old: IndexReader, row: FileRow) -> FileRow:
    """The row with a digest, so that a file that was never read stays out when renamed."""
    location = old.metadata.location_of(row.key)
    if (
        row.digest != NO_DIGEST
        or row.problem == PLACEHOLDER
        or not row.size
        or not row.holds(location)
    ):
        return row
    return row._replace(digest=digest_at(location))


def _both_readings(reader: IndexReader, name: str, by_id: _Meaning) -> str:
    """The error for a name that is one document's id and another's path."""
    start = f"'{name}' is both the path {os.path.join(os.curdir, name)} and the id of"
    if not (key := by_id.container_file or next(iter(by_id.files), None)):
        return f"{start} a document without a file. Write the path so, or the id from elsewhere."
    path = shown_path(reader.metadata.location_of(key))
    file_id = _file_id(reader, reader.files[key])
    if by_id.part and not by_id.part.startswith(file_id):
        return f"{start} a record of {path}. Write the path so, or the id from elsewhere."
    return f"{start} {path}{by_id.part[len(file_id) :]}. Name the one that you mean in that way."
