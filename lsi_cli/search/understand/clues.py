"""All that the default model reads in a query beyond its terms. The classic models take none."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, distinct
from lsi_cli.search.understand.interpreter import Interpreter, Word, ranking_leaves
from lsi_cli.search.understand.names import NameMatches, name_matches
from lsi_cli.search.understand.precedence import Precedence, by_path, precedences
from lsi_cli.search.understand.slips import Nearest, nearest_to
from lsi_cli.search.understand.syntax import Node
from lsi_cli.search.understand.variants import Variant, VariantFinder, in_capitals
from lsi_cli.text.words import in_snake_case, split_words

MOST_CORRECTED = 10  # words of one query


class Clues(NamedTuple):
    corrections: dict[str, str]  # by typed word, what is searched for in its place
    words: list[Word]  # the distinct ones that are searched for, stop words aside
    variants: list[Variant]
    names: NameMatches
    precedences: list[Precedence]  # the weakest first
    nearest: dict[str, Nearest]  # for the words that a correction was sought for

    @property
    def found_words(self) -> set[str]:
        """Typed words that match something, though they may have no term."""
        return {word for variant in self.variants for word in variant.words} | self.names.words

    def without_favourites(self) -> "Clues":
        """A user's marks say better than names do which documents are wanted."""
        return self._replace(
            names=self.names._replace(of_query=0 * self.names.of_query), precedences=[]
        )

    @property
    def columns(self) -> Ints:
        """Those that the clues match."""
        several = [variant.columns for variant in self.variants] + [self.names.columns]
        return distinct(np.concatenate(several + [own.winners for own in self.precedences]))


def read_clues(
    typed: Interpreter, reread: Callable[[Node], Interpreter], corrects: bool
) -> tuple[Interpreter, Clues]:
    """Also gives the query as it is to be searched, with its slips corrected."""
    clues, words = _clues(typed, {})
    finder, unknown = VariantFinder(typed), typed.query().unknown
    lacking = [word for word in unknown if word not in clues.found_words][:MOST_CORRECTED]
    free = (
        {word for text in _free_texts(typed.tree) for word in split_words(text)} if lacking else ()
    )
    near = {word: nearest_to(word, typed.reader) for word in lacking if corrects and word in free}
    searched = typed
    if corrections := {word: meant for word in near if (meant := near[word].correction)}:
        searched = reread(_corrected(typed.tree, corrections))
        clues, words = _clues(searched, corrections)
    left = (word for word in words if word.text in lacking and word.text in free)
    parts = [
        variant for word in left for variant in finder.of_unknown(word) if len(variant.columns)
    ]
    return searched, clues._replace(variants=clues.variants + parts, nearest=near)


def _clues(interpreter: Interpreter, corrections: dict[str, str]) -> tuple[Clues, list[Word]]:
    leaves = [node for node, _ in ranking_leaves(interpreter.tree) if node.text]
    plain = [node for node in leaves if node.kind in ("word", "phrase")]
    words = [word for node in plain for word in interpreter.words(node) if word.text]
    text, finder = " ".join(node.text for node in plain), VariantFinder(interpreter)
    variants = finder.of_text(text, words)
    is_whole = len(plain) == len(leaves)  # no prefix or suffix is left out of `text`
    if is_whole and words and all(word.is_stop_word for word in words) and not variants:
        variants = finder.of_stop_words(words)
    starred = (node for node in leaves if node.kind in ("prefix", "suffix"))
    patterns = [word for node in starred for word in interpreter.words(node)]
    names = name_matches(interpreter.reader, words + patterns, in_capitals(text, words))
    # Where the query is one number in groups, any spelling of it comes before the groups apart.
    simple = [word.text for word in words if not word.derived]
    is_grouped = len(simple) > 1 and not simple[0].isalpha() and re.search(r"\d", text)
    spelt = [variant.columns for variant in variants if is_grouped and variant.words == simple]
    first = [Precedence("whole number", distinct(np.concatenate(spelt)))] if spelt else []
    first += by_path(interpreter.reader, words, names)
    first = first + precedences(interpreter.reader, text, words) if is_whole else []
    telling = {word.text: word for word in words if not word.is_stop_word}
    return Clues(corrections, list(telling.values()), variants, names, first, {}), words


_EXACT = ("phrase", "required", "not", "prefix", "suffix", "name", "title")


def _free_texts(node: Node) -> list[str]:
    """Of the leaves whose words may be corrected."""
    if node.kind in _EXACT:
        return []
    return [node.text, *(text for child in node.children for text in _free_texts(child))]


def _corrected(node: Node, corrections: dict[str, str]) -> Node:
    def letters(match: re.Match[str]) -> str:
        words = split_words(match[0])
        return corrections.get(words[0], match[0]) if len(words) == 1 else match[0]

    def chunk(match: re.Match[str]) -> str:
        if (whole := letters(match)) != match[0]:
            return whole
        mended = re.sub(r"[^\W_]+", letters, apart := in_snake_case(match[0]))
        return match[0] if mended == apart else mended

    if node.kind in _EXACT:
        return node
    children = tuple(_corrected(child, corrections) for child in node.children)
    return node._replace(text=re.sub(r"\S+", chunk, node.text), children=children)
