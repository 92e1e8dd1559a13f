"""The set of documents that a query's expression, and its path globs, let through."""

from functools import reduce

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.matrix.vocabulary import spelt_alike
from lsi_cli.search.query import Interpreter
from lsi_cli.search.syntax import Node
from lsi_cli.sources.catalog import NO_FILE, shown_path
from lsi_cli.store.snapshot import Snapshot
from lsi_cli.text.words import is_compound, split_words


class Filter:
    """Evaluates a tree. None stands for no condition at all, which is what a stop word sets."""

    def __init__(self, interpreter: Interpreter, strict: bool) -> None:
        self.interpreter, self.snapshot = interpreter, interpreter.snapshot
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
        snapshot = self.snapshot
        words = [word for word in split_words(node.text) if not is_compound(word)]
        if node.kind == "phrase" and snapshot.recipe.settings.format != "matrix":
            return self._mask(_with_phrase(snapshot, words)) if words else None
        found = [
            word for word in self.interpreter.words(node) if not self.interpreter.is_stop_word(word)
        ]
        parts = _all_of([self._holding(word.terms) for word in found if not word.derived])
        wholes = [self._holding(word.terms) for word in found if word.derived]
        return _any_of([parts, *wholes])  # "e-mail" is also met by "email"

    def _holding(self, terms: list[int]) -> Mask:
        postings = self.snapshot.postings
        return self._mask(postings.documents[postings.entries(np.array(terms, np.int64))])

    def _mask(self, documents: Ints) -> Mask:
        mask = np.zeros(len(self.snapshot.catalog), bool)
        mask[documents] = True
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


def _with_phrase(snapshot: Snapshot, words: list[str]) -> Ints:
    """The documents in which these very words follow one another, stop words included."""
    tokens, compounds = snapshot.tokens, snapshot.vocabulary.compounds
    stream, last = tokens.words, len(tokens.words) - 1

    def spells(found: Ints, word: str) -> Mask:
        rows = spelt_alike(tokens.spellings, word)
        return (found >= rows.start) & (found < rows.stop)

    starts = ends = np.flatnonzero(spells(stream, words[0]))
    for word in words[1:]:
        ends = ends + 1
        ends += compounds[stream[ends.clip(max=last)]]  # the whole of "e-mail" follows its parts
        goes_on = (ends <= last) & spells(stream[ends.clip(max=last)], word)
        starts, ends = starts[goes_on], ends[goes_on]
    documents = np.searchsorted(tokens.bounds, starts, "right") - 1
    return documents[ends < tokens.bounds[documents + 1]]


def under_paths(snapshot: Snapshot, patterns: tuple[str, ...]) -> Mask:
    """The documents whose file matches a glob, by its name in its source or by its path."""
    from lsi_cli.sources.globs import Globs

    globs, catalog = Globs(patterns), snapshot.catalog
    roots = [shown_path(source.path) for source in snapshot.recipe.sources]
    by_file = [
        globs.match(row.name)
        or globs.match(f"{roots[row.source]}/{row.name}".rstrip("/"))
        or globs.match(str(snapshot.path_of(row)))
        for row in snapshot.files.tolist()
    ]
    mask: Mask = np.array([*by_file, False])[catalog.files]
    for document in np.flatnonzero(catalog.files == NO_FILE).tolist():
        mask[document] = globs.match(catalog.ids[document])
    return mask
