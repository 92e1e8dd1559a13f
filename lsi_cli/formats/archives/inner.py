"""Read a member of an archive or an attachment, in memory, as any other file is read."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from lsi_cli.documents.records import InsideFile, PartOfFile, Position, Record, UnreadableError
from lsi_cli.documents.side_files import is_clutter, is_deleted_mail
from lsi_cli.errors import InputError
from lsi_cli.formats.file.nesting import MAX_MEMBERS
from lsi_cli.formats.file.source_file import SourceFile


class InnerFile(NamedTuple):
    name: str
    data: bytes


Loader = Callable[[], InnerFile | None]
"""Unpacks one inner file, and may fail. It gives None for something that is no file."""


class OverLimitError(UnreadableError):
    """The files inside are too many or too large. It stops every archive that they are in."""


def is_wanted(file: SourceFile, name: str) -> bool:
    """What is left out of a folder is left out here too. A Maildir's dotted folders are not."""
    parts = name.replace("\\", "/").split("/")
    if not parts[-1] or ".git" in parts or "__MACOSX" in parts or is_deleted_mail(name):
        return False
    if is_clutter(parts[-1], False) or any(is_clutter(folder, True) for folder in parts[:-1]):
        return False
    return file.settings.hidden or not any(
        part.startswith(".") and part not in (".", "..") and following not in ("cur", "new")
        for part, following in zip(parts, [*parts[1:], ""], strict=True)
    )


def admit(file: SourceFile, members: int, size: int) -> None:
    """Count inner files against the limits, before they are unpacked."""
    if file.unpacked.members + members > MAX_MEMBERS:
        raise too_many_members(file)
    if size and file.unpacked.size + size > file.limit:
        raise OverLimitError(file.path, file.too_large().reason)
    file.unpacked.members += members
    file.unpacked.size += size


def too_many_members(file: SourceFile) -> OverLimitError:
    return OverLimitError(file.path, f"more than {MAX_MEMBERS:,} files inside (unpack it first)")


def inner_records(
    outer: SourceFile, name: str, data: bytes, charset: str | None = None, counts: bool = True
) -> list[Record]:
    """The documents of one inner file, with ids that start with "/name".

    If it cannot be read there are none, and, if `counts`, the note on the outer file says so.
    """
    name = "/".join(part for part in re.split(r"[/\\]", name) if part not in ("", ".", ".."))
    name = name.encode(errors="backslashreplace").decode() or "unnamed"
    if outer.members is not None:
        outer.members.append((name, data))
        return []
    inner = SourceFile(
        outer.path / name,
        replace(outer.settings, format="auto"),
        data,
        declared=charset,
        depth=outer.depth + 1,
        unpacked=outer.unpacked,
    )
    try:
        assert outer.read_member, "a container is read through extract.py"
        records = outer.read_member(inner)
    except OverLimitError:
        raise
    except InputError as error:
        if counts:
            outer.unpacked.left_out[getattr(error, "reason", "malformed")] += 1
        return []
    outer.adopt_guess(inner)
    return [record._replace(id=_inner_id(name, record.id)) for record in records]


def with_inner_files(
    record: Record, file: SourceFile, loaders: Iterable[Loader]
) -> Iterator[Record]:
    """A document, and then those embedded in it. One that is only their wrapper is left out."""
    inner = list(embedded_records(file, loaders))
    return iter([record, *inner] if record.text.strip() or not inner else inner)


def embedded_records(file: SourceFile, loaders: Iterable[Loader]) -> Iterator[Record]:
    """The files in a document. One that is damaged, or past a limit, costs only itself."""

    def records(load: Loader) -> list[Record]:
        try:
            admit(file, 1, 0)
            if not (found := load()):
                return []
            admit(file, 0, len(found.data))
            return inner_records(file, found.name, found.data)
        except MemoryError:
            raise
        except Exception as error:  # each container has errors of its own
            reason = error.reason if isinstance(error, UnreadableError) else "damaged"
            file.unpacked.left_out[reason] += 1
            return []

    return distinct(record for load in loaders for record in records(load))


def distinct(records: Iterable[Record]) -> Iterator[Record]:
    """Inner files may share a name, so the second gets `~2` after it."""
    taken: set[str] = set()
    numbers: dict[str, Iterator[int]] = {}
    for record in records:
        id = record.id
        while id in taken:
            id = type(id)(f"{record.id}~{next(numbers.setdefault(record.id, count(2)))}")
        taken.add(id)
        yield record._replace(id=id)


def _inner_id(name: str, id: str) -> str:
    """The id of a document of the inner file `name`: "/a.txt", or "/b.jsonl#7" for a record."""
    rest = id if not id or isinstance(id, PartOfFile | InsideFile) else f"#{id}"
    return (PartOfFile if isinstance(id, Position) else InsideFile)(f"/{name}{rest}")
