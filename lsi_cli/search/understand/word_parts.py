"""Words that hide a typed one: German and Dutch compounds, and Korean nouns with a particle."""

import re

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.search.understand.interpreter import Interpreter, Word
from lsi_cli.store.reader import IndexReader

COMPOUNDING = ("german", "dutch")
SHORTEST_PART = 3  # letters
SURE_HEAD = 4  # letters; after less, the rest of the compound must be long, or a word too
LONG_PART, SURE_IN_ANY_LANGUAGE = 6, 7  # letters
ANY_FIRST_PART = "wasser"  # to learn what a stemmer makes of a word at the end of another
LINKS = ("", "s", "n", "en", "e", "es", "er")  # between the parts of a compound
_PARTICLES = (
    "은 는 이 가 을 를 의 에 에서 에게 에는 에도 에서는 도 로 으로 와 과 만 께 한테 부터 까지 "
    "처럼 보다 마다 이다 입니다 이나 나 랑 이랑 들 들이 들은 들을 "
    "하고 밖에 예요 이에요 조차 마저 라고 이라고"
)
PARTICLES = _PARTICLES.split()


def compounds_headed_by(word: str, language: str, reader: IndexReader) -> Ints:
    """The terms whose last part is this word, as in Hausratversicherung."""
    analyzer, lexicon = reader.analyzer.in_language(language), reader.lexicon
    (stem,) = analyzer.terms([word])
    if len(stem) < SHORTEST_PART or not stem.isalpha():
        return np.empty(0, np.int64)
    # A stemmer may take more off a long word than off its head alone.
    stems = {stem, analyzer.terms([ANY_FIRST_PART + word])[0].removeprefix(ANY_FIRST_PART)}
    words = lexicon.ending_in("" if language == reader.analyzer.language else language, word, stems)
    if not words.texts:
        return words.terms
    texts = lexicon.term_texts(words.terms)

    def is_compound(spelling: str, term: str) -> bool:
        first, _, ending = spelling.rpartition(word)
        if not first or ending not in LINKS:  # which are the usual endings too
            first = term.removesuffix(stem) if term.endswith(stem) else ""
        if len(first) < SHORTEST_PART or not first.isalpha():
            return False
        if len(word) >= SURE_HEAD:
            return True
        stems = analyzer.terms([first.removesuffix(link) for link in LINKS])
        return len(first) >= LONG_PART or bool((lexicon.find_terms(stems) >= 0).any())

    return words.where(list(map(is_compound, words.texts, texts))).terms


def may_be_head(word: Word) -> bool:
    """Of a compound in any language: a name or a note may be too short to be known as German."""
    is_unknown = not word.terms and not word.is_stop_word
    return is_unknown and len(word.text) >= SURE_IN_ANY_LANGUAGE and word.text.isalpha()


def longer_words(word: str, reader: IndexReader) -> Ints:
    """The terms that end in it."""
    words = reader.lexicon.ending_with(word)
    firsts = (text.removesuffix(word) for text in words.texts)
    return words.where([len(first) > SHORTEST_PART and first.isalpha() for first in firsts]).terms


def parts_of_compound(word: str, language: str, interpreter: Interpreter) -> list[list[int]]:
    """For a compound that no document has, the terms of its first part and of its longest head."""
    for cut in range(SHORTEST_PART, len(word) - SHORTEST_PART + 1):
        if head := interpreter.senses(word[cut:]).get(language):
            firsts = (interpreter.senses(word[:cut].removesuffix(link)) for link in LINKS)
            first = next(filter(None, (senses.get(language) for senses in firsts)), None)
            if first or len(word) - cut >= LONG_PART:
                return [sorted(terms) for terms in (first, head) if terms]
    return []


def korean_nouns(text: str) -> dict[str, str]:
    """By the word as typed, the nouns of one syllable. Longer ones are found by their pairs."""
    runs = re.findall("[\uac00-\ud7a3]+", text) if not text.isascii() else []
    return {run: run[0] for run in runs if re.fullmatch(f".({'|'.join(PARTICLES)}){{0,2}}", run)}


def with_particles(noun: str, reader: IndexReader) -> Ints:
    words, starts = reader.lexicon.spelt_alike(noun, as_prefix=True), {p[0] for p in PARTICLES}
    return words.where([len(word) == 1 or word[1] in starts for word in words.texts]).terms
