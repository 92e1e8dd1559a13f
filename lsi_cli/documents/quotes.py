"""The parts of a mail that only repeat an earlier one."""

import re
from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import Ints, encode
from lsi_cli.documents.table import Details, DocumentTable

_MARKED_LINES = rb"(?m)(?:^[ \t]*>.*\n?)+"
# Programs that put no mark before each line set a heading above all that they quote.
_HEADING = (
    rb"(?m)^[ \t]*(?:-{4,} ?(?:Original Message|Urspr.{1,2}ngliche Nachricht|Message d.{1,3}origine"
    rb"|Mensaje original) ?-{4,}"
    rb"|(?:From|Von|De|Van|Da) ?: .*\n\s*(?:Sent|Date|Gesendet|Envoy..|Enviado(?: el)?|Verzonden"
    rb"|Inviato) ?: "
    rb"|(?:On|Am|Le|El|Op|Il) .{0,100}\d.{0,200}\n?.{0,100}"
    rb"(?:wrote|schrieb|a ..crit|escribi..|schreef|ha scritto).{0,100}:[ \t]*$(?!\s*>))"
)


def quoted_spans(table: DocumentTable) -> Ints:
    """Ranges of bytes in `table.texts.data`, of shape (spans, 2). Ascending, with no overlap."""
    spans: list[tuple[int, int]] = []
    for row in table.details.containing('"from": [').tolist():
        senders = (Details.decode(table.details[row]).fields or {}).get("from")
        if senders:
            offset = int(table.texts.bounds[row])
            text, title_end = table.texts.view(row).tobytes(), int(table.titles[row, 1])
            quotes = _quotes_in(text, title_end, encode(senders[0]))
            spans += [(offset + start, offset + end) for start, end in quotes]
    return np.array(spans, np.int64).reshape(-1, 2)


def _quotes_in(text: bytes, title_end: int, sender: bytes) -> Iterator[tuple[int, int]]:
    """The body starts on its subject's line, and the names of its people follow it."""
    people = text.rfind(b"\n" + sender, title_end)
    body = text[title_end : people if people >= 0 else None]
    heading = re.search(_HEADING, body)
    for lines in re.finditer(_MARKED_LINES, body[: heading.start()] if heading else body):
        yield title_end + lines.start(), title_end + lines.end()
    if heading:
        yield title_end + heading.start(), title_end + len(body)
