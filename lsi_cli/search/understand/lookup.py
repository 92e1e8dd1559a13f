"""From a typed word to the index's terms, and to near spellings when there is none."""

from itertools import product

from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.analyzer import stemmer_version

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


def terms_of(word: str, reader: IndexReader) -> set[int]:
    """The terms that a word stands for, whichever accents it or the documents leave off."""
    alike = reader.lexicon.spelt_alike(word)
    terms = set(alike.terms.tolist()) - {STOPPED}
    if word in alike.texts:
        return terms  # its stem is among them, so no stemmer need be loaded

    def known(words: list[str]) -> set[int]:
        return _live(list(map(reader.controls.head, set(reader.analyzer.terms(words)))), reader)

    if reader.metadata.stemmer_version != stemmer_version(reader.analyzer.stemmer):
        terms |= _through_relatives(word, reader) or known([word])
    else:
        terms |= known([word])
    return terms or known(_accented_endings(word, reader.analyzer.language))


def _through_relatives(word: str, reader: IndexReader) -> set[int]:
    """Another stemmer made the index: the terms of its words that ours would join with this one."""
    (stem,) = reader.analyzer.terms([word])
    relatives = reader.lexicon.spelt_alike(stem[: max(len(stem) - _CHANGED_LETTERS, 2)], True)
    stems = reader.analyzer.terms(relatives.texts)
    pairs = zip(relatives.terms.tolist(), stems, strict=True)
    terms = {term for term, own in pairs if own == stem} - {STOPPED}
    if terms and terms != _live([reader.controls.head(stem)], reader):
        notice(
            f"the stemmer that made this index stemmed words such as '{word}' otherwise, so hits "
            "may be missing. `lsi update` stems them anew."
        )
    return terms


def _live(stems: list[str], reader: IndexReader) -> set[int]:
    terms = reader.lexicon.find_terms(stems)
    return set(terms[reader.matrix.frequencies(terms) > 0].tolist())


def term_of_pair(first: str, second: str, reader: IndexReader) -> int | None:
    """The phrase or synonym that two neighbouring words spell."""
    stems = map(reader.controls.head, reader.analyzer.terms([first, second]))
    return next(iter(_live([reader.controls.head(" ".join(stems))], reader)), None)


def terms_with_prefix(prefix: str, reader: IndexReader) -> list[int]:
    terms = reader.lexicon.spelt_alike(prefix, as_prefix=True).terms
    return sorted(set(terms.tolist()) - {STOPPED})


def near_spellings(words: list[str], reader: IndexReader, limit: int = 3) -> dict[str, list[str]]:
    """For each word that has any, the indexed words within a slip or two, commonest first."""
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    known, suggestions = reader.lexicon.all_words(), {}
    for word in words:
        slips = 0 if len(word) < 3 else 1 if len(word) < 6 else 2
        near = extract(word, known.texts, scorer=OSA.distance, score_cutoff=slips, limit=None)
        ranked = sorted(
            {
                (distance, -int(reader.matrix.frequencies(known.terms[[row]])[0]), spelling)
                for spelling, distance, row in near
                if known.terms[row] != STOPPED
            }
        )
        if ranked:
            suggestions[word] = [near for far, _, near in ranked[:limit] if far == ranked[0][0]]
    return suggestions


def _accented_endings(word: str, language: str) -> list[str]:
    """The ways to put accents on a word's ending, without which a stemmer does not know it."""
    accents = _ACCENTED.get(language, {})
    choices = (letter + accents.get(letter, "") for letter in word[-_SUFFIX_LENGTH:])
    return [word[:-_SUFFIX_LENGTH] + "".join(ending) for ending in product(*choices)]
