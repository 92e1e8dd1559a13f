"""LaTeX and BibTeX: the words and comments, without commands, on the file's own lines."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.lined import blanked
from lsi_cli.formats.file.decoding import known_encoding
from lsi_cli.formats.file.source_file import SourceFile

# Commands by how many of their first arguments are names, lengths or code rather than words.
_SKIP_ONE_ARGUMENT = (
    "addbibresource bibitem bibliography bibliographystyle cline color colorbox documentclass end "
    "geometry graphicspath hspace hypersetup include includegraphics input label lstset "
    "newcounter newlength newtheorem pagenumbering pagestyle parbox RequirePackage selectlanguage "
    "foreignlanguage setmainfont textcolor theoremstyle thispagestyle tikzset usepackage usetheme "
    "usetikzlibrary vspace"
)
_TAKES_A_KEY = r"(?i).*cite.*|(?!hyper).*ref"  # of which packages have dozens
_SKIP_TWO_ARGUMENTS = (
    "addcontentsline addtolength DeclareMathOperator fontsize multicolumn multirow numberwithin "
    "resizebox rule setcounter setlength"
)
_UNSEEN_ARGUMENTS = {
    **dict.fromkeys(_SKIP_ONE_ARGUMENT.split(), 1),
    **dict.fromkeys(_SKIP_TWO_ARGUMENTS.split(), 2),
    "definecolor": 3,
}
_ENVIRONMENT_ARGUMENTS = {
    **dict.fromkeys(["array", "longtable", "minipage", "multicols", "subfigure", "tabular"], 1),
    **dict.fromkeys(["tabular*", "tabularx", "wrapfigure"], 2),
    "thebibliography": 1,
}
_IN_WORDS = r"text(?:bf|it|sc|sl|sf|tt|rm|up|md|normal|color)|emph|underline|mbox|bf|it|em|sc|tt|rm"
_SHORTHAND = r'(?<=[A-Za-z])"[aou](?=[a-z"])|(?<=[aeiou])"s'  # of German, inside a word
_SHORTHANDS = {'"a': "ä", '"o': "ö", '"u': "ü", '"s': "ß"}
_WITH_SETTINGS = ("{itemize}", "{enumerate}", "{description}", "{tikzpicture}")
_HEADINGS = ("part", "chapter", "section", "subsection", "frametitle")

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_OPTION = r"\[[^\[\]]*+\]"
_TOKEN = "|".join(
    [
        r"\\begin\{(?P<listing>verbatim|Verbatim|lstlisting|minted)\*?\}"
        r"(?P<code>.*?)(?:\\end\{(?P=listing)\*?\}|\Z)",
        r"\\(?:verb\*?|lstinline)(?P<fence>[^\w\s{\[])(?P<short>[^\n]*?)(?P=fence)",
        r"(?P<letter>\\(?:[`'^\"~=.]|[bcdHkrtuv](?![A-Za-z])) *"
        r"(?:\{ *(?:\\[ij]|[A-Za-z]{1,2}) *\}|\\[ij](?![A-Za-z]) ?|[A-Za-z]))",
        r"\\(?P<command>[A-Za-z@]+)\*?[ \t]*",
        rf"\\\\\*?(?:{_OPTION})?|\\(?P<sign>.)",
        r"%(?P<comment>[^\n]*)",
        r"[{}~$&]",
    ]
)
_BIBTEX_MARKUP = (
    r"(?i)@\w+\s*(?=[{(])"
    rf"|,\s*(?:file|bdsk-[\w-]+|date-added|date-modified)\s*=\s*{_GROUP}"
    rf"|(?P<key>,\s*[a-z][\w-]*\s*=\s*)(?P<value>{_GROUP})"
    r"|,\s*[a-z][\w-]*\s*=\s*\"?|(?<!\\)\"(?=\s*(?:,\s*(?:[\w-]+\s*=|\})|\}\s*\n))"
)


def is_latex(file: SourceFile) -> bool:
    return (
        not file.suffix
        and "\\documentclass" in file.opening
        and bool(re.match(r"(?:\s|%.*\n)*+\\documentclass", file.opening))
    )


def read_latex(file: SourceFile) -> Iterator[Record]:
    option = re.search(r"(?m)^[^%\n]*\\usepackage\[(\w+)\]\{inputenc\}", file.opening)
    source = file.text(known_encoding(option[1].replace("applemac", "mac")) if option else None)
    yield _LatexReader(without_base64(source)).record()


def read_bibtex(file: SourceFile) -> Iterator[Record]:
    def shown(markup: re.Match[str]) -> str:
        return blanked(markup["key"] or markup[0]) + (markup["value"] or "")

    source = re.sub(_BIBTEX_MARKUP, shown, without_base64(file.text()))
    yield Record("", _LatexReader(re.sub(r"(?<!\\)%", " ", source)).record().text)


class _LatexReader:
    """One pass over the source. A parser's tree would lose the lines, and fail on a lone brace."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.position = 0
        self.parts: list[str] = []
        self.groups: list[tuple[str, int]] = []  # the open ones: their command, and first part
        self.command = ""  # whose argument a brace here would open
        self.headings: dict[str, tuple[int, int]] = {}  # the parts of the first of each kind

    def record(self) -> Record:
        """The visible text. Its title is the document's own, or else the first heading."""
        tokens = re.compile(_TOKEN, re.S)
        while token := tokens.search(self.source, self.position):
            if words := self.source[self.position : token.start()]:
                self.parts.append(_typeset(words))
                self.command = ""
            self.position = token.end()
            self.parts.append(self._shown(token))
        text = "".join([*self.parts, _typeset(self.source[self.position :])])
        first, last = self.headings.get("title") or min(self.headings.values(), default=(0, 0))
        title = "".join(self.parts[first:last])
        start = sum(map(len, self.parts[:first])) + len(title) - len(title.lstrip())
        return Record("", text, start, start + len(title.strip())) if last else Record("", text)

    def _shown(self, token: re.Match[str]) -> str:
        """What a reader sees of one token of the source."""
        command = self.command
        self.command = ""
        kind = token.lastgroup
        if kind in ("code", "short"):
            return f" {token[kind]} "
        if kind == "letter":
            return _accented(token[0])
        if kind == "command":
            return self._command(token[kind])
        if kind == "comment":  # a note to the authors, whose braces need not match
            return " " + re.sub(r"\\[A-Za-z@]+|[{}]", " ", token[kind])
        if kind == "sign":  # `\-` and `\/` stand inside words
            return "" if token[kind] in "-/@" else token[kind] if token[kind] in "&%$#_\n" else " "
        if token[0] == "{":
            self.groups.append((command, len(self.parts)))
            return ""
        return self._close() if token[0] == "}" else blanked(token[0])

    def _command(self, name: str) -> str:
        """The text that a command shows. Its arguments that are not words are skipped."""
        if name == "begin":
            environment = self._skip(_GROUP)
            unseen = self._skip_arguments(_ENVIRONMENT_ARGUMENTS.get(environment[1:-1], 0))
            settings = self._skip(_OPTION if environment in _WITH_SETTINGS else r"\[[htbpH!]+\]")
            return blanked(environment + unseen + settings)
        if name in ("newcommand", "renewcommand", "providecommand", "def"):  # the body may be words
            return blanked(self._skip(rf"(?:{_GROUP}|\\[A-Za-z@]+)(?:{_OPTION}|#\d)*+"))
        count = 1 if re.fullmatch(_TAKES_A_KEY, name) else _UNSEEN_ARGUMENTS.get(name, 0)
        unseen = self._skip_arguments(count)
        if re.fullmatch(_IN_WORDS, name):
            return "\n" * unseen.count("\n")
        if name in ("title", *_HEADINGS):
            unseen = self._skip(_OPTION)  # its short form
        elif name in ("thanks", "footnote"):
            self._end_heading()
        self.command = name
        if unseen or not (symbol := _symbol(name)).isalpha():
            return blanked(unseen)
        self.command = ""
        is_in_word = symbol.lower() in "ßæœøåłıðþđŋ"  # TeX eats the space after `\ss`
        return symbol if is_in_word else f" {symbol} "

    def _close(self) -> str:
        if self.groups and self.groups[-1][0] in ("title", *_HEADINGS):
            self._end_heading()
        command, _ = self.groups.pop() if self.groups else ("", 0)
        if command and self.source.startswith("{", self.position):
            self.command = "second argument"
        return " " if command else ""

    def _end_heading(self) -> None:
        for command, first in self.groups[-1:]:
            if command in ("title", *_HEADINGS) and "".join(self.parts[first:]).strip():
                self.headings.setdefault(command, (first, len(self.parts)))

    def _skip_arguments(self, count: int) -> str:
        argument = rf"(?:\s*{_OPTION})*+\s*(?:{_GROUP}|\\[A-Za-z@]+)"
        return self._skip(rf"(?:{argument}){{1,{count}}}") if count else ""

    def _skip(self, pattern: str) -> str:
        """Move past `pattern` if it matches here, and return the source that was passed."""
        match = re.compile(pattern).match(self.source, self.position)
        self.position = match.end() if match else self.position
        return match[0] if match else ""


def _typeset(words: str) -> str:
    if '"' in words:
        words = re.sub(_SHORTHAND, lambda short: _SHORTHANDS[short[0]], words)
    return words.replace("---", "—").replace("--", "–")


@cache
def _pylatexenc() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text  # slow to import

    return LatexNodes2Text()


@cache
def _accented(command: str) -> str:
    dotted = re.sub(r"(?<=.)\\([ij]) ?", r" \1", command)  # Unicode composes only the dotted i
    return unicodedata.normalize("NFC", _pylatexenc().latex_to_text(dotted).strip())


def _symbol(name: str) -> str:
    """The letter or word that a command stands for, such as ß for `ss`."""
    if name in ("TeX", "LaTeX", "BibTeX"):
        return name
    macro = _pylatexenc().latex_context.get_macro_spec(name)
    return macro.simplify_repl if macro and isinstance(macro.simplify_repl, str) else ""
