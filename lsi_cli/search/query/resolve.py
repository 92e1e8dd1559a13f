"""The QueryTerms of one leaf of a query: stems, and for the default model paths and derivations."""

import re
from typing import NamedTuple

from lsi_cli.arrays import encode, find_sorted
from lsi_cli.search.query.derive.kinds import When, derive
from lsi_cli.search.query.derive.word_run import WordRun
from lsi_cli.search.query.paths import path_matches
from lsi_cli.search.query.stems import StemFinder, chunks_of
from lsi_cli.search.query.syntax import Node
from lsi_cli.search.query.term import PathMatches, QueryTerm
from lsi_cli.text.symbols import emoji_in

MOST_DERIVED_WORDS = 30
"""A leaf with more words gets only their stems. One word's spelling hardly counts among so many."""


class Resolver(NamedTuple):
    """Gives the leaves of one query their QueryTerms."""

    stems: StemFinder
    language: str | None
    derives: bool  # whether to find paths and derivations, as only the default model does
    has_only_stop_words: bool  # as "to be or not to be" has; they are then searched for

    def terms(self, leaf: Node, field: str = "") -> tuple[QueryTerm, ...]:
        """The terms of a leaf, which may stand after `field:`. See also `with_guesses`."""
        if leaf.kind == "wildcard":
            terms = self.stems.wildcard(leaf.text)
        else:
            terms = self.stems.terms(leaf.text, self.language)
        is_derived = self.derives and len(terms) <= MOST_DERIVED_WORDS
        if is_derived or field == "name":
            matches = path_matches(self.stems.reader, [term.word for term in terms])
            terms = [term._replace(path=path) for term, path in zip(terms, matches, strict=True)]
        if self.derives and self.has_only_stop_words:
            terms = [t._replace(counts_anyway=t.is_stop_word) for t in terms[:MOST_DERIVED_WORDS]]
        elif not is_derived:
            return tuple(terms)
        if leaf.kind == "wildcard":
            return tuple(terms)
        terms = _with_capitals(leaf.text, terms) + _emoji_terms(leaf.text)
        times = (When.ALWAYS,) if leaf.kind == "phrase" else (When.ALWAYS, When.UNQUOTED)
        return _without_parts_of_wholes(self._derived(leaf, terms, times))

    def with_guesses(self, leaf: Node) -> Node:
        """The leaf with the derivations that are tried last, for words that are no typos either."""
        may_guess = self.derives and leaf.kind == "word" and len(leaf.terms) <= MOST_DERIVED_WORDS
        if not may_guess or all(term.is_found or term.is_stop_word for term in leaf.terms):
            return leaf
        terms = self._derived(leaf, list(leaf.terms), (When.AFTER_TYPOS,))
        return leaf._replace(terms=tuple(terms))

    def _derived(
        self, leaf: Node, terms: list[QueryTerm], times: tuple[When, ...]
    ) -> list[QueryTerm]:
        """The terms, with what the derivations of these `times` find for them."""
        simple = [term for term in terms if not term.is_whole]
        run = WordRun(self.stems.reader, self.stems, self.language, chunks_of(leaf.text), simple)
        derivations = derive(run, times)
        return [term.with_any(derivations) for term in terms] if derivations else terms


def _with_capitals(text: str, terms: list[QueryTerm]) -> list[QueryTerm]:
    """Let stop words such as IT and WHO count, unless a longer query is all in capitals."""
    if text.islower() or (text.isupper() and len(terms) > 2):
        return terms
    capitals = {word.lower() for word in re.findall(r"\b[A-Z]{2,}\b", text)}
    return [
        term._replace(counts_anyway=True) if term.is_stop_word and term.word in capitals else term
        for term in terms
    ]


def _emoji_terms(text: str) -> list[QueryTerm]:
    """The analyzer drops emoji, so each gets a term without stems here. A derivation finds it."""
    chunks = [] if text.isascii() else chunks_of(text)
    found = ((number, emoji_in(encode(chunk))) for number, chunk in enumerate(chunks))
    return [QueryTerm(emoji, [], number) for number, some in found for _, emoji in some]


def _without_parts_of_wholes(terms: list[QueryTerm]) -> tuple[QueryTerm, ...]:
    """Where a document has a date or an address whole, its parts are not searched for apart.

    For 2019-04-16, "16" loses its stems and keeps only the date's derivation.
    """
    kept = list(terms)
    for place, term in enumerate(terms):
        if not term.derivations:
            continue
        words = [other.word for other in terms if other.chunk == term.chunk and not other.is_whole]
        whole = next((d for d in term.derivations if d.is_atomic and d.words == words), None)
        if whole and len(words) > 1:
            in_whole = find_sorted(whole.path_documents, term.path.documents) >= 0
            kept[place] = term._replace(
                stems=[],
                is_stop_word=False,
                is_multilingual=False,
                derivations=tuple(d for d in term.derivations if set(words) <= set(d.words)),
                path=PathMatches(term.path.documents[in_whole], term.path.name_sizes[in_whole]),
            )
    return tuple(kept)
