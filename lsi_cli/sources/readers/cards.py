"""iCalendar and vCard (RFC 5545 and 6350), whose lines are folded and whose values are escaped."""

import re

from lsi_cli.sources.decoding import known_encoding

_QUOTED = r"(?im)^([^:\n]*QUOTED-PRINTABLE[^:\n]*:)((?:.*=\n)*.*)"  # in vCard 2.1
_FOLDED = r"(?m)^.*(?:\n[ \t].*)+"


def unfolded(source: str) -> str:
    """With each value whole on its first line. As many lines stay."""
    text = re.sub(_QUOTED, _unquoted, source)
    text = re.sub(_FOLDED, lambda line: _in_place(re.sub(r"\n.", "", line[0]), line[0]), text)
    return re.sub(r"\\([nN,;\\])", lambda sign: " " if sign[1] in "nN" else sign[1], text)


def _unquoted(line: re.Match[str]) -> str:
    from binascii import a2b_qp

    label = re.search(r"(?i)CHARSET=([\w-]+)", line[1])
    encoding = (label and known_encoding(label[1])) or "utf-8"
    data = a2b_qp(line[2].encode(encoding, "replace"))
    try:
        value = data.decode(encoding)
    except UnicodeError:  # Outlook names no charset for its own
        value = data.decode("cp1252", "replace")
    return _in_place(line[1] + " ".join(value.split()), line[0])


def _in_place(text: str, source: str) -> str:
    return text + "\n" * source.count("\n")
