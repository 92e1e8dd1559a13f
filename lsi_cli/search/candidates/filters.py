"""The set of columns that a query's expression lets through."""

from functools import reduce

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.understand.interpreter import Interpreter, Word
from lsi_cli.search.understand.names import facets_of_word
from lsi_cli.search.understand.phrases import phrase_columns
from lsi_cli.search.understand.syntax import Node
from lsi_cli.search.understand.variants import VariantFinder
from lsi_cli.store.fields import TITLE_STOP_WORD, Field
from lsi_cli.text.words import is_compound

_PLAIN = "word", "prefix", "suffix"


class Filter:
    """Evaluates a tree. None stands for no condition at all, which is what a stop word sets."""

    def __init__(
        self, interpreter: Interpreter, strict: bool, field: str = "", by_clues: bool = False
    ) -> None:
        self.interpreter, self.reader = interpreter, interpreter.reader
        self.strict = strict  # whether a plain word is required, or only helps the ranking
        self.field = field  # name or title, if the words must be there
        self.by_clues = (
            by_clues  # whether a name or another spelling will do, as it does in ranking
        )

    def allowed(self, tree: Node) -> Mask | None:
        return self._evaluate(tree) if self.strict else self._conditions(tree)

    def _conditions(self, node: Node) -> Mask | None:
        """What `node` insists on, when it stands among plain words."""
        if node.kind == "sequence":
            return _all_of([self._conditions(child) for child in node.children])
        return None if node.kind in _PLAIN else self._evaluate(node)

    def _evaluate(self, node: Node) -> Mask | None:
        if node.kind == "sequence" and not self.strict:
            conditions = self._conditions(node)
            if any(map(selects, node.children)):
                return conditions
            optional = [self._evaluate(child) for child in node.children if child.kind != "not"]
            return _all_of([conditions, _any_of(optional)])
        if node.kind in ("name", "title"):
            return Filter(self.interpreter, True, node.kind).allowed(node.children[0])
        if not node.children:
            return self._leaf(node)
        children = [self._evaluate(child) for child in node.children]
        if node.kind == "not":
            return None if children[0] is None else ~children[0]
        return _any_of(children) if node.kind == "or" else _all_of(children)

    def _leaf(self, node: Node) -> Mask | None:
        reader, words = self.reader, self.reader.analyzer.split(node.text)
        if self.field == "name":
            return self._named(node.kind, words)
        if node.kind == "phrase" and not reader.analyzer.reads_labels and not self.field:
            return self._mask(phrase_columns(reader, words)) if words else None
        typed = self.interpreter.words(node)
        found = [word for word in typed if not word.is_stop_word]
        parts = _all_of([self._holding(word.terms) for word in found if not word.derived])
        if self.field == "title":
            stopped = (word.text for word in typed if word.is_stop_word and not word.derived)
            parts = _all_of([parts, *map(self._titled_with_stop_word, stopped)])
        wholes = [self._holding(word.terms) for word in found if word.derived]
        if self.field == "title" and node.kind == "prefix" and words:
            wholes.append(
                self._having(
                    [(TITLE_STOP_WORD, k) for k in reader.fields.keys(TITLE_STOP_WORD, words[-1])]
                )
            )
        if self.by_clues and node.kind == "word":
            wholes += self._otherwise(node.text, typed)
        return _any_of([parts, *wholes])  # "e-mail" is also met by "email"

    def _otherwise(self, text: str, words: list[Word]) -> list[Mask]:
        """The columns that have all of these words in another spelling, or in their path."""
        simple = [word.text for word in words if not word.derived]
        variants = VariantFinder(self.interpreter).of_text(text, words)
        masks = [self._mask(variant.columns) for variant in variants if variant.words == simple]
        if all(word.is_stop_word for word in words):
            return masks
        named = self._named("word", self.reader.analyzer.split(text))
        return masks if named is None else [*masks, named]

    def _holding(self, terms: list[int]) -> Mask:
        matrix = self.reader.matrix
        postings = matrix.title_postings if self.field == "title" else matrix.postings
        return self._mask(postings(np.array(terms, np.int64)).columns)

    def _titled_with_stop_word(self, word: str) -> Mask:
        """In another language it may be a term."""
        alike = self.reader.lexicon.spelt_alike(word)
        stopped = self._having([(TITLE_STOP_WORD, text) for text in alike.texts])
        return stopped | self._holding(alike.terms[alike.terms != STOPPED].tolist())

    def _having(self, facets: list[tuple[Field, str]]) -> Mask:
        columns, _ = self.reader.documents.columns_of(self.reader.fields.postings(facets).columns)
        return self._mask(columns)

    def _named(self, kind: str, words: list[str]) -> Mask | None:
        """The columns that have the words in their file's name, or in its folders."""

        def having(word: str) -> Mask:
            pattern = {"prefix": f"{word}*", "suffix": f"*{word}"}.get(kind, word)
            return self._having(facets_of_word(pattern, self.reader))

        parts = _all_of([having(word) for word in words if not is_compound(word)])
        return _any_of([parts, *map(having, filter(is_compound, words))])

    def _mask(self, columns: Ints) -> Mask:
        mask = np.zeros(self.reader.matrix.width, bool)
        mask[columns] = True
        return mask


def selects(node: Node) -> bool:
    """Whether `node` names documents that must be there, rather than only ones that must not."""
    if node.kind == "sequence":
        return any(map(selects, node.children))
    return node.kind not in (*_PLAIN, "not")


def _all_of(masks: list[Mask | None]) -> Mask | None:
    given = [mask for mask in masks if mask is not None]
    return reduce(np.logical_and, given) if given else None


def _any_of(masks: list[Mask | None]) -> Mask | None:
    given = [mask for mask in masks if mask is not None]
    return reduce(np.logical_or, given) if given else None
