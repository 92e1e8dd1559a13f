"""Text put together from runs: a line for each paragraph, and notes and boxes after the body."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

GAP = "\ufffc"
"""Stands for a picture or a note's mark. It parts two words, and is otherwise nothing."""
RAISED = "\ufffb"
"""Stands on each side of a superscript. It parts a note's number from a word, but not m2 or 1st."""

_NUMBER_AT_WORD = re.compile(
    rf"(?:(?<=[^\W\d_]{{3}})|(?<=\d{{4}})){RAISED}(?=\d)|(?<=\d){RAISED}(?=[^\W\d_]{{3}})"
)
_GAP_IN_WORD = re.compile(rf"(?<=\w){GAP}+(?=\w)")
_SPACES = re.compile(r"[\x00-\x20]+")
# Programs describe a picture by its file when nobody has described it.
_FILE_NAME = re.compile(r"(\w+://|[a-z]:\\|cid:|data:).*|.*\.(png|jpe?g|gif|bmp|tiff?|svg|[ew]mf)")
_RUBY = re.compile(r"\s*EQ\b.*?\\s\\up ?\d+\([^()]*\)[,;]([^()]*)\)\s*", re.S)
_LONGEST_RUBY = 500  # characters; the pattern is slow on a long code that does not match


def ruby_base(field_code: str) -> str:
    """In DOC and RTF, text under a pronunciation guide is only in the code of a field."""
    match = _RUBY.fullmatch(field_code[:_LONGEST_RUBY])
    return match[1] if match else ""


def join_surrogates(text: str) -> str:
    """The text with each UTF-16 surrogate pair as one character, and U+FFFD for a lone half."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


class Flow:
    """Collects a document's text: `add` each run, `end_paragraph`, and at last take `text`.

    Notes, comments and text boxes are added inside `aside`, and come after the body.
    """

    def __init__(self) -> None:
        self.heading = ""  # the first one in the body
        self.links: list[str] = []  # targets, which are no part of the text
        self._runs: list[str] = []
        self._lines: list[str] = []
        self._asides: list[str] = []
        self._descriptions: set[str] = set()
        self._depth = 0

    def add(self, run: str | None) -> None:
        if run:
            self._runs.append(run)

    def end_paragraph(self, is_heading: bool = False) -> None:
        line = "".join(self._runs)
        if RAISED in line:
            line = _NUMBER_AT_WORD.sub(" ", line.replace(2 * RAISED, "")).replace(RAISED, "")
        if GAP in line:
            line = _GAP_IN_WORD.sub(" ", line).replace(GAP, "")
        line = _SPACES.sub(" ", line).strip()
        (self._asides if self._depth else self._lines).append(line)
        self._runs = []
        if is_heading and not self._depth:
            self.heading = self.heading or line

    def add_lines(self, text: str) -> None:
        """Add each line of the text as a paragraph."""
        for line in text.splitlines():
            self.add(line)
            self.end_paragraph()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """What is added in this block does not interrupt the paragraph that it is anchored in."""
        interrupted = self._runs
        self._runs = []
        self._depth += 1
        try:
            yield
        finally:
            self.end_paragraph()
            self._depth -= 1
            self._runs = interrupted

    def describe(self, description: str | None) -> None:
        """Add a picture's alt text after the body, unless it is a repeat or a file's name."""
        text = " ".join((description or "").split())
        if text and text not in self._descriptions and not _FILE_NAME.fullmatch(text.lower()):
            self._descriptions.add(text)
            self._asides.append(text)

    def text(self) -> str:
        if self._runs:
            self.end_paragraph()
        return "\n".join([*self._lines, *filter(None, self._asides)])
