"""Where a piece of source code defines the name that was searched for."""

import re

from lsi_cli.arrays import encode

KEYWORD_BYTES = 80  # so far before a name, its keyword is looked for: past a Go method's receiver

_IDENTIFIER = re.compile(r'[\s"+]*(?:\w+(?:\.|::))*([^\W\d]\w*)(?:\(\))?[\s"]*')
_DEFINING = re.compile(
    rb"^[ \t]*(?:[a-z]+ +)*"  # such as `async` or `export default`
    rb"(?:def|class|fn|func(?: \([^()]*\))?|function|interface|trait|type|sub|#[ \t]*define)[ \t]+"
    rb"\Z",
    re.M,
)
# What follows tells code from a comment that starts with such a word.
_DEFINED = re.compile(
    rb"[ \t]*(?:[(:{<=\[]|$|\b(?:extends|implements|struct|interface)\b|\d)", re.M
)


def definition_in(text: bytes, query: str) -> int | None:
    """The byte at which the name stands, if the query is one name and nothing else."""
    if not (name := _IDENTIFIER.fullmatch(query)):
        return None
    for use in re.finditer(re.escape(encode(name[1])) + rb"(?!\w)", text):
        start = use.start()
        if _DEFINED.match(text, use.end()) and _DEFINING.search(
            text, max(0, start - KEYWORD_BYTES), start
        ):
            return start
    return None
