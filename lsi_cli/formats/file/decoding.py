"""Which encoding a text file is in. Every file that a user supplies is decoded by these rules."""

import codecs
import re
from typing import NamedTuple

from lsi_cli.errors import SettingError

SAMPLE_BYTES = 1 << 16

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAYS_NOTHING = ("", "ascii", "us-ascii")  # mailers put these on anything
# What a browser's decoder takes in, where Python's of that name takes less.
_SUPERSETS = {
    "ascii": None,
    "iso8859-1": "cp1252",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "iso2022_jp": "iso2022_jp_ext",
    "unicode-escape": None,  # Python's own, and no charset
    "raw-unicode-escape": None,
}
_TO_JAPANESE = b"\x1b$B"  # ISO-2022-JP has only ASCII's bytes, and shifts with this
_BYTES_PER_NUL = 8  # at least, where NULs are strays; wide ASCII has one in two
_GOOD, _BAD = r"[^\0-\x7f\udc80-\udcff]", r"[\udc80-\udcff]"  # beyond ASCII, under surrogateescape
_BESIDE_BAD_BYTE = f"{_GOOD}(?={_BAD})|(?<={_BAD}){_GOOD}"
_CONTROLS = re.compile("[\0-\x06\x0e-\x19\x1c-\x1f\ufffd]")


class Encoding(NamedTuple):
    name: str
    guessed: bool = False


def check_encoding(name: str) -> None:
    try:
        if name != "auto":
            b" ".decode(name, "replace")
    except (LookupError, ValueError):
        raise SettingError(f"unknown encoding '{name}'. Try utf-8, utf-16 or cp1252.") from None


def known_encoding(label: str | None, outside: bool = False) -> str | None:
    """The codec for a declared charset, by the labels of the WHATWG's Encoding Standard.

    A label that could be read as ASCII rules out UTF-16, unless it stands `outside` the text.
    """
    label = (label or "").strip(" \t\n\"'").lower()
    if label in _SAYS_NOTHING:
        return None
    import webencodings

    try:
        standard = webencodings.lookup(label)
        # Browsers refuse a few encodings, and never met some others, that old mail is in.
        is_usable = standard and standard.name not in ("replacement", "x-user-defined")
        name = codecs.lookup(standard.codec_info.name if standard and is_usable else label).name
        is_narrow = b"<a>".decode(name, "replace") == "<a>"
    except (LookupError, ValueError):
        return None
    return _SUPERSETS.get(name, name) if is_narrow or (outside and "utf" in name) else None


def marked_encoding(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the NULs that go with its ASCII characters."""
    if b"\0" not in head:
        return None
    readings = {
        name: codecs.getincrementaldecoder(name)("replace").decode(head)
        for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    }
    plain = {
        name: len(text.encode("latin-1", "ignore"))
        for name, text in readings.items()
        if "\0" not in text and not is_binary(text) and "\ufffd" not in text[:200]
    }
    best, nuls = max(plain, key=plain.__getitem__, default=None), head.count(b"\0")
    if not best or _has_stray_nuls(head, readings[best]):
        return None
    return best if "32" in best or 2 * plain[best] >= nuls else None


def _has_stray_nuls(head: bytes, as_wide: str) -> bool:
    """Narrow text has many more spaces and line ends than NULs, and loses them if read as wide."""
    gaps, nuls = head.count(b" ") + head.count(b"\n"), head.count(b"\0")
    loses_gaps = gaps > 2 * (as_wide.count(" ") + as_wide.count("\n"))
    is_utf8 = "\ufffd" not in head.decode("utf-8", "replace")
    return gaps > 4 * nuls or (loses_gaps and is_utf8 and len(head) > _BYTES_PER_NUL * nuls)


def is_binary(sample: str) -> bool:
    return len(_CONTROLS.findall(sample)) > max(1, len(sample) / 100)


def narrow_encoding(sample: bytes, language: str, declared: str | None) -> Encoding:
    """UTF-8 or a legacy encoding, from a sample that holds the file's bytes beyond ASCII."""
    if sample.isascii():
        if declared in (None, "utf-8") and _TO_JAPANESE in sample:
            return Encoding("iso2022_jp_ext", True)
        return Encoding(declared or "utf-8")
    is_whole = len(sample) % SAMPLE_BYTES != 0  # else it may end inside a character
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(sample, is_whole)
    valid = len(text.encode("utf-16-le", "ignore")) // 2
    beyond_ascii = valid - len(text.encode("ascii", "ignore"))
    if valid < len(text):  # other encodings form a character of UTF-8 by chance, amid bad bytes
        beyond_ascii -= len(re.findall(_BESIDE_BAD_BYTE, text))
    # A few bad bytes do not make it something else, and nor does a declaration that is outdated.
    if beyond_ascii >= len(text) - valid and (beyond_ascii > 3 or declared in (None, "utf-8")):
        return Encoding("utf-8")
    if declared and declared != "utf-8":
        return Encoding(declared)
    from lsi_cli.formats.file.code_pages import likeliest_encoding

    return Encoding(likeliest_encoding(sample[:SAMPLE_BYTES], language), True)
