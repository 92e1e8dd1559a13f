"""Which encoding a text file is in. Every file that a user supplies is decoded by these rules."""

import codecs
import re
from functools import cache
from typing import NamedTuple

from lsi_cli.errors import SettingError
from lsi_cli.text.languages import code_page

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
_BYTES_PER_NUL = 8  # at least, in narrow text with stray NULs; in UTF-16 it is 2
# In text decoded with surrogateescape, an invalid byte is a character from U+DC80 to U+DCFF.
_VALID_NON_ASCII = r"[^\0-\x7f\udc80-\udcff]"
_BAD_BYTE = r"[\udc80-\udcff]"
_BAD_BYTE_IN_LATIN = f"(?<=[A-Za-z]){_BAD_BYTE}|{_BAD_BYTE}(?=[A-Za-z])"
_BESIDE_BAD_BYTE = f"{_VALID_NON_ASCII}(?={_BAD_BYTE})|(?<={_BAD_BYTE}){_VALID_NON_ASCII}"
_CONTROLS = bytes([*range(0x07), *range(0x0E, 0x1A), *range(0x1C, 0x20)])  # that text never has
_WIDE_SAMPLE = 4096  # bytes by which wide text is told from binary data
_SOUND_START = 400  # bytes, in which wide text has no error at all
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_WINDOWS_PAGES = (*_LATIN_PAGES, "cp1251", "cp1253", "cp1255", "cp1256")
_LAST_LATIN = "\u024f"
_LETTERS_WEIGHED = 2000


class Encoding(NamedTuple):
    name: str
    guessed: bool = False
    errors: str = "replace"  # the handler for bytes that are not valid in it


def check_encoding(name: str) -> None:
    try:
        if name != "auto":
            b" ".decode(name, "replace")
    except (LookupError, ValueError):
        raise SettingError(f"unknown encoding '{name}'. Try utf-8, utf-16 or cp1252.") from None


def known_encoding(label: str | None, outside: bool = False) -> str | None:
    """Python's codec for a declared charset, by the WHATWG's Encoding Standard, or None.

    A label inside the text, as in `<meta charset>`, was read as ASCII, so it cannot be right if it
    says UTF-16. One `outside` the text, as in a mail's header, can.
    """
    label = (label or "").strip(" \t\n\"'").lower()
    if label in _SAYS_NOTHING:
        return None
    import webencodings  # seldom needed, so kept out of start-up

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
    """The encoding that a byte-order mark gives, if the data starts with one."""
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the NULs that go with its ASCII characters."""
    if b"\0" not in head:
        return None
    plain: dict[str, int] = {}  # the number of Latin characters in each reading that is text
    readings: dict[str, str] = {}
    for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        # Binary data shows itself at once, and would be slow to decode, an error at a time.
        if _wide_text(head[:_WIDE_SAMPLE], name) and (text := _wide_text(head, name)):
            readings[name] = text
            plain[name] = len(text.encode("latin-1", "ignore"))
    best = max(plain, key=plain.__getitem__, default=None)
    nuls = head.count(b"\0")
    if not best or _has_stray_nuls(head, readings[best]):
        return None
    return best if "32" in best or 2 * plain[best] >= nuls else None


def _wide_text(data: bytes, encoding: str) -> str:
    """Empty unless the data reads as text."""
    decoder = codecs.getincrementaldecoder(encoding)
    try:
        decoder().decode(data[:_SOUND_START])
    except UnicodeError:
        return ""
    text = decoder("replace").decode(data)
    return "" if "\0" in text or is_binary(text) else text


def _has_stray_nuls(head: bytes, as_wide: str) -> bool:
    """Narrow text has many more spaces and line ends than NULs, and loses them if read as wide."""
    gaps = head.count(b" ") + head.count(b"\n")
    nuls = head.count(b"\0")
    loses_gaps = gaps > 2 * (as_wide.count(" ") + as_wide.count("\n"))
    is_utf8 = "\ufffd" not in head.decode("utf-8", "replace")
    return gaps > 4 * nuls or (loses_gaps and is_utf8 and len(head) > _BYTES_PER_NUL * nuls)


def is_binary(sample: str) -> bool:
    """Whether over 1% of the characters, and at least two, are control codes or undecodable."""
    narrow = sample.encode("ascii", "ignore")
    controls = len(narrow) - len(narrow.translate(None, _CONTROLS)) + sample.count("\ufffd")
    return controls > max(1, len(sample) / 100)


def evident_encoding(name: str, language: str) -> Encoding:
    """The `Encoding` for a name that a byte-order mark or a setting gives, with no guess."""
    is_utf8 = codecs.lookup(name).name == "utf-8"
    return Encoding(name, errors=_bad_byte_handler(code_page(language)) if is_utf8 else "replace")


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
        page = _page_of(text, code_page(language)) if valid < len(text) else code_page(language)
        return Encoding("utf-8", errors=_bad_byte_handler(page) if page else "replace")
    if declared and declared != "utf-8":
        return Encoding(declared)
    from lsi_cli.formats.file.guessing import likeliest_encoding  # chardet is slow to import

    return Encoding(likeliest_encoding(sample[:SAMPLE_BYTES], code_page(language)), True)


def _page_of(text: str, expected: str) -> str | None:
    """The Windows code page that has the most of a text's letters, if any has half of them.

    For bad bytes inside words of the Latin alphabet, only its pages and letters count.
    """
    letters = re.findall(r"[^\W\d\0-\x7f]", text[:SAMPLE_BYTES])[:_LETTERS_WEIGHED]
    pages = [expected, *_WINDOWS_PAGES]
    if 2 * len(re.findall(_BAD_BYTE_IN_LATIN, text)) > len(re.findall(_BAD_BYTE, text)):
        letters = [letter for letter in letters if letter <= _LAST_LATIN]
        pages = [page for page in pages if page in _LATIN_PAGES]
    counts = {page: len("".join(letters).encode(page, "ignore")) for page in pages}
    best = max(counts, key=counts.__getitem__)
    return best if 2 * counts[best] >= len(letters) else None


@cache
def _bad_byte_handler(page: str) -> str:
    """The name of an error handler for UTF-8, which reads a bad byte by this code page."""

    def handle(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        stray = error.object[error.start : error.end]
        is_cut_short = len(stray) > 1 and error.end == len(error.object)
        return "\ufffd" if is_cut_short else stray.decode(page, "replace"), error.end

    codecs.register_error(name := f"lsi-{page}", handle)
    return name
