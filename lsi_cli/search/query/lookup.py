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
"""By language, the accents that a letter may have where a stemmer looks for them."""
_SUFFIX_LENGTH = 6  # letters at the end of a word, on which accents are tried
_CHANGED_LETTERS = 2  # a stemmer may rewrite so many at the end of a stem: "happy" gives "happi"


def terms_by_language(word: str, reader: IndexReader) -> dict[str, set[int]]:
    """By language, the terms that a word stands for, whichever accents it or the documents lack.

    A language in which it is a stop word has an empty set. One that does not know it is left out.
    """
    analyzers = list(map(reader.analyzer.in_language, reader.languages))
    stopping = {analyzer.language for analyzer in analyzers if analyzer.is_stop_word(word)}

    # First, the indexed words that differ from it in their accents at most.
    found = {language: set[int]() for language in reader.languages}
    have_exact_spelling = set()
    alike = reader.lexicon.spelt_alike(word)
    for text, term, label in zip(alike.texts, alike.terms.tolist(), alike.languages, strict=True):
        language = label or reader.analyzer.language  # the main language has no label
        found.setdefault(language, set()).update({term} - {STOPPED})
        if text == word:
            have_exact_spelling.add(language)

    # Then its stem. A language that has the exact spelling has given that, with no stemmer loaded.
    to_stem = [a for a in analyzers if a.language not in have_exact_spelling | stopping]
    is_outdated = to_stem and reader.metadata.stemmer_version != stemmer_version(to_stem[0].stemmer)
    for analyzer, terms in zip(to_stem, _terms_of_stems([word], to_stem, reader), strict=True):
        by_old_stemmer = _terms_by_old_stemmer(word, analyzer, reader) if is_outdated else None
        found[analyzer.language] |= by_old_stemmer or terms

    # Last, accents on its ending, from the commonest language down until one knows the word.
    for analyzer in analyzers:
        if found[analyzer.language] or analyzer.language in stopping:
            break
        if analyzer.language in _ACCENTED and analyzer in to_stem:
            endings = _accented_endings(word, analyzer.language)
            (found[analyzer.language],) = _terms_of_stems(endings, [analyzer], reader)
    return {
        language: set() if language in stopping else terms
        for language, terms in found.items()
        if terms or language in stopping
    }


def _terms_of_stems(
    words: list[str], analyzers: list[Analyzer], reader: IndexReader
) -> list[set[int]]:
    """For each analyzer, the terms of the words' stems that documents of its language have.

    German rules make "corn" of "corner", which is no reason to find the English word "corn".
    """
    stems = [set(analyzer.terms(words)) for analyzer in analyzers]
    if len(reader.controls.synonyms):
        stems = [set(map(reader.controls.head, some)) for some in stems]
    if len(reader.languages) == 1 or not stems:
        return [_live_terms(list(some), reader) for some in stems]
    uses = {stem: reader.lexicon.term_in_languages(stem) for stem in set().union(*stems)}
    labels = ("" if a.language == reader.analyzer.language else a.language for a in analyzers)
    return [
        {uses[stem][label] for stem in some if label in uses[stem]}
        for label, some in zip(labels, stems, strict=True)
    ]


def _terms_by_old_stemmer(word: str, analyzer: Analyzer, reader: IndexReader) -> set[int]:
    """For an index that another version of the stemmer made, whose stems may differ from ours.

    Gives the terms of the indexed words to which our stemmer gives the stem of `word`.
    """
    (stem,) = analyzer.terms([word])
    label = "" if analyzer.language == reader.analyzer.language else analyzer.language
    relatives = reader.lexicon.spelt_alike(_start_of(stem), as_prefix=True)
    rows = zip(
        relatives.terms.tolist(), analyzer.terms(relatives.texts), relatives.languages, strict=True
    )
    terms = {term for term, other, used in rows if (other, used) == (stem, label)} - {STOPPED}
    if terms and terms != _live_terms([reader.controls.head(stem)], reader):
        notice(
            f"the stemmer that made this index stemmed words such as '{word}' otherwise, so hits "
            "may be missing. `lsi update` stems them anew."
        )
    return terms


def _start_of(stem: str) -> str:
    """The prefix that all the words with this stem can be expected to share."""
    return stem[: max(len(stem) - _CHANGED_LETTERS, 2)]


def _live_terms(stems: list[str], reader: IndexReader) -> set[int]:
    """The rows of those of these stems that some live document has."""
    terms = reader.lexicon.find_terms(stems)
    terms = terms[terms >= 0]
    return set(terms[reader.matrix.frequencies(terms) > 0].tolist()) if len(terms) else set()


def term_of_pair(first: str, second: str, reader: IndexReader) -> int | None:
    """The row of the phrase or synonym that two neighbouring words spell, if the index has it."""
    stems = map(reader.controls.head, reader.analyzer.terms([first, second]))
    return next(iter(_live_terms([reader.controls.head(" ".join(stems))], reader)), None)


def compounds_spelling(word: str, reader: IndexReader, as_prefix: bool = False) -> Spellings:
    """The indexed compounds that are this word without their hyphens: "e-mail" for "email"."""
    bare = unaccented(closed_up(word))
    lexicon = reader.lexicon
    (stem,) = reader.analyzer.terms([word])
    terms = lexicon.find_terms([stem])
    if as_prefix:
        terms = np.concatenate([terms, lexicon.terms_starting_with(bare)])
    words = lexicon.words_of(terms[terms >= 0])
    closed = (unaccented(closed_up(text)) if is_compound(text) else "" for text in words.texts)
    return words.where([text.startswith(bare) if as_prefix else text == bare for text in closed])


def terms_like(wildcard: str, reader: IndexReader) -> list[int]:
    """The terms of the words that match prefix*, *suffix or *infix*."""
    piece = wildcard.strip("*")
    lexicon = reader.lexicon
    if not wildcard.startswith("*"):
        simple = lexicon.spelt_alike(piece, as_prefix=True)
        return _distinct_terms(
            simple.terms, compounds_spelling(piece, reader, as_prefix=True).terms
        )
    # Also try the piece without its accents, and with one accent that a language here has.
    pieces = {piece, unaccented(piece)}
    for language in reader.languages.keys() & _ACCENTED.keys():
        pieces |= {
            piece[:place] + accented + piece[place + 1 :]
            for place, letter in enumerate(piece)
            for accented in _ACCENTED[language].get(letter, "")
        }
    find = lexicon.containing if wildcard.endswith("*") else lexicon.ending_with
    return _distinct_terms(*(find(spelt).terms for spelt in pieces))


def _distinct_terms(*several: Ints) -> list[int]:
    terms = distinct(np.concatenate(several))
    return list(terms[terms != STOPPED].tolist())


def _accented_endings(word: str, language: str) -> list[str]:
    """The word with each choice of accents on its ending: a stemmer knows -ción, but not -cion."""
    choices = (letter + _ACCENTED[language].get(letter, "") for letter in word[-_SUFFIX_LENGTH:])
    return [word[:-_SUFFIX_LENGTH] + "".join(ending) for ending in product(*choices)]
