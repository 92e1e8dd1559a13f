"""Words to terms: drop the stop words, stem the rest, and take off the accents."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from lsi_cli.arrays import Strings
from lsi_cli.errors import SettingError, choose, option_name
from lsi_cli.progress import notice
from lsi_cli.text.characters import all_unaccented
from lsi_cli.text.labels import scan_tallies
from lsi_cli.text.languages import UNSPACED, stop_words
from lsi_cli.text.scan import scan, scan_as_release_1
from lsi_cli.text.tokens import Scanned
from lsi_cli.text.words import NEGATED, closed_up, is_compound, split_words

ANALYZER_VERSION = 3
"""Raise it when a text gives other words or passages than before. An update then redoes them."""
SAME_TERMS_SINCE = 2
"""Version 3 only added stop words such as "don't", which version 2 dropped from the text."""

Stem = Callable[[list[str]], list[str]]
Scanner = Callable[[Strings], Scanned]


# Each stemmer's library is imported where it is used, to save start-up time.
def _snowball(language: str) -> Stem:
    import Stemmer

    name = "english" if language in UNSPACED else language
    name = "serbian" if language == "croatian" else name  # they inflect alike
    if name not in Stemmer.algorithms():
        notice(
            f"PyStemmer {Stemmer.version()} has no stemmer for {language.title()}, so its words "
            "match only as they are spelt. Upgrade PyStemmer, and run `lsi update`."
        )
        return list
    # Threads may not share a Stemmer. It needs no cache, as each word is stemmed only once.
    return lambda words: Stemmer.Stemmer(name, 0).stemWords(words)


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
    """Raise SettingError if the stemmer is unknown, or does not suit the language."""
    choose(STEMMERS, stemmer, "stemmer")
    if stemmer in ENGLISH_ONLY and language not in ("auto", "english"):
        raise SettingError(
            f"the {stemmer} stemmer is for English, not {language.title()}. "
            f"Use {option_name('stemmer', 'snowball')}, or {option_name('language', 'english')}."
        )


def stemmer_version(stemmer: str) -> str:
    """The name and version of the installed stemming library. Stems may vary with it."""
    if stemmer == "snowball":
        import Stemmer

        return f"PyStemmer {Stemmer.version()}"
    if stemmer == "none":
        return "none"
    from importlib.metadata import version  # saves the start-up time of importing nltk

    return f"nltk {version('nltk')}"


def scanner_for(format: str, version: int = ANALYZER_VERSION) -> Scanner:
    """The function that splits texts into tokens, for an input format and an analyzer version."""
    return scan_tallies if format == "matrix" else scan_as_release_1 if version == 1 else scan


@dataclass(frozen=True)
class Analyzer:
    """Splits text into words, and maps words to terms, in one language."""

    language: str
    stemmer: str
    stop_words: frozenset[str]
    scan: Scanner = scan
    has_custom_stop_words: bool = False  # the user's, which then hold for every language

    def split(self, text: str) -> list[str]:
        """The words of one text, the same as `scan` finds in bulk."""
        return split_words(text, self.splits_as_release_1)

    @property
    def splits_as_release_1(self) -> bool:
        return self.scan is scan_as_release_1

    def simple_words(self, text: str) -> list[str]:
        """As `split`, but a compound gives only its parts: "e-mail" gives e, mail."""
        return [word for word in self.split(text) if not is_compound(word)]

    def is_stop_word(self, word: str) -> bool:
        return word in self.stop_words or word.endswith(NEGATED)

    def in_language(self, language: str) -> "Analyzer":
        """The analyzer with the same settings for another language."""
        if language == self.language:
            return self
        if language not in self._others:
            stopped = self.stop_words if self.has_custom_stop_words else stop_words(language)
            self._others[language] = replace(self, language=language, stop_words=stopped)
        return self._others[language]

    @cached_property
    def _others(self) -> "dict[str, Analyzer]":
        return {}

    @property
    def reads_labels(self) -> bool:
        """Whether the words are the labels of a term-by-document table, and so are the terms."""
        return self.scan is scan_tallies

    @cached_property
    def _stem(self) -> Stem:
        return STEMMERS[self.stemmer](self.language)

    def terms(self, words: list[str]) -> list[str]:
        """Each word's term, or "" for a stop word. Accents go last, since stemmers read them."""
        if self.reads_labels:
            return words
        joined = "\0".join(words)
        stopped = self.stop_words
        if NEGATED in joined:
            stopped = stopped.union(word for word in words if word.endswith(NEGATED))
        closed = closed_up(joined).split("\0")
        if len(closed) != len(words):  # there are none, or one has a NUL
            closed = list(map(closed_up, words))
        stems = zip(words, closed, self._stem(closed), strict=True)
        return all_unaccented(
            [
                "" if word in stopped or plain in stopped else stem or plain
                for word, plain, stem in stems
            ]
        )
