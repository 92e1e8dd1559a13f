"""Read typed text as an expression, as pasted text, or as both, and find what it lets through."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Mask, distinct
from lsi_cli.errors import SettingError, counted
from lsi_cli.search.match.filters import is_filter, tell_of_limits
from lsi_cli.search.match.pasted import exclusions_as_typed, holding_as_typed, unmet_phrases
from lsi_cli.search.query.analysis import Analysis, analyse
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.query.syntax import TEXT_FIELDS, Node, QuerySyntaxError, parse, plain
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:  # a query on a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder
    from lsi_cli.search.match.operators import Evaluator

LEAST_PASTED_WORDS = 4
"""With this many words outside its quotes, a text is more likely pasted than composed."""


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
    filtered: Mask | None  # the columns that the options let through, which alone count in notes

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

    def _as_expression(
        self, tree: Node, spared: Mapping[str, Ints] | None = None
    ) -> tuple[Analysis, Selection]:
        """Resolve the tree's words, and find the columns that its operators let through.

        `spared` has, by an excluded word, the columns that are let through in spite of it.
        """
        corrects = self.corrects and self.is_lenient
        analysis = analyse(self.stems, tree, self.is_lenient, corrects, self.encoder)
        kinds = {node.kind for node in tree.walk()}
        if kinds <= {"sequence", "word", "wildcard"} and not self.requires_every_word:
            return analysis, Selection()
        # Imported here, to save the start-up time of a query of plain words.
        from lsi_cli.search.match.operators import Evaluator

        evaluator = Evaluator(self.stems.reader, self.requires_every_word, spared)
        idle_signs = _notes_on_stop_words(analysis.tree, spared or ())
        if not (condition := evaluator.condition(analysis.tree)):
            return analysis, Selection(notes=idle_signs)
        if any(node.kind == "field" and node.text not in TEXT_FIELDS for node in tree.walk()):
            tell_of_limits(self.stems.reader)
        # With no word to rank by, filters list their documents. A lone exclusion lists nothing.
        is_list = not analysis.terms and bool(kinds & {"field", "and", "or"})
        is_a_match = condition.is_a_match or is_list or self.requires_every_word
        notes = evaluator.notes
        if "not" in kinds and not notes:
            notes = _note_on_exclusions(evaluator, analysis, condition.mask, is_a_match)
        return analysis, Selection(condition.mask, is_a_match, notes=(*notes, *idle_signs))

    def _as_expression_or_pasted(self, text: str, tree: Node) -> tuple[Analysis, Selection]:
        """As an expression, but a document that has the text as it stands is found too.

        `rsync -avz` and `404 NOT FOUND` parse as exclusions, and so may any pasted text.
        """
        reader = self.stems.reader
        as_typed = (
            self._passing(holding_as_typed(reader, text)) if _may_be_pasted(tree) else NO_INTS
        )
        spared = exclusions_as_typed(reader, text, tree)
        # A word that some text has with its minus is likely a flag, and so it ranks too.
        ranked = tree._replace(children=(*tree.children, *(Node("word", word) for word in spared)))
        try:
            analysis, selection = self._as_expression(ranked, spared)
        except SettingError as error:  # as for since:ever, which may yet be a document's text
            if not len(as_typed):
                raise
            return self._as_words(text, f"searched as plain words, since {error}")
        if len(as_typed):
            return self._as_words(text)[0], _with_whole_text(reader, selection, as_typed)
        if (allowed := selection.allowed) is None:
            return analysis, selection
        if not allowed.any() and _is_long(tree) and (phrases := unmet_phrases(reader, tree)):
            quoted = " and ".join(f'"{phrase}"' for phrase in phrases)
            note = f"searched as plain words, since no document has {quoted}."
            analysis, selection = self._as_expression(_words_and_filters(tree))
            return analysis, selection._replace(notes=(note, *selection.notes))
        notes = (*self._notes_on_spared(allowed, spared), *selection.notes)
        return analysis, selection._replace(notes=notes)

    def _notes_on_spared(self, allowed: Mask, spared: Mapping[str, Ints]) -> list[str]:
        columns = self._passing(np.concatenate([NO_INTS, *spared.values()]))
        if not len(kept := columns[allowed[columns]]):
            return []
        holders = _documents(self.stems.reader, kept)
        words = ", ".join(spared)
        return [f"kept {holders} with the text as it was typed, despite the exclusion of {words}."]

    def _passing(self, columns: Ints) -> Ints:
        """Those of these columns that the options let through."""
        return columns if self.filtered is None else columns[self.filtered[columns]]


def _words_and_filters(tree: Node) -> Node:
    """The tree's filters, such as type:pdf or -type:pdf, and all else as plain words."""
    filters = [
        child
        for child in tree.children
        if (child.children[0] if child.kind == "not" else child).kind == "field"
    ]
    others = (node for child in tree.children if child not in filters for node in child.walk())
    words = Node("word", " ".join(node.text for node in others if not node.children))
    return tree._replace(children=(words, *filters))


def _is_long(tree: Node) -> bool:
    unquoted = sum(len(node.text.split()) for node in tree.walk() if node.kind == "word")
    return unquoted >= LEAST_PASTED_WORDS


def _may_be_pasted(tree: Node) -> bool:
    """Whether it has syntax that could hide a document with the very text.

    An exclusion or a filter may rule it out. AND may be of a heading in capitals, 2^10 a power, and
    *not* emphasis.
    """
    return any(
        node.kind in ("not", "field", "and", "or")
        or node.boost != 1
        or (node.kind == "wildcard" and _is_long(tree))
        for node in tree.walk()
    )


def _with_whole_text(reader: IndexReader, selection: Selection, as_typed: Ints) -> Selection:
    """Let the columns through too that have the whole text as it was typed."""
    if selection.allowed is None:  # nothing is ruled out
        return Selection(as_typed=as_typed)
    allowed = selection.allowed.copy()
    allowed[as_typed] = True
    note = f"the text just as it was typed is in {_documents(reader, as_typed)}, listed first."
    return Selection(allowed, selection.is_a_match, as_typed, (note,))


def _documents(reader: IndexReader, columns: Ints) -> str:
    """How many documents these columns are of, in words: "2 documents"."""
    return counted(len(distinct(reader.documents.owners(columns))), "document")


def _notes_on_stop_words(tree: Node, spared: Collection[str]) -> tuple[str, ...]:
    """A note if a stop word is required or excluded, since that has no effect."""
    operands = (node.children[0] for node in tree.walk() if node.kind in ("not", "required"))
    words = [leaf.text for leaf in operands if _is_one_stop_word(leaf) and leaf.text not in spared]
    listing = ", ".join(dict.fromkeys(words))
    return (f"to require or exclude a stop word, put it in quotes: {listing}.",) if words else ()


def _is_one_stop_word(node: Node) -> bool:
    return node.kind == "word" and len(node.terms) == 1 and not node.terms[0].is_significant


def _note_on_exclusions(
    evaluator: "Evaluator", analysis: Analysis, allowed: Mask, is_a_match: bool
) -> list[str]:
    """A note, if the exclusions rule out every document that would match without them."""
    reader = evaluator.reader
    matches = np.zeros(len(allowed), bool)
    for term in (term for term in analysis.terms if term.is_significant):
        matches[term.columns(reader)] = True
    if (allowed if is_a_match else allowed & matches).any():
        return []
    if rest := evaluator.condition(_without_exclusions(analysis.tree)):
        matches = rest.mask if rest.is_a_match else rest.mask & matches
    if not matches.any():
        return []
    excluded = (leaf for node in analysis.tree.walk() if node.kind == "not" for leaf in node.walk())
    words = ", ".join(dict.fromkeys(leaf.text for leaf in excluded if not leaf.children))
    holders = _documents(reader, matches.nonzero()[0])
    return [f"{holders} would match, but for the exclusion of {words}."]


def _without_exclusions(node: Node) -> Node:
    """The tree without its NOT nodes. An empty word, which sets no condition, fills any gap."""
    kept = (_without_exclusions(child) for child in node.children if child.kind != "not")
    return node._replace(children=tuple(kept) or (Node("word"),)) if node.children else node
