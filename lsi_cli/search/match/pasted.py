"""Find the documents that have a text just as it was typed, with what looks like operators."""

import re
from collections.abc import Iterator
from functools import reduce

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct, encode, shared
from lsi_cli.documents.keys import NameMatch
from lsi_cli.search.query.phrases import columns_matching, phrase_uses
from lsi_cli.search.query.syntax import OPERATORS, Node
from lsi_cli.store.fields import WHOLE_NAME
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.words import name_key

APOSTROPHES = "'’"
SENTENCE_MARKS = ".,;:?!"
LEAST_PASTED_WORDS = 4
"""With this many words outside its quotes, a text is more likely pasted than composed."""
MOST_TEXTS_SCANNED = 1000
"""The most texts that are scanned for the exact characters of a query. Only those that have its
words as a phrase are candidates, so there are seldom more than a few.
"""
MOST_EXCLUSIONS = 16  # that are looked for as they were typed; each takes two searches


def may_be_pasted(tree: Node) -> bool:
    """Whether it has syntax that could hide a document with the very text.

    An exclusion or a filter may rule it out. AND may be of a heading in capitals, 2^10 a power, and
    *not* emphasis.
    """
    return any(
        node.kind in ("not", "field", "and", "or")
        or node.boost != 1
        or (node.kind == "wildcard" and is_long(tree))
        for node in tree.walk()
    )


def is_long(tree: Node) -> bool:
    """Whether it has LEAST_PASTED_WORDS outside its quotes."""
    unquoted = sum(len(node.text.split()) for node in tree.walk() if node.kind == "word")
    return unquoted >= LEAST_PASTED_WORDS


def words_and_filters(tree: Node) -> Node:
    """The tree's filters, such as type:pdf or -type:pdf, and all else as plain words."""
    filters = [
        child
        for child in tree.children
        if (child.children[0] if child.kind == "not" else child).kind == "field"
    ]
    others = (node for child in tree.children if child not in filters for node in child.walk())
    words = Node("word", " ".join(node.text for node in others if not node.children))
    return tree._replace(children=(words, *filters))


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

    pattern = ""
    for gap, chunk in re.findall(r"(\s*)(\S+)", text.strip()):
        if gap:  # at the start of a line, a minus is more likely the bullet of a list
            pattern += r"[ \t]+" if chunk.startswith("-") and "\n" not in gap else r"\s+"
        pattern += chunk if chunk in OPERATORS else f"(?i:{''.join(map(any_form, chunk))})"
    return rb"(?<![\w-])%s(?!\w)" % encode(pattern)


def holding_as_typed(reader: IndexReader, text: str) -> Ints:
    """The columns that have this very text, or whose file it names."""
    named = reader.fields.postings([(WHOLE_NAME, name_key(text))])
    documents = named.columns[named.counts >= NameMatch.WITHOUT_EXTENSION]
    is_in_id = np.array([text.strip() in id for id in reader.documents.ids(documents)], bool)
    by_name, _ = reader.documents.columns_of(documents[is_in_id])
    by_text = NO_INTS
    if words := reader.analyzer.split(text):
        candidates = distinct(phrase_uses(reader, words))[:MOST_TEXTS_SCANNED]
        by_text = columns_matching(reader, candidates, as_typed_pattern(text))
    return distinct(np.concatenate([by_name, by_text]))


def exclusions_as_typed(reader: IndexReader, text: str, tree: Node) -> dict[str, Ints]:
    """By excluded word, the columns that have it with its operator and a neighbour, as typed.

    For `sudo rm -rf build`, "rf" maps to those with "rm -rf" or "-rf build". The whole text is left
    to `holding_as_typed`.
    """
    operands = (node.children[0] for node in tree.walk() if node.kind == "not")
    words = list(dict.fromkeys(leaf.text for leaf in operands if leaf.kind == "word"))
    found = {}
    for word in words[:MOST_EXCLUSIONS]:
        if not (use := re.search(rf"(?<!\S)(?:-|NOT\s+){re.escape(word)}(?!\S)", text)):
            continue
        pieces = [f"{before} {use[0]}" for before in text[: use.start()].split()[-1:]]
        pieces += [f"{use[0]} {after}" for after in text[use.end() :].split()[:1]]
        parts = {piece.rstrip(SENTENCE_MARKS) for piece in pieces} - {text.strip()}
        holders = (holding_as_typed(reader, part) for part in parts)
        if len(columns := distinct(np.concatenate([NO_INTS, *holders]))):
            found[word] = columns
    return found


def unmet_phrases(reader: IndexReader, tree: Node) -> list[str]:
    """A required phrase that no document has; or all of them, if none has them together."""
    holders = {}
    for node in _required_phrases(tree):
        if words := reader.analyzer.split(node.text):
            holders[node.text] = distinct(phrase_uses(reader, words, node.slop))
            if not len(holders[node.text]):
                return [node.text]
    return list(holders) if holders and not len(reduce(shared, holders.values())) else []


def _required_phrases(node: Node) -> Iterator[Node]:
    if node.kind == "phrase":
        yield node
    elif node.kind in ("sequence", "and", "required"):
        for child in node.children:
            yield from _required_phrases(child)
