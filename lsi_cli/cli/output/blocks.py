"""A hit as a block of lines on a terminal."""

import os
import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from lsi_cli.cli.output.labels import notes_of, place_of, reasons_of, why_unread, within_file
from lsi_cli.cli.output.terminal import columns, full_width, linked, printable, styled, width_of
from lsi_cli.documents.names import is_code
from lsi_cli.search.present.excerpts import Match
from lsi_cli.search.present.results import Hit

NAMED_OTHERS = 12  # about three lines; more would push the next hit out of sight
DATE_LENGTH = len("2024-03-31")  # without the time
TAB = 4  # columns in code: half the usual, as a snippet has little room

Letters = list[tuple[str, bool]]  # each printable character, and whether it is marked
MARK: dict[str, Any] = {"fg": "yellow", "bold": True, "underline": bool(os.environ.get("NO_COLOR"))}


def show_blocks(hits: list[Hit]) -> None:
    margin = len(str(hits[-1].rank))
    print("\n\n".join("\n".join(_block(hit, margin)) for hit in hits))


def _block(hit: Hit, margin: int) -> Iterator[str]:
    """The lines of one hit. `margin` is the width of the widest rank."""
    indent = " " * (margin + 2)
    width = columns() - len(indent)
    figures = f"score {hit.score:.3f}  cosine {hit.cosine:6.3f}"
    room = width - len(figures) - 2
    title = _letters(hit.title or hit.id, hit.title_marks)
    if is_cut := _width(title) > room:
        title = [*next(_wrap(title, room - 1)), ("…", False)]
    gap = " " * (room + 2 - _width(title))
    heading = _styled_letters(title, bold=True)
    yield f"{hit.rank:>{margin}}. {heading}{gap}{styled(figures, dim=True)}"

    lines = list(_location_lines(hit, full_width() - len(indent)))
    if senders := hit.fields.get("from"):
        sent = f", {hit.date[:DATE_LENGTH]}" if hit.date else ""
        lines += _remark(f"from {', '.join(senders)}{sent}", width, dim=True)
    if hit.unread:
        lines += _remark(why_unread(hit), width, dim=True)
    elif hit.matches or hit.snippet != hit.title or is_cut:
        lines += _snippets(hit, width)
    if hit.copies:
        lines += _remark(_others("same text", hit.copies, "copies"), width, dim=True)
    if hit.thread:
        lines += _remark(_others("same thread", hit.thread, "threads"), width, dim=True)
    for reason in reasons_of(hit):
        lines += _remark(reason, width, fg="green")
    yield from (indent + line for line in lines)


def _location_lines(hit: Hit, width: int) -> Iterator[str]:
    """The place, id and notes. The place is never shortened, so that it can be copied."""
    details: list[tuple[str, dict[str, Any], str | None]] = []  # text, style and link
    if hit.path:
        details.append((place_of(hit, hit), {"fg": "cyan"}, hit.path))
    if (hit.record and not hit.member) or not hit.path:
        details.append((f"id {printable(hit.id)}", {"dim": True}, None))
    details += [(f"({note})", {"fg": "magenta"}, None) for note in notes_of(hit)]
    line = ""
    used = 0
    for text, style, path in details:
        for number, piece in enumerate(_path_lines(text, width)):
            if line and (number or used + 2 + width_of(piece) > width):
                yield line
                line = ""
                used = 0
            gap = "  " if line else ""
            line += gap + linked(styled(piece, **style), path)
            used += len(gap) + width_of(piece)
    yield line


def _path_lines(path: str, width: int) -> list[str]:
    """A path in lines, broken after a folder, or within a name that fits on no line."""
    lines = [""]
    for name in re.split(r"(?<=[/\\])", path):
        for part in [name] if width_of(name) <= width else re.split(r"(?<=[-_. ])", name):
            if lines[-1] and width_of(lines[-1] + part) > width:
                lines.append("")
            lines[-1] += part
    return lines


def _snippets(hit: Hit, width: int) -> Iterator[str]:
    """Lines of code, and each of several places, have their number in a gutter."""
    places = hit.matches or [Match(hit.line, hit.page, hit.snippet, hit.snippet_marks)]
    as_code = is_code(hit.id)
    rows: list[tuple[str, Letters]] = []
    for place in places:
        if not as_code:
            label = within_file(place).lstrip(": ") if not hit.record else ""
            rows.append((label or "·", _letters(place.snippet, place.snippet_marks)))
            continue
        for step, letters in enumerate(_code_lines(place)):
            rows.append((str(place.line + step) if place.line and not hit.record else "·", letters))
    gutter = max(len(label) for label, _ in rows) + 2 if as_code or hit.matches else 0
    for label, letters in rows:
        for number, line in enumerate(list(_wrap(letters, width - gutter)) or [[]] * as_code):
            margin = f"{'' if number else label:>{gutter - 2}}  " if gutter else ""
            yield styled(margin, dim=True) + _styled_letters(line)


def _code_lines(place: Match) -> Iterator[Letters]:
    start = 0
    for line in place.snippet.split("\n"):
        marks = [(a - start, b - start) for a, b in place.snippet_marks]
        # A mark moves by as much as the tabs before it grow.
        edges = [[len(line[: max(0, edge)].expandtabs(TAB)) for edge in mark] for mark in marks]
        yield _letters(line.expandtabs(TAB), [(a, b) for a, b in edges])
        start += len(line) + 1


def _others(label: str, ids: list[str], grouped: str) -> str:
    """A line that names the hits grouped under this one. `grouped` is "copies" or "threads"."""
    more = len(ids) - NAMED_OTHERS
    rest = f" and {more:,} more, which --no-group-{grouped} lists" if more > 0 else ""
    return f"{label}: {', '.join(ids[:NAMED_OTHERS])}{rest}"


def _remark(text: str, width: int, **style: Any) -> Iterator[str]:
    """The text wrapped with a hanging indent. Long paths in it are broken after a folder."""
    lines = [""]
    for word in printable(text).split(" "):
        first, *others = _path_lines(word, width - 2)
        if lines[-1] and not others and width_of(f"{lines[-1]} {first}") <= width - 2:
            lines[-1] += f" {first}"
        else:
            lines += [first, *others]
    for number, line in enumerate(filter(None, lines)):
        yield "  " * bool(number) + styled(line, **style)


def _letters(text: str, marks: list[tuple[int, int]]) -> Letters:
    marked = {position for start, end in marks for position in range(start, end)}
    return [(shown, n in marked) for n, letter in enumerate(text) for shown in printable(letter)]


def _styled_letters(letters: Letters, **style: Any) -> str:
    runs = (
        ("".join(letter for letter, _ in run), MARK if marked else style)
        for marked, run in groupby(letters, lambda letter: letter[1])
    )
    return "".join(styled(text, **look) if look else text for text, look in runs)


def _width(letters: Letters) -> int:
    return width_of("".join(letter for letter, _ in letters))


def _wrap(letters: Letters, width: int) -> Iterator[Letters]:
    """Lines of at most `width` cells, broken at a space where there is one near the end."""
    while _width(letters) > width:
        end = min(len(letters) - 1, width)
        while end > 1 and _width(letters[:end]) > width:
            end -= 1
        space = next((n for n in range(end, end // 2, -1) if letters[n][0] == " "), None)
        yield letters[: space or end]
        letters = letters[space + 1 if space else end :]
    if letters:
        yield letters
