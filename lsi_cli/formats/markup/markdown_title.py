"""The title of a note in Markdown. Without one, a hit shows the name of its file."""

import re
from typing import NamedTuple

from lsi_cli.documents.names import title_from_name
from lsi_cli.formats.content.stock_titles import has_letters
from lsi_cli.formats.content.titles import NO_TITLE, Span, plain_title, underlined_headings
from lsi_cli.text.words import name_key

_HASHED = (  # less the pictures at its ends
    r"\n {0,3}(#{1,6})[ \t]+(?:<[^<>\n]*> +)*(\S.{0,119}?)"
    r"(?: +<[^<>\n]*>)*(?: +#+| +\{#.*\})?[ \t]*(?![^\n])"
)
_NAMES_OF_ANY_FILE = ("readme", "index", "untitled", "note", "notes", "main", "content", "page")


class _Heading(NamedTuple):
    span: Span
    is_top_level: bool


def markdown_title(top: str, file_name: str) -> Span:
    """A top-level heading, or without any heading a first line. The name beats a subheading."""
    headings = [
        _Heading((match.start(2) - 1, match.end(2) - 1), len(match[1]) == 1)
        for match in re.finditer(_HASHED, f"\n{top}")
    ]
    headings += [_Heading(span, mark != "-") for span, mark in underlined_headings(top)]
    if not headings:
        return plain_title(top)
    first = min(headings)
    top_level = [heading for heading in headings if heading.is_top_level]
    above = top[: top.rfind("\n", 0, first.span[0]) + 1]
    follows_prose = re.search(r"\w", re.sub(r"<[^<>]*>", "", above))
    if len(top_level) == 1 or (first.is_top_level and not follows_prose):
        title = min(top_level).span  # else they divide the note into sections
    elif _adds_nothing(title_from_name(file_name), top[slice(*first.span)]):
        title = first.span
    else:
        return NO_TITLE
    return title if has_letters(top[slice(*title)]) else NO_TITLE


def _adds_nothing(name: str, heading: str) -> bool:
    """Whether a file's name says nothing, or only what the heading says better."""
    letters = name_key(re.sub(r"[\d_]+", "", name))
    is_hash = re.fullmatch(r"[\da-f-]{12,}", name)
    return bool(is_hash) or letters in (
        "",
        *_NAMES_OF_ANY_FILE,
        name_key(re.sub(r"\d+", "", heading)),
    )
