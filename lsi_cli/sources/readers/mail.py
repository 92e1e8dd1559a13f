"""E-mail: one message, or an mbox of them. The subject is the title."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lsi_cli.sources.decoding import known_encoding
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.html import html_text
from lsi_cli.sources.records import PartOfFile, Record, titled

_HEADER = re.compile(r"^(from|to|subject|date|message-id|received|mime-version):", re.I | re.M)
_SEPARATOR = re.compile(rb"^From \S+ +\w{3} \w{3} [ \d]\d \d\d:\d\d.*\n", re.M)


def is_message(file: SourceFile) -> bool:
    """Maildir's files have no extension to go by."""
    if file.suffix in (".txt", ".md", ".rst") or not re.match(r"[\w-]+: ", file.opening):
        return False
    headers = file.opening.partition("\n\n")[0]
    return len({name.lower() for name in _HEADER.findall(headers)}) >= 4


def is_mbox(file: SourceFile) -> bool:
    return bool(_SEPARATOR.match(file.head))


def read_message(file: SourceFile) -> Iterator[Record]:
    data = file.text().encode() if file.is_marked else file.data()
    yield _message(file, data, "", 1)


def read_mbox(file: SourceFile) -> Iterator[Record]:
    line = 1
    for number, data in enumerate(_SEPARATOR.split(file.data())[1:], 1):
        yield _message(file, data, PartOfFile(f"#{number}"), line)
        line += data.count(b"\n") + 1


def _message(file: SourceFile, data: bytes, id: str, line: int) -> Record:
    from email import message_from_bytes, policy

    message = message_from_bytes(data, policy=policy.default)
    texts = []
    pending = [message]
    while pending:
        part = pending.pop()
        if part.get_content_type() == "multipart/alternative":
            body = part.get_body(("plain", "html"))
            pending += [body] if body else []  # type: ignore[list-item]
        elif part.is_multipart():
            pending += reversed(part.get_payload())  # type: ignore[arg-type]
        elif part.get_content_maintype() == "text":
            payload = part.get_payload(decode=True)
            assert isinstance(payload, bytes)
            charset = known_encoding(part.get_content_charset())
            text = replace(file, content=payload).decoded(charset)
            texts.append(html_text(text)[1] if part.get_content_subtype() == "html" else text)
        if name := part.get_filename():
            texts.append(name)
    texts += [str(message[header]) for header in ("from", "to", "cc") if header in message]
    return titled(id, str(message["subject"] or ""), "\n".join(texts), line)
