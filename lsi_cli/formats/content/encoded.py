"""Base64 inside a text: pictures in data URIs, keys, certificates and pasted attachments."""

import re

MIN_RUN = 60  # characters; PEM wraps its lines at 64, MIME at 76, and Ruby at 60
# Random base64 is 41% capitals, 41% small letters and 3% "/" or "+". A long CamelCase name has
# fewer capitals, a list of part numbers no small letters, and a path more slashes.
MIN_UPPER_SHARE = 0.27
MIN_LOWER_SHARE = 0.1
MAX_SIGN_SHARE = 0.125

_CAPITALS = bytes(range(65, 91))
_SMALL = bytes(range(97, 123))
_ALPHABET = _CAPITALS + _SMALL + b"0123456789+/"
_MASK = bytes(b"x"[0] if byte in _ALPHABET else b" "[0] for byte in range(256))
_RUN = b"x" * MIN_RUN
_DATA_URI = r"data:[\w.+/-]*(?:;[\w=.-]+){0,4};base64,(?:[A-Za-z0-9+/=]|%[23][BDFbdf])*+"
_BREAK = r"\r?\n[ \t>]*"
_FULL_LINES = rf"(?:{_BREAK}[A-Za-z0-9+/]{{{MIN_RUN},}}+)*+"
# The short last line of a block. Without padding it could be a word, so it must look random.
_LAST_LINE = (
    rf"=+|(?:{_BREAK}(?=\S*=|\S*[a-z]\S*[A-Z\d+/]|\S{{16}})(?:[A-Za-z0-9+/=]{{4}})++(?=[\r\n]|\Z))?"
)


def without_base64(text: str) -> str:
    """The text with a space in place of each block of base64. Line numbers stay the same."""
    if ";base64," in text:
        text = re.sub(_DATA_URI, " ", text)
    # Searching a mask of the alphabet is many times faster than a regular expression.
    data = text.encode("ascii", "replace")
    mask = data.translate(_MASK) + b" "
    parts = []
    kept = 0
    end = 0
    while (start := mask.find(_RUN, end)) >= 0:
        end = _end_of_match(_FULL_LINES, text, mask.find(b" ", start))
        if _is_random(data[start:end].translate(None, b"\r\n\t >")):
            end = _end_of_match(_LAST_LINE, text, end)
            parts += [text[kept:start], " ", "\n" * text.count("\n", start, end)]
            kept = end
    return "".join([*parts, text[kept:]]) if parts else text


def _end_of_match(pattern: str, text: str, position: int) -> int:
    match = re.compile(pattern).match(text, position)
    return match.end() if match else position


def _is_random(run: bytes) -> bool:
    def share(letters: bytes) -> float:
        return 1 - len(run.translate(None, letters)) / len(run)

    is_mixed = share(_SMALL) >= MIN_LOWER_SHARE or b"AAAAAAAA" in run  # a run of zero bytes
    return share(_CAPITALS) >= MIN_UPPER_SHARE and is_mixed and share(b"+/") <= MAX_SIGN_SHARE
