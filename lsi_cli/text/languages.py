"""The languages: their stop lists, their legacy code pages, and how to tell them apart."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lsi_cli.text.words import split_words

DEFAULT_LANGUAGE = "english"


class Language(NamedTuple):
    code_page: str = "cp1252"
    markers: str = ""  # frequent words, by which a language without a stop list is recognised


LANGUAGES = {
    "english": Language(),
    "portuguese": Language(),
    "spanish": Language(),
    "french": Language(),
    "german": Language(),
    "italian": Language(),
    "croatian": Language("cp1250"),
    "arabic": Language("cp1256", "في من على إلى أن عن التي الذي مع هذا هذه كان"),
    "armenian": Language(markers="է են և որ այս էր մեջ համար իր նա"),
    "basque": Language(markers="eta da ez bat du dira ere zen baina edo izan bere dute hau"),
    "catalan": Language(
        markers="de la i el que a en l d per un una les del els amb és no es al més als aquest"
    ),
    "czech": Language("cp1250", "a se v na je že to s z do o pro jako jsou který které také byl"),
    "danish": Language(
        markers="og i at det en den til er som på de med af for ikke der et har hvad efter blev"
    ),
    "dutch": Language(),
    "esperanto": Language("iso8859-3", "la kaj de en estas al ne mi por kiu ke tiu ĉi sed kun"),
    "estonian": Language("cp1257", "ja on ei et see oli kui ka mis aga oma või ning kes seda"),
    "finnish": Language(markers="ja on ei että se oli hän mutta kun ovat myös tai joka kuin"),
    "greek": Language("cp1253", "και το να η του την της με για από που τα στο είναι"),
    "hindi": Language(markers="के है में की और से का को पर हैं यह एक"),
    "hungarian": Language("cp1250", "a az és hogy nem is egy van meg de ez volt csak vagy mint"),
    "indonesian": Language(markers="yang dan di dengan untuk ini itu dari tidak dalam pada akan"),
    "irish": Language(markers="an na agus ar a i is go le sa tá bhí ag ní sé atá leis"),
    "lithuanian": Language("cp1257", "ir yra kad į su iš buvo tai bet kaip ar nuo apie taip"),
    "nepali": Language(markers="र छ हो छन् पनि यो लागि भएको गर्न थियो तथा भने"),
    "norwegian": Language(
        markers="og i å det en den til er som på de med av for ikke at et har hva etter ble"
    ),
    "persian": Language("cp1256", "و در به از که این را است با برای می آن"),
    "polish": Language("cp1250", "i w na z się nie do to że jest o jak a od przez dla oraz są"),
    "romanian": Language("cp1250", "și şi de în la a cu o pe care este nu un din pentru să că"),
    "russian": Language("cp1251"),
    "serbian": Language("cp1251", "и је у да се на за су од са не као који што из"),
    "sesotho": Language(markers="le ho ka ya ba ke hore tsa sa ha mme bakeng kapa empa"),
    "swedish": Language(
        markers="och i att det en den till är som på de med av för inte ett har om vad"
    ),
    "tamil": Language(markers="ஒரு மற்றும் இந்த என்று இது உள்ள என அந்த அல்லது"),
    "turkish": Language("cp1254"),
    "yiddish": Language("cp1255", "און די דער איז אין פון ניט דאס מיט ער זיי"),
    "chinese": Language(),
    "japanese": Language(),
    "korean": Language(),
    "thai": Language(),
}

# The language to assume for each range of letters.
SCRIPTS = (
    ("greek", 0x370, 0x3FF),
    ("russian", 0x400, 0x4FF),
    ("armenian", 0x530, 0x58F),
    ("arabic", 0x600, 0x6FF),
    ("hindi", 0x900, 0x97F),
    ("tamil", 0xB80, 0xBFF),
    ("thai", 0xE00, 0xE7F),
    ("japanese", 0x3040, 0x30FF),
    ("chinese", 0x3400, 0x9FFF),
    ("korean", 0xAC00, 0xD7A3),
)
_SAME_SCRIPT = {"serbian": "russian", "persian": "arabic", "nepali": "hindi"}
UNSPACED = "chinese", "japanese", "korean", "thai"
"""These need no stemmer or stop list of their own, and their Latin words are taken for English."""


def script_language(language: str) -> str | None:
    """The language in SCRIPTS that is written as this one is."""
    language = _SAME_SCRIPT.get(language, language)
    return language if any(name == language for name, _, _ in SCRIPTS) else None


def code_page(language: str) -> str:
    """The legacy encoding in which this language's files were usually saved."""
    return LANGUAGES.get(language, LANGUAGES[DEFAULT_LANGUAGE]).code_page


@cache
def stop_words(language: str) -> frozenset[str]:
    """A language's function words; none where we have no list."""
    language = DEFAULT_LANGUAGE if language in UNSPACED else language
    path = Path(__file__).with_name("stopwords") / f"{language}.txt"
    return frozenset(path.read_text("utf-8").split() if path.exists() else ())


@cache
def markers(language: str) -> list[str]:
    """The function words by which a language is recognised.

    Single ASCII letters are left out, since formulas and code have them too.
    """
    words = {*stop_words(language), *split_words(LANGUAGES[language].markers)}
    telling = sorted(word for word in words if len(word) > 1 or not word.isascii())
    return [] if language in UNSPACED else telling


def detect_language(frequency: Callable[[str, str], int]) -> str | None:
    """The language whose function words are the most frequent, or None without evidence.

    `frequency` takes a language and one of its words, and counts the word in the text.
    """

    def evidence(language: str) -> float:
        counts = [frequency(language, word) for word in markers(language)]
        # One repeated word proves little.
        return sum(counts) - max(counts) / 2 if sum(map(bool, counts)) >= 2 else 0

    scores = {language: evidence(language) for language in LANGUAGES}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None
