"""The names that a piece of source code defines, by patterns that most languages share."""

import re

from lsi_cli.documents.names import is_code, suffix_of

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
_NAME = r"([A-Za-z_$][\w$]*+)"
_MODIFIERS = (
    "export|default|pub(?:\\(\\w+\\))?|public|private|protected|internal|static|final|abstract|"
    "async|unsafe|extern|inline|override|open|data|sealed|local|declare|typedef|suspend|@\\w+"
)
_KEYWORDS = (
    "def|class|function\\*?|func(?: \\([^)\\n]*\\))?|fn|fun|sub|proc|trait|interface|type|module|"
    "object|record|protocol|defn|defun|defp|defmodule|config|# ?define|macro_rules!|"
    "(?i:create (?:or replace )?(?:table|view|function|procedure)(?: if not exists)?)"
)
_START = rf"[ \t]*+(?:(?:{_MODIFIERS}) +)*"
_NO_STATEMENT = r"(?!(?:if|else|for|while|switch|match|return|new|await|go|defer|case)\b)"
_TYPES = rf"(?:{_NO_STATEMENT}[\w:<>\[\],@?]++[ *&]++){{0,6}}"
_PARAMETERS = r"\((?:[^;{}()]|\([^;{}()]{0,100}\)){0,400}+\)"
_ANYWHERE = (
    # A name that a comma or a brace follows is one in a list of imports.
    rf"{_START}(?:(?:enum|case) )?(?:{_KEYWORDS})[ \t]+(?:<[^<>\n]*> )?[\"`]?(?:\w+\.(?=\w))?"
    rf"{_NAME}\b(?!,| ?\}})",
    rf"(?:(?:{_MODIFIERS}) +)*(?:(?:const|let|var|val) +)?{_NAME} *(?::[^=\n]+)?[:?]?="
    r"(?!=| *require\()",
)
_WITH_BRACES = (
    rf"{_START}(?:struct|enum|union) +{_NAME}\s*[{{<:(]",
    rf"\}} *{_NAME};",  # the end of a typedef
    rf"[ \t]*+(?:(?:public|private|protected) )?static {_TYPES}{_NAME} *=(?!=)",
    # A function that is given a name as a value.
    rf"[ \t]*+(?:\w++\.)*+{_NAME} *(?:=|<-|:) *(?:async )?(?:function\b|{_PARAMETERS} *=>)",
    # C, Java, the shell and methods of JavaScript: a heading that a brace follows.
    rf"[ \t]*+{_TYPES}(?:\w+::)*{_NAME}(?:<\w+>)? ?{_PARAMETERS}"
    rf"(?::[^;{{}}=\n]{{1,100}}|[\w ,]{{0,60}})\s*\{{",
)
_NOT_NAMES = {"if", "for", "while", "switch", "catch", "function", "return", "foreach", ""}


def may_define(path: str) -> bool:
    """Whether the path is that of source code, and not of configuration such as YAML or CSS."""
    name = path.rpartition("/")[2]
    return is_code(name) and suffix_of(name) not in _CONFIGURATION


def defined_names(path: str, text: str) -> set[str]:
    """The functions, classes, types and constants that `text` defines. `path` picks patterns."""
    has_braces = suffix_of(path.rpartition("/")[2]) not in (".py", ".pyi", ".rb")
    patterns = _ANYWHERE + _WITH_BRACES * has_braces
    found = re.findall("\n(?:" + "|".join(patterns) + ")", "\n" + text)
    return {"".join(groups) for groups in found} - _NOT_NAMES
