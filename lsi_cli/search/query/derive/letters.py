"""What splitting text into words drops or cuts up: stop words, single letters, acronyms, emoji."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Ints, distinct, encode
from lsi_cli.documents.keys import SEPARATOR
from lsi_cli.search.query.derive.word_run import Alternative, WordRun
from lsi_cli.search.query.phrases import columns_matching, spelling_uses
from lsi_cli.store.fields import ACRONYM, CAPITAL_STOP_WORD, EMOJI
from lsi_cli.text.symbols import is_emoji

MOST_TEXTS_SCANNED = 300
"""Up to this many candidates are checked against a pattern. If there are more, all are accepted."""
LONGEST_ACRONYM = 8  # letters
MOST_CHUNKS_WITH_LETTER = 6  # chunks; in a longer query, an A is more likely an article
_NUMBERED_THINGS = {"type", "class", "phase", "stage", "grade", "level", "part", "volume", "war"}
"""After these an I is a number. After other words it is more likely the pronoun."""


def stop_words_in_capitals(run: WordRun) -> Iterator[Alternative]:
    """IT and WHO, where a text has them in capitals too."""
    for word in dict.fromkeys(term.word for term in run.terms if term.counts_anyway):
        if re.search(rf"\b{re.escape(word.upper())}\b", run.text) and len(word) > 1:
            pattern = rb"(?<![A-Za-z])%s(?![A-Za-z])" % encode(word.upper())
            documents = run.reader.fields.having(CAPITAL_STOP_WORD, [word])
            yield Alternative(
                [word], columns=_columns_with(run, documents, pattern), pattern=pattern
            )


def emoji(run: WordRun) -> Iterator[Alternative]:
    """Emoji are no terms of the matrix. A field lists the documents that have each."""
    for word in filter(is_emoji, (term.word for term in run.content_terms)):
        documents = run.reader.fields.having(EMOJI, [word])
        pattern = encode(word)
        yield Alternative([word], columns=_columns_with(run, documents, pattern), pattern=pattern)


def acronyms(run: WordRun) -> Iterator[Alternative]:
    """USA finds U.S.A., and Ph.D. finds PhD."""
    for number, chunk in enumerate(run.chunks):
        terms = [term for term in run.terms if term.chunk == number]
        words = [term.word for term in terms]
        letters = "".join(words)
        if not (1 < len(letters) <= LONGEST_ACRONYM and letters.isalpha() and letters.isascii()):
            continue
        is_dotted = len(words) > 1 and ".".join(words) in chunk.lower() and len(words[0]) <= 2
        if not (is_dotted or (len(terms) == 1 and terms[0].is_significant)):
            continue
        fields = run.reader.fields
        keys = fields.keys(ACRONYM, letters + SEPARATOR)
        if not (keys or is_dotted):
            continue
        spelt = "|".join(re.escape(key.partition(SEPARATOR)[2]) for key in keys)
        patterns = [rf"(?i:{spelt})(?![\w-]|\.\w)"] if keys else []
        documents = [fields.having(ACRONYM, keys)]
        closed = [letters] if is_dotted else []
        if is_dotted and run.stems.word(letters, run.language).is_stop_word:  # U.S. is US, not us
            patterns.append(rf"{letters.upper()}\b")
            documents = [*documents, fields.having(CAPITAL_STOP_WORD, [letters])]
            closed = []
        pattern = rf"(?<![\w.])(?:{'|'.join(patterns)})".encode() if patterns else b""
        columns = _columns_with(run, distinct(np.concatenate(documents)), pattern)
        yield Alternative(words, closed, columns=columns, pattern=pattern)


def word_and_letter(run: WordRun) -> Iterator[Alternative]:
    """Vitamin A, plan B, Type I: a text must have the letter after the word, as a capital."""
    for word, letter in pairwise(run.terms) if len(run.chunks) <= MOST_CHUNKS_WITH_LETTER else ():
        if len(letter.word) > 1 or not "a" <= letter.word <= "z" or word.is_stop_word:
            continue
        typed = run.chunks[letter.chunk].strip(".,;:?!")
        is_last = letter.chunk == len(run.chunks) - 1
        is_capital = typed == letter.word.upper() and (
            typed != "I" or word.word in _NUMBERED_THINGS
        )
        if is_capital or (typed.lower() == letter.word and is_last):
            columns = distinct(spelling_uses(run.reader, [word.word, letter.word]))
            spelt = re.escape(encode(run.chunks[word.chunk]))
            pattern = rb"(?i:%s)[\s-]+%s(?![A-Za-z0-9])" % (spelt, letter.word.upper().encode())
            if len(columns) <= MOST_TEXTS_SCANNED:
                columns = columns_matching(run.reader, columns, pattern)
            yield Alternative([word.word, letter.word], columns=columns, pattern=pattern)


def only_stop_words(run: WordRun) -> Iterator[Alternative]:
    """For a query such as "to be or not to be": the phrase, or failing that each word."""
    if not run.terms or not all(term.counts_anyway and not term.derivations for term in run.terms):
        return
    words = [term.word for term in run.terms]
    if len(words) == 1 or len(spelling_uses(run.reader, words)):
        yield Alternative(words, [" ".join(words)])
    else:
        yield from (Alternative([word], [word]) for word in dict.fromkeys(words))


def _columns_with(run: WordRun, documents: Ints, pattern: bytes) -> Ints:
    """The columns of documents that a field lists. Under --passages, those that match `pattern`."""
    columns, _ = run.reader.documents.columns_of(documents)
    if len(documents) < len(columns) and len(documents) <= MOST_TEXTS_SCANNED:
        return columns_matching(run.reader, columns, pattern)
    return columns
