"""What a word is. This is the definition; `scan` reaches the same words in bulk."""

import re
from functools import cache
from operator import add

from lsi_cli.arrays import decode, encode
from lsi_cli.text.characters import FILLER, JOINERS, normalize, unaccented

MAX_WORD_LENGTH = 128

_LETTER = f"[^ {re.escape(JOINERS)}]"
_PART = rf"(?:[a-z](?:\+\+|#)(?![a-z])|{_LETTER}+(?:(?<=[0-9])\.(?=[0-9]){_LETTER}+)*)"
_COMPOUND = re.compile(f"{_PART}(?:(?:-|_+){_PART})*")
_SIMPLE_COMPOUND = re.compile("[a-z0-9]{1,20}(?:[-_][a-z0-9]{1,20}){1,4}")
_HUMP = re.compile(
    "(?=[A-Z])(?:(?<=[A-Za-z0-9][a-z])(?=.[A-Za-z0-9])|(?=.[a-z]{2})"
    "(?:(?<=[A-Za-z][0-9])|(?<=[A-Za-z][0-9]{2})|(?<=[A-Za-z][0-9]{3})|(?<=[A-Z]{2})))"
)
_UNSPOKEN = str.maketrans("", "", " .'_-")
_UNSPOKEN_ASCII = bytes(b for b in range(128) if not chr(b).isalnum() and chr(b) not in "+#")
_LINK = re.compile("-|_+")
_SILENT_LINK = re.compile("-(?:(?<![0-9]-)|(?![0-9]))")  # 2024-01-31 keeps its hyphens
NEGATED = "n't"
"""A word that ends so is kept whole, for phrases, and is a stop word whatever the list."""
_NEGATION = re.compile(f"(?<!{_LETTER})([a-z]{{2,6}}{NEGATED})(?!{_LETTER})")
_CONTRACTION = re.compile(f"(?<={_LETTER})'(?:s|d|m|ll|re|ve)(?!{_LETTER})")
_COLOUR_CODE = rb"\x1b\[[0-9;]{0,40}[mK]"
# It starts with its hyphen and looks behind it, as `re` finds a literal start far faster.
_BROKEN_LINE = rb"%s(?<=[A-Za-z0-9\x80-\xff]%s)([ \t]*(?:\r\n?|\n)[ \t]*)"
# Each with a byte that it cannot occur without.
_GAPS = [
    (b"\x1b", re.compile(_COLOUR_CODE)),
    *((h[-1:], re.compile(_BROKEN_LINE % (h, h))) for h in map(str.encode, "-\u00ad\u2010")),
]

_IDEOGRAPHS = "\u3005-\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af"
_SYLLABARIES = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\uac00-\ud7a3"  # ascending


def split_words(text: str, as_release_1: bool = False) -> list[str]:
    """The normalised words of `text`, in order.

    A compound gives its parts and then the whole: "e-mail" is e, mail, e-mail. So does
    camelCase, whose whole is spelt as in snake_case.
    Scripts written without spaces give overlapping pairs of characters.
    """
    if text.isascii() and text.isalpha() and text[1:].islower():  # as most are: one plain word
        return [text[:MAX_WORD_LENGTH].lower()]
    if _SIMPLE_COMPOUND.fullmatch(text):  # most of the chunks that are more than one plain word
        return [*text.replace("_", "-").split("-"), text]
    if not text.isprintable():
        text = decode(close_gaps(encode(text)))
    text = normalize(text if as_release_1 else in_snake_case(text), as_release_1)
    if not has_unspaced_script(text):
        return _spaced_words(text)
    words = []
    for number, piece in enumerate(_unspaced_run().split(text)):
        words += _character_pairs(piece) if number % 2 else _spaced_words(piece)
    return words


def in_snake_case(text: str) -> str:
    """With an underscore between the parts of camelCase. iPhone, mRNA and URLs are one word."""
    return text if text.islower() else _HUMP.sub("_", text)


def name_key(text: str) -> str:
    """What is left of a name or a title without its case, accents, spaces and punctuation."""
    if text.isascii():  # the same, several times as fast
        return text.encode().lower().translate(None, _UNSPOKEN_ASCII).decode()
    return unaccented(normalize(text)).translate(_UNSPOKEN)


def shared_start(one: str, other: str) -> int:
    """The length of the two strings' common prefix."""
    differences = (n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))


def is_compound(word: str) -> bool:
    return "-" in word or "_" in word


def parts_of(compound: str) -> list[str]:
    """The words of a compound: "e-mail" gives e, mail."""
    return _LINK.split(compound)


def closed_up(word: str) -> str:
    """A compound without its links, so that "e-mail" and "email" are one term."""
    return (_SILENT_LINK.sub("", word) if "-" in word else word).replace("_", "")


def close_gaps(data: bytes) -> bytes:
    """Fill colour codes, and line ends after a hyphen, with FILLER. Every byte keeps its offset."""
    for mark, pattern in _GAPS:
        data = pattern.sub(_filled, data) if mark in data else data  # `in` is the quicker search
    return data


def _filled(match: re.Match[bytes]) -> bytes:
    gap = len(match[match.lastindex or 0])
    return match[0][:-gap] + FILLER.encode() * gap


def has_unspaced_script(text: str) -> bool:
    """Whether it has any Chinese, Japanese, Korean, Thai, Lao, Burmese or Khmer."""
    return (
        not text.isascii() and max(text) >= _SYLLABARIES[0] and bool(_unspaced_run().search(text))
    )


def with_unspaced_blanked(text: str) -> str:
    """With a space in place of each character of those scripts."""
    if not has_unspaced_script(text):
        return text
    return _unspaced_run().sub(lambda run: " " * len(run[0]), text)


@cache  # compiled on demand: these ranges would add milliseconds to every query
def _unspaced_run() -> re.Pattern[str]:
    return re.compile(f"([{_IDEOGRAPHS}{_SYLLABARIES}]+)")


def _spaced_words(text: str) -> list[str]:
    """The words of normalised text in a script that has spaces."""
    if "'" not in text:
        return _words_and_compounds(text)
    words: list[str] = []
    for number, piece in enumerate(_NEGATION.split(_CONTRACTION.sub(" ", text))):
        words += [piece] if number % 2 else _words_and_compounds(piece)
    return words


def _words_and_compounds(text: str) -> list[str]:
    words = []
    for compound in _COMPOUND.findall(text):
        if "-" in compound or "_" in compound:
            words += _LINK.split(compound)
        words.append(compound)
    return [word[:MAX_WORD_LENGTH] for word in words]


def _character_pairs(run: str) -> list[str]:
    """The overlapping pairs of characters in a run, and each ideograph alone, in order."""
    words = [""] * (2 * len(run) - 1)
    words[::2] = run
    words[1::2] = map(add, run, run[1:])
    if len(run) == 1 or (min(run) >= "\u3400" and max(run) <= "\u9fff"):
        return words
    # One ideograph can be a word; one letter of a syllabary seldom is.
    return [w for w in words if len(w) == 2 or "\u3400" <= w <= "\u9fff" or w >= "\uf900"]
