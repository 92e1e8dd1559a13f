"""What splitting text into words drops or cuts up: stop words, single letters, acronyms, emoji."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Ints, distinct, encode
from lsi_cli.documents.keys import SEPARATOR
from lsi_cli.search.query.derive.run import Alternative, Run
from lsi_cli.search.query.phrases import columns_matching, spelling_uses
from lsi_cli.store.fields import ACRONYM, CAPITAL_STOP_WORD, EMOJI
from lsi_cli.text.symbols import is_emoji

MOST_READ = 300  # texts, to tell which of them have a pattern; more are all taken to
LONGEST_ACRONYM = 8  # letters
MOST_BESIDE_LETTER = 6  # chunks; in a longer query, an A is more likely an article


def stop_words_in_capitals(run: Run) -> Iterator[Alternative]:
    """IT and WHO, where a text has them in capitals too."""
    for word in dict.fromkeys(term.word for term in run.terms if term.counts_anyway):
        if re.search(rf"\b{re.escape(word.upper())}\b", run.text) and len(word) > 1:
            pattern = rb"(?<![A-Za-z])%s(?![A-Za-z])" % encode(word.upper())
            documents = run.reader.fields.having(CAPITAL_STOP_WORD, [word])
            yield Alternative([word], columns=_passages(run, documents, pattern), pattern=pattern)


def emoji(run: Run) -> Iterator[Alternative]:
    for word in filter(is_emoji, (term.word for term in run.content_terms)):
        documents, pattern = run.reader.fields.having(EMOJI, [word]), encode(word)
        yield Alternative([word], columns=_passages(run, documents, pattern), pattern=pattern)


def acronyms(run: Run) -> Iterator[Alternative]:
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
        documents, closed = [fields.having(ACRONYM, keys)], [letters] * is_dotted
        if is_dotted and run.stems.word(letters, run.language).is_stop_word:  # U.S. is US, not us
            patterns.append(rf"{letters.upper()}\b")
            documents, closed = [*documents, fields.having(CAPITAL_STOP_WORD, [letters])], []
        pattern = rf"(?<![\w.])(?:{'|'.join(patterns)})".encode() if patterns else b""
        columns = _passages(run, distinct(np.concatenate(documents)), pattern)
        yield Alternative(words, closed, columns=columns, pattern=pattern)


def word_and_letter(run: Run) -> Iterator[Alternative]:
    """Vitamin A, plan B, Type I: a text must have the letter after the word, as a capital."""
    for word, letter in pairwise(run.terms) if len(run.chunks) <= MOST_BESIDE_LETTER else ():
        if len(letter.word) > 1 or not "a" <= letter.word <= "z" or word.is_stop_word:
            continue
        typed = run.chunks[letter.chunk].strip(".,;:?!")
        is_last = letter.chunk == len(run.chunks) - 1
        if (typed == letter.word.upper() != "I") or (typed.lower() == letter.word and is_last):
            columns = distinct(spelling_uses(run.reader, [word.word, letter.word]))
            spelt = re.escape(encode(run.chunks[word.chunk]))
            pattern = rb"(?i:%s)[\s-]+%s(?![A-Za-z0-9])" % (spelt, letter.word.upper().encode())
            if len(columns) <= MOST_READ:
                columns = columns_matching(run.reader, columns, pattern)
            yield Alternative([word.word, letter.word], columns=columns, pattern=pattern)


def only_stop_words(run: Run) -> Iterator[Alternative]:
    """To be or not to be: as they stand, or failing that each alone."""
    if not run.terms or not all(term.counts_anyway and not term.derivations for term in run.terms):
        return
    words = [term.word for term in run.terms]
    if len(words) == 1 or len(spelling_uses(run.reader, words)):
        yield Alternative(words, [" ".join(words)])
    else:
        yield from (Alternative([word], [word]) for word in dict.fromkeys(words))


def _passages(run: Run, documents: Ints, pattern: bytes) -> Ints:
    """The columns of some documents. A field knows no passages, so their texts tell which count."""
    columns, _ = run.reader.documents.columns_of(documents)
    if len(documents) < len(columns) and len(documents) <= MOST_READ:
        return columns_matching(run.reader, columns, pattern)
    return columns
