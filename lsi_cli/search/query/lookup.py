"""From a typed word to the index's terms, in each language that the index has."""

from itertools import product

import numpy as np

from lsi_cli.arrays import Ints, distinct
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings
from lsi_cli.text.analyzer import Analyzer, stemmer_version
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up, is_compound

_ACCENTED = {
    "portuguese": {"a": "áãâ", "c": "ç", "e": "éê", "i": "í", "o": "õó"},
    "spanish": {"a": "á", "e": "é", "i": "í", "o": "ó"},
    "french": {"a": "â", "e": "éè", "i": "î"},
    "italian": {"a": "à", "i": "ì", "o": "ò"},
    "german": {"a": "ä", "o": "ö", "u": "ü"},
    "croatian": {"c": "čć", "s": "š", "z": "ž"},
}
_SUFFIX_LENGTH = 6
_CHANGED_LETTERS = 2  # at the end of a stem, which its words may spell otherwise


def terms_by_language(word: str, reader: IndexReader) -> dict[str, set[int]]:
    """The terms that a word stands for, whichever accents it or the documents leave off.

    A language in which it is a stop word has none. One that does not know it is left out.
    """
    alike, main = reader.lexicon.spelt_alike(word), reader.analyzer.language
    analyzers = list(map(reader.analyzer.in_language, reader.languages))
    found = {language: set[int]() for language in reader.languages}
    spelt_just_so = set()
    for text, term, label in zip(alike.texts, alike.terms.tolist(), alike.languages, strict=True):
        found.setdefault(label or main, set()).update({term} - {STOPPED})
        spelt_just_so |= {label or main} if text == word else set()
    stopping = {analyzer.language for analyzer in analyzers if word in analyzer.stop_words}

    # Where it is spelt just so, its stem is among the terms, and no stemmer need be loaded.
    lacking = [
        a for a in analyzers if a.language not in spelt_just_so and a.language not in stopping
    ]
    is_outdated = lacking and reader.metadata.stemmer_version != stemmer_version(lacking[0].stemmer)
    for analyzer, terms in zip(lacking, _of_stems([word], lacking, reader), strict=True):
        found[analyzer.language] |= (
            is_outdated and _through_relatives(word, analyzer, reader)
        ) or terms
    for analyzer in analyzers:
        if found[analyzer.language] or analyzer.language in stopping:
            break
        if analyzer.language in _ACCENTED and analyzer in lacking:
            endings = _accented_endings(word, analyzer.language)
            (found[analyzer.language],) = _of_stems(endings, [analyzer], reader)
    return {
        language: set() if language in stopping else terms
        for language, terms in found.items()
        if terms or language in stopping
    }


def _of_stems(words: list[str], analyzers: list[Analyzer], reader: IndexReader) -> list[set[int]]:
    """For each language the terms of the words' stems, if its own documents have them.

    German rules make "corn" of "corner", which is no reason to find the English word.
    """
    stems = [set(analyzer.terms(words)) for analyzer in analyzers]
    if len(reader.controls.synonyms):
        stems = [set(map(reader.controls.head, some)) for some in stems]
    if len(reader.languages) == 1 or not stems:
        return [_live(list(some), reader) for some in stems]
    uses = {stem: reader.lexicon.term_in_languages(stem) for stem in set().union(*stems)}
    labels = ("" if a.language == reader.analyzer.language else a.language for a in analyzers)
    return [
        {uses[stem][label] for stem in some if label in uses[stem]}
        for label, some in zip(labels, stems, strict=True)
    ]


def _through_relatives(word: str, analyzer: Analyzer, reader: IndexReader) -> set[int]:
    """Another stemmer made the index: the terms of its words that ours would join with this one."""
    (stem,) = analyzer.terms([word])
    label = "" if analyzer.language == reader.analyzer.language else analyzer.language
    relatives = reader.lexicon.spelt_alike(_start_of(stem), as_prefix=True)
    rows = zip(
        relatives.terms.tolist(), analyzer.terms(relatives.texts), relatives.languages, strict=True
    )
    terms = {term for term, other, used in rows if (other, used) == (stem, label)} - {STOPPED}
    if terms and terms != _live([reader.controls.head(stem)], reader):
        notice(
            f"the stemmer that made this index stemmed words such as '{word}' otherwise, so hits "
            "may be missing. `lsi update` stems them anew."
        )
    return terms


def _start_of(stem: str) -> str:
    return stem[: max(len(stem) - _CHANGED_LETTERS, 2)]


def _live(stems: list[str], reader: IndexReader) -> set[int]:
    terms = reader.lexicon.find_terms(stems)
    terms = terms[terms >= 0]
    return set(terms[reader.matrix.frequencies(terms) > 0].tolist()) if len(terms) else set()


def term_of_pair(first: str, second: str, reader: IndexReader) -> int | None:
    """The phrase or synonym that two neighbouring words spell."""
    stems = map(reader.controls.head, reader.analyzer.terms([first, second]))
    return next(iter(_live([reader.controls.head(" ".join(stems))], reader)), None)


def compounds_spelling(word: str, reader: IndexReader, as_prefix: bool = False) -> Spellings:
    """The compounds that are this word when closed up, as "moun-tain" at a line's end is."""
    bare, lexicon = unaccented(closed_up(word)), reader.lexicon
    (stem,) = reader.analyzer.terms([word])
    terms = lexicon.find_terms([stem])
    if as_prefix:
        terms = np.concatenate([terms, lexicon.terms_starting_with(bare)])
    words = lexicon.words_of(terms[terms >= 0])
    closed = (unaccented(closed_up(text)) if is_compound(text) else "" for text in words.texts)
    return words.where([text.startswith(bare) if as_prefix else text == bare for text in closed])


def terms_like(wildcard: str, reader: IndexReader) -> list[int]:
    """The terms of the words that match prefix*, *suffix or *infix*."""
    piece, lexicon = wildcard.strip("*"), reader.lexicon
    if not wildcard.startswith("*"):
        simple = lexicon.spelt_alike(piece, as_prefix=True)
        return _terms(simple.terms, compounds_spelling(piece, reader, as_prefix=True).terms)
    # Whichever accents it or the documents leave off, where the index's languages have any.
    pieces = {piece, unaccented(piece)}
    for language in reader.languages.keys() & _ACCENTED.keys():
        pieces |= {
            piece[:place] + accented + piece[place + 1 :]
            for place, letter in enumerate(piece)
            for accented in _ACCENTED[language].get(letter, "")
        }
    find = lexicon.containing if wildcard.endswith("*") else lexicon.ending_with
    return _terms(*(find(spelt).terms for spelt in pieces))


def _terms(*several: Ints) -> list[int]:
    terms = distinct(np.concatenate(several))
    return list(terms[terms != STOPPED].tolist())


def _accented_endings(word: str, language: str) -> list[str]:
    """The ways to put accents on a word's ending, without which a stemmer does not know it."""
    choices = (letter + _ACCENTED[language].get(letter, "") for letter in word[-_SUFFIX_LENGTH:])
    return [word[:-_SUFFIX_LENGTH] + "".join(ending) for ending in product(*choices)]
