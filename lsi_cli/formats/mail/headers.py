"""The text of mail headers. Unlike the standard library's parser, this refuses none."""

import binascii
import re
from contextlib import suppress
from itertools import groupby

from lsi_cli.formats.file.decoding import known_encoding
from lsi_cli.formats.file.source_file import SourceFile

_WORD = r"=\?([^?\s*]+)[^?\s]*\?([bBqQ])\?([^?]*)\?="  # RFC 2047
_ADDRESS = rf'(?:{_WORD}|"(?:[^"\\]|\\.)*+"|\([^()]*+\)|<[^<>,]*+>|[^,])++'
_LONGEST_ID = 998  # characters: RFC 5322 allows no longer line, and no fold inside an id


def header_text(file: SourceFile, raw: str, charset: str | None) -> str:
    """Bytes beyond ASCII, which `raw` holds as surrogates, are taken to be in `charset`."""
    if not raw.isascii() or "\x1b" in raw:
        raw = file.decode_part(raw.encode(errors="surrogateescape"), charset)
    text = re.sub(rf"{_WORD}(?:\s*{_WORD})*", lambda words: _decoded(file, words[0]), raw)
    return " ".join(text.split())


def addresses(file: SourceFile, raw: str, charset: str | None) -> list[str]:
    """Each address in a header such as To, as written and with its name, even if invalid."""
    texts = (header_text(file, match[0], charset) for match in re.finditer(_ADDRESS, raw))
    return [address for text in texts if (address := re.sub(r'\\?"', "", text).strip())]


def message_ids(header: str) -> list[str]:
    """The ids in a Message-ID or In-Reply-To, without angle brackets and remarks."""
    ids = re.findall(r"<([^<>]*)>", header) or re.findall(r"^\s*([^\s<>]+)\s*$", header)
    unfolded = ("".join(id.split()) for id in ids)
    return [id for id in dict.fromkeys(unfolded) if 0 < len(id) <= _LONGEST_ID]


def _decoded(file: SourceFile, words: str) -> str:
    # Neighbours are joined as bytes, since mailers cut words in the middle of a character.
    return "".join(
        _in_charset(file, b"".join(_bytes(kind, text) for _, kind, text in group), label)
        for label, group in groupby(re.findall(_WORD, words), lambda word: word[0].lower())
    )


def _in_charset(file: SourceFile, data: bytes, label: str) -> str:
    """Decode an encoded word by its charset `label`, which outranks `--encoding` if it fits."""
    if charset := known_encoding(label, outside=True):
        with suppress(UnicodeError):
            return data.decode(charset)
    return file.decode_part(data, None)


def _bytes(kind: str, text: str) -> bytes:
    data = text.encode()
    return binascii.a2b_qp(data, header=True) if kind in "qQ" else from_base64(data)


def from_base64(data: bytes) -> bytes:
    """Decode what can be: the end may be cut off, and padding be missing or in the middle."""
    runs = re.sub(rb"[^A-Za-z0-9+/=]+", b"", data).split(b"=")
    return b"".join(
        binascii.a2b_base64((run[:-1] if len(run) % 4 == 1 else run) + b"==") for run in runs if run
    )
