"""Guess the legacy encoding of a text: chardet's scores, and what the corpus's language tells."""

import re

import chardet

# Windows's pages, what Excel saves as CSV on a Mac and for MS-DOS, and what Unix saved. chardet
# knows 75 more, such as EBCDIC, which win on short texts more often than anybody meets them.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1258")
_OLDER_LATIN = ("iso8859-2", "iso8859-3", "mac-roman", "cp850", "cp852")
_OLDER_ALPHABETS = ("koi8-r", "koi8-u", "cp866", "iso8859-5", "iso8859-7")
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", *_OLDER_ALPHABETS)
_NOT_OF_WINDOWS = (*_OLDER_LATIN, *_OLDER_ALPHABETS, "euc_jis_2004")
_EAST_ASIAN = ("gb18030", "big5hkscs", "cp932", "euc_jis_2004", "cp949")
_PAGES = (*_LATIN, *_OLDER_LATIN, *_OTHER_ALPHABETS, *_EAST_ASIAN)

EVIDENCE_BYTES = 1 << 14  # more changes no verdict
HEAD_START = 0.02
"""What the expected page's score gains, over the square of the number of distinct bytes beyond
ASCII. Short texts score about 0.02, so it decides for one accented letter, and hardly for five."""

_ASCII = bytes(range(128))
_PUNCTUATION = set("‘’“”–—…•€£©®™°\xa0")
_FEW_BYTES = 4  # distinct ones; two Western signs, such as ¥¢, are one kana of EUC-JP
_BOX = "[\u2500-\u259f]"
_BEYOND_ASCII = rb"[\x80-\xff]+"
_IN_LATIN_WORD = rb"(?<=[A-Za-z])[\x80-\xff]+|[\x80-\xff]++(?=[A-Za-z])"


def likeliest_encoding(sample: bytes, expected: str, windows_only: bool = False) -> str:
    """The legacy encoding that the sample is most likely in.

    `expected` is the code page of the corpus's language, which wins when there is little evidence.
    """
    evidence = b"\n".join(line for line in dict.fromkeys(sample.splitlines()) if not line.isascii())
    start = re.search(_BEYOND_ASCII, evidence)
    if not start:
        return expected
    evidence = evidence[max(start.start() - EVIDENCE_BYTES // 2, 0) :][:EVIDENCE_BYTES]
    non_ascii_bytes = bytes(set(evidence.translate(None, _ASCII)))
    pages = [
        page for page in _possible_pages(evidence) if not (windows_only and page in _NOT_OF_WINDOWS)
    ]
    if expected in pages and set(non_ascii_bytes.decode(expected, "replace")) <= _PUNCTUATION:
        return expected
    scores = _scores(evidence, pages)
    if len(non_ascii_bytes) > _FEW_BYTES and not scores.keys() & _EAST_ASIAN and _is_kana(evidence):
        return "euc_jis_2004"  # chardet rules it out where so few first bytes occur
    if "cp1251" in scores and non_ascii_bytes.decode("cp1251", "replace").isupper():
        # chardet knows lower case best, and these capitals are the small letters of KOI8-R.
        lowered = evidence.decode("cp1251", "replace").lower().encode("cp1251", "replace")
        scores["cp1251"] = _scores(lowered, ["cp1251"]).get("cp1251", 0)
    if expected in scores:
        scores[expected] += HEAD_START / len(non_ascii_bytes) ** 2
    return max(pages, key=lambda page: scores.get(page, 0)) if scores else expected


def _possible_pages(evidence: bytes) -> list[str]:
    """No other alphabet is written mostly inside words of the Latin one."""
    runs = re.findall(_BEYOND_ASCII, evidence)
    is_latin = 2 * len(re.findall(_IN_LATIN_WORD, evidence)) > len(runs)
    has_only_lone_letters = max(map(len, runs)) == 1
    excluded = _OTHER_ALPHABETS if is_latin or has_only_lone_letters else ()
    return [
        page
        for page in _PAGES
        if page not in excluded and not _has_boxes_in_words(evidence.decode(page, "replace"))
    ]


def _has_boxes_in_words(text: str) -> bool:
    """The pages of DOS read East Asian text as letters mixed with the lines of tables."""
    return 2 * len(re.findall(rf"\w{_BOX}(?=\w)", text)) > len(re.findall(_BOX, text))


def _is_kana(evidence: bytes) -> bool:
    """Whether it is valid EUC-JP, and mostly in Japanese's two syllabaries."""
    wide = re.sub("[\0-\x7f]", "", evidence.decode("euc_jis_2004", "replace"))
    return "\ufffd" not in wide and 2 * len(re.findall("[ぁ-ー]", wide)) > len(wide)


def _scores(evidence: bytes, pages: list[str]) -> dict[str, float]:
    """From 0 to 1, for those of the pages in which the bytes are valid."""
    results = chardet.detect_all(
        evidence,
        ignore_threshold=True,
        compat_names=False,
        include_encodings=pages,
        no_match_encoding=pages[0],
    )
    return {page: result["confidence"] for result in results if (page := result["encoding"])}
