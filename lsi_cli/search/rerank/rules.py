"""The documents that a query names outright, which come before others whatever their scores."""

import re
from collections.abc import Callable
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, encode, find_sorted, shared
from lsi_cli.documents.keys import NameMatch, identifier_key
from lsi_cli.documents.names import unpacked_name
from lsi_cli.matrix.counts import Postings
from lsi_cli.search.query.phrases import columns_matching, phrase_uses
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.search.rerank.signals import short_length
from lsi_cli.search.retrieve.query import ExactMatch, Query
from lsi_cli.store.fields import DEFINITION, TYPE, WHOLE_NAME
from lsi_cli.text.columns import title_key
from lsi_cli.text.words import name_key

MOST_CHUNKS = 3
"""In a longer query an identifier is one word among others."""
MOST_READ = 30
"""The texts of so many columns are searched for a query's very spelling."""
MOST_PATHS = 30
"""More files than this with the same words in their paths are a subject, and no one place."""
_DEFINING = {"def", "class", "function", "func", "fn", "struct", "type", "interface", "define"}

Outcome = tuple[Ints, Ints | None]
"""The columns that win, and those that they come before; None for all others."""
NOBODY: Outcome = NO_INTS, None


class Subject:
    """A query, and what several rules look up for it."""

    def __init__(self, query: Query) -> None:
        self.query, self.reader = query, query.reader
        self.text = query.analysis.text  # empty if it has a wildcard, and so names nothing
        self.chunks = self.text.split()
        self.terms = query.analysis.terms if self.text else []

    @cached_property
    def identifiers(self) -> list[QueryTerm]:
        links = "_-" if len(self.chunks) == 1 else "_" if len(self.chunks) <= MOST_CHUNKS else ""
        wholes = (term for term in self.terms if term.is_whole and term.stems)
        return [term for term in wholes if any(link in term.word for link in links)]

    @cached_property
    def whole_names(self) -> Postings:
        return self.reader.fields.postings([(WHOLE_NAME, name_key(self.text))])

    @cached_property
    def titled(self) -> Ints:
        documents = (
            self.reader.fields.titled(title_key(self.text)) if name_key(self.text) else NO_INTS
        )
        return self.columns_of(documents)

    def named(self, *matches: NameMatch) -> Ints:
        if not len((names := self.whole_names).columns):
            return NO_INTS
        return self.columns_of(names.columns[(names.counts[:, None] == matches).any(axis=1)])

    def columns_of(self, documents: Ints) -> Ints:
        return self.reader.documents.columns_of(documents)[0]

    def by_stems(self, term: QueryTerm) -> Ints:
        return distinct(self.reader.matrix.postings(np.array(term.stems, np.int64)).columns)


def whole_number(subject: Subject) -> Outcome:
    """Where the query is one number, date or address, any spelling of it leads its parts apart."""
    words = [term.word for term in subject.terms if not term.is_whole]
    derivations = subject.query.analysis.derivations if len(words) > 1 else []
    wholes = (d for d in derivations if d.is_atomic or d.kind == "link")
    spelt = [whole.columns for whole in wholes if whole.words == words]
    return (distinct(np.concatenate(spelt)), None) if spelt else NOBODY


def whole_path(subject: Subject) -> Outcome:
    """A few paths that have all of several words come before the texts that lack some."""
    terms = [term for term in subject.terms if not term.is_whole and not term.is_stop_word]
    paths = subject.query.paths
    if len(terms) < 2 or not 0 < len(winners := paths.columns[paths.has_all]) <= MOST_PATHS:
        return NOBODY
    holders = list(map(subject.by_stems, terms))
    with_some = distinct(np.concatenate(holders))
    return winners, with_some[find_sorted(reduce(shared, holders), with_some) < 0]


def identifier(subject: Subject) -> Outcome:
    holders = list(map(subject.by_stems, subject.identifiers))
    return (reduce(shared, holders), None) if holders else NOBODY


def definition(subject: Subject) -> Outcome:
    """It comes before other source code."""
    chunks = [chunk for chunk in subject.chunks if chunk not in _DEFINING] or subject.chunks
    if len(chunks) != 1:
        return NOBODY
    name, fields = (
        chunks[0].strip("()").rpartition(".")[2].rpartition(":")[2],
        subject.reader.fields,
    )
    if not len(defining := fields.having(DEFINITION, [identifier_key(name)])):
        return NOBODY
    return subject.columns_of(defining), subject.columns_of(fields.having(TYPE, ["code"]))


def exact_spelling(subject: Subject) -> Outcome:
    """read_file has the term of readFile too, and Node.js those of "node" and "js" apart."""
    text, reader = subject.text.rstrip(".,;:?!"), subject.reader
    has_marks = re.search(r"[^\w\s'’,-]|(?<!\S)-\w", text)  # which the words alone do not show
    if len(subject.chunks) > MOST_CHUNKS or not (subject.identifiers or has_marks):
        return NOBODY
    terms = subject.identifiers or [t for t in subject.terms if t.is_significant and not t.is_whole]
    columns = reduce(shared, (term.columns(reader) for term in terms)) if terms else NO_INTS
    if len(columns) > MOST_READ and len(words := reader.analyzer.split(text)) > 1:
        columns = shared(columns, distinct(phrase_uses(reader, words)))
    if not 0 < len(columns) <= MOST_READ:
        return NOBODY
    spelt = rb"\s+".join(re.escape(encode(chunk)) for chunk in text.split())
    return columns_matching(reader, columns, rb"(?<!\w)%s(?!\w)" % spelt), None


def derived(subject: Subject, kind: str) -> Outcome:
    """The columns with a kind of derivation, where it is much of the query."""
    found = [d.columns for d in subject.query.analysis.derivations if d.kind == kind]
    return (reduce(shared, found), None) if found and len(subject.chunks) <= MOST_CHUNKS else NOBODY


def whole_name(subject: Subject, match: NameMatch) -> Outcome:
    return subject.named(match), None


def whole_title(subject: Subject) -> Outcome:
    return subject.titled, None


def among_the_same_name(subject: Subject) -> Outcome:
    """For a file's very name, those with its punctuation. For words, those of some length."""
    reader, text = subject.reader, subject.text
    closely = subject.named(NameMatch.WITHOUT_EXTENSION, NameMatch.IN_FULL, NameMatch.WITH_FOLDERS)
    columns = next(filter(len, [closely, subject.titled]), subject.named(NameMatch.WITHOUT_NUMBERS))
    if len(columns) < 2:
        return NOBODY
    if "." in text and len(columns) <= MOST_PATHS:
        ids = reader.documents.ids(reader.documents.owners(columns))
        wins = np.array([f"/{unpacked_name(id)}".endswith(f"/{text}") for id in ids])
    else:
        wins = (reader.matrix.lengths[columns] >= short_length(reader)) | (" " not in text)
    return NOBODY if wins.all() else (columns[wins], columns[~wins])


def as_typed(subject: Subject) -> Outcome:
    return subject.query.selection.as_typed, None


class Rule(NamedTuple):
    name: str  # its key in an explanation
    function: Callable[[Subject], Outcome]
    meaning: str  # for a user who asks why a document was found


_SPELT = "It has your text to the letter."
_NAMED = "Its file has this name."

# The weakest first: each rule's winners come before those of all the rules above it.
RULES = [
    Rule("whole number", whole_number, "It has the whole number, date or address."),
    Rule("path", whole_path, "Its path has all your words."),
    Rule("identifier", identifier, "It has the whole identifier."),
    Rule("definition", definition, "It defines this name."),
    Rule("tag", partial(derived, kind="tag"), "It has this tag."),
    Rule("spelling", partial(derived, kind="letter"), _SPELT),
    Rule("spelling", exact_spelling, _SPELT),
    Rule("whole name", partial(whole_name, match=NameMatch.WITHOUT_NUMBERS), _NAMED),
    Rule("whole title", whole_title, "It has this title."),
    Rule("whole name", partial(whole_name, match=NameMatch.WITHOUT_EXTENSION), _NAMED),
    Rule("whole name", partial(whole_name, match=NameMatch.IN_FULL), _NAMED),
    Rule("whole name", partial(whole_name, match=NameMatch.WITH_FOLDERS), _NAMED),
    Rule("whole name", among_the_same_name, _NAMED),
    Rule("as typed", as_typed, "It has your text as it stands, with what looks like operators."),
]


def exact_matches(query: Query) -> tuple[ExactMatch, ...]:
    subject = Subject(query)
    matches = (ExactMatch(rule.name, *rule.function(subject)) for rule in RULES)
    return tuple(match for match in matches if len(match.winners))
