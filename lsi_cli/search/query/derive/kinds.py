"""Every way in which the default model finds a typed word, besides by its stem and in a path."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, distinct, lengths_of, run_starts
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.query.derive import (
    compounds,
    date_forms,
    english,
    field_values,
    letters,
    numbers,
)
from lsi_cli.search.query.derive.word_run import Alternative, WordRun
from lsi_cli.search.query.paths import path_matches, paths_with_phrase
from lsi_cli.search.query.phrases import spelling_uses
from lsi_cli.search.query.term import Derivation


class When(Enum):
    """When a kind of derivation is tried."""

    ALWAYS = auto()  # in a quoted phrase too
    UNQUOTED = auto()
    AFTER_TYPOS = auto()  # only for a word that was not corrected as a typo


class DerivationKind(NamedTuple):
    """A row of DERIVATIONS."""

    name: str
    alternatives: Callable[[WordRun], Iterable[Alternative]]
    weight: float  # 1 is the weight of a word that is spelt as it was typed
    when: When = When.UNQUOTED
    is_atomic: bool = False  # these two are described in Derivation
    is_guess: bool = False


# The weights.
SAME = 1.0  # the very thing that was typed
RESPELT = 0.9  # that thing in another spelling
PART = 0.6  # a word of which it is only a part
OUTSIDE_TEXT = 0.4  # not in the text that a reader sees

# In the order in which they are tried. Each sees what those above it have found.
DERIVATIONS = [
    DerivationKind("capitals", letters.stop_words_in_capitals, SAME, When.ALWAYS),
    DerivationKind("emoji", letters.emoji, SAME, When.ALWAYS),
    DerivationKind("acronym", letters.acronyms, SAME, is_atomic=True),
    DerivationKind("letter", letters.word_and_letter, SAME),
    DerivationKind("stop words", letters.only_stop_words, SAME, When.ALWAYS),
    DerivationKind("date", date_forms.dates, RESPELT, is_atomic=True),
    DerivationKind("day of the year", date_forms.days_and_months, RESPELT, is_atomic=True),
    DerivationKind("time", date_forms.times, RESPELT, is_atomic=True),
    DerivationKind("number", numbers.numbers, RESPELT, is_atomic=True),
    DerivationKind("address", field_values.addresses, SAME, When.ALWAYS, is_atomic=True),
    DerivationKind("tag", field_values.tags, SAME),
    DerivationKind("author", field_values.authors, RESPELT, When.ALWAYS),
    DerivationKind("plural", english.irregular_plurals, RESPELT),
    DerivationKind("British or American", english.other_spellings, RESPELT),
    DerivationKind("joined", compounds.joined, PART),
    DerivationKind("code in groups", numbers.codes_in_groups, RESPELT),
    DerivationKind("split", compounds.split_in_two, RESPELT),
    DerivationKind("head of a compound", compounds.as_heads, PART),
    DerivationKind("noun with a particle", compounds.korean_nouns, PART),
    DerivationKind("link", field_values.link_targets, OUTSIDE_TEXT),
    DerivationKind("parts of a compound", compounds.parts, PART, When.AFTER_TYPOS),
    DerivationKind("end of a word", compounds.as_ends, PART, When.AFTER_TYPOS, is_guess=True),
]


def derive(run: WordRun, times: tuple[When, ...]) -> list[Derivation]:
    """The derivations that some document has, of the kinds that are tried at these `times`."""
    found: list[Derivation] = []
    for kind in (kind for kind in DERIVATIONS if kind.when in times):
        for alternative in kind.alternatives(run):
            if len((derivation := _looked_up(run, kind, alternative)).columns):
                found.append(derivation)
                run = run._replace(terms=[term.with_any([derivation]) for term in run.terms])
    return found


def _looked_up(run: WordRun, kind: DerivationKind, alternative: Alternative) -> Derivation:
    """Find an alternative in the index. If no document has it, the result has no columns."""
    reader = run.reader
    words = alternative.words
    spellings = {tuple(run.words_of(spelling)) for spelling in alternative.spellings} - {()}
    if len(words) == 1:  # the word's stems already find the spelling that was typed
        spellings -= {(term.word,) for term in run.terms if term.stems and term.word in words}
    by_phrase = {phrase: spelling_uses(reader, phrase) for phrase in sorted(spellings)}
    in_paths = [paths_with_phrase(reader, list(phrase)) for phrase in spellings]
    if alternative.path_words:
        in_paths += [found.documents for found in path_matches(reader, [*alternative.path_words])]
    path_documents = distinct(np.concatenate([NO_INTS, *in_paths]))
    terms = distinct(alternative.terms[alternative.terms != STOPPED])
    uses = [
        alternative.columns,
        reader.documents.columns_of(path_documents)[0],
        *by_phrase.values(),
    ]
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
        path_documents=path_documents,
        terms=terms,
        phrases=[phrase for phrase, found in by_phrase.items() if len(found)],
        pattern=alternative.pattern,
        is_atomic=kind.is_atomic,
        is_guess=kind.is_guess,
    )
