"""The title of source code: what the file says that it is, before any code or licence."""

import re

SUMMARY_LENGTH = 100  # characters; a longer line is no title

_TITLE_KEY = r"(?m)^title *[:=] *(?:[|>][+-]?\s+)?[\"']?(\w.{0,119}?)[\"']? *$"
_FOR_TOOLS = r"(?:#!|.*(?:SPDX-|-\*-|coding[:=]|\b(?:vim?|pylint|noqa|mypy|ruff):|eslint)).*|\W*?"
_OPENING_COMMENT = (
    rf"(?:(?>(?:{_FOR_TOOLS})(?<![\"'*])\n))*+"
    r"(?:r?(?:\"{3}|'{3})((?s:.*?))(?:\"{3}|'{3}|\Z)"  # a docstring
    r"|/\*((?s:.*?))(?:\*/|\Z)"
    r"|((?:(?:#(?!\w)|//|--|;|%).*\n?)+))"
)
_FIRST_PARAGRAPH = r"\W*(\w.*?)[ \t*#=-]*(?:\n(.*)|\Z)"
_NO_SUMMARY = (
    r"(?i)copyright|licen[cs]e|\(c\)|free software|all rights reserved|"
    r"^\w+s?: .*@|^(authors?|written by)\b|[=;{]|^\S*$"
)


def code_title(top: str, suffix: str) -> tuple[int, int]:
    """The span of a `title` key, or of a one-line summary in the comment that opens the file."""
    if suffix in (".yaml", ".yml", ".toml"):
        key = re.search(_TITLE_KEY, top)
        return key.span(1) if key else (0, 0)
    comment = re.match(_OPENING_COMMENT, top)
    if not comment:
        return 0, 0
    lines = re.compile(_FIRST_PARAGRAPH).match(top, *comment.span(comment.lastindex or 0))
    if not lines or len(lines[1]) > SUMMARY_LENGTH or re.search(_NO_SUMMARY, lines[1]):
        return 0, 0
    is_whole = lines[1].endswith(".") or not re.search(r"\w", lines[2] or "")
    return lines.span(1) if is_whole else (0, 0)
