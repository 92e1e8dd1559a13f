"""Find what people search for but word splitting loses: emoji, and acronyms such as U.S.A.

The patterns match UTF-8. Each starts with a literal byte, which `re` finds many times faster.
"""

import re
from collections.abc import Iterator

from lsi_cli.arrays import decode, encode

_PICTURES = (
    rb"\xf0\x9f(?:\x87[\xa6-\xbf]\xf0\x9f\x87.|(?!\x8f[\xbb-\xbf])..)",  # a flag; no skin tone
    rb"\xe2[\x8c-\x8f\x98-\x9e\xac\xad].",  # older symbols, such as watches, weather and ticks
)
# From its first stop on, which one letter comes before, or two as in Ph.D.
_ACRONYM_TAIL = (
    rb"\.(?:(?<=(?<![\w.-])[A-Za-z]\.)|(?<=(?<![\w.-])[A-Z][a-z]\.)(?=[A-Z]))"
    rb"(?:[A-Za-z]\.){0,6}(?:[A-Z][a-z]?|[a-z])(?![\w-]|\.\w)"
)


def emoji_in(data: bytes) -> Iterator[tuple[int, str]]:
    """Yield (byte offset, emoji) for each emoji in UTF-8 text."""
    for pattern in _PICTURES:
        yield from ((match.start(), decode(match[0])) for match in re.finditer(pattern, data))


def is_emoji(word: str) -> bool:
    return not word.isascii() and any(re.fullmatch(p, encode(word)) for p in _PICTURES)


def dotted_acronyms_in(data: bytes) -> Iterator[tuple[int, str]]:
    """Yield (byte offset, acronym), in lower case and without the last stop: "u.s.a"."""
    for match in re.finditer(_ACRONYM_TAIL, data):
        stop = match.start()
        start = stop - 2 if stop > 1 and data[stop - 2 : stop].isalpha() else stop - 1
        yield start, data[start : match.end()].decode().lower()
