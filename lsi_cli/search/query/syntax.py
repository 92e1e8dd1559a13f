"""The query language, as a tree. From the loosest bond to the tightest:

sequence     one or more alternatives, side by side
alternative  conjunction OR conjunction ...
conjunction  operand AND operand NOT operand ...
operand      NOT operand, -operand, +operand, field:operand, (sequence), operand^2.5,
             word, prefix*, *suffix, *infix*, "phrase", "near words"~5
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lsi_cli.errors import InputError
from lsi_cli.search.query.term import QueryTerm

MAX_DEPTH = 50  # of brackets and operators; far within Python's limit on recursion
MAX_BOOST = 1e6
TEXT_FIELDS = ("name", "title")
"""These hold words of the document. After any other field's name comes a value to filter by."""


class Node(NamedTuple):
    """A node of a parsed query. `+fox` is Node("required", children=(Node("word", "fox"),))."""

    kind: str  # a leaf: word, wildcard, phrase; else not, required, field, and, or, sequence
    text: str = ""  # of a leaf; or a field's name
    children: tuple["Node", ...] = ()
    boost: float = 1.0
    slop: int | None = None  # how many other words may stand among a phrase's, in any order
    terms: tuple[QueryTerm, ...] = ()  # of a leaf, once it is analysed

    def walk(self) -> Iterator["Node"]:
        """This node, and all below it."""
        yield self
        for child in self.children:
            yield from child.walk()


class QuerySyntaxError(InputError):
    def __init__(self, text: str, position: int, problem: str) -> None:
        before = text[max(position - 25, 0) : position]
        after = text[position : position + 25]
        super().__init__(f"{problem} at character {position + 1}: {before}>>>{after}")


class Token(NamedTuple):
    kind: str
    text: str
    start: int


# These are compiled when first used, since most queries are plain words. A sign is an operator
# only at the start of a chunk, and before a word, path, quote, bracket, wildcard, tag or emoji.
_BOOST = r"\^(?:\d+\.?\d*|\.\d+)(?![^\s)])"
_PHONE = r"\d{1,3}[ .(-](?:[ .()-]{0,2}\d){9}"  # after the + of +44 7700 900123
_IN_WORD = rf"""(?:(?!{_BOOST})[^\s()"“”„])"""
_URL = rf"[a-z]+://(?:{_IN_WORD}|\({_IN_WORD}*\))+"  # which may have a pair of brackets in it
_WORD = rf"(?P<word>{_URL}|{_IN_WORD}+|\S+)"
_TOKEN = rf"""(?x)
        (?P<phrase>["“„][^"“”]*["”“](?:~\d{{1,4}}(?![^\s)^]))?)
      | (?P<quote>["“”„])
      | (?P<bracket>[()])
      | (?<![^\s(])(?P<sign>[+-])(?=[/._@$~]*[^\W\d_]|["“„(]|[*\#]\w|(?<=\+)(?!{_PHONE})\d
                                     |[\u2300-\u2bff\U0001f000-\U0001faff])
      | (?<![^\s(+-])(?P<field>[^\W\d][\w.-]{{0,60}}:)(?=[^\s):])
      | (?<=\S)(?P<boost>{_BOOST})
      | {_WORD}
"""
_WILDCARD = r"\w[\w.'-]*\*|\*\w{2,}\*?"
OPERATORS = ("AND", "OR", "NOT")
_SPECIAL = frozenset('"“”„()+-*^:')


def parse(text: str, is_filter: Callable[[str], bool] = lambda name: False) -> Node:
    """The tree of `text`, or QuerySyntaxError. `is_filter` says which `word:` is not prose."""
    words = text.split()
    if words and _SPECIAL.isdisjoint(text) and not any(word in OPERATORS for word in words):
        return plain(text)
    return _Parser(text, list(_tokens(text, is_filter))).whole()


def plain(text: str) -> Node:
    """The tree that takes all of `text` for words, whatever operators it has."""
    return Node("sequence", children=(Node("word", text),))


def _tokens(text: str, is_filter: Callable[[str], bool]) -> Iterator[Token]:
    position = 0
    while match := re.compile(_TOKEN).search(text, position):
        name = match[0][:-1].lower()
        if match.lastgroup == "field" and name not in TEXT_FIELDS and not is_filter(name):
            match = re.compile(_WORD).match(text, match.start()) or match
        kind = str(match.lastgroup)
        is_operator = kind in ("bracket", "sign") or match[0] in OPERATORS
        yield Token(match[0] if is_operator else kind, match[0], match.start())
        position = match.end()
    yield Token("end", "", len(text))


class _Parser:
    """Recursive descent, with a method for each rule in the module's docstring."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text = text
        self.tokens = tokens
        self.position = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def accept(self, kind: str) -> bool:
        """Step over the next token if it is of this kind, and say whether it was."""
        found = self.next.kind == kind
        self.position += found
        return found

    def fail(self, problem: str, token: Token | None = None) -> QuerySyntaxError:
        return QuerySyntaxError(self.text, (token or self.next).start, problem)

    def whole(self) -> Node:
        node = self.sequence(0)
        if self.next.kind != "end":
            raise self.fail("this bracket closes nothing")
        return node

    def sequence(self, depth: int) -> Node:
        children = [self.alternative(depth)]
        while self.next.kind not in (")", "end"):
            children.append(self.alternative(depth))
        return Node("sequence", children=tuple(children))

    def alternative(self, depth: int) -> Node:
        children = [self.conjunction(depth)]
        while self.accept("OR"):
            children.append(self.conjunction(depth))
        return Node("or", children=tuple(children)) if children[1:] else children[0]

    def conjunction(self, depth: int) -> Node:
        children = [self.operand(depth)]
        while self.accept("AND") or self.next.kind == "NOT":
            children.append(self.operand(depth))
        return Node("and", children=tuple(children)) if children[1:] else children[0]

    def operand(self, depth: int) -> Node:
        """Parse a word, a phrase or a bracket, with its sign, field and ^weight."""
        token = self.next
        if depth > MAX_DEPTH:
            raise self.fail(f"more than {MAX_DEPTH} levels of nesting")
        if self.accept("NOT") or self.accept("-"):
            return Node("not", children=(self.operand(depth + 1),))
        if self.accept("+"):
            return Node("required", children=(self.operand(depth + 1),))
        if self.accept("field"):
            return Node("field", token.text[:-1].lower(), (self.operand(depth + 1),))
        if self.accept("("):
            node = self.sequence(depth + 1)
            if not self.accept(")"):
                raise self.fail("this bracket is never closed", token)
        elif self.accept("phrase"):
            slop = token.text.rpartition("~")[2] if token.text[-1].isdigit() else ""
            quoted = token.text.removesuffix(f"~{slop}")
            node = Node("phrase", quoted[1:-1], slop=int(slop) if slop else None)
        elif self.accept("word"):
            node = Node("wildcard" if re.fullmatch(_WILDCARD, token.text) else "word", token.text)
        else:
            raise self.fail(
                "this quote is never closed" if token.kind == "quote" else "a word is missing"
            )
        boost = self.next
        if not self.accept("boost"):
            return node
        if not 1 / MAX_BOOST <= float(boost.text[1:]) <= MAX_BOOST:
            raise self.fail("a weight must be from 0.000001 to 1000000", boost)
        return node._replace(boost=float(boost.text[1:]))
