"""iCalendar and vCard (RFC 5545 and 6350), whose lines are folded and whose values are escaped."""

import re
from binascii import a2b_qp

from lsi_cli.formats.content.lined import in_place_of
from lsi_cli.formats.file.decoding import known_encoding
from lsi_cli.formats.file.source_file import SourceFile

_QUOTED = r"(?im)^([^:\n]*QUOTED-PRINTABLE[^:\n]*:)((?:.*=\n)*.*)"  # in vCard 2.1
_FOLDED = r"(?m)^.*(?:\n[ \t].*)+"


def unfolded(file: SourceFile) -> str:
    """The file's text with each folded value joined on its first line. Line numbers stay."""
    text = re.sub(_QUOTED, lambda line: _unquoted(file, line), file.text())
    text = re.sub(_FOLDED, lambda line: in_place_of(line[0], re.sub(r"\n.", "", line[0])), text)
    return re.sub(r"\\([nN,;\\])", lambda sign: " " if sign[1] in "nN" else sign[1], text)


def _unquoted(file: SourceFile, line: re.Match[str]) -> str:
    label = re.search(r"(?i)CHARSET=([\w-]+)", line[1])
    declared = known_encoding(label[1]) if label else None
    value = file.decode_part(a2b_qp(line[2].encode(declared or "utf-8", "replace")), declared)
    return in_place_of(line[0], line[1] + " ".join(value.split()))
