"""A file that is one message: `.eml`, a Maildir's file, `.emlx`, `.msg` or a saved web page."""

import re
from collections.abc import Iterator

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.containers import OLE

LEAST_HEADERS = 4  # different mail headers; a note or an HTTP log may start with fewer
LEAST_IN_MAILDIR = 2

_MAPI_STREAM = b"_\0_\0s\0u\0b\0s\0t\0g\0"  # how the names of its streams start
_NAME = r"[A-Za-z][\w.-]*:"
_HEADER = (
    r"(?im)^(from|to|cc|subject|date|message-id|received|return-path|delivered-to|mime-version"
    r"|content-type):"
)
# A message that was deleted stays in the file until that is compacted. Thunderbird marks it with a
# bit of either status, and mutt and Alpine with a letter.
_DELETED = (
    rb"(?im)^(?:x-mozilla-status: *[0-9a-f]{3}[89a-f]"
    rb"|x-mozilla-status2: *[0-9a-f]{2}[2367abef][0-9a-f]{5}"
    rb"|x-status: *(?-i:[AFORT]*D[AFORT]*))\s*$"
)


def is_marked_as_deleted(message: bytes) -> bool:
    """By its headers, which is all that `message` need hold."""
    headers = re.split(rb"\n\r?\n|\r\r", message, maxsplit=1)[0]
    return b"tatus" in headers and bool(re.search(_DELETED, headers.replace(b"\r", b"\n")))


def count_headers(text: str) -> int:
    """How many different headers of mail a text has before its first blank line."""
    if not re.match(_NAME, text):
        return 0
    block = re.split(r"\n\r?\n|\r\r", text, maxsplit=1)[0].replace("\r", "\n")
    return len({name.lower() for name in re.findall(_HEADER, block)})


def is_message(file: SourceFile) -> bool:
    """Maildir's files have no extension to go by."""
    if file.suffix in (".txt", ".md", ".rst", ".yaml", ".yml") or not re.match(_NAME, file.opening):
        return False
    text = file.opening if file.is_marked else file.head.decode("latin-1")
    is_in_maildir = file.path.parent.name in ("cur", "new")
    return count_headers(text) >= (LEAST_IN_MAILDIR if is_in_maildir else LEAST_HEADERS)


def is_msg(file: SourceFile) -> bool:
    """Other programs name text files `.msg`, and an office document may have a message in it."""
    return file.head.startswith(OLE) and (
        file.suffix == ".msg" or (file.suffix in ("", ".oft", ".eml") and _MAPI_STREAM in file.head)
    )


def read_message(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.mail.mime import parse_letter  # `email` is slow to import

    file.refuse_known_binary()
    data = file.text().encode() if file.is_marked else file.data()
    if not file.depth and is_marked_as_deleted(data):  # one that is attached was meant to be read
        raise UnreadableError(file.path, "deleted mail")
    return parse_letter(file, data).records(file)


def read_msg(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.mail.outlook import read_outlook  # deferred for start-up time

    return read_outlook(file)


def read_emlx(file: SourceFile) -> Iterator[Record]:
    """The message lies between a line with its length and a property list."""
    from lsi_cli.formats.mail.mime import parse_letter  # `email` is slow to import

    file.refuse_known_binary()
    data = re.sub(rb"\A\s*\d+\s*\n", b"", file.data())
    # The length is not trusted: it is wrong in any copy whose line ends were converted.
    message, mark, rest = data.rpartition(b"<?xml")
    return parse_letter(file, message if mark and b"<plist" in rest else data).records(file)
