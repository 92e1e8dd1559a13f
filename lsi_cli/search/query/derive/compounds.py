"""Words that a text joins or splits otherwise than the query does.

The head of a compound is its last part, which says what it is: Versicherung in Hausratversicherung.
"""

import re
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, shared
from lsi_cli.search.query.derive.word_run import Alternative, WordRun
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import has_unspaced_script

COMPOUNDING_LANGUAGES = ("german", "dutch")
SHORTEST_PART = 3  # letters
LONG_HEAD = 4
"""Letters. With a shorter head, such as Tür, the first part must be long or be an indexed word."""
LONG_PART = 6  # letters; a part of this length is no accident
LONG_WORD = 7
"""Letters. Such a word is sought at the end of others in any language, since a name or a note may
be too short to be recognised as German.
"""
LONGEST_SPLIT = 30  # letters
ANY_FIRST_PART = "wasser"
"""Put before a word, to learn what the stemmer makes of it at the end of a compound."""
LINKING_LETTERS = ("", "s", "n", "en", "e", "es", "er")  # as the s of Arbeitszeit
DOTTED_ENDINGS = ("js", "ts", "net", "io", "ai", "com", "org")  # Node.js, ASP.NET, socket.io
_PARTICLES = (
    "은 는 이 가 을 를 의 에 에서 에게 에는 에도 에서는 도 로 으로 와 과 만 께 한테 부터 까지 "
    "처럼 보다 마다 이다 입니다 이나 나 랑 이랑 들 들이 들은 들을 "
    "하고 밖에 예요 이에요 조차 마저 라고 이라고"
)
PARTICLES = _PARTICLES.split()


def joined(run: WordRun) -> Iterator[Alternative]:
    """Neighbours that a text writes as one word: data base, capture_output, or BA 2490."""
    words = [term.word for term in run.terms if not term.is_stop_word]
    typed = {stem for term in run.terms for stem in term.stems}
    wholes = (word for chunk in run.chunks for word in run.reader.analyzer.split(chunk))
    compounds = {word.replace("-", "").replace("_", "") for word in wholes}
    pairs = [
        pair for pair in pairwise(words) if _may_join(*pair) and "".join(pair) not in compounds
    ]
    stems = run.reader.analyzer.terms(list(map("".join, pairs)))
    for pair, term in zip(pairs, run.reader.lexicon.find_terms(stems).tolist(), strict=True):
        if term >= 0 and term not in typed:
            yield Alternative(list(pair), terms=np.array([term]))


def split_in_two(run: WordRun) -> Iterator[Alternative]:
    """A word that a text writes as two: nodejs finds Node.js, and datasheet finds data sheet.

    Only a word that no document has is cut at every place.
    """
    missing = {term.word for term in run.missing}
    for word in (term.word for term in run.content_terms):
        cuts = [
            len(word) - len(end) for end in DOTTED_ENDINGS if word.endswith(end) and word != end
        ]
        if word in missing and word.isalpha() and len(word) <= LONGEST_SPLIT:
            cuts += range(SHORTEST_PART, len(word) - SHORTEST_PART + 1)
        halves = ((word[:cut], word[cut:]) for cut in cuts)
        if spellings := [" ".join(pair) for pair in halves if all(_is_word(h, run) for h in pair)]:
            yield Alternative([word], spellings)


def as_heads(run: WordRun) -> Iterator[Alternative]:
    """Versicherung finds Hausratversicherung."""
    for language in (name for name in COMPOUNDING_LANGUAGES if name in run.reader.languages):
        for term in run.content_terms:
            known_in = run.stems.by_language(term.word)
            if known_in and language not in known_in and language != run.language:
                continue  # it is a word of some other language
            if len(terms := _compounds_headed_by(term.word, language, run.reader)):
                yield Alternative([term.word], terms=terms)


def parts(run: WordRun) -> Iterator[Alternative]:
    """For a compound that no document has: the documents with both its parts, or else its head."""
    for language in (name for name in COMPOUNDING_LANGUAGES if name in run.reader.languages):
        for term in run.missing:
            if not (found := _parts_of(term.word, language, run)):
                continue
            terms = [np.array(sorted(stems)) for stems in found]
            holders = (distinct(run.reader.matrix.postings(stems).columns) for stems in terms)
            if len(terms) > 1 and len(columns := reduce(shared, holders)):
                spelt = run.reader.lexicon.words_of(np.concatenate(terms)).texts
                pattern = rf"(?i)(?<!\w)(?:{'|'.join(map(re.escape, spelt))})(?!\w)".encode()
                yield Alternative([term.word], columns=columns, pattern=pattern)
            else:
                yield Alternative([term.word], terms=terms[-1])


def as_ends(run: WordRun) -> Iterator[Alternative]:
    """For a long word that no document has: the words that end in it, in a text or a name."""
    reader = run.reader
    for word in (term.word for term in run.missing):
        if len(word) >= LONG_WORD and word.isalpha():
            longer = reader.lexicon.ending_with(word)
            starts = (text.removesuffix(word) for text in longer.texts)
            longer = longer.where([len(s) > SHORTEST_PART and s.isalpha() for s in starts])
            yield Alternative([word], terms=longer.terms, path_words=[f"*{word}"])


def korean_nouns(run: WordRun) -> Iterator[Alternative]:
    """A noun of one syllable finds itself with any particle: 책 finds 책을.

    Korean is indexed in pairs of syllables, so longer nouns need no such help.
    """
    syllables = re.findall("[\uac00-\ud7a3]+", run.text) if not run.text.isascii() else []
    for typed in dict.fromkeys(syllables):
        if re.fullmatch(f".({'|'.join(PARTICLES)}){{0,2}}", typed):
            words = run.reader.lexicon.spelt_alike(typed[0], as_prefix=True)
            starts = {particle[0] for particle in PARTICLES}
            words = words.where([len(word) == 1 or word[1] in starts for word in words.texts])
            yield Alternative(run.words_of(typed), terms=words.terms)


def _may_join(first: str, second: str) -> bool:
    """Not after a number, and not in Chinese or its like, which is indexed in overlapping pairs."""
    both = first + second
    return both.isalnum() and not first.isdigit() and not has_unspaced_script(both)


def _is_word(word: str, run: WordRun) -> bool:
    """Whether a text has it, and it is no stop word."""
    is_stop_word = run.reader.analyzer.is_stop_word(word)
    return not is_stop_word and bool(len(run.reader.lexicon.numbers_of(word)))


def _compounds_headed_by(word: str, language: str, reader: IndexReader) -> Ints:
    """The terms whose last part is this word."""
    analyzer = reader.analyzer.in_language(language)
    lexicon = reader.lexicon
    # A stemmer may take more off the end of a compound than off the same word alone.
    stem, long_stem = analyzer.terms([word, ANY_FIRST_PART + word])
    if len(stem) < SHORTEST_PART or not stem.isalpha():
        return NO_INTS
    stems = {stem, long_stem.removeprefix(ANY_FIRST_PART)}
    words = lexicon.ending_in("" if language == reader.analyzer.language else language, word, stems)
    if not words.texts:
        return NO_INTS

    def is_compound(spelling: str, term: str) -> bool:
        first, _, ending = spelling.rpartition(word)
        if not first or ending not in LINKING_LETTERS:  # these are the usual inflections too
            first = term.removesuffix(stem) if term.endswith(stem) else ""
        if len(first) < SHORTEST_PART or not first.isalpha():
            return False
        if len(word) >= LONG_HEAD:
            return True
        first_stems = analyzer.terms([first.removesuffix(link) for link in LINKING_LETTERS])
        return len(first) >= LONG_PART or bool((lexicon.find_terms(first_stems) >= 0).any())

    return words.where(list(map(is_compound, words.texts, lexicon.term_texts(words.terms)))).terms


def _parts_of(word: str, language: str, run: WordRun) -> list[set[int]]:
    """Split a compound: [terms of its first part, terms of its head], [terms of its head], or [].

    The longest head that the index has is taken.
    """
    for cut in range(SHORTEST_PART, len(word) - SHORTEST_PART + 1):
        if head := run.stems.by_language(word[cut:]).get(language):
            firsts = (
                run.stems.by_language(word[:cut].removesuffix(link)) for link in LINKING_LETTERS
            )
            first = next(filter(None, (stems.get(language) for stems in firsts)), None)
            if first or len(word) - cut >= LONG_PART:
                return [first, head] if first else [head]
    return []
