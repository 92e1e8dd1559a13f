"""Base64 inside a text: pictures in data URIs, keys, certificates and pasted attachments."""

import re

LEAST_RUN = 60  # characters; PEM wraps its lines at 64, MIME at 76, and Ruby at 60
# Random base64 is 41% capitals, 41% small letters and 3% "/" or "+". A long CamelCase name has
# fewer capitals, a list of part numbers no small letters, and a path more slashes.
LEAST_CAPITALS, LEAST_SMALL, MOST_SIGNS = 0.27, 0.1, 0.125

_CAPITALS, _SMALL = bytes(range(65, 91)), bytes(range(97, 123))
_ALPHABET = _CAPITALS + _SMALL + b"0123456789+/"
_MASK = bytes(b"x"[0] if byte in _ALPHABET else b" "[0] for byte in range(256))
_RUN = b"x" * LEAST_RUN
_DATA_URI = r"data:[\w.+/-]*(?:;[\w=.-]+){0,4};base64,(?:[A-Za-z0-9+/=]|%[23][BDFbdf])*+"
_LAST_LINE = r"=*(?:\n[ \t>]*(?=\S*[=\d+/]|\S+[A-Z])(?:[A-Za-z0-9+/=]{4})++(?=\n|\Z))?"


def without_base64(text: str) -> str:
    """The text with as many lines as it had."""
    if ";base64," in text:
        text = re.sub(_DATA_URI, " ", text)
    # Searching a mask of the alphabet is many times faster than a regular expression.
    data = text.encode("ascii", "replace")
    mask = data.translate(_MASK) + b" "
    parts, kept, end = [], 0, 0
    while (start := mask.find(_RUN, end)) >= 0:
        end = mask.find(b" ", start)
        goes_on = kept > 0 and start - kept < LEAST_RUN and not text[kept:start].strip("\n\t >")
        if goes_on or _is_random(data[start:end]):
            tail = re.compile(_LAST_LINE).match(text, end)
            end = tail.end() if tail else end
            parts += [text[kept:start], " ", "\n" * text.count("\n", start, end)]
            kept = end
    return "".join([*parts, text[kept:]]) if parts else text


def _is_random(run: bytes) -> bool:
    def share(letters: bytes) -> float:
        return 1 - len(run.translate(None, letters)) / len(run)

    is_mixed = share(_SMALL) >= LEAST_SMALL or b"AAAAAAAA" in run  # a run of zero bytes
    return share(_CAPITALS) >= LEAST_CAPITALS and is_mixed and share(b"+/") <= MOST_SIGNS
