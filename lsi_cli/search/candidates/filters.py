"""The set of columns that a query's expression, and its path globs, let through."""

from functools import reduce

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.search.candidates.phrases import with_phrase
from lsi_cli.search.understand.interpreter import Interpreter
from lsi_cli.search.understand.syntax import Node
from lsi_cli.sources.catalog import NO_FILE, shown_path
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import is_compound, split_words


class Filter:
    """Evaluates a tree. None stands for no condition at all, which is what a stop word sets."""

    def __init__(self, interpreter: Interpreter, strict: bool) -> None:
        self.interpreter, self.reader = interpreter, interpreter.reader
        self.strict = strict  # whether a plain word is required, or only helps the ranking

    def allowed(self, tree: Node) -> Mask | None:
        return self._evaluate(tree) if self.strict else self._conditions(tree)

    def _conditions(self, node: Node) -> Mask | None:
        """What `node` insists on, when it stands among plain words."""
        if node.kind == "sequence":
            return _all_of([self._conditions(child) for child in node.children])
        return None if node.kind in ("word", "prefix") else self._evaluate(node)

    def _evaluate(self, node: Node) -> Mask | None:
        if node.kind == "sequence" and not self.strict:
            conditions = self._conditions(node)
            if any(map(selects, node.children)):
                return conditions
            optional = [self._evaluate(child) for child in node.children if child.kind != "not"]
            return _all_of([conditions, _any_of(optional)])
        if not node.children:
            return self._leaf(node)
        children = [self._evaluate(child) for child in node.children]
        if node.kind == "not":
            return None if children[0] is None else ~children[0]
        return _any_of(children) if node.kind == "or" else _all_of(children)

    def _leaf(self, node: Node) -> Mask | None:
        reader = self.reader
        words = [word for word in split_words(node.text) if not is_compound(word)]
        if node.kind == "phrase" and not reader.analyzer.reads_labels:
            return self._mask(with_phrase(reader, words)) if words else None
        found = [
            word for word in self.interpreter.words(node) if not self.interpreter.is_stop_word(word)
        ]
        parts = _all_of([self._holding(word.terms) for word in found if not word.derived])
        wholes = [self._holding(word.terms) for word in found if word.derived]
        return _any_of([parts, *wholes])  # "e-mail" is also met by "email"

    def _holding(self, terms: list[int]) -> Mask:
        return self._mask(self.reader.matrix.postings(np.array(terms, np.int64)).columns)

    def _mask(self, columns: Ints) -> Mask:
        mask = np.zeros(self.reader.matrix.width, bool)
        mask[columns] = True
        return mask


def selects(node: Node) -> bool:
    """Whether `node` names documents that must be there, rather than only ones that must not."""
    if node.kind == "sequence":
        return any(map(selects, node.children))
    return node.kind not in ("word", "prefix", "not")


def _all_of(masks: list[Mask | None]) -> Mask | None:
    given = [mask for mask in masks if mask is not None]
    return reduce(np.logical_and, given) if given else None


def _any_of(masks: list[Mask | None]) -> Mask | None:
    given = [mask for mask in masks if mask is not None]
    return reduce(np.logical_or, given) if given else None


def under_paths(reader: IndexReader, patterns: tuple[str, ...]) -> Mask:
    """The columns whose file matches a glob, by its name in its source or by its path."""
    from lsi_cli.sources.globs import Globs

    globs, homes = Globs(patterns), reader.documents.homes(np.arange(len(reader.documents)))
    roots = {n: shown_path(source.path) for n, source in reader.metadata.sources.items()}
    by_file = [
        globs.match(name)
        or globs.match(f"{roots[source]}/{name}".rstrip("/"))
        or globs.match(str(reader.metadata.path_of((source, name))))
        for source, name in homes.files
    ]
    mask: Mask = np.array([*by_file, False])[homes.places]
    loose = np.flatnonzero(homes.places == NO_FILE)
    mask[loose] = list(map(globs.match, reader.documents.ids(loose)))
    return mask[reader.documents.owners(np.arange(reader.matrix.width))]
