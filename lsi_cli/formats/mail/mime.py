"""Parse one Internet message (RFC 5322 and MIME) into its texts and attachments."""

import re
from binascii import a2b_uu
from email.message import Message
from email.parser import BytesParser
from email.policy import Compat32

from lsi_cli.formats.content.written_dates import date_field
from lsi_cli.formats.file.decoding import known_encoding
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.mail.headers import addresses, from_base64, header_text, message_ids
from lsi_cli.formats.mail.letter import Attachment, Letter
from lsi_cli.formats.markup.html import declared_encoding

_FORWARDED = "application/x-forwarded"
_BODIES = ("text/plain", "text/html", "text/enriched")
_ENCRYPTED = ("multipart/encrypted", "application/pkcs7-mime", "application/x-pkcs7-mime")
_FOR_PROGRAMS = r".*/(x-)?(pgp-signature|pgp-keys|pkcs7-signature|applefile|css|.*javascript)"
# For a part without an extension, where its content might not show its format.
_SUFFIXES = {
    _FORWARDED: ".eml",
    "text/html": ".html",
    "text/markdown": ".md",
    "text/calendar": ".ics",
    "text/vcard": ".vcf",
    "text/x-vcard": ".vcf",
}
_UUENCODED = r"(?m)^begin [0-7]{3,4} (.+)\n((?:[ -`]+\n)+?)end$"


class _RawHeaders(Compat32):
    def header_fetch_parse(self, name: str, value: str) -> str:
        return value


class _Part(Message):
    def get_content_type(self) -> str:
        """A message inside is kept from the parser, which would not undo its base64."""
        kind = super().get_content_type().split()[0]  # some mailers forget the semicolon
        if kind in ("message/rfc822", "message/global", "message/news"):
            return _FORWARDED
        return "text/plain" if kind.startswith("message/") else kind

    def content(self) -> bytes:
        if self.get("content-transfer-encoding", "").strip().lower() == "base64":
            # A mailing list may put its footer after the base64, in plain words.
            encoded = re.split(r"\n(?:-- ?\r?\n|[_-]{5})", str(self.get_payload()), maxsplit=1)[0]
            return from_base64(encoded.encode("ascii", "ignore"))
        if encoding := self.get("content-transfer-encoding"):
            self.replace_header("content-transfer-encoding", encoding.strip())
        data = self.get_payload(decode=True)
        return data if isinstance(data, bytes) else b""

    def parts(self) -> list["_Part"]:
        payload = self.get_payload() if self.is_multipart() else []
        return [part for part in payload if isinstance(part, _Part)]

    def parameter(self, name: str, header: str = "content-type") -> str:
        try:
            value = self.get_param(name, "", header)
        except (TypeError, ValueError):  # its numbered pieces do not fit together
            return ""
        if isinstance(value, str):
            return value
        label, _, text = value  # RFC 2231
        data = text.strip('"').encode("latin-1", "surrogateescape")
        return data.decode(known_encoding(label) or "utf-8", "replace")


def parse_letter(file: SourceFile, data: bytes) -> Letter:
    """The subject, fields, texts and attachments of one MIME message."""
    message = BytesParser(_Part, policy=_RawHeaders()).parsebytes(_with_headers_refolded(data))
    assert isinstance(message, _Part)
    labels = (part.parameter("charset") for part in message.walk() if isinstance(part, _Part))
    charset = next(filter(None, map(known_encoding, labels)), None)
    letter = Letter(header_text(file, message.get("subject", ""), charset))
    for name in ("from", "to", "cc", "bcc"):
        letter.fields[name] = addresses(file, ",".join(message.get_all(name, [])), charset)
    received = message.get("received", "").rpartition(";")[2]
    letter.fields |= date_field(message.get("date", "")) or date_field(received)
    for name in ("message-id", "in-reply-to"):
        letter.fields[name] = message_ids(header_text(file, message.get(name, ""), charset))
    # The thread's first message joins it even where the one that this answers is not at hand.
    references = header_text(file, message.get("references", ""), charset)
    letter.fields["references"] = message_ids(references)[:1]
    letter.texts = _texts(file, message, letter, charset)
    return letter


def _with_headers_refolded(data: bytes) -> bytes:
    """Indent a header line that was folded without it, or all after it would pass for the body."""
    data = data.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n")
    blank = re.search(rb"\n\r?\n", data)
    end = blank.start() if blank else 0
    known = rb"(?im)^(?:subject|to|from|date|mime-version|content-[a-z-]+):"
    end = max((header.end() for header in re.finditer(known, data[:end])), default=0)
    headers, count = re.subn(rb"\n(?![!-9;-~]+:|[ \t])", b"\n ", data[:end])
    return headers + data[end:] if count else data


def _texts(file: SourceFile, part: _Part, letter: Letter, header_charset: str | None) -> list[str]:
    """What is shown of a part. Its attachments and links go into `letter`."""
    kind = part.get_content_type()
    if kind in _ENCRYPTED:
        file.unpacked.left_out["encrypted"] += 1
        return []
    if part.is_multipart():
        shown = [_texts(file, child, letter, header_charset) for child in part.parts()]
        if kind == "multipart/alternative":  # either may be blank, or just point to the other
            return max(reversed(shown), key=_letter_count, default=[])
        return [text for texts in shown for text in texts]
    if re.fullmatch(_FOR_PROGRAMS, kind):
        return []

    name = part.parameter("filename", "content-disposition") or part.parameter("name")
    charset = known_encoding(part.parameter("charset"), outside=True)
    is_body = kind in _BODIES or kind.startswith("multipart/")  # one whose boundary is lost
    if name or not is_body:
        name = header_text(file, name, header_charset).replace("/", "-")
        attachment = Attachment(_with_suffix(name, kind), part.content(), charset, bool(name))
        letter.attachments.append(attachment._replace(is_picture=kind.startswith("image/")))
        return []
    data = part.content()
    if kind == "text/html":
        charset = charset or declared_encoding(data.decode("latin-1"))
        return [letter.html_text(file.decode_part(data, charset))]
    text = file.decode_part(data, charset)
    if kind == "text/enriched":
        text = re.sub(r"(?i)<param>[^<]*</param>|</?[\w-]+>", "", text)
    if part.parameter("delsp").lower() == "yes":  # RFC 3676: such a break may be inside a word
        text = re.sub(r"(?<!^--) \n>*", "", text, flags=re.M)
    return [re.sub(_UUENCODED, lambda block: _uudecode(block, letter.attachments), text)]


def _letter_count(texts: list[str]) -> int:
    """How much the texts say, without URLs. Letters are counted, as some scripts lack spaces."""
    words = "".join([word for text in texts for word in text.split() if "://" not in word])
    return len(re.sub(r"\W+", "", words))


def _with_suffix(name: str, kind: str) -> str:
    suffix = _SUFFIXES.get(kind, "")
    if kind == _FORWARDED:  # it is often named after its subject, dots and all
        return (name or "message").removesuffix(suffix) + suffix
    return name if "." in name else (name or "attachment") + suffix


def _uudecode(block: re.Match[str], attachments: list[Attachment]) -> str:
    """Move a uuencoded block to `attachments`, and return the text that takes its place."""
    try:
        attachments.append(Attachment(block[1], b"".join(map(a2b_uu, block[2].splitlines()))))
    except ValueError:
        return block[1]
    return ""
