"""Words to terms: drop the stop words, stem the rest, and take off the accents."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from lsi_cli.errors import SettingError, choose
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up

Stem = Callable[[list[str]], list[str]]


def _snowball(language: str) -> Stem:
    import Stemmer

    # Croatian and Serbian inflect alike. The cache is off, as each word is stemmed only once.
    stem: Stem = Stemmer.Stemmer("serbian" if language == "croatian" else language, 0).stemWords
    return stem


def _porter(language: str) -> Stem:
    from nltk.stem import PorterStemmer

    stemmer = PorterStemmer()
    return lambda words: [stemmer.stem(word) for word in words]


def _lancaster(language: str) -> Stem:
    from nltk.stem import LancasterStemmer

    stemmer = LancasterStemmer()
    return lambda words: [stemmer.stem(word) for word in words]


STEMMERS: dict[str, Callable[[str], Stem]] = {
    "snowball": _snowball,
    "porter": _porter,
    "lancaster": _lancaster,
    "none": lambda language: list,
}
ENGLISH_ONLY = ("porter", "lancaster")


def check_stemmer(stemmer: str, language: str) -> None:
    choose(STEMMERS, stemmer, "stemmer")
    if stemmer in ENGLISH_ONLY and language not in ("auto", "english"):
        raise SettingError(
            f"the {stemmer} stemmer is for English, not {language.title()}. "
            "Use --stemmer snowball, or --language english."
        )


@dataclass(frozen=True)
class Analyzer:
    language: str
    stemmer: str
    stop_words: frozenset[str]

    @cached_property
    def _stem(self) -> Stem:
        return STEMMERS[self.stemmer](self.language)

    def terms(self, words: list[str]) -> list[str]:
        """Each word's term, or "" for a stop word. Accents go last, since stemmers read them."""
        stopped = self.stop_words
        closed = [closed_up(word) if "-" in word or "_" in word else word for word in words]
        return [
            "" if word in stopped or plain in stopped else unaccented(stem or plain)
            for word, plain, stem in zip(words, closed, self._stem(closed), strict=True)
        ]
