"""The columns that a query's expression lets through."""

import re
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Mask, distinct, encode
from lsi_cli.documents.keys import AUTHOR_PROPERTIES
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.match.filters import by_typed_filter, why_nothing, with_property_words
from lsi_cli.search.match.pasted import MOST_TEXTS_SCANNED
from lsi_cli.search.query.paths import paths_with_phrase
from lsi_cli.search.query.phrases import columns_matching, holds_phrase, phrase_uses
from lsi_cli.search.query.stems import chunks_of
from lsi_cli.search.query.syntax import TEXT_FIELDS, Node
from lsi_cli.search.query.term import Derivation, QueryTerm
from lsi_cli.store.fields import TITLE_STOP_WORD
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import normalize
from lsi_cli.text.symbols import is_emoji
from lsi_cli.text.words import has_unspaced_script


class Condition(NamedTuple):
    """The columns that a part of a query lets through. A stop word sets none, and gives None."""

    mask: Mask
    is_a_match: bool  # meeting it is a reason to be a hit, as with a phrase but not an exclusion


class Evaluator:
    """Evaluates an analysed tree. `field` is everywhere the name before a colon, or ""."""

    def __init__(
        self,
        reader: IndexReader,
        requires_every_word: bool,
        spared: Mapping[str, Ints] | None = None,
    ) -> None:
        """Unless every word is required, as under `boolean`, plain words only help the ranking.

        `spared` has, by an excluded word, the columns that its exclusion is to let through.
        """
        self._spared = spared or {}
        self.reader = reader
        self._requires_every_word = requires_every_word
        self.notes: list[str] = []  # on filters that let nothing through

    def condition(self, tree: Node) -> Condition | None:
        """What the whole query lets through. None if it has only plain words, which rule nothing
        out.
        """
        return self._evaluate(tree, "") if self._requires_every_word else self._required(tree)

    def _required(self, node: Node) -> Condition | None:
        """What `node` requires of a hit. A plain word or a wildcard requires nothing."""
        if node.kind == "sequence":
            return _all_of([self._required(child) for child in node.children])
        return None if node.kind in ("word", "wildcard") else self._evaluate(node, "")

    def _evaluate(self, node: Node, field: str) -> Condition | None:
        """The columns that meet `node`, where it is an operand and so its plain words count too.

        In `a AND (b c)`, either b or c will do. In `a AND (+b c)`, b is needed and c only ranks.
        """
        is_strict = self._requires_every_word or bool(field)
        if not node.children:
            return self._leaf(node, field, is_strict)
        if node.kind == "sequence" and not is_strict:
            required = self._required(node)
            if required and required.is_a_match:
                return required
            plain = (c for c in node.children if c.kind in ("word", "wildcard", "sequence"))
            return _all_of([required, _any_of([self._evaluate(child, "") for child in plain])])
        field = node.text if node.kind == "field" else field
        children = [self._evaluate(child, field) for child in node.children]
        if node.kind == "not":
            return children[0] and self._excluding(children[0], node.children[0])
        return _any_of(children) if node.kind == "or" else _all_of(children)

    def _excluding(self, met: Condition, operand: Node) -> Condition:
        mask = ~met.mask
        if operand.kind == "word":
            mask[self._spared.get(operand.text, NO_INTS)] = True
        return Condition(mask, is_a_match=False)

    def _leaf(self, leaf: Node, field: str, requires_every_chunk: bool) -> Condition | None:
        """A leaf may hold several chunks. `requires_every_chunk` says if all are needed."""
        reader = self.reader
        if field and field not in TEXT_FIELDS:
            if not (documents := by_typed_filter(reader, field, leaf)).any():
                self.notes.append(why_nothing(reader, field, leaf.text))
            return Condition(reader.documents.by_column(documents), is_a_match=False)
        words = reader.analyzer.split(leaf.text)
        if leaf.kind == "phrase" and words and not reader.analyzer.reads_labels:
            emoji = (self._term(term, field) for term in leaf.terms if is_emoji(term.word))
            found = _all_of([self._condition_of(self._phrase(leaf, words, field)), *emoji])
        else:
            chunks = dict.fromkeys(term.chunk for term in leaf.terms if term.chunk >= 0)
            each = [self._chunk(leaf, number, field) for number in chunks]
            found = (
                _all_of(each) if requires_every_chunk or leaf.kind == "phrase" else _any_of(each)
            )
        if field and reader.fields.has_property(field):  # a table's column may be called "name"
            by_property = reader.documents.by_column(with_property_words(reader, field, leaf))
            return _any_of([found, Condition(by_property, is_a_match=True)])
        return found

    def _chunk(self, leaf: Node, number: int, field: str) -> Condition | None:
        """One chunk: all its parts, or its whole. "e-mail" is also met by "email"."""
        terms = [term for term in leaf.terms if term.chunk == number]
        parts = [term for term in terms if not term.is_whole]
        tags = [d for term in parts for d in term.derivations if d.kind == "tag"]
        if tags and not field:  # #urgent is the tag, if any document has that, and not the word
            # Code and mail have no tags, but may have the same text.
            with_word = parts[0].columns(self.reader)[:MOST_TEXTS_SCANNED]
            as_text = columns_matching(self.reader, with_word, tags[0].pattern)
            return self._condition_of(np.concatenate([tags[0].columns, as_text]))
        by_parts = _all_of([self._term(term, field) for term in parts])
        if len(parts) > 1 and not (field or self._requires_every_word):
            by_parts = _all_of([by_parts, self._side_by_side(chunks_of(leaf.text)[number], parts)])
        return _any_of([by_parts, *(self._term(term, field) for term in terms if term.is_whole)])

    def _side_by_side(self, chunk: str, parts: list[QueryTerm]) -> Condition | None:
        """Where the parts of a chunk such as I/O or Node.js stand together, in a text or a path.

        An apostrophe parts whole words, as in l'eau, and so may a script without spaces.
        """
        reader = self.reader
        words = reader.analyzer.simple_words(chunk)
        if len(words) < 2 or has_unspaced_script(chunk) or "'" in normalize(chunk):
            return None
        found = [
            phrase_uses(reader, reader.analyzer.split(chunk)),
            reader.documents.columns_of(paths_with_phrase(reader, words))[0],
            *(d.columns for part in parts for d in part.derivations if len(d.words) > 1),
        ]
        return self._condition_of(np.concatenate(found))

    def _term(self, term: QueryTerm, field: str) -> Condition | None:
        documents = self.reader.documents
        if field == "name":
            named = [term.path.documents, *(d.path_documents for d in term.derivations)]
            return self._condition_of(documents.columns_of(np.concatenate(named))[0])
        if field == "title":
            return self._condition_of(documents.columns_of(self._with_term_in_title(term))[0])
        return self._condition_of(term.columns(self.reader)) if term.is_significant else None

    def _phrase(self, leaf: Node, words: list[str], field: str) -> Ints:
        """The columns that have a phrase in their text, or else in the `field` name or title."""
        reader = self.reader
        by_path = NO_INTS
        if field == "name" or any(len(term.path.documents) for term in leaf.terms):
            simple = reader.analyzer.simple_words(leaf.text)
            by_path, _ = reader.documents.columns_of(paths_with_phrase(reader, simple, leaf.slop))
        if field == "name":
            return by_path
        columns = phrase_uses(reader, words, leaf.slop)
        if not field:  # a file without text has only its name to be found by
            by_path = by_path[by_path >= reader.matrix.text_width]
            return np.concatenate([columns, by_path, *self._phrase_in_fields(leaf)])
        holders = distinct(reader.documents.owners(columns))
        if stems := [stem for term in leaf.terms for stem in term.stems]:  # to read fewer titles
            holders = np.intersect1d(holders, self._with_stems_in_title(np.array(stems)))
        titles = map(reader.analyzer.split, reader.documents.titles(holders))
        is_in_title = np.array([holds_phrase(title, words, leaf.slop) for title in titles], bool)
        return reader.documents.columns_of(holders[is_in_title])[0]

    def _phrase_in_fields(self, phrase: Node) -> Iterator[Ints]:
        """The columns that have all of a phrase as a link, a message's id or an author's name."""
        words = self.reader.analyzer.simple_words(phrase.text)
        derivations = [d for term in phrase.terms for d in term.derivations]
        yield from (d.columns for d in derivations if d.kind == "address" and d.words == words)
        for name in AUTHOR_PROPERTIES if any(d.kind == "author" for d in derivations) else ():
            documents = with_property_words(self.reader, name, phrase).nonzero()[0]
            yield self.reader.documents.columns_of(documents)[0]

    def _with_term_in_title(self, term: QueryTerm) -> Ints:
        """The documents whose title has the term, by a stem, as a stop word or by a derivation."""
        reader = self.reader
        stems = np.array(term.stems, np.int64)
        stop_words = []
        if term.is_stop_word:  # in another language it may be a term
            alike = reader.lexicon.spelt_alike(term.word)
            stop_words = alike.texts
            stems = alike.terms[alike.terms != STOPPED]
        elif term.word.endswith("*") and not term.word.startswith("*"):
            stop_words = reader.fields.keys(TITLE_STOP_WORD, term.word.rstrip("*"))
        found = [
            self._with_stems_in_title(stems),
            reader.fields.having(TITLE_STOP_WORD, stop_words),
        ]
        return np.concatenate([*found, *map(self._with_derivation_in_title, term.derivations)])

    def _with_derivation_in_title(self, derivation: Derivation) -> Ints:
        """The documents whose title has it. They may repeat."""
        reader = self.reader
        holders = NO_INTS
        if derivation.phrases or derivation.pattern:
            holders = distinct(reader.documents.owners(derivation.columns))

        def has_derivation(title: str) -> bool:
            words = reader.analyzer.split(title)
            has_pattern = derivation.pattern and re.search(derivation.pattern, encode(title))
            return bool(has_pattern) or any(holds_phrase(words, p) for p in derivation.phrases)

        titles = reader.documents.titles(holders)
        by_text = holders[np.array(list(map(has_derivation, titles)), bool)]
        return np.concatenate([by_text, self._with_stems_in_title(derivation.terms)])

    def _with_stems_in_title(self, terms: Ints) -> Ints:
        return self.reader.documents.owners(self.reader.matrix.title_postings(terms).columns)

    def _condition_of(self, columns: Ints) -> Condition:
        mask = np.zeros(self.reader.matrix.width, bool)
        mask[columns] = True
        return Condition(mask, is_a_match=True)


def _all_of(conditions: list[Condition | None]) -> Condition | None:
    return _combined(np.logical_and, conditions)


def _any_of(conditions: list[Condition | None]) -> Condition | None:
    return _combined(np.logical_or, conditions)


def _combined(operation: np.ufunc, conditions: list[Condition | None]) -> Condition | None:
    if not (given := [condition for condition in conditions if condition is not None]):
        return None
    masks, are_matches = zip(*given, strict=True)
    return Condition(reduce(operation, masks), any(are_matches))
