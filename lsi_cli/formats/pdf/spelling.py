"""Make whole the words that typesetting took apart: at line ends, accents and ligatures."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, zip_longest

_PDFIUM_HYPHEN = re.compile("[\x02\ufffe]")  # its two marks for a hyphen with a line end after it
# TeX's fonts keep their ligatures at control codes, and older PDFs do not say what those are.
_LIGATURES = dict(
    zip("\x0b\x0c\r\x0e\x0f\x1b\x1c\x1d\x1e\x1f", ["ff", "fi", "fl", "ffi", "ffl"] * 2, strict=True)
)
_LIGATURE = re.compile(r"(?!\rc\b)[\x0b-\x0f\x1b-\x1f](?:(?=[a-z])|(?<=[a-z].))")  # not in its ©
# TeX also draws an accent as a glyph of its own, before its letter.
_ACCENTS = {
    "¨": "\u0308",
    "´": "\u0301",
    "ˆ": "\u0302",
    "˜": "\u0303",
    "ˇ": "\u030c",
    "¸": "\u0327",
}
_LOOSE_ACCENT = re.compile(r"([¨´ˆ](?= ?[aeiıou])|˜(?= ?[ano])|ˇ(?= ?[cersz])|¸(?= ?c)) ?(.)", re.I)
_NO_TEXT = re.compile("[\0-\x09\x0b-\x1f\ud800-\udfff]")

_LETTERS = r"[^\W\d_]"
_WORD = re.compile(rf"{_LETTERS}+(?:-{_LETTERS}+)*")
_LINE_END = r"\n(?: *\d{1,4} *\n(?=\f))?\f?"  # at a page's end, past its number
_BROKEN = re.compile(
    rf"(?<![\w-])({_WORD.pattern})[-\u2010\u00ad] *({_LINE_END}) *({_WORD.pattern})([^\s-]*)"
)
_LAST_HYPHEN = re.compile("[-\u2010\u00ad] *\n")
_UNSPACED = "[\u3005\u3040-\u30ff\u3400-\u9fff]"
_WRAPPED = re.compile(rf"(?m)^(.{{9,}}{_UNSPACED})\n(?={_UNSPACED})")
# A line is full if it has this share of the width of the widest within `_NEARBY` characters.
_FULL_LINE = 0.9
_NEARBY = 400
# English words that start many compounds, and are seldom a syllable of a longer word.
_COMPOUND_STARTS = {
    *("well", "self", "half", "cross", "full", "high", "long", "short", "large"),
    *("third", "two", "three", "twenty", "thirty", "forty", "fifty"),
}
_SUFFIXES = {"er", "est", "ly", "ing", "ed", "ness", "ish", "ings", "en", "ened"}
_SHORTEST_WORD = 4  # "in", "for" and "the" are also syllables of other words
_CONJUNCTIONS = {"and", "und", "oder", "och"}  # as in "pre- and post-war"


def mended(page: str) -> str:
    """A page with LF for its line ends, and with no control characters."""
    page = _PDFIUM_HYPHEN.sub("-\n", page.replace("\r\n", "\n"))
    page = _LIGATURE.sub(lambda code: _LIGATURES[code[0]], page)
    page = _LOOSE_ACCENT.sub(_accented, page)
    return _NO_TEXT.sub(" ", page)


def _accented(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFC", match[2].replace("ı", "i") + _ACCENTS[match[1]])


def rejoined(text: str) -> str:
    """Join each word that a hyphen only broke. A compound that broke at its own hyphen keeps it.

    The rest of the document tells which is which. A word stays on the page where it starts.
    """
    text = _WRAPPED.sub(_unwrapped, text) if re.search(_UNSPACED, text) else text
    if not (broken := list(_broken_words(text))):
        return text
    edges = [0, *(edge for match in broken for edge in match.span()), len(text)]
    between = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    words = set(_WORD.findall(" ".join(set(" ".join(between).lower().split()))))

    def join(match: re.Match[str]) -> str:
        first, line_end, second, punctuation = match.groups()
        if "\f" in line_end and not second[0].islower():
            return match[0]  # the next page starts with its header
        if second in _CONJUNCTIONS and (first + second).lower() not in words:
            return match[0]
        hyphen = "-" if _is_compound(first, second, words) else ""
        return f"{first}{hyphen}{second}{punctuation}{line_end}"

    return "".join(chain(*zip_longest(between, map(join, broken), fillvalue="")))


def _broken_words(text: str) -> Iterator[re.Match[str]]:
    """Looking for the hyphens first is many times as fast as trying every word."""
    done = 0
    for hyphen in _LAST_HYPHEN.finditer(text):
        start = max(done, *(text.rfind(gap, done, hyphen.start()) + 1 for gap in " \n"))
        match = (
            _BROKEN.search(text, start, hyphen.end() + _NEARBY) if start < hyphen.end() else None
        )
        if match and match.start() < hyphen.start():
            done = match.end()
            yield match


def _unwrapped(line: re.Match[str]) -> str:
    """Chinese and Japanese wrap anywhere, without a hyphen. A heading does not fill its line."""

    def width(text: str) -> int:
        return 2 * len(text) - len(text.encode("ascii", "ignore"))

    nearby = line.string[max(0, line.start() - _NEARBY) : line.end() + _NEARBY].split("\n")
    return line[1] if width(line[1]) >= _FULL_LINE * max(map(width, nearby)) else line[0]


def _is_compound(first: str, second: str, words: set[str]) -> bool:
    """Whether the hyphen between two halves stays: "well-known", but not "docu-ment".

    `words` has the words of the rest of the document, in lower case.
    """
    if (first + second).lower() in words:
        return False
    if "-" in first + second or first[-1].islower() != second[0].islower() or len(first) == 1:
        return True  # state-of-the-art, Anglo-Saxon, UTF-encoded, e-mail
    first, second = first.lower(), second.lower()
    if f"{first}-{second}" in words or (first in _COMPOUND_STARTS and second not in _SUFFIXES):
        return True
    return all(len(half) >= _SHORTEST_WORD and half in words for half in (first, second))
