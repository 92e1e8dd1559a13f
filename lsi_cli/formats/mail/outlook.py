"""Outlook's `.msg`: a message as MAPI properties in a compound file. See [MS-OXMSG]."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from enum import IntEnum
from typing import Any

from lsi_cli.documents.records import InsideFile, Layout, Record, UnreadableError
from lsi_cli.formats.archives.inner import admit, distinct, inner_records
from lsi_cli.formats.file.decoding import known_encoding
from lsi_cli.formats.file.nesting import MAX_DEPTH
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.mail.headers import message_ids
from lsi_cli.formats.mail.letter import Attachment, Letter
from lsi_cli.formats.mail.outlook_items import CONTACT_TAGS, named_tags
from lsi_cli.formats.markup.html import declared_encoding
from lsi_cli.formats.office.containers import open_storage

_STREAM = "__substg1.0_"  # a text or a binary value has a stream: this, its tag and its type
_PROPERTY = struct.Struct("<HHIQ")  # a number lies in the property stream: type, tag, flags, value
# The size in bytes of the header of a property stream, by the kind of its storage.
_MESSAGE_HEADER = 32
_EMBEDDED_HEADER = 24
_CHILD_HEADER = 8
# A FILETIME counts ticks of 100 ns since 1601.
_TICKS_PER_SECOND = 10**7
_SECONDS_BEFORE_1970 = 11_644_473_600
_RECIPIENT_KINDS = {2: "cc", 3: "bcc"}
_KIND_BITS = 0xF  # the high bits mark those to whom a message is sent again
# The GUID stream and the entry stream, which map named properties to their ids.
_NAME_GUIDS = 2
_NAME_ENTRIES = 3
_CODE_PAGES = {
    20127: "ascii",
    20866: "koi8-r",
    21866: "koi8-u",
    50220: "iso-2022-jp",
    51932: "euc-jp",
    51949: "euc-kr",
    54936: "gb18030",
    65001: "utf-8",
    **{28590 + part: f"iso-8859-{part}" for part in range(1, 16)},
}


class _Tag(IntEnum):
    MESSAGE_CLASS = 0x001A
    SUBJECT = 0x0037
    SUBMIT_TIME = 0x0039
    RECIPIENT_KIND = 0x0C15
    SENDER_NAME = 0x0C1A
    SENDER_ADDRESS = 0x0C1F
    DISPLAY_TO = 0x0E04
    DELIVERY_TIME = 0x0E06
    BODY = 0x1000
    RTF = 0x1009
    HTML = 0x1013
    MESSAGE_ID = 0x1035
    IN_REPLY_TO = 0x1042
    DISPLAY_NAME = 0x3001
    ADDRESS = 0x3003
    ATTACHED = 0x3701
    SHORT_FILE_NAME = 0x3704
    FILE_NAME = 0x3707
    MIME_TYPE = 0x370E
    SMTP_ADDRESS = 0x39FE
    INTERNET_CODE_PAGE = 0x3FDE
    MESSAGE_CODE_PAGE = 0x3FFD
    SENDER_SMTP_ADDRESS = 0x5D01


def read_outlook(file: SourceFile) -> Iterator[Record]:
    data = file.data()
    compound = open_storage(io.BytesIO(data))
    has_properties = any(entry.name.startswith(_STREAM) for entry in compound.root.kids)
    if not has_properties or compound.root.size > len(data):
        raise UnreadableError(file.path, "damaged MSG")
    message = _Storage(file, compound, compound.root, [], _MESSAGE_HEADER)
    names = next(message.children("__nameid_version1.0"), None)
    named = named_tags(names.binary(_NAME_GUIDS), names.binary(_NAME_ENTRIES)) if names else []
    records = list(_records(message, named, file.depth))
    if not any(record.text.strip() for record in records):  # not even a sender: streams are lost
        raise UnreadableError(file.path, "damaged MSG")
    return distinct(records)


class _Storage:
    """The properties of a message, a recipient or an attachment."""

    def __init__(
        self, file: SourceFile, compound: Any, entry: Any, path: list[str], header: int
    ) -> None:
        self.file = file
        self.compound = compound
        self.path = path
        self.entries = {kid.name: kid for kid in entry.kids}
        table = self._stream("__properties_version1.0")[header:]
        rows = _PROPERTY.iter_unpack(table[: len(table) - len(table) % _PROPERTY.size])
        self.numbers: dict[int, int] = {tag: value for _type, tag, _flags, value in rows}
        self.charset = self.code_page(_Tag.MESSAGE_CODE_PAGE, _Tag.INTERNET_CODE_PAGE)

    def children(self, prefix: str, header: int = _CHILD_HEADER) -> Iterator["_Storage"]:
        for name in sorted(name for name in self.entries if name.startswith(prefix)):
            child = _Storage(
                self.file, self.compound, self.entries[name], [*self.path, name], header
            )
            child.charset = child.charset or self.charset
            yield child

    def integer(self, tag: _Tag) -> int:
        return self.numbers.get(tag, 0) & 0xFFFFFFFF  # the other half of its field is padding

    def code_page(self, *tags: _Tag) -> str | None:
        page = next(filter(None, map(self.integer, tags)), 0)
        label = _CODE_PAGES.get(page, f"cp{page}")
        return known_encoding(label) if page else None

    def binary(self, tag: int) -> bytes:
        return self._stream(f"{_STREAM}{tag:04X}0102")

    def text(self, *tags: int) -> str:
        """The first of these properties that has text, in Unicode or the code page."""
        for tag in tags:
            wide, narrow = (self._stream(f"{_STREAM}{tag:04X}{kind}") for kind in ("001F", "001E"))
            text = wide.decode("utf-16-le", "replace")
            if text := text.rstrip("\0") or self.file.decode_part(
                narrow.rstrip(b"\0"), self.charset
            ):
                return text.replace("\r\n", "\n")
        return ""

    def person(self, name_tag: _Tag, *address_tags: _Tag) -> list[str]:
        name = self.text(name_tag).strip("' ")
        address = self.text(*address_tags)
        if "@" not in address or address == name:  # Exchange's own addresses are paths
            return [name] if name else []
        return [f"{name} <{address}>" if name else address]

    def _stream(self, name: str) -> bytes:
        if name not in self.entries:
            return b""
        try:
            # The streams of a damaged file may run in a circle, or overlap.
            if (size := self.entries[name].size) > self.compound.nb_sect * self.compound.sectorsize:
                raise OSError(f"{name} is larger than its file")
            admit(self.file, 0, size)
            return bytes(self.compound.openstream([*self.path, name]).read())
        except OSError:
            self.file.unpacked.left_out["damaged"] += 1
            return b""


def _records(message: _Storage, named: list[int], depth: int) -> Iterator[Record]:
    """`named` has the ids of the named properties that are text."""
    letter = Letter(message.text(_Tag.SUBJECT), _fields(message))
    letter.texts = [_body(message, letter), *_details(message, named)]
    forwarded = []
    for attachment in message.children("__attach_version1.0_"):
        name = attachment.text(_Tag.FILE_NAME, _Tag.SHORT_FILE_NAME, _Tag.DISPLAY_NAME)
        name = name.replace("/", "-")
        if data := attachment.binary(_Tag.ATTACHED):
            media_type = attachment.text(_Tag.MIME_TYPE).lower()
            if media_type == "multipart/signed":  # the whole message, with its attachments, as MIME
                letter.attachments.append(Attachment("signed.eml", data, is_named=False))
            else:
                is_picture = media_type.startswith("image/")
                letter.attachments.append(Attachment(name, data, None, bool(name), is_picture))
        for inner in attachment.children(f"{_STREAM}{_Tag.ATTACHED:04X}000D", _EMBEDDED_HEADER):
            forwarded.append((f"/{name.removesuffix('.msg') or 'message'}.msg", inner))
    yield from letter.records(message.file)
    for name, inner in forwarded:
        if depth >= MAX_DEPTH:
            message.file.unpacked.left_out[f"more than {MAX_DEPTH} files deep"] += 1
            continue
        for record in _records(inner, named, depth + 1):
            record = record if record.format else record._replace(format="msg", layout=Layout.LINES)
            kind = type(record.id) if record.id else InsideFile
            yield record._replace(id=kind(name + record.id))


def _details(message: _Storage, named: list[int]) -> list[str]:
    """The lines of a contact's card, or a meeting's place. Outlook stores many of them twice."""
    is_contact = message.text(_Tag.MESSAGE_CLASS).lower().startswith("ipm.contact")
    lines = [message.text(_Tag.SUBJECT)]
    for tag in (*(CONTACT_TAGS if is_contact else ()), *named):
        line = " ".join(message.text(tag).split())
        is_exchange_path = line.lower().startswith("/o=")
        if not is_exchange_path and not any(f" {line} " in f" {known} " for known in lines):
            lines.append(line)
    return list(filter(None, lines[1:]))


def _fields(message: _Storage) -> dict[str, list[str]]:
    """The people, date and ids of an Outlook message, under the names of mail headers."""
    sender = message.person(_Tag.SENDER_NAME, _Tag.SENDER_SMTP_ADDRESS, _Tag.SENDER_ADDRESS)
    fields = {"from": sender}
    for recipient in message.children("__recip_version1.0_"):
        kind = _RECIPIENT_KINDS.get(recipient.integer(_Tag.RECIPIENT_KIND) & _KIND_BITS, "to")
        person = recipient.person(_Tag.DISPLAY_NAME, _Tag.SMTP_ADDRESS, _Tag.ADDRESS)
        fields.setdefault(kind, []).extend(person)
    if not fields.get("to") and (names := message.text(_Tag.DISPLAY_TO)):
        fields["to"] = names.split("; ")
    if ticks := message.numbers.get(_Tag.SUBMIT_TIME) or message.numbers.get(_Tag.DELIVERY_TIME):
        with suppress(ValueError, OverflowError, OSError):
            seconds = ticks // _TICKS_PER_SECOND - _SECONDS_BEFORE_1970
            fields["date"] = [datetime.fromtimestamp(seconds, UTC).isoformat()]
    fields["message-id"] = message_ids(message.text(_Tag.MESSAGE_ID))
    fields["in-reply-to"] = message_ids(message.text(_Tag.IN_REPLY_TO))
    return fields


def _body(message: _Storage, letter: Letter) -> str:
    """The text of the body, from its plain, HTML or RTF form. Links go into `letter`."""
    file = message.file
    html = _html(message)
    shown = letter.html_text(html) if html else ""
    if (text := message.text(_Tag.BODY)).strip():
        return text
    if html:
        return shown
    if not (data := message.binary(_Tag.RTF)):
        return ""
    from compressed_rtf import decompress  # seldom needed, so kept out of start-up

    try:
        rtf = decompress(data)
    except Exception:  # the only kind that the library raises
        file.unpacked.left_out["damaged"] += 1
        return ""
    records = inner_records(file, "body.rtf", rtf)
    letter.links += [link for record in records for link in record.links or ()]
    return "\n".join(record.text for record in records)


def _html(message: _Storage) -> str:
    if not (data := message.binary(_Tag.HTML)):
        return message.text(_Tag.HTML)
    charset = message.code_page(_Tag.INTERNET_CODE_PAGE)
    return message.file.decode_part(data, charset or declared_encoding(data.decode("latin-1")))
