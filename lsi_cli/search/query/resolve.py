"""The QueryTerms of one leaf of a query: stems, and for the default model paths and derivations."""

import re
from typing import NamedTuple

from lsi_cli.arrays import encode, find_sorted
from lsi_cli.search.query.derive.run import Run
from lsi_cli.search.query.derive.table import When, derive
from lsi_cli.search.query.paths import path_matches
from lsi_cli.search.query.stems import StemFinder, chunks_of
from lsi_cli.search.query.syntax import Node
from lsi_cli.search.query.term import PathMatches, QueryTerm
from lsi_cli.text.symbols import emoji_in

MOST_DERIVED = 30
"""A run of more words is a text to match as a whole, in which one word's spelling hardly counts."""


class Resolver(NamedTuple):
    stems: StemFinder
    language: str | None
    derives: bool  # as only the default model does
    has_only_stop_words: bool  # the whole query, which is then searched for as it stands

    def terms(self, leaf: Node, field: str = "") -> tuple[QueryTerm, ...]:
        """Those of a leaf, but for the guesses that are made after typos are corrected."""
        if leaf.kind == "wildcard":
            terms = self.stems.wildcard(leaf.text)
        else:
            terms = self.stems.terms(leaf.text, self.language)
        is_derived = self.derives and len(terms) <= MOST_DERIVED
        if is_derived or field == "name":
            matches = path_matches(self.stems.reader, [term.word for term in terms])
            terms = [term._replace(path=path) for term, path in zip(terms, matches, strict=True)]
        if self.derives and self.has_only_stop_words:
            terms = [t._replace(counts_anyway=t.is_stop_word) for t in terms[:MOST_DERIVED]]
        elif not is_derived:
            return tuple(terms)
        if leaf.kind == "wildcard":
            return tuple(terms)
        terms = _with_capitals(leaf.text, terms) + _emoji(leaf.text)
        times = (When.ALWAYS,) if leaf.kind == "phrase" else (When.ALWAYS, When.UNQUOTED)
        return _without_loose_parts(self._derived(leaf, terms, times))

    def with_guesses(self, leaf: Node) -> Node:
        may_guess = self.derives and leaf.kind == "word" and len(leaf.terms) <= MOST_DERIVED
        if not may_guess or all(term.is_found or term.is_stop_word for term in leaf.terms):
            return leaf
        terms = self._derived(leaf, list(leaf.terms), (When.AFTER_TYPOS,))
        return leaf._replace(terms=tuple(terms))

    def _derived(
        self, leaf: Node, terms: list[QueryTerm], times: tuple[When, ...]
    ) -> list[QueryTerm]:
        simple = [term for term in terms if not term.is_whole]
        run = Run(self.stems.reader, self.stems, self.language, chunks_of(leaf.text), simple)
        derivations = derive(run, times)
        return [term.with_any(derivations) for term in terms] if derivations else terms


def _with_capitals(text: str, terms: list[QueryTerm]) -> list[QueryTerm]:
    """Stop words such as IT and WHO count, unless the whole of a longer query is in capitals."""
    if text.islower() or (text.isupper() and len(terms) > 2):
        return terms
    capitals = {word.lower() for word in re.findall(r"\b[A-Z]{2,}\b", text)}
    return [
        term._replace(counts_anyway=True) if term.is_stop_word and term.word in capitals else term
        for term in terms
    ]


def _emoji(text: str) -> list[QueryTerm]:
    chunks = [] if text.isascii() else chunks_of(text)
    found = ((number, emoji_in(encode(chunk))) for number, chunk in enumerate(chunks))
    return [QueryTerm(emoji, [], number) for number, some in found for _, emoji in some]


def _without_loose_parts(terms: list[QueryTerm]) -> tuple[QueryTerm, ...]:
    """A date or an address that some document has whole is not also searched for by its parts."""
    kept = list(terms)
    for place, term in enumerate(terms):
        if not term.derivations:
            continue
        words = [other.word for other in terms if other.chunk == term.chunk and not other.is_whole]
        whole = next((d for d in term.derivations if d.is_atomic and d.words == words), None)
        if whole and len(words) > 1:
            in_whole = find_sorted(whole.named, term.path.documents) >= 0
            kept[place] = term._replace(
                stems=[],
                is_stop_word=False,
                derivations=tuple(d for d in term.derivations if set(words) <= set(d.words)),
                path=PathMatches(term.path.documents[in_whole], term.path.name_sizes[in_whole]),
            )
    return tuple(kept)
