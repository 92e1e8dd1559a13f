"""Where a piece of source code defines the name that was searched for."""

import re
from itertools import islice

from lsi_cli.documents.definitions import defined_names, may_define
from lsi_cli.store.reader.documents import Text

HEADING_BYTES = 600  # the longest heading of a definition, with its parameters
MOST_USES = 200  # of a name to try: `self` has thousands, and each takes a search

_ONE_NAME = re.compile(
    r'[\s"+]*(?:(?:def|class|fn|func|function|struct) +)?(?:\w+(?:\.|::))*(\w{1,128})[\s"()]*', re.A
)


def definition_in(path: str, stored: Text, query: str) -> int | None:
    """The byte at which the name stands, if the query is one name and nothing else."""
    if not (found := may_define(path) and _ONE_NAME.fullmatch(query)):
        return None
    name = found[1].encode()
    text = stored[:]
    in_any_case = "_?".join(found[1].lower().replace("_", "")).encode() or name
    for pattern, searched in (name, text), (in_any_case, text.lower()):
        for use in islice(re.finditer(pattern + rb"\b", searched), MOST_USES):
            if _defines(path, text, *use.span()):
                return use.start()
    return None


def _defines(path: str, text: bytes, start: int, end: int) -> bool:
    line = text.rfind(b"\n", 0, start) + 1
    if start - line > HEADING_BYTES or text[start - 1 : start].replace(b"_", b"x").isalnum():
        return False
    # Rename this use, so that a definition on the next lines is not taken for it.
    heading = text[line:start] + b"THIS_USE" + text[end : end + HEADING_BYTES]
    return "THIS_USE" in defined_names(path, heading.decode("utf-8", "ignore"))
