"""A stretch of indexed text as running prose: without rules, brackets and other markup."""

import re
from collections.abc import Callable
from typing import NamedTuple

from lsi_cli.search.present.marking import ANCHOR, OPEN

WIKI_LINK = (  # not `x[[1]]`, nor the shell's `[[ -f x ]]`
    r"!?\[\[(?<![\w\])]\[\[)(?=[^\]\n]*[^\W\d])(?P<target>[^\[\]|\s][^\[\]|\n]{0,300}?)"
    r"(?:\\?\|(?P<label>[^\[\]\n]{1,300}))?\]\]"
)
CELL_GAP = " · "

_TEMPLATE_LINK = (
    r"\[(?P<label>[^\[\]]{1,200})\]"
    r"""\(\{[{%] ?(?:\w+ )?["']?(?P<target>[^\s"'(){}]{1,300})[^()]{0,300}\)"""
)
_RULES = re.compile(r"([-=_*~#^+.|─━═])(?: ?\1){3,}")


class Markup(NamedTuple):
    sign: str  # a text without it is spared the pattern
    pattern: str
    shown: str | Callable[[re.Match[str]], str]


def wiki_label(link: re.Match[str]) -> str:
    """What a reader sees of `[[folder/Page#Heading|label]]`."""
    return _link_label(link) if link["label"] else link["target"].replace("#", " ").strip()


def _link_label(link: re.Match[str]) -> str:
    """With the target, if only that has a match."""
    label = link["label"]
    target = link["target"]
    if OPEN in target and OPEN not in label:
        return f"{label} ({target})"
    return ANCHOR * (ANCHOR in target) + label


def _table_row(row: re.Match[str]) -> str:
    cells = (cell.strip() for cell in re.split(r"(?<!\\)\|", row[0]))
    has_next = bool(re.compile(r"\s*\|").match(row.string, row.end()))
    return CELL_GAP.join(filter(None, cells)) + ";" * has_next


def _unless_marked(markup: re.Match[str]) -> str:
    return markup[0] if OPEN in markup[0] or ANCHOR in markup[0] else " "


MARKUP = [
    Markup("[[", WIKI_LINK, wiki_label),
    # A site generator's tags, as a link's target and alone.
    Markup("]({", _TEMPLATE_LINK, _link_label),
    Markup("{%", r"\{%[^%]{1,300}%\}", _unless_marked),
    Markup("|", r"(?m)^(?=.*[|+])(?=.*[-=])[ \t|:+=-]+$", ""),  # the rule under a table's heading
    Markup("|", rf"(?m)^[ \t{ANCHOR}]*\|.*", _table_row),
    Markup("* ", r"\n[ \t]*\* +(?=\S)", f"\n{CELL_GAP}"),  # the bullets of a list
    Markup("#", r"(?m)^ {0,3}#{1,6}(?: |$)", ""),
    Markup("\n---", r"\n---[ \t]*(?=\n|\Z)", ""),
    Markup("```", r"(?m)^[ \t]*```+", ""),
    Markup("\n>", r"(?m)^(?!>>> )(?:> ?)+(?![=:\d])", ""),
]


def without_wiki_links(text: str) -> str:
    return re.sub(WIKI_LINK, wiki_label, text) if "[[" in text else text


def as_prose(text: str) -> str:
    """On one line, with its marks kept. One space stands for each rule, and each run of spaces."""
    for sign, pattern, shown in MARKUP:
        if sign in text:
            text = re.sub(pattern, shown, text)
    return on_one_line(text)


def on_one_line(text: str) -> str:
    return " ".join(f"|{_RULES.sub(' ', text)}|".split())[1:-1]
