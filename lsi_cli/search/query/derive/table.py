"""Every way in which the default model finds a typed word, besides by its stem and in a path."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, distinct, lengths_of, run_starts
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.query.derive import compounds, dates, english, fields, letters, numbers
from lsi_cli.search.query.derive.run import Alternative, Run
from lsi_cli.search.query.paths import path_matches, paths_with_phrase
from lsi_cli.search.query.phrases import spelling_uses
from lsi_cli.search.query.term import Derivation


class When(Enum):
    ALWAYS = auto()  # in a quoted phrase too
    UNQUOTED = auto()
    AFTER_TYPOS = auto()  # a guess, which a near spelling is likelier than


class Kind(NamedTuple):
    name: str
    alternatives: Callable[[Run], Iterable[Alternative]]
    weight: float  # as a share of that of a word which is spelt as typed
    when: When = When.UNQUOTED
    is_atomic: bool = False  # see Derivation
    is_guess: bool = False


SAME, RESPELT, PART, ASIDE = 1.0, 0.9, 0.6, 0.4
"""The very thing; it in another spelling; a word that has it as a part; not in the text at all."""

# In the order in which they are tried. Each sees what those above it have found.
KINDS = [
    Kind("capitals", letters.stop_words_in_capitals, SAME, When.ALWAYS),
    Kind("emoji", letters.emoji, SAME, When.ALWAYS),
    Kind("acronym", letters.acronyms, SAME, is_atomic=True),
    Kind("letter", letters.word_and_letter, SAME),
    Kind("stop words", letters.only_stop_words, SAME, When.ALWAYS),
    Kind("date", dates.dates, RESPELT, is_atomic=True),
    Kind("number", numbers.numbers, RESPELT, is_atomic=True),
    Kind("address", fields.addresses, SAME, is_atomic=True),
    Kind("tag", fields.tags, SAME),
    Kind("author", fields.authors, RESPELT),
    Kind("plural", english.irregular_plurals, RESPELT),
    Kind("British or American", english.other_spellings, RESPELT),
    Kind("joined", compounds.joined, PART),
    Kind("code in groups", numbers.codes_in_groups, RESPELT),
    Kind("split", compounds.split_in_two, RESPELT),
    Kind("head of a compound", compounds.as_heads, PART),
    Kind("noun with a particle", compounds.korean_nouns, PART),
    Kind("link", fields.link_targets, ASIDE),
    Kind("parts of a compound", compounds.parts, PART, When.AFTER_TYPOS),
    Kind("end of a word", compounds.as_ends, PART, When.AFTER_TYPOS, is_guess=True),
]


def derive(run: Run, times: tuple[When, ...]) -> list[Derivation]:
    """What the kinds of these times find for a run."""
    found: list[Derivation] = []
    for kind in (kind for kind in KINDS if kind.when in times):
        for alternative in kind.alternatives(run):
            if len((derivation := _found(run, kind, alternative)).columns):
                found.append(derivation)
                run = run._replace(terms=[term.with_any([derivation]) for term in run.terms])
    return found


def _found(run: Run, kind: Kind, alternative: Alternative) -> Derivation:
    reader, words = run.reader, alternative.words
    spellings = {tuple(run.words_of(spelling)) for spelling in alternative.spellings} - {()}
    if len(words) == 1:  # what has it as typed is matched by its stem, if it has one
        spellings -= {(term.word,) for term in run.terms if term.stems and term.word in words}
    by_phrase = {phrase: spelling_uses(reader, phrase) for phrase in sorted(spellings)}
    in_paths = [paths_with_phrase(reader, list(phrase)) for phrase in spellings]
    if alternative.path_words:
        in_paths += [found.documents for found in path_matches(reader, [*alternative.path_words])]
    named = distinct(np.concatenate([NO_INTS, *in_paths]))
    terms = distinct(alternative.terms[alternative.terms != STOPPED])
    uses = [alternative.columns, reader.documents.columns_of(named)[0], *by_phrase.values()]
    if len(terms):
        postings = reader.matrix.postings(terms)
        uses.append(postings.columns.repeat(postings.counts.astype(int)))
    columns = np.sort(np.concatenate(uses))
    firsts = run_starts(columns).nonzero()[0]
    return Derivation(
        kind=kind.name,
        words=words,
        weight=kind.weight * (len(words) if kind.is_atomic else 1),
        columns=columns[firsts],
        counts=lengths_of(np.append(firsts, len(columns))).astype(np.float32),
        named=named,
        terms=terms,
        phrases=[phrase for phrase, found in by_phrase.items() if len(found)],
        pattern=alternative.pattern,
        is_atomic=kind.is_atomic,
        is_guess=kind.is_guess,
    )
