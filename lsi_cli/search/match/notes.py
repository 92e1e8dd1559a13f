"""Notes for the user on what a query's operators did. Each function gives one note, or none."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from lsi_cli.arrays import Ints, Mask, distinct
from lsi_cli.errors import counted
from lsi_cli.search.query.analysis import Analysis
from lsi_cli.search.query.syntax import Node
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:  # a query of plain words does not import it
    from lsi_cli.search.match.operators import Evaluator


def on_whole_text(reader: IndexReader, columns: Ints) -> tuple[str, ...]:
    """These columns have the query as it was typed, and are listed whatever its operators say."""
    return (f"the text just as it was typed is in {_documents(reader, columns)}, listed first.",)


def on_spared(reader: IndexReader, columns: Ints, words: Collection[str]) -> tuple[str, ...]:
    """These columns, if any, were let through in spite of the exclusion of `words`."""
    if not len(columns):
        return ()
    holders = _documents(reader, columns)
    listing = ", ".join(words)
    return (f"kept {holders} with the text as it was typed, despite the exclusion of {listing}.",)


def on_exclusions(
    evaluator: "Evaluator", analysis: Analysis, allowed: Mask, is_a_match: bool
) -> tuple[str, ...]:
    """The exclusions rule out every document that would match without them."""
    reader = evaluator.reader
    matches = np.zeros(len(allowed), bool)
    for term in (term for term in analysis.terms if term.is_significant):
        matches[term.columns(reader)] = True
    if (allowed if is_a_match else allowed & matches).any():
        return ()
    if rest := evaluator.condition(_without_exclusions(analysis.tree)):
        matches = rest.mask if rest.is_a_match else rest.mask & matches
    if not matches.any():
        return ()
    excluded = (leaf for node in analysis.tree.walk() if node.kind == "not" for leaf in node.walk())
    words = ", ".join(dict.fromkeys(leaf.text for leaf in excluded if not leaf.children))
    holders = _documents(reader, matches.nonzero()[0])
    return (f"{holders} would match, but for the exclusion of {words}.",)


def on_stop_words(tree: Node, spared: Collection[str]) -> tuple[str, ...]:
    """A stop word is required or excluded, which has no effect."""
    operands = (node.children[0] for node in tree.walk() if node.kind in ("not", "required"))
    words = [leaf.text for leaf in operands if _is_one_stop_word(leaf) and leaf.text not in spared]
    listing = ", ".join(dict.fromkeys(words))
    return (f"to require or exclude a stop word, put it in quotes: {listing}.",) if words else ()


def _without_exclusions(node: Node) -> Node:
    """The tree without its NOT nodes. An empty word, which sets no condition, fills any gap."""
    kept = (_without_exclusions(child) for child in node.children if child.kind != "not")
    return node._replace(children=tuple(kept) or (Node("word"),)) if node.children else node


def _is_one_stop_word(node: Node) -> bool:
    return node.kind == "word" and len(node.terms) == 1 and not node.terms[0].is_significant


def _documents(reader: IndexReader, columns: Ints) -> str:
    """How many documents these columns are of, in words: "2 documents"."""
    return counted(len(distinct(reader.documents.owners(columns))), "document")
