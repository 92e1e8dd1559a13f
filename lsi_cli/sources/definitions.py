"""The names that a piece of source code defines, by patterns that most languages share."""

import re

from lsi_cli.sources.names import is_code, suffix_of

_CONFIGURATION = (
    ".yaml",
    ".yml",
    ".toml",
    ".ini",
    ".cfg",
    ".conf",
    ".css",
    ".dts",
    ".dtsi",
    ".dot",
)
_NAME = r"([A-Za-z_$][\w$]*)"
_MODIFIERS = (
    "export|default|pub(?:\\(\\w+\\))?|public|private|protected|internal|static|final|abstract|"
    "async|unsafe|extern|inline|override|open|data|sealed|local|declare|typedef"
)
_KEYWORDS = (
    "def|class|function\\*?|func(?: \\([^)\\n]*\\))?|fn|fun|sub|proc|trait|interface|type|module|"
    "object|record|defn|defun|defp|defmodule|config|# ?define|macro_rules!"
)
_PATTERNS = (
    rf"[ \t]*(?:(?:{_MODIFIERS}) +)*(?:{_KEYWORDS})[ \t]+(?:self\.)?{_NAME}",
    rf"[ \t]*(?:(?:{_MODIFIERS}) +)*(?:struct|enum|union) +{_NAME}\s*[{{<:(]",
    rf"(?:(?:{_MODIFIERS}) +)*(?:(?:const|let|var|val) +)?{_NAME} *(?::[^=\n]+)?[:?]?=(?!=)",
    # C, Java, the shell and methods of JavaScript: a heading that a brace follows.
    rf"[ \t]*(?:[\w:<>\[\],]+[ *&]+){{0,6}}(?:\w+::)?{_NAME} ?"
    rf"\([^;{{}}()]{{0,400}}\)[\w ,]{{0,60}}\s*\{{",
)
_NOT_NAMES = {"if", "for", "while", "switch", "catch", "function", "return", "foreach", ""}


def may_define(path: str) -> bool:
    name = path.rpartition("/")[2]
    return is_code(name) and suffix_of(name) not in _CONFIGURATION


def defined_names(path: str, text: str) -> set[str]:
    has_braces = suffix_of(path.rpartition("/")[2]) not in (".py", ".pyi", ".rb")
    patterns = _PATTERNS if has_braces else _PATTERNS[::2]
    found = re.findall("\n(?:" + "|".join(patterns) + ")", "\n" + text)
    return {"".join(groups) for groups in found} - _NOT_NAMES
