"""The query language, as a tree. From the loosest bond to the tightest:

sequence     one or more alternatives, side by side
alternative  conjunction OR conjunction ...
conjunction  operand AND operand NOT operand ...
operand      NOT operand, -operand, +operand, word, prefix*, *suffix, "phrase", (sequence),
             name:operand, title:operand, operand^2.5
"""

import re
from typing import NamedTuple

from lsi_cli.errors import InputError

MAX_DEPTH = 50
MAX_BOOST = 1e6


class Node(NamedTuple):
    kind: str  # word, prefix, suffix, phrase; not, required, name, title; and, or, sequence
    text: str = ""
    children: tuple["Node", ...] = ()
    boost: float = 1.0


class QuerySyntaxError(InputError):
    def __init__(self, text: str, position: int, problem: str) -> None:
        before, after = text[max(position - 25, 0) : position], text[position : position + 25]
        super().__init__(f"{problem} at character {position + 1}: {before}>>>{after}")


class Token(NamedTuple):
    kind: str
    text: str
    start: int


_TOKEN = re.compile(
    r"""(?P<phrase>["“„][^"“”]*["”“])
      | (?P<quote>["“”„])
      | (?P<bracket>[()])
      | (?<![^\s(])(?P<sign>[+-])(?=[^\W\d_]|["“„(]|\*\w|(?<=\+)\d)
      | (?<![^\s(+-])(?P<field>(?:name|title):)(?=[\w"“„(*])
      | (?<=\S)(?P<boost>\^(?:\d+\.?\d*|\.\d+))(?![^\s)])
      | (?P<word>(?:(?!\^(?:\d+\.?\d*|\.\d+)(?![^\s)]))[^\s()"“”„])+|\S+)
    """,
    re.X,
)
_PREFIX = re.compile(r"\w[\w.'-]*\*")
_SUFFIX = re.compile(r"\*\w{2,}")


def parse(text: str) -> Node:
    """The tree of `text`, or QuerySyntaxError."""
    return _Parser(text).whole()


def plain(text: str) -> Node:
    return Node("sequence", children=(Node("word", text),))


def _leaf(text: str) -> Node:
    if _PREFIX.fullmatch(text):
        return Node("prefix", text[:-1])
    return Node("suffix", text[1:]) if _SUFFIX.fullmatch(text) else Node("word", text)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.position = text, 0
        self.tokens = [self._token(match) for match in _TOKEN.finditer(text)]
        self.tokens.append(Token("end", "", len(text)))

    @staticmethod
    def _token(match: re.Match[str]) -> Token:
        kind, text = str(match.lastgroup), match[0]
        is_operator = kind in ("bracket", "sign") or text in ("AND", "OR", "NOT")
        return Token(text if is_operator else kind, text, match.start())

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def accept(self, kind: str) -> bool:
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
        token = self.next
        if depth > MAX_DEPTH:
            raise self.fail(f"more than {MAX_DEPTH} levels of nesting")
        if self.accept("NOT") or self.accept("-"):
            return Node("not", children=(self.operand(depth + 1),))
        if self.accept("+"):
            return Node("required", children=(self.operand(depth + 1),))
        if self.accept("field"):
            return Node(token.text[:-1], children=(self.operand(depth + 1),))
        if self.accept("("):
            node = self.sequence(depth + 1)
            if not self.accept(")"):
                raise self.fail("this bracket is never closed", token)
        elif self.accept("phrase"):
            node = Node("phrase", token.text[1:-1])
        elif self.accept("word"):
            node = _leaf(token.text)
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
