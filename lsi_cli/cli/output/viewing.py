"""Show a hit's whole text, starting at its match."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import click

from lsi_cli.cli.output.blocks import MARK
from lsi_cli.cli.output.opening import wait_for
from lsi_cli.cli.output.terminal import printable, show_notice, styled, width_of
from lsi_cli.search.present.results import Hit

LINES_BEFORE = 2  # of context above the match
ANCHOR_WORDS = 6  # of a snippet: enough to tell its place from others with the same word


def view(hit: Hit, text: str, from_top: bool) -> None:
    """Print or page a document. A long one starts at the match, unless `from_top`."""
    lines = [printable(line.expandtabs()) for line in re.split("[\n\f]", text.rstrip())]
    screen = shutil.get_terminal_size()
    fits = sum(width_of(line) // screen.columns + 1 for line in lines) < screen.lines
    start = 0 if fits or from_top else max(0, _match_line(hit, text) - LINES_BEFORE)
    lines = _highlighted(lines, hit)
    is_paged = sys.stdout.isatty() and not fits
    if is_paged and (less := _less()):
        _page(less, lines, start)
        return
    (click.echo_via_pager if is_paged else print)("\n".join(lines[start:]))
    if start:
        sys.stdout.flush()
        show_notice(f"shown from line {start + 1}. `:view {hit.rank} all` starts at the top.")


def _match_line(hit: Hit, text: str) -> int:
    """The line of the hit's first match, from 0. A form feed ends a line too."""
    if not hit.snippet_marks:
        return 0
    start = 0
    if hit.page:
        start = sum(len(page) + 1 for page in text.split("\f")[: hit.page - 1])
    elif hit.line and not hit.record:
        start = sum(len(line) + 1 for line in text.split("\n")[: hit.line - 1])
    words = re.findall(r"[^\W_]+", hit.snippet[hit.snippet_marks[0][0] :])[:ANCHOR_WORDS]
    found = re.compile(r"[\W_]*".join(words)).search(text, start)
    start = found.start() if found else start
    return text.count("\n", 0, start) + text.count("\f", 0, start)


def _highlighted(lines: list[str], hit: Hit) -> list[str]:
    words = {hit.snippet[start:end] for start, end in hit.snippet_marks}
    words |= {hit.title[start:end] for start, end in hit.title_marks}
    if not words or not sys.stdout.isatty():
        return lines
    either = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![a-z])(?:{either})(?![a-z])", re.I)
    return [pattern.sub(lambda word: styled(word[0], **MARK), line) for line in lines]


def _less() -> list[str] | None:
    """The user's pager if it is less, which can start anywhere and still go back."""
    with suppress(ValueError):
        command = shlex.split(os.environ.get("PAGER") or "less")
        if command and Path(command[0]).stem == "less" and shutil.which(command[0]):
            return command
    return None


def _page(less: list[str], lines: list[str], start: int) -> None:
    process = subprocess.Popen([*less, "-R", f"+{start + 1}g"], stdin=subprocess.PIPE)
    assert process.stdin
    with suppress(BrokenPipeError, KeyboardInterrupt), process.stdin:  # it was left before the end
        process.stdin.write("\n".join([*lines, ""]).encode(sys.stdout.encoding, "replace"))
    wait_for(process)
