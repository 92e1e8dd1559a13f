"""Guess the legacy encoding of a text: the one in which it reads least oddly.

A reading has a cost, which is about -ln of its probability. Unlike the usual detectors, which need
a paragraph, this tells the encodings apart by a few words.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise

from lsi_cli.text.languages import LANGUAGES, code_page, detect_language
from lsi_cli.text.words import split_words

EVIDENCE_BYTES = 1000  # beyond ASCII, or next to such; more changes no verdict
LANGUAGE_BYTES = 4096  # in which function words are counted

# Costs. ln(n) is that of one among n characters that are equally likely.
_LATIN, _SIGN, _ODD = 3.0, 3.0, 12.0  # an accented letter; punctuation; what text does not hold
_FIRST_LETTER, _EACH_RANK = 2.2, 0.1  # an alphabet's first letter makes up 11%, its 30th 0.6%
_KANA, _FREQUENT, _EVERYDAY, _RARE = 5.0, 5.5, 8.5, 13.0  # of some 150, 250, 3,500 and all others
_PLAIN_SYLLABLE, _OTHER_SYLLABLE = 7.5, 10.0  # of Hangul, whose plain half is most of a text
_MIXED_CASE = 6.0
_UNEXPECTED, _UNEXPECTED_PER_BYTE = 5.0, 0.4  # of any page but the language's own

# Besides Windows's: what Excel saves as CSV on a Mac and for MS-DOS, and what Unix saved.
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "iso8859_2", "mac_roman", "cp850")
_CYRILLIC = "оеаинтсрвлкмдпуяыіьгзбчйхжшюцщэфїєъёјљњћђџґў"
_ALPHABETS = {  # the most frequent letter first
    **dict.fromkeys(["cp1251", "koi8_r", "cp866"], _CYRILLIC),
    "cp1253": "αοτεινρσπκμυηςλίάόέγδήωχύθφώβξζψϊϋΐΰ",
    "cp1255": "יוהלרתאמבשנעדםקחפסכןטצגזךףץ",
    "cp1256": "اليمونرتبةدعسفهكقأحجصطشخإىضزذثغءئظآؤپکچگژًٌٍَُِّْ،؛؟",
    "cp874": "านรอกเง่ม้ยัวดลีทติสะหบปคแไขจพืใชุ็ู์โำถึผซศณธษญภฟฉฐฝฮๆฤ๊๋ฏฎฒฑฆฬฌฯ",
}
_HAN = (
    "的一是不了在人有我他中大上个個国國到以要时時来來用们們生出就分对對成会會可主年动動同工也能下"
    "子这這为為和地方后後多定行学學法所得之部度家理文本名数數日月号號新件目者入事者合前表内內"
)
_HANGUL = "이다는의에을하가고한지로서기사은를도리자대인수시정일어스나있해들아상전적부제구보주니"
# The standards put their everyday characters first: the codes of the first and the last of those.
_EVERYDAY_CODES = {
    "gb18030": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "big5": ("big5", b"\xa4\x40", b"\xc6\x7e"),
    "cp932": ("euc_jp", b"\xb0\xa1", b"\xcf\xd3"),
    "euc_jp": ("euc_jp", b"\xb0\xa1", b"\xcf\xd3"),
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
}
_SIGNS = "\xa0\xad‘’‚“”„«»‹›–—…•·°§¶©®™€£¥¢±×÷½¼¾²³µºª¿¡´¦¬¯№"
_WIDE_SIGNS = "\u3000，。、：；？！（）「」『』《》【】“”‘’…—・～"
_PLAIN_JAMO = (
    "[\u1100\u1102\u1103\u1105-\u1107\u1109\u110b\u110c\u110e-\u1112]"  # no doubled consonant
    "[\u1161\u1162\u1165-\u1167\u1169\u116a\u116d\u116e\u1172\u1173\u1175]"
    "[\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_NARROW = r"(?:[^\W\d_\u2e80-\uffff](?<![ -~]))"  # a letter beyond ASCII that takes one byte
_WIDE = "[\u3040-\u9fff\uac00-\ud7a3]"
# What seldom stands side by side, and its cost.
_ODD_IN_ANY = {
    r"[^\W\d_][‚“„«‹¶©®™£¥¢±§½¼¾²³¿¡°¦¬¯][^\W\d_]": 8.0,  # a sign inside a word
    r"[¢¥¦©ª¬\xad®¯±¶º¼½¾](?=[A-Za-z¡-ÿ])": 3.0,  # a sign that stands alone, and here does not
}
_ODD_IN_LATIN = {f"{_NARROW}(?={_NARROW})": 1.5, f"{_NARROW}(?={_NARROW}{{2}})": 4.0}  # runs
_ODD_IN_ALPHABET = {
    f"[A-Za-z]{_NARROW}|{_NARROW}[A-Za-z]": 6.0,  # two scripts in a word
    r"[ךםןףץς]\w": 6.0,  # a final form that is not final
}
_ODD_IN_WIDE = {
    f"[A-Za-z]{_WIDE}(?![^\\0-\\x7f])|(?<![^\\0-\\x7f]){_WIDE}[A-Za-z]": 6.0,  # alone in a word
    "[\u3040-\u9fff] (?=[\u3040-\u9fff])": 3.0,  # only Korean parts its words
}


def likeliest_encoding(sample: bytes, language: str) -> str:
    expected = _by_function_words(sample) or code_page(language)
    evidence = re.sub(rb"(?<=[\0-\x7f]{2})[\0-\x7f]+(?=[\0-\x7f]{2})", b" ", sample)
    evidence = evidence[:EVIDENCE_BYTES]
    surprise = _UNEXPECTED + _UNEXPECTED_PER_BYTE * sum(byte > 0x7F for byte in evidence)
    return min(
        dict.fromkeys([expected, *_LATIN_PAGES, *_ALPHABETS, *_EVERYDAY_CODES]),
        key=lambda page: _cost(evidence, page) + surprise * (page != expected),
    )


def _by_function_words(sample: bytes) -> str | None:
    """Latin pages differ in few letters, so the text's language has to tell them apart."""
    pages = {language.code_page for language in LANGUAGES.values()} - _ALPHABETS.keys()
    words: dict[str, Counter[str]] = defaultdict(Counter)
    for page in pages:
        words[page].update(split_words(sample[:LANGUAGE_BYTES].decode(page, "replace")))
    language = detect_language(lambda name, word: words[code_page(name)][word])
    # English has no accents of its own, so it says nothing about those of the names in it.
    return None if language in (None, "english") else code_page(language)


def _cost(evidence: bytes, page: str) -> float:
    text = evidence.decode(page, "replace")
    counts = Counter(re.sub(r"[\0-\x7f]+", "", text))
    if page in _EVERYDAY_CODES:
        cost, odd = sum(n * _wide_cost(c, page) for c, n in counts.items()), _ODD_IN_WIDE
    else:
        cost = sum(n * _narrow_cost(c, page) for c, n in counts.items()) + _case_cost(text)
        odd = _ODD_IN_ANY | (_ODD_IN_ALPHABET if page in _ALPHABETS else _ODD_IN_LATIN)
    return cost + sum(each * len(re.findall(pattern, text)) for pattern, each in odd.items())


def _case_cost(text: str) -> float:
    """A capital seldom follows a small letter, but for the ASCII of a name in a program."""
    pairs = (a + b for a, b in pairwise(text) if b.isupper() and a.islower() and a not in _SIGNS)
    return _MIXED_CASE * sum(not pair.isascii() for pair in pairs)


def _narrow_cost(character: str, page: str) -> float:
    if character in _SIGNS:
        return _SIGN
    if page not in _ALPHABETS:
        return _LATIN if "À" <= character <= "ž" else _ODD
    rank = _ALPHABETS[page].find(character.lower())
    return _ODD if rank < 0 else _FIRST_LETTER + _EACH_RANK * rank


@cache
def _wide_cost(character: str, page: str) -> float:
    if character in _WIDE_SIGNS or ("ぁ" <= character <= "ー" and page in ("cp932", "euc_jp")):
        return _KANA
    standard, first, last = _EVERYDAY_CODES[page]
    if not first <= character.encode(standard, "ignore") <= last:
        return _RARE
    if character in _HAN or character in _HANGUL:
        return _FREQUENT
    if page != "cp949":
        return _EVERYDAY
    is_plain = re.fullmatch(_PLAIN_JAMO, unicodedata.normalize("NFD", character))
    return _PLAIN_SYLLABLE if is_plain else _OTHER_SYLLABLE
