"""SMART's Boolean queries, such as `#q1= #and ('titles', #or ('content', 'relevance'));`."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from lsi_cli.documents.records import MalformedError
from lsi_cli.formats.file.source_file import SourceFile

_START = re.compile(r"^\s*#q(\w+)\s*=", re.M | re.I)
_TOKEN = re.compile(r"#(?P<operator>\w+)\s*\(|'(?P<term>[^'\n]*)'|[^\s,]")
_WORD = re.compile(r"\w[\w.+#-]*")  # leaves out the operators of `lsi query`


class BooleanQuery(str):
    """As a string it is the words that are not negated, which is what a ranked model needs."""

    expression: str  # in the syntax of `lsi query`

    @classmethod
    def of(cls, expression: str, words: list[str]) -> Self:
        query = cls(" ".join(words))
        query.expression = expression
        return query


class _Bracket(NamedTuple):
    """An #and, #or or #not with its operands. As a string it is in the syntax of `lsi query`."""

    operator: str
    operands: list[str]

    def __str__(self) -> str:
        if self.operator == "not":
            return f"(NOT ({' OR '.join(self.operands)}))"
        return f"({f' {self.operator.upper()} '.join(self.operands)})"


def as_typed(query: str) -> str:
    """The query for a search that reads operators."""
    return query.expression if isinstance(query, BooleanQuery) else query


def has_expressions(file: SourceFile) -> bool:
    return file.opening.lstrip().startswith("#") and bool(_START.search(file.opening))


def read_expressions(file: SourceFile) -> Iterator[tuple[int, str, str]]:
    """Each query's line number, id and BooleanQuery. Lines like `#default_ct= 3;` are skipped."""
    text = file.text()
    line = 1
    position = 0
    starts = list(_START.finditer(text))
    for start, end in zip(starts, [*map(re.Match.start, starts[1:]), None], strict=False):
        line = line + text.count("\n", position, start.end())
        position = start.end()
        id = start[1]
        body = text[position:end]
        try:
            yield line, id, _translated(body)
        except ValueError as error:
            raise MalformedError(file.path, line, f"query {id} {error}.") from None


def _translated(body: str) -> BooleanQuery:
    """Parse one expression, up to its semicolon. A ValueError says what is wrong with it."""
    brackets = [_Bracket("and", [])]
    words = []
    for token in _TOKEN.finditer(body):
        if token[0] == ";":
            break
        if operator := (token["operator"] or "").lower():
            if operator not in ("and", "or", "not"):
                raise ValueError(f"has #{operator}, which is none of #and, #or and #not")
            brackets.append(_Bracket(operator, []))
        elif token["term"] is not None:
            if parts := _WORD.findall(token["term"].lower()):
                brackets[-1].operands.append(f"({' '.join(parts)})" if parts[1:] else parts[0])
            if not sum(bracket.operator == "not" for bracket in brackets) % 2:
                words += parts
        elif token[0] == ")" and brackets[1:]:
            if (closed := brackets.pop()).operands:
                brackets[-1].operands.append(str(closed))
        else:
            raise ValueError(f"has a stray '{token[0]}'. Terms stand between single quotes")
    if brackets[1:]:
        raise ValueError("has a bracket that is never closed")
    return BooleanQuery.of(" AND ".join(brackets[0].operands), words)
