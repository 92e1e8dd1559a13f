"""The parts of a mail that only repeat an earlier one.

Programs either mark each quoted line with ">", or set a heading above all that they quote. The text
of an HTML body has the lines of its source, often just one, with spaces where a browser would break
a line. In doubt, words are left to the sender.
"""

import re
from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import Ints, encode
from lsi_cli.documents.table import Details, DocumentTable

INLINE_REPLY = "inline-reply"
"""The field of a mail whose HTML goes on after a quotation, which its text does not show."""

_PEOPLE = ("from", "to", "cc", "bcc")
_REPLY_PREFIX = r"(?:\[[^\]]*\] ?)?\w{1,8} ?[:：]"  # Re:, Fwd:, AW: and so on, after a list's name

# The patterns match UTF-8 bytes. Each repeat is bounded or never goes back, so time is linear.
_MARKED_LINES = rb"(?m)(?:^>.*+\n?)++"
# An mbox's escape, Python's prompt, or a comparison such as ">= 5".
_NOT_QUOTED = rb"(?:>(?:From |>> |[=:\d]).*+\n?)++"

_START = r"(?<![^\n ])(?:^|(?<=  )|(?<=^ ))"  # of a line, as written or as a browser shows it
_COLON = r"(?:\s|\xc2\xa0)?:"  # French sets a space before it
_TIME = r"\d[:.h]\d\d"
_RULE = (
    r"-{4,8} ?(?i:Original Message|Ursprüngliche Nachricht|Original-Nachricht|Mensaje original"
    r"|Message d(?:'|’)origine|Messaggio originale|Mensagem original|Oorspronkelijk bericht"
    r"|Исходное сообщение) ?-{4}"
)
_FROM = rf"(?:From|Von|De|Van|Da|Från|Fra|Od|От){_COLON}"
_SENT = (
    r"(?:Sent|Date|Gesendet|Datum|Envoyé|Enviad[oa](?: el| em)?|Fecha|Verzonden|Inviato|Data"
    rf"|Skickat|Sendt|Wysłano|Отправлено){_COLON}"
)
_SUBJECT = rf"(?:Subject|Betreff|Objet|Ass?unto|Onderwerp|Oggetto|Ämne|Emne|Temat|Тема){_COLON}"
_OTHER_HEADERS = rf"(?:(?!{_FROM}).){{0,2000}}?"  # enough for a few dozen recipients
# A journey also has "From:" and "Date:", so a time and a subject are needed too.
_HEADERS = rf"\*?{_FROM}(?={_OTHER_HEADERS}{_SENT}.{{0,60}}?{_TIME})(?={_OTHER_HEADERS}{_SUBJECT})"
_ON = r"(?:On|Am|Le|El|Op|Il|Em|Den|W dniu) "
_WROTE = r"(?:wrote|a(?:\s+|\xc2\xa0)écrit|escribió|ha\s+scritto|escreveu|geschreven|napisał)"
_WROTE_NAME = r"(?:schrieb|schreef|skrev)\s[^:]{1,150}+"
_SAME_SENTENCE = rf"(?:(?!\n\n|{_START}{_ON}).){{0,250}}?"
# "On 3 May the surveyor wrote:" is a person's. A program gives the year, and a time or an address.
_ATTRIBUTION = (
    rf"{_ON}(?=[^\n]{{0,40}}?(?:\d{{4}}|\d[./-]\d\d?[./-]\d\d))"
    rf"(?P<attribution>(?>{_SAME_SENTENCE}(?:{_WROTE}|{_WROTE_NAME}))){_COLON}(?= ?\n|  )"
)
_HEADING = rf"(?ms){_START}(?:{_RULE}(?:-*+\s*+{_HEADERS})?|{_HEADERS}|{_ATTRIBUTION})".encode()
_TIME_OR_ADDRESS = rb"\d[:h]\d\d|\w@\w"
_OTHER_MARK = rb"\s*+(?:[|:]|\w{0,10}>)"  # at the start of each quoted line, such as "Al>"
_SIGNATURE = rb"(?s).*\s(--(?: |\xc2\xa0)\s)"  # the last one; Gmail puts the sender's below a quote
_LAST_FILE_NAME = rb"\n[^\n]+\.\w{1,5}\Z"
_LONGEST_HEADING = 400  # bytes: "On ..., a name and an address wrote:"
_LONGEST_FILE_NAME = 256  # bytes, with its line end


def people_lines(fields: dict[str, list[str]]) -> list[str]:
    """The lines that end a message's text, and by which a document is known to be a message."""
    return [", ".join(values) for name, values in fields.items() if name in _PEOPLE]


def is_reply(fields: dict[str, list[str]]) -> bool:
    """Whether a message answers or forwards another."""
    subjects = fields.get("subject", [])
    return "in-reply-to" in fields or any(re.match(_REPLY_PREFIX, line) for line in subjects)


def quoted_spans(table: DocumentTable) -> Ints:
    """Ranges of bytes in `table.texts.data`, of shape (spans, 2). Ascending, with no overlap."""
    spans: list[tuple[int, int]] = []
    for row in table.details.containing('"from": [').tolist():
        fields = Details.decode(table.details[row]).fields or {}
        text = table.texts.view(row).tobytes()
        if body := _body_of(text, int(table.titles[row, 1]), fields):
            offset = int(table.texts.bounds[row]) + body.start
            quotes = _quotes_in(text[body], _quotes_under_headings(fields))
            spans += [(offset + start, offset + end) for start, end in quotes]
    return np.array(spans, np.int64).reshape(-1, 2)


def message_asides(
    text: bytes, title_end: int, fields: dict[str, list[str]]
) -> list[tuple[int, int]]:
    """The ranges of bytes in a message's `text` that its sender did not write.

    Those are the quotes, each with its heading, and the list of people at the end.
    """
    if not (body := _body_of(text, title_end, fields)):
        return []
    spans = []
    position = body.start
    for start, end in _quotes_in(text[body], _quotes_under_headings(fields)):
        start += body.start
        lead = max(position, start - _LONGEST_HEADING)
        headings = _headings(text[lead:start]) if text[lead:start].rstrip().endswith(b":") else []
        position = body.start + end
        spans.append((lead + headings[-1] if headings else start, position))
    return [*spans, (body.stop, len(text))]


def _body_of(text: bytes, title_end: int, fields: dict[str, list[str]]) -> slice | None:
    """The bytes between a message's subject and its list of people.

    None if the text does not end with that list, as for a note that merely has a property "from".
    """
    people = encode("\n" + "\n".join(people_lines(fields)))
    if not text.endswith(people):
        return None
    return slice(title_end + 1 if title_end else 0, len(text) - len(people))  # after a space


def _quotes_under_headings(fields: dict[str, list[str]]) -> bool:
    """Whether all text below a heading such as "On ..., X wrote:" is taken to be quoted."""
    return is_reply(fields) and INLINE_REPLY not in fields


def _quotes_in(body: bytes, with_headings: bool) -> Iterator[tuple[int, int]]:
    """The ranges of bytes in `body` that are quoted.

    Each run of lines that start with ">" is one. If `with_headings`, so is the rest of the body
    after a heading that introduces no such run.
    """
    position = 0
    marked = [
        lines.span()
        for lines in re.finditer(_MARKED_LINES, body)
        if not re.fullmatch(_NOT_QUOTED, lines[0])
    ]
    for start, end in [*marked, (len(body), len(body))]:
        headings = _headings(body[position:start]) if with_headings else []
        # The last heading before marked lines is theirs, and the sender may answer between them.
        if unmarked := headings[:-1] if end > start else headings:
            heading = position + unmarked[0]
            yield heading, heading + _quote_length(body[heading:])
            return
        if end > start:
            yield start, end
        position = end


def _headings(text: bytes) -> list[int]:
    """The offset of each heading of a quote, such as "-----Original Message-----"."""
    return [
        heading.start()
        for heading in re.finditer(_HEADING, text)
        if not heading["attribution"] or re.search(_TIME_OR_ADDRESS, heading["attribution"])
        if not re.compile(_OTHER_MARK).match(text, heading.end())
    ]


def _quote_length(rest: bytes) -> int:
    """The length of a quote that fills `rest`, up to a signature or attachments' names."""
    signature = re.match(_SIGNATURE, rest)
    end = signature.start(1) if signature else len(rest)
    file_name = re.compile(_LAST_FILE_NAME)
    while name := file_name.search(rest, max(end - _LONGEST_FILE_NAME, 0), end):
        end = name.start()
    return end
