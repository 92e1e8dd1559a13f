"""Subtitles (SubRip, WebVTT, SubViewer and SubStation): what is said, without cues and styles."""

import re
from collections.abc import Iterator

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.lined import blanked
from lsi_cli.formats.file.source_file import SourceFile

_TIME = r"\d+:\d\d?(?::\d\d?)?(?:[.,]\d+)?"
_TIMING = rf"[ \t]*{_TIME}(?: *--> *|,){_TIME}.*"
_CUE = rf"(?m)^(?:(?:(?<=\n\n)|\A).+\n|[ \t]*\d+[ \t]*\n)?{_TIMING}$"  # with its number or name
_WEBVTT_BLOCKS = (
    r"(?m)(?:\A\s*WEBVTT|(?<=\n\n)(?:STYLE|REGION)$).*(?:\n(?!.*-->).+)*|(?<=\n\n)NOTE\b"
)
_STYLES = r"</?(?:[biusc]|v|font|lang|ruby)\b[^<>\n]*>|<[\d:.]+>|\{\\[^{}\n]*\}"
_DIALOGUE_FIELDS = 9  # before the text, in SubStation's events


def is_subtitles(file: SourceFile) -> bool:
    opening = file.opening.lstrip()
    return opening.startswith(("WEBVTT", "[Script Info]")) or (
        "-->" in opening and bool(re.match(rf"\d+\s*\n{_TIMING}", opening))
    )


def read_subtitles(file: SourceFile) -> Iterator[Record]:
    from html import unescape  # its table of entities is slow to import

    text = file.text()
    if text.lstrip().startswith("[Script Info]"):
        text = "\n".join(map(_dialogue, text.split("\n")))
    for markup in (_WEBVTT_BLOCKS, _CUE) if text.lstrip().startswith("WEBVTT") else (_CUE,):
        text = re.sub(markup, lambda match: blanked(match[0]), text)
    text = re.sub(r"<v[^\s<>]* ([^<>\n]*)>", r" \1: ", text)  # who speaks
    text = re.sub(r"</?rt>|<br ?/?>", " ", re.sub(_STYLES, "", text, flags=re.I))
    yield Record("", re.sub(r"&#?\w+;", lambda name: unescape(name[0]).replace("\n", " "), text))


def _dialogue(line: str) -> str:
    is_drawing = re.search(r"\\p[1-9]", line)
    if not line.startswith(("Dialogue:", "Comment:")) or is_drawing:
        return ""
    return re.sub(r"\\[Nnh]", " ", line.split(",", _DIALOGUE_FIELDS)[-1])
