"""From a document to its file, and only if that is still the file that was indexed."""

import os
import re
import stat
from pathlib import Path
from typing import IO, NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.documents.files import FileRow
from lsi_cli.documents.identity import NO_DIGEST, NO_STAMP, digest, is_placeholder, stamp_of
from lsi_cli.documents.records import Layout
from lsi_cli.errors import InputError
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import StoredDocument

REMEMBERED_DIGESTS = 1000  # so that turning a page does not read the whole file again

_CHANGED = "the file has changed or gone since it was indexed. Run `lsi update`."
_digests: dict["Identity", int] = {}


class NoOriginalError(InputError):
    """A document has no file of its own."""


class ChangedFileError(InputError):
    """A document's file is not the one that was indexed."""


class Identity(NamedTuple):
    """What no write to a file, and no other file in its place, leaves the same."""

    device: int
    inode: int
    size: int
    modified: int
    changed: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Identity":
        return cls(
            status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        )


class Original(NamedTuple):
    """A file that was found to be the indexed one, and a document's place in it."""

    path: Path
    identity: Identity
    settings: IndexSettings
    inner: str  # what the document's id adds to the file's: "", "/a/b.pdf" or "#3/b.pdf"
    message_line: int  # where its message starts, if the file is a mailbox; else 0

    def open(self) -> IO[bytes]:
        """The file that was checked, whatever has happened to its path since."""
        return _opened(self.path, self.identity)


def inner_path(reader: IndexReader, document: StoredDocument) -> str | None:
    """What its id adds to its file's. None for a record, or a document without a file."""
    if document.layout == Layout.RECORD and document.facts().type != "mbox":
        return None
    return document.inner_path(reader.metadata)


def original_of(reader: IndexReader, document: StoredDocument) -> Original:
    """Or an error, if it has no file or that is not the indexed one."""
    file = document.file
    inner = inner_path(reader, document)
    if not file or inner is None:
        raise NoOriginalError(
            f"'{document.id}' has no file of its own. /api/document has its text."
        )
    source = reader.metadata.sources[file.source]
    path = reader.metadata.path_of(file.key)
    try:
        identity = _checked(file, path, source.path, reader.folder.stat().st_mtime_ns)
    except OSError:
        raise ChangedFileError(_CHANGED) from None
    return Original(path, identity, source.settings, inner, _message_line(reader, document, inner))


def _checked(file: FileRow, path: Path, source: Path, last_commit: int) -> Identity:
    """Indexing follows a link to a file, and none to a folder below the source."""
    status = path.stat()
    identity = Identity.of(status)
    has_stamp = file.stamp == stamp_of(status) != NO_STAMP
    folders = (folder for folder in path.parents if source in folder.parents)
    is_new_link = path.is_symlink() and path.lstat().st_ctime_ns > last_commit and not has_stamp
    if is_new_link or any(folder.is_symlink() for folder in folders):
        raise ChangedFileError("the path has become a link since it was indexed.")
    if is_placeholder(status):
        raise NoOriginalError("the file is in the cloud. Download it there first.")
    if status.st_size != file.size:
        is_same = False
    elif has_stamp or file.digest != NO_DIGEST:
        is_same = has_stamp or _digest(path, identity) == file.digest
    else:  # it was never read whole, as a film is not, and was too new to have a stamp
        is_same = file.stamp == NO_STAMP and status.st_ctime_ns <= last_commit
    if not is_same:
        raise ChangedFileError(_CHANGED)
    return identity


def _message_line(reader: IndexReader, document: StoredDocument, inner: str) -> int:
    if not (number := re.match(r"#\d+", inner)):
        return 0
    message = reader.documents.find([document.id.removesuffix(inner) + number[0]])
    return int(reader.documents.lines(message)[0]) if message[0] >= 0 else 0


def _digest(path: Path, identity: Identity) -> int:
    if (known := _digests.get(identity)) is None:
        with _opened(path, identity) as stream:
            known = digest(stream)
        if len(_digests) >= REMEMBERED_DIGESTS:
            _digests.clear()
        _digests[identity] = known
    return known


def _opened(path: Path, identity: Identity) -> IO[bytes]:
    """Open the file, unless it is no longer the regular file that `identity` describes."""

    def without_waiting(name: str, flags: int) -> int:  # as opening a pipe would
        return os.open(name, flags | getattr(os, "O_NONBLOCK", 0))

    try:
        stream = open(path, "rb", opener=without_waiting)  # noqa: SIM115
    except OSError as error:
        raise ChangedFileError(
            f"the file cannot be opened: {str(error.strerror).lower()}."
        ) from None
    status = os.fstat(stream.fileno())
    if Identity.of(status) != identity or not stat.S_ISREG(status.st_mode):
        stream.close()
        raise ChangedFileError(_CHANGED)
    return stream
