"""Read typed text as an expression, as pasted text, or as both, and find what it lets through."""

import re
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Mask, distinct, encode
from lsi_cli.documents.keys import NameMatch
from lsi_cli.errors import SettingError, counted
from lsi_cli.search.match.filters import is_filter, tell_of_limits
from lsi_cli.search.query.analysis import Analysis, analyse
from lsi_cli.search.query.phrases import columns_matching, phrase_uses
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.query.syntax import OPERATORS, TEXT_FIELDS, Node, QuerySyntaxError, parse, plain
from lsi_cli.store.fields import WHOLE_NAME
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import name_key

if TYPE_CHECKING:  # a query on a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder
    from lsi_cli.search.match.operators import Evaluator

APOSTROPHES = "'’"
LEAST_PASTED_WORDS = 4
"""With this many words outside its quotes, a text is more likely pasted than composed."""
MOST_TEXTS_SCANNED = 1000
"""The most texts that are scanned for the exact characters of a query. Only those that have its
words as a phrase are candidates, so there are seldom more than a few.
"""


class Selection(NamedTuple):
    """What a query's operators and filters let through."""

    allowed: Mask | None = None  # the columns that may be hits; None for all
    is_a_match: bool = False  # being allowed is reason enough to be a hit, as with a phrase
    as_typed: Ints = NO_INTS  # the columns that have the text as it was typed, operators and all
    notes: tuple[str, ...] = ()  # for the user, on how the text was read

    def within(self, mask: Mask | None) -> "Selection":
        """A copy that allows only columns of `mask`. None changes nothing."""
        if mask is None:
            return self
        return self._replace(allowed=mask if self.allowed is None else self.allowed & mask)


class Interpreter(NamedTuple):
    """Turns typed text into an Analysis and a Selection, in the way that one model reads it."""

    stems: StemFinder
    has_syntax: bool  # without it, operators are plain words
    requires_every_word: bool  # as `boolean` does; a syntax error is then an error
    is_lenient: bool  # as the default model is, which takes other spellings and pasted text
    corrects: bool  # typos; only a lenient model does
    encoder: "Encoder | None"  # the index's, if this search uses it

    def read(self, text: str) -> tuple[Analysis, Selection]:
        """The text's words, and the columns that it allows. Bad syntax is mostly read as words."""
        if not self.has_syntax or not text.strip():
            return self._as_words(text)
        try:
            tree = parse(text, partial(is_filter, self.stems.reader))
        except QuerySyntaxError as error:
            if self.requires_every_word:
                raise
            if re.search(r"\b(AND|OR|NOT)\b|\w\^\d", text):
                return self._as_words(text, f"searched as plain words, since {error}")
            return self._as_words(text)  # a stray quote or bracket is only prose, and needs no note
        if self.is_lenient:
            return self._as_expression_or_pasted(text, tree)
        return self._as_expression(tree)

    def _as_words(self, text: str, *notes: str) -> tuple[Analysis, Selection]:
        analysis, selection = self._as_expression(plain(text))
        return analysis, selection._replace(notes=notes)

    def _as_expression(self, tree: Node) -> tuple[Analysis, Selection]:
        """Resolve the tree's words, and find the columns that its operators let through."""
        corrects = self.corrects and self.is_lenient
        analysis = analyse(self.stems, tree, self.is_lenient, corrects, self.encoder)
        kinds = {node.kind for node in tree.walk()}
        if kinds <= {"sequence", "word", "wildcard"} and not self.requires_every_word:
            return analysis, Selection()
        # Imported here, to save the start-up time of a query of plain words.
        from lsi_cli.search.match.operators import Evaluator

        evaluator = Evaluator(self.stems.reader, self.requires_every_word)
        if not (condition := evaluator.condition(analysis.tree)):
            return analysis, Selection()
        if any(node.kind == "field" and node.text not in TEXT_FIELDS for node in tree.walk()):
            tell_of_limits(self.stems.reader)
        # With no word to rank by, filters list their documents. A lone exclusion lists nothing.
        is_list = not analysis.terms and bool(kinds & {"field", "and", "or"})
        is_a_match = condition.is_a_match or is_list or self.requires_every_word
        notes = evaluator.notes
        if "not" in kinds and not notes:
            notes = _note_on_exclusions(evaluator, analysis, condition.mask, is_a_match)
        return analysis, Selection(condition.mask, is_a_match, notes=tuple(notes))

    def _as_expression_or_pasted(self, text: str, tree: Node) -> tuple[Analysis, Selection]:
        """As an expression, but a document that has the text as it stands is always found.

        `rsync -avz` and `404 NOT FOUND` parse as exclusions, and so may any pasted text.
        """
        reader = self.stems.reader
        try:
            analysis, selection = self._as_expression(tree)
        except SettingError:  # as for since:ever, which may yet be a document's text
            if not len(_holding_as_typed(reader, text, None)):
                raise
            return self._as_words(text)
        nodes = list(analysis.tree.walk())
        if (allowed := selection.allowed) is None:
            is_weighted = any(node.boost != 1 for node in nodes)  # 2^10 may be a power
            if is_weighted and len(columns := _holding_as_typed(reader, text, None)):
                return self._as_words(text)[0], Selection(as_typed=columns)
            return analysis, selection

        # Only an exclusion or a filter can rule out a document that has the query's very text.
        may_rule_out = any(node.kind in ("not", "field") for node in nodes)
        if may_rule_out and len(columns := _holding_as_typed(reader, text, ~allowed)):
            allowed = allowed.copy()
            allowed[columns] = True
            holders = counted(len(distinct(reader.documents.owners(columns))), "document")
            note = f"the text just as it was typed is in {holders}, listed first."
            selection = Selection(allowed, selection.is_a_match, columns, (note,))
            return self._as_words(text)[0], selection
        unquoted = sum(len(node.text.split()) for node in nodes if node.kind == "word")
        if unquoted >= LEAST_PASTED_WORDS and not allowed.any():
            for node in (node for node in nodes if node.kind == "phrase"):
                words = reader.analyzer.split(node.text)
                if words and not len(phrase_uses(reader, words, node.slop)):
                    note = f'searched as plain words, since no document has "{node.text}".'
                    return self._as_words(text, note)
        return analysis, selection


def _note_on_exclusions(
    evaluator: "Evaluator", analysis: Analysis, allowed: Mask, is_a_match: bool
) -> list[str]:
    """One note if the exclusions rule out every document that would match without them, or none."""
    reader = evaluator.reader
    matches = np.zeros(len(allowed), bool)
    for term in (term for term in analysis.terms if term.is_significant):
        matches[term.columns(reader)] = True
    if (allowed if is_a_match else allowed & matches).any():
        return []
    if rest := evaluator.condition(_without_exclusions(analysis.tree)):
        matches = rest.mask if rest.is_a_match else rest.mask & matches
    if not (count := len(distinct(reader.documents.owners(matches.nonzero()[0])))):
        return []
    excluded = (leaf for node in analysis.tree.walk() if node.kind == "not" for leaf in node.walk())
    words = ", ".join(dict.fromkeys(leaf.text for leaf in excluded if not leaf.children))
    return [f"{counted(count, 'document')} would match, but for the exclusion of {words}."]


def _without_exclusions(node: Node) -> Node:
    """The tree without its NOT nodes. An empty word, which sets no condition, fills any gap."""
    kept = (_without_exclusions(child) for child in node.children if child.kind != "not")
    return node._replace(children=tuple(kept) or (Node("word"),)) if node.children else node


def as_typed_pattern(text: str) -> bytes:
    """A regular expression for this very text, in UTF-8.

    Case counts in operators only: "Rsync -avz" is in "rsync -avz", but "cats NOT dogs" is not in
    "cats not dogs". An apostrophe may be straight or curly.
    """

    def any_form(letter: str) -> str:
        if letter.isascii() and letter not in APOSTROPHES:  # `(?i)` on bytes knows only these
            return re.escape(letter)
        forms = APOSTROPHES if letter in APOSTROPHES else {letter, letter.lower(), letter.upper()}
        return f"(?:{'|'.join(map(re.escape, sorted(forms)))})"

    chunks = (c if c in OPERATORS else f"(?i:{''.join(map(any_form, c))})" for c in text.split())
    return rb"(?<![\w-])%s(?!\w)" % rb"\s+".join(map(encode, chunks))


def _holding_as_typed(reader: IndexReader, text: str, among: Mask | None) -> Ints:
    """The columns, of `among` or of all, that have this very text, or whose file it names."""
    among = np.ones(reader.matrix.width, bool) if among is None else among
    named = reader.fields.postings([(WHOLE_NAME, name_key(text))])
    documents = named.columns[named.counts >= NameMatch.WITHOUT_EXTENSION]
    documents = documents[
        np.array([text.strip() in id for id in reader.documents.ids(documents)], bool)
    ]
    by_name, _ = reader.documents.columns_of(documents)
    by_text = NO_INTS
    if words := reader.analyzer.split(text):
        candidates = distinct(phrase_uses(reader, words))
        candidates = candidates[among[candidates]][:MOST_TEXTS_SCANNED]
        by_text = columns_matching(reader, candidates, as_typed_pattern(text))
    return distinct(np.concatenate([by_name[among[by_name]], by_text]))
