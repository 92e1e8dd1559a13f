"""Read typed text as an expression, as pasted text, or as both, and find what it lets through."""

import re
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Mask
from lsi_cli.errors import SettingError
from lsi_cli.search.match.filters import is_filter, tell_of_limits
from lsi_cli.search.match.notes import on_exclusions, on_spared, on_stop_words, on_whole_text
from lsi_cli.search.match.pasted import (
    exclusions_as_typed,
    holding_as_typed,
    is_long,
    may_be_pasted,
    unmet_phrases,
    words_and_filters,
)
from lsi_cli.search.query.analysis import Analysis, analyse
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.query.syntax import TEXT_FIELDS, Node, QuerySyntaxError, parse, plain
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:  # a query on a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder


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
        idle_signs = on_stop_words(analysis.tree, spared or ())
        if not (condition := evaluator.condition(analysis.tree)):
            return analysis, Selection(notes=idle_signs)
        if any(node.kind == "field" and node.text not in TEXT_FIELDS for node in tree.walk()):
            tell_of_limits(self.stems.reader)
        # With no word to rank by, filters list their documents. A lone exclusion lists nothing.
        is_list = not analysis.terms and bool(kinds & {"field", "and", "or"})
        is_a_match = condition.is_a_match or is_list or self.requires_every_word
        notes = tuple(evaluator.notes)
        if "not" in kinds and not notes:
            notes = on_exclusions(evaluator, analysis, condition.mask, is_a_match)
        return analysis, Selection(condition.mask, is_a_match, notes=notes + idle_signs)

    def _as_expression_or_pasted(self, text: str, tree: Node) -> tuple[Analysis, Selection]:
        """As an expression, but a document that has the text as it stands is found too.

        `rsync -avz` and `404 NOT FOUND` parse as exclusions, and so may any pasted text.
        """
        reader = self.stems.reader
        as_typed = self._passing(holding_as_typed(reader, text)) if may_be_pasted(tree) else NO_INTS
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
        if not allowed.any() and is_long(tree) and (phrases := unmet_phrases(reader, tree)):
            quoted = " and ".join(f'"{phrase}"' for phrase in phrases)
            note = f"searched as plain words, since no document has {quoted}."
            analysis, selection = self._as_expression(words_and_filters(tree))
            return analysis, selection._replace(notes=(note, *selection.notes))
        kept = self._passing(np.concatenate([NO_INTS, *spared.values()]))
        notes = on_spared(reader, kept[allowed[kept]], spared) + selection.notes
        return analysis, selection._replace(notes=notes)

    def _passing(self, columns: Ints) -> Ints:
        """Those of these columns that the options let through."""
        return columns if self.filtered is None else columns[self.filtered[columns]]


def _with_whole_text(reader: IndexReader, selection: Selection, as_typed: Ints) -> Selection:
    """Let the columns through too that have the whole text as it was typed."""
    if selection.allowed is None:  # nothing is ruled out
        return Selection(as_typed=as_typed)
    allowed = selection.allowed.copy()
    allowed[as_typed] = True
    return Selection(allowed, selection.is_a_match, as_typed, on_whole_text(reader, as_typed))
