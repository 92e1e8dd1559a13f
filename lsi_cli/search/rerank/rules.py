"""Exact-match rules: what a query names outright comes first, whatever its score."""

import re
from collections.abc import Callable
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, encode, find_sorted, shared
from lsi_cli.documents.keys import NameMatch, identifier_key
from lsi_cli.documents.names import unpacked_name
from lsi_cli.matrix.counts import Postings
from lsi_cli.search.match.pasted import SENTENCE_MARKS, as_typed_pattern
from lsi_cli.search.query.phrases import columns_matching, phrase_uses
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.search.rerank.signals import short_length
from lsi_cli.search.retrieve.query import ExactMatch, Query
from lsi_cli.store.fields import DEFINITION, TYPE, WHOLE_NAME
from lsi_cli.text.columns import title_key
from lsi_cli.text.words import name_key

MOST_CHUNKS = 3
"""In a longer query an identifier is one word among others."""
MOST_TEXTS_SCANNED = 30
"""The most columns whose texts are scanned for a query's exact spelling."""
MOST_PATHS = 30
"""If more files than this have the query's words in their paths, it names a subject, not a file."""
PHRASE_WORDS = range(5, 31)
"""A text with so many typed words in a row is seldom a coincidence. More need no help to rank."""
MOST_PHRASE_CANDIDATES = 1000  # columns whose tokens are read for such a text; this bounds the time
_DEFINING_KEYWORDS = {
    "def",
    "class",
    "function",
    "func",
    "fn",
    "struct",
    "type",
    "interface",
    "define",
}

Outcome = tuple[Ints, Ints | None]
"""The columns that win, and their rivals, which they come before. None stands for all others."""
NOBODY: Outcome = NO_INTS, None


class RuleInput:
    """A query, and what several rules look up for it."""

    def __init__(self, query: Query) -> None:
        self.query = query
        self.reader = query.reader
        self.text = query.analysis.text  # empty if it has a wildcard, and so names nothing
        self.chunks = self.text.split()
        self.terms = query.analysis.terms if self.text else []

    @cached_property
    def identifiers(self) -> list[QueryTerm]:
        """The typed compounds that the index has whole, such as read_file or readFile."""
        if len(self.chunks) > MOST_CHUNKS:
            return []
        links = "_-" if len(self.chunks) == 1 else "_"  # among other words, a hyphen is prose
        wholes = (term for term in self.terms if term.is_whole and term.stems)
        return [term for term in wholes if any(link in term.word for link in links)]

    @cached_property
    def whole_names(self) -> Postings:
        """The documents that the whole query names. Each posting's count is a NameMatch."""
        return self.reader.fields.postings([(WHOLE_NAME, name_key(self.text))])

    @cached_property
    def with_whole_title(self) -> Ints:
        """The columns of the documents whose title is the whole query."""
        documents = (
            self.reader.fields.titled(title_key(self.text)) if name_key(self.text) else NO_INTS
        )
        return self.columns_of(documents)

    def with_whole_name(self, *matches: NameMatch) -> Ints:
        """The columns of the documents that the whole query names in one of these ways."""
        if not len((names := self.whole_names).columns):
            return NO_INTS
        return self.columns_of(names.columns[(names.counts[:, None] == matches).any(axis=1)])

    def columns_of(self, documents: Ints) -> Ints:
        return self.reader.documents.columns_of(documents)[0]

    def columns_by_stems(self, term: QueryTerm) -> Ints:
        return distinct(self.reader.matrix.postings(np.array(term.stems, np.int64)).columns)


def whole_number(typed: RuleInput) -> Outcome:
    """If the query is one number, date or address, its spellings come before its parts apart."""
    words = [term.word for term in typed.terms if not term.is_whole]
    derivations = typed.query.analysis.derivations if len(words) > 1 else []
    wholes = (d for d in derivations if d.is_atomic or d.kind == "link")
    spelt = [whole.columns for whole in wholes if whole.words == words]
    return (distinct(np.concatenate(spelt)), None) if spelt else NOBODY


def whole_phrase(typed: RuleInput) -> Outcome:
    """The columns with all of a longer query in a row come first, though it has no quotes."""
    words = [term for term in typed.terms if not term.is_whole]
    if len(words) not in PHRASE_WORDS:
        return NOBODY
    # Seldom has any column even all the stems, and that is quick to see.
    stems = {tuple(term.stems) for term in words if term.stems}
    with_all = np.count_nonzero(np.bincount(typed.query.holders.places) >= len(stems))
    if not 0 < with_all <= MOST_PHRASE_CANDIDATES:
        return NOBODY
    return distinct(phrase_uses(typed.reader, typed.reader.analyzer.split(typed.text))), None


def whole_path(typed: RuleInput) -> Outcome:
    """If a few paths have all of several words, they come before the texts that lack some."""
    terms = [term for term in typed.terms if not term.is_whole and not term.is_stop_word]
    paths = typed.query.paths
    if len(terms) < 2 or not 0 < len(winners := paths.columns[paths.has_all]) <= MOST_PATHS:
        return NOBODY
    holders = list(map(typed.columns_by_stems, terms))
    with_some = distinct(np.concatenate(holders))
    return winners, with_some[find_sorted(reduce(shared, holders), with_some) < 0]


def identifier(typed: RuleInput) -> Outcome:
    """The columns with read_file or readFile come before those with only "read" and "file"."""
    holders = list(map(typed.columns_by_stems, typed.identifiers))
    return (reduce(shared, holders), None) if holders else NOBODY


def definition(typed: RuleInput) -> Outcome:
    """For a query such as `urlopen` or `def urlopen`, its definitions come before other code."""
    chunks = [chunk for chunk in typed.chunks if chunk not in _DEFINING_KEYWORDS] or typed.chunks
    if len(chunks) != 1:
        return NOBODY
    name = chunks[0].strip("()").rpartition(".")[2].rpartition(":")[2]  # of a.b.name() or a::name
    fields = typed.reader.fields
    if not len(defining := fields.having(DEFINITION, [identifier_key(name)])):
        return NOBODY
    return typed.columns_of(defining), typed.columns_of(fields.having(TYPE, ["code"]))


def exact_spelling(typed: RuleInput) -> Outcome:
    """The columns with the query's very characters come first, where its terms do not show those.

    read_file has the same term as readFile, and Node.js the same terms as "node js".
    """
    text = typed.text.rstrip(SENTENCE_MARKS)
    reader = typed.reader
    has_marks = re.search(r"[^\w\s'’,-]|(?<!\S)-\w", text)  # which the words alone do not show
    if len(typed.chunks) > MOST_CHUNKS or not (typed.identifiers or has_marks):
        return NOBODY
    terms = typed.identifiers or [t for t in typed.terms if t.is_significant and not t.is_whole]
    columns = reduce(shared, (term.columns(reader) for term in terms)) if terms else NO_INTS
    if len(columns) > MOST_TEXTS_SCANNED and len(words := reader.analyzer.split(text)) > 1:
        columns = shared(columns, distinct(phrase_uses(reader, words)))
    if not 0 < len(columns) <= MOST_TEXTS_SCANNED:
        return NOBODY
    return columns_matching(reader, columns, _spelling_pattern(typed)), None


def _spelling_pattern(typed: RuleInput) -> bytes:
    chunks = typed.text.rstrip(SENTENCE_MARKS).split()
    return rb"(?<!\w)%s(?!\w)" % rb"\s+".join(re.escape(encode(chunk)) for chunk in chunks)


def derived(typed: RuleInput, kind: str) -> Outcome:
    """In a short query, the columns that have all its derivations of this kind come first."""
    found = [d.columns for d in typed.query.analysis.derivations if d.kind == kind]
    return (reduce(shared, found), None) if found and len(typed.chunks) <= MOST_CHUNKS else NOBODY


def whole_name(typed: RuleInput, match: NameMatch) -> Outcome:
    return typed.with_whole_name(match), None


def whole_title(typed: RuleInput) -> Outcome:
    return typed.with_whole_title, None


def among_the_same_name(typed: RuleInput) -> Outcome:
    """Order the files that all have the query as their name or title.

    For a query with a dot, such as `a-b.md`, the file with just that punctuation leads. For several
    words, very short documents come last.
    """
    reader = typed.reader
    text = typed.text
    closely = typed.with_whole_name(
        NameMatch.WITHOUT_EXTENSION, NameMatch.IN_FULL, NameMatch.WITH_FOLDERS
    )
    # Those of the strongest rule that has any winners.
    columns = next(
        filter(len, [closely, typed.with_whole_title]),
        typed.with_whole_name(NameMatch.WITHOUT_NUMBERS),
    )
    if len(columns) < 2:
        return NOBODY
    if "." in text and len(columns) <= MOST_PATHS:
        ids = reader.documents.ids(reader.documents.owners(columns))
        wins = np.array([f"/{unpacked_name(id)}".endswith(f"/{text}") for id in ids])
    else:
        wins = (reader.matrix.lengths[columns] >= short_length(reader)) | (" " not in text)
    return NOBODY if wins.all() else (columns[wins], columns[~wins])


def as_typed(typed: RuleInput) -> Outcome:
    """The columns that have a pasted text such as `rsync -avz`. See match/pasted.py."""
    return typed.query.selection.as_typed, None


class Rule(NamedTuple):
    name: str  # its key in an explanation
    function: Callable[[RuleInput], Outcome]
    meaning: str  # for a user who asks why a document was found
    pattern: Callable[[RuleInput], bytes] | None = None  # gives `ExactMatch.pattern`


_SPELT = "It has your text to the letter."
_NAMED = "Its file has this name."

# The weakest first: each rule's winners come before those of all the rules above it.
RULES = [
    Rule("whole number", whole_number, "It has the whole number, date or address."),
    Rule(
        "whole phrase",
        whole_phrase,
        "It has all your words in a row.",
        lambda typed: as_typed_pattern(typed.text),
    ),
    Rule("path", whole_path, "Its path has all your words."),
    Rule("identifier", identifier, "It has the whole identifier."),
    Rule("definition", definition, "It defines this name."),
    Rule("tag", partial(derived, kind="tag"), "It has this tag."),
    Rule("spelling", partial(derived, kind="letter"), _SPELT),
    Rule("spelling", exact_spelling, _SPELT, _spelling_pattern),
    Rule("whole name", partial(whole_name, match=NameMatch.WITHOUT_NUMBERS), _NAMED),
    Rule("whole title", whole_title, "It has this title."),
    Rule("whole name", partial(whole_name, match=NameMatch.WITHOUT_EXTENSION), _NAMED),
    Rule("whole name", partial(whole_name, match=NameMatch.IN_FULL), _NAMED),
    Rule("whole name", partial(whole_name, match=NameMatch.WITH_FOLDERS), _NAMED),
    Rule("whole name", among_the_same_name, _NAMED),
    Rule(
        "as typed",
        as_typed,
        "It has your text as it stands, with what looks like operators.",
        lambda typed: as_typed_pattern(typed.query.text),
    ),
]


def exact_matches(query: Query) -> tuple[ExactMatch, ...]:
    """The outcome of each rule that has winners, in the order of RULES."""
    typed = RuleInput(query)
    outcomes = ((rule, *rule.function(typed)) for rule in RULES)
    return tuple(
        ExactMatch(rule.name, winners, rivals, rule.pattern(typed) if rule.pattern else b"")
        for rule, winners, rivals in outcomes
        if len(winners)
    )
