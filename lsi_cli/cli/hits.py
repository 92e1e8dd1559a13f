"""Print hits: as blocks on a terminal, and one to a line in a pipe."""

import os
import sys
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from lsi_cli.cli.terminal import columns, printable, styled, width_of
from lsi_cli.search.hits import Hit

Letters = list[tuple[str, bool]]  # each printable character, and whether it is marked
MARK: dict[str, Any] = {"fg": "yellow", "bold": True, "underline": bool(os.environ.get("NO_COLOR"))}


def show_hits(hits: list[Hit]) -> None:
    if not sys.stdout.isatty():
        for hit in hits:
            print(_line(hit))
    elif hits:
        margin = len(str(hits[-1].rank))
        print("\n\n".join("\n".join(_block(hit, margin, columns())) for hit in hits))


def show_names(hits: list[Hit]) -> None:
    for hit in hits:
        if hit.path is None or hit.record or sys.stdout.isatty():
            print(printable(hit.id if hit.path is None or hit.record else hit.path))
        else:  # the name's own bytes, so that the next program can open it
            sys.stdout.flush()
            sys.stdout.buffer.write(os.fsencode(hit.path) + b"\n")


def _line(hit: Hit) -> str:
    def starred(text: str, marks: list[tuple[int, int]]) -> str:
        runs = _runs(_letters(text, marks))
        return "".join(f"**{run}**" if marked else run for run, marked in runs)

    cells = [hit.rank, f"{hit.score:.4f}", f"{hit.cosine:.4f}", printable(hit.id), _place(hit)]
    texts = starred(hit.title, hit.title_marks), starred(hit.snippet, hit.snippet_marks)
    return "\t".join(map(str, [*cells, ",".join(_notes(hit)) or "-", *texts]))


def _block(hit: Hit, margin: int, width: int) -> Iterator[str]:
    indent = " " * (margin + 2)
    figures = f"score {hit.score:.3f}  cosine {hit.cosine:6.3f}"
    room = width - len(indent) - len(figures) - 2
    title = _letters(hit.title or hit.id, hit.title_marks)
    if _width(title) > room:
        title = [*next(_wrap(title, room - 1)), ("…", False)]
    gap = " " * (room + 2 - _width(title))
    yield f"{hit.rank:>{margin}}. {_painted(title, bold=True)}{gap}{styled(figures, dim=True)}"

    # The place is never cut, so that it can be copied or clicked.
    details = [styled(_place(hit), fg="cyan")] if hit.path else []
    if hit.record or not hit.path:
        details.append(styled(f"id {printable(hit.id)}", dim=True))
    details += [styled(f"({note})", fg="magenta") for note in _notes(hit)]
    yield indent + "  ".join(details)
    for line in _wrap(_letters(hit.snippet, hit.snippet_marks), width - len(indent)):
        yield indent + _painted(line)


def _place(hit: Hit) -> str:
    within = f":{hit.line}" if hit.line else f" p.{hit.page}" if hit.page else ""
    return printable(hit.path or "-") + within


def _notes(hit: Hit) -> list[str]:
    return ["related"] * hit.related + ["stale"] * hit.stale


def _letters(text: str, marks: list[tuple[int, int]]) -> Letters:
    marked = {position for start, end in marks for position in range(start, end)}
    return [(shown, n in marked) for n, letter in enumerate(text) for shown in printable(letter)]


def _runs(letters: Letters) -> Iterator[tuple[str, bool]]:
    for marked, run in groupby(letters, lambda letter: letter[1]):
        yield "".join(letter for letter, _ in run), marked


def _painted(letters: Letters, **style: Any) -> str:
    return "".join(
        styled(run, **MARK) if marked else styled(run, **style) if style else run
        for run, marked in _runs(letters)
    )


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
