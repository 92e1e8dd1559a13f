"""Query analysis: a parsed query, with every word resolved and its typos corrected."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from lsi_cli.arrays import Ints
from lsi_cli.search.query.bag import TermBag, bag_of
from lsi_cli.search.query.real_words import is_in_vocabulary, looks_real
from lsi_cli.search.query.resolve import Resolver
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.query.syntax import MAX_BOOST, TEXT_FIELDS, Node, plain
from lsi_cli.search.query.term import Derivation, QueryTerm
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import has_unspaced_script, in_snake_case, split_words

if TYPE_CHECKING:  # few queries need these, and the others start sooner without them
    from lsi_cli.encoder import Encoder
    from lsi_cli.search.query.typos import NearWords

MOST_CORRECTED = 10  # words of one query


class Analysis(NamedTuple):
    """What a typed query says, in the terms of one index."""

    tree: Node  # its leaves have their terms
    terms: list[QueryTerm]  # those that rank, in order: neither excluded nor a filter's value
    bag: TermBag  # their stems
    corrections: dict[str, str]  # by typed word, what is searched for in its place
    near_words: "dict[str, NearWords]"  # by unknown word, if they have been looked up

    @classmethod
    def of_bag(cls, bag: TermBag) -> "Analysis":
        """For a query that nobody typed, such as the document that `lsi similar` starts from."""
        return cls(plain(""), [], bag, {}, {})

    @property
    def derivations(self) -> list[Derivation]:
        """The derivations of all its terms, each once, though several terms may share it."""
        return list({id(d): d for term in self.terms for d in term.derivations}.values())

    @property
    def text(self) -> str:
        """The words that rank, without their operators. Empty if any is a wildcard."""
        leaves = [leaf for leaf, _ in ranking_leaves(self.tree)]
        has_wildcard = any(leaf.kind == "wildcard" for leaf in leaves)
        return "" if has_wildcard else " ".join(leaf.text for leaf in leaves).strip()

    @property
    def stop_words(self) -> list[str]:
        return list(dict.fromkeys(t.word for t in self.terms if t.is_stop_word and not t.is_whole))

    @property
    def unknown(self) -> list[str]:
        """The typed words that no document has. Those that were corrected come first."""
        return list(dict.fromkeys([*self.corrections, *_unknown_words(self.terms)]))


def analyse(
    stems: StemFinder,
    tree: Node,
    derives: bool = False,
    corrects: bool = False,
    encoder: "Encoder | None" = None,
) -> Analysis:
    """Resolve the words of a parsed query.

    Without `derives` a word has only its stems, as the classic models need. With `corrects`, typos
    are replaced. An `encoder` tells the real words that no document has from typos.
    """
    tree = _with_words_joined(tree)
    resolver, resolved = _resolved(stems, tree, derives)
    near_words, corrections = _corrections(resolver, resolved, corrects, encoder)
    if corrections:
        resolver, resolved = _resolved(stems, _corrected(tree, corrections), derives)
    resolved = _map_leaves(resolved, lambda leaf, _: resolver.with_guesses(leaf))
    boosted = [(term, boost) for leaf, boost in ranking_leaves(resolved) for term in leaf.terms]
    terms = [term for term, _ in boosted]
    return Analysis(resolved, terms, bag_of(boosted, stems.reader), corrections, near_words)


def analyse_words(reader: IndexReader, text: str) -> Analysis:
    """Take the text for plain words, and find only their stems."""
    return analyse(StemFinder(reader), plain(text))


def ranking_leaves(node: Node, boost: float = 1.0) -> Iterator[tuple[Node, float]]:
    """The leaves that are neither negated nor a filter, each with its boost."""
    boost = min(max(boost * node.boost, 1 / MAX_BOOST), MAX_BOOST)
    if not node.children:
        yield node, boost
    elif node.kind != "not" and (node.kind != "field" or node.text == "title"):
        for child in node.children:
            yield from ranking_leaves(child, boost)


def _with_words_joined(node: Node) -> Node:
    """Join plain neighbouring words into one leaf, so that they can form a pair, number or date."""
    if not node.children or (node.kind == "field" and node.text not in TEXT_FIELDS):
        return node
    children: list[Node] = []
    for is_run, group in groupby(
        node.children, lambda child: (node.kind, child.kind, child.boost) == ("sequence", "word", 1)
    ):
        if is_run:
            children.append(Node("word", " ".join(child.text for child in group)))
        else:
            children += map(_with_words_joined, group)
    return node._replace(children=tuple(children))


def _map_leaves(node: Node, change: Callable[[Node, str], Node], field: str = "") -> Node:
    """Replace each leaf by `change(leaf, field)`. The values of filters are left as they are."""
    if not node.children:
        return change(node, field)
    if node.kind == "field" and (field := node.text) not in TEXT_FIELDS:
        return node
    return node._replace(children=tuple(_map_leaves(c, change, field) for c in node.children))


def _resolved(stems: StemFinder, tree: Node, derives: bool) -> tuple[Resolver, Node]:
    """The tree with terms in its leaves, and the Resolver that gave them."""
    leaves = [leaf for leaf, _ in ranking_leaves(tree)]
    texts = [leaf.text for leaf in leaves if leaf.kind != "wildcard"]
    language = stems.language_of(texts)
    words = (word for text in texts for word in stems.reader.analyzer.split(text))
    only_stop_words = derives and 0 < len(texts) == len(leaves)
    only_stop_words = only_stop_words and all(stems.word(w, language).is_stop_word for w in words)
    resolver = Resolver(stems, language, derives, only_stop_words)
    return resolver, _map_leaves(tree, lambda leaf, f: leaf._replace(terms=resolver.terms(leaf, f)))


def _unknown_words(terms: list[QueryTerm]) -> list[str]:
    """The words that no document has, alone or as a part of a typed compound."""
    wholes = (term.word.replace("_", "-") for term in terms if term.is_whole and term.stems)
    in_wholes = {part for whole in wholes for part in whole.split("-")}
    words = [
        term.word
        for term in terms
        if not (term.is_found or term.is_whole or term.is_stop_word or term.word in in_wholes)
    ]
    if any(term.stems for term in terms):  # Chinese is cut into pairs, some of which are no words
        return [word for word in words if not has_unspaced_script(word)]
    return words


def _corrections(
    resolver: Resolver, tree: Node, corrects: bool, encoder: "Encoder | None"
) -> "tuple[dict[str, NearWords], dict[str, str]]":
    """The `near_words` and the `corrections` of an Analysis."""
    terms = [term for leaf, _ in ranking_leaves(tree) for term in leaf.terms]
    unknown = list(dict.fromkeys(_unknown_words(terms))) if corrects or encoder else []
    if not unknown:
        return {}, {}
    from lsi_cli.search.query import typos  # here, to save the start-up time of other queries

    # A word of the encoder's vocabulary is spelt right, so no other spelling is even suggested.
    real = [word for word in unknown if encoder and is_in_vocabulary(word, encoder)]
    near_words = {word: typos.NearWords(word, [], 0) for word in real}
    if not corrects:
        return near_words, {}
    reader = resolver.stems.reader

    def columns_of(word: str) -> Ints:
        return resolver.terms(Node("word", word))[-1].columns(reader)

    correctable = {term.word for leaf in _correctable_nodes(tree) for term in leaf.terms}
    suspects = [w for w in unknown if w in correctable and w not in real][:MOST_CORRECTED]
    found = {t.word: t for t in terms if t.is_found and not t.is_stop_word and not t.is_whole}
    context = [term.columns(reader) for term in found.values()] if suspects else []
    corrections = {}
    for word in suspects:
        near_words[word] = near = typos.nearest_to(word, reader)
        # The encoder can carry a query too: by its other words, or by a rare one such as "tongs".
        is_carried = bool(context or real)
        if encoder and near.words and not is_carried:
            is_carried = looks_real(word, encoder)
        if meant := typos.correction(near, is_carried, context, columns_of, reader):
            corrections[word] = meant
    return near_words, corrections


def _is_literal(node: Node) -> bool:
    """Whether its words were insisted on. To correct those would answer another question."""
    return node.kind in ("phrase", "wildcard", "required", "not", "field")


def _correctable_nodes(node: Node) -> Iterator[Node]:
    """The nodes that are not literal, and are not inside one that is."""
    if not _is_literal(node):
        yield from (leaf for child in node.children for leaf in _correctable_nodes(child))
        yield node


def _corrected(node: Node, corrections: dict[str, str]) -> Node:
    """The tree with the corrections made in the text of its leaves."""

    def corrected_word(match: re.Match[str]) -> str:
        words = split_words(match[0])
        return corrections.get(words[0], match[0]) if len(words) == 1 else match[0]

    def corrected_chunk(match: re.Match[str]) -> str:
        """As one word, or else part by part: the typo may be in read_fiel or readFiel."""
        if (whole := corrected_word(match)) != match[0]:
            return whole
        apart = in_snake_case(unicodedata.normalize("NFC", match[0]))  # or accents would part it
        mended = re.sub(r"[^\W_]+", corrected_word, apart)
        return match[0] if mended == apart else mended

    if _is_literal(node):
        return node
    children = tuple(_corrected(child, corrections) for child in node.children)
    return node._replace(text=re.sub(r"\S+", corrected_chunk, node.text), children=children)
