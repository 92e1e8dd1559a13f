"""One spelling for text that looks the same: case, width, ligatures, accents, invisible marks."""

import re
import unicodedata

JOINERS = ".+#'_-"
"""Punctuation that can lie inside a word. All other punctuation separates words."""

FILLER = "\x7f"
"""An ASCII character that is ignored, like a soft hyphen."""

_LOOKALIKES = dict.fromkeys("’‘ʼ´", "'") | dict.fromkeys("‐‑", "-") | {"œ": "oe", "Œ": "oe"}
_INVISIBLE = re.compile(
    f"[{FILLER}\u034f\u0640\u180b-\u180d\ufe00-\ufe0f\U000e0100-\U000e01ef"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u0652\u0670]"  # optional Hebrew, Arabic vowels
)
_ACCENT = re.compile("[\u0300-\u036f](?<!и[\u0306-\u036f])")  # й is a letter of its own
_STROKED = {"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "ı": "i", "æ": "ae"}
_ACCENT_OR_STROKE = re.compile(f"[\u0300-\u036f{''.join(_STROKED)}]")


class _Roles(dict[int, str]):
    """A `str.translate` table, filled as characters are met: keep, drop, or separate."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        plain = unicodedata.normalize("NFKC", character)
        if character in _LOOKALIKES:
            role = _LOOKALIKES[character]
        elif category == "Cf" or _INVISIBLE.match(character):
            role = ""
        elif category[0] in "LN" or category in ("Mn", "Mc"):
            role = character
        else:
            role = plain if len(plain) == 1 and plain in JOINERS else " "
        self[code] = role
        return role


_ROLES = _Roles()
_ARABIC = re.compile("[\u0600-\u06ff]")
# Arabic and Persian keyboards, and careless spelling, give these letters and digits in each form.
_ARABIC_VARIANTS = str.maketrans("أإآٱىیکۀ٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹", "ااااييكه" + "0123456789" * 2)


def normalize(text: str, as_release_1: bool = False) -> str:
    """Lower-case `text`, with only letters, digits, their marks, JOINERS and spaces left."""
    text = text.translate(_ROLES)
    if text.isascii():
        return text.lower()
    folded = unicodedata.normalize("NFKC", text).casefold().replace("i\u0307", "i")
    folded = unicodedata.normalize("NFKC", folded)
    text = text if folded == text else folded.translate(_ROLES)
    return text if as_release_1 or not _ARABIC.search(text) else text.translate(_ARABIC_VARIANTS)


def unaccented(word: str) -> str:
    """`word` as typed on a keyboard without accents."""
    if word.isascii():
        return word
    bare = unicodedata.normalize("NFD", word)
    if _ACCENT_OR_STROKE.search(bare):
        bare = _ACCENT.sub("", bare)
        for stroked, plain in _STROKED.items():  # quicker than `translate`, on a long text
            bare = bare.replace(stroked, plain)
    return unicodedata.normalize("NFC", bare) or word


def all_unaccented(words: list[str]) -> list[str]:
    """`unaccented` for many words, but faster: all that are not ASCII go through one call."""
    rows = [row for row, is_plain in enumerate(map(str.isascii, words)) if not is_plain]
    if not rows:
        return words
    bare = unaccented("\0".join(map(words.__getitem__, rows))).split("\0")
    if len(bare) != len(rows):  # a label has a NUL of its own
        return list(map(unaccented, words))
    words = words.copy()
    for row, word in zip(rows, bare, strict=True):
        words[row] = word or words[row]
    return words
