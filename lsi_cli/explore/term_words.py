"""Between terms and the words that people type or read."""

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings
from lsi_cli.errors import InputError
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.query.analysis import Analysis, analyse_words
from lsi_cli.search.query.typos import nearest_to
from lsi_cli.store.reader import IndexReader

SHORTEST_WORD = 3  # letters; shorter ones are mostly symbols, such as "id" or "fd"
SHORTEST_WIDE_WORD = 2  # Chinese and its kin, whose single characters are often particles
_WIDE_LEAD = 0xE3  # in UTF-8, the first byte of U+3000 and above is this or more


def known_words(reader: IndexReader, text: str) -> Analysis:
    """Analyse plain words. Raises InputError unless the index has all of them."""
    query = analyse_words(reader, text)
    if query.unknown:
        word = query.unknown[0]
        near = nearest_to(word, reader).suggestions(reader)
        raise InputError(
            f"'{word}' is not in the index." + (f" Nearest: {', '.join(near)}." if near else "")
        )
    if not len(query.bag.terms):
        raise InputError(f"'{text}' has no word that is indexed; stop words are not.")
    return query


def term_named(reader: IndexReader, word: str) -> int:
    """The term that is shown as `word`, or else the one that a query would make of it."""
    spelt = reader.lexicon.spelt_alike(word)
    spelt = spelt.where((spelt.terms != STOPPED) & np.isin(spelt.texts, [word]))
    if len(spelt.terms):
        return int(spelt.terms[spelt.counts.argmax()])  # languages may stem it differently
    query = known_words(reader, word)
    parts = [term.stems[0] for term in query.terms if term.stems and not term.is_whole]
    wholes = np.setdiff1d(query.bag.terms, parts)  # a compound or a pair, beside its parts
    if len(terms := wholes if len(wholes) else query.bag.terms) > 1:
        raise InputError(f"'{word}' is not one term. Put commas between words.")
    return int(terms[0])


def readable(reader: IndexReader, terms: Ints) -> Mask:
    """Which terms are fit for a label. A number, or a word of one or two letters, is not."""
    if reader.analyzer.reads_labels or not len(terms):  # a table's terms are its author's choice
        return np.ones(len(terms), bool)
    texts = Strings.of(reader.lexicon.term_texts(terms))
    starts_letter = (texts.data & 0xC0) != 0x80
    letters = np.add.reduceat(starts_letter, texts.bounds[:-1], dtype=np.int64) - 1  # less the NUL
    first = texts.data[texts.bounds[:-1]]
    shortest = np.where(first >= _WIDE_LEAD, SHORTEST_WIDE_WORD, SHORTEST_WORD)
    mask: Mask = (letters >= shortest) & (first > ord("9"))
    return mask
