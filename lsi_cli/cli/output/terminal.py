"""Plain output that is safe and fits: escapes, styles, widths, notices and JSON."""

import json
import os
import re
import sys
import textwrap
import unicodedata
from itertools import accumulate
from pathlib import Path
from typing import Any, TextIO

import click

_CONTROLS = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` with whatever a terminal would obey, or could not show, written out as an escape."""
    if text.isprintable():
        return text
    return _CONTROLS.sub(lambda match: _escaped(ord(match[0])), text)


def _escaped(code: int) -> str:
    code = code - 0xDC00 if 0xDC80 <= code <= 0xDCFF else code  # a file name's odd byte
    return {9: "\\t", 10: "\\n"}.get(code) or (f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}")


def typed(words: tuple[str, ...]) -> str:
    """Arguments as one text. Under an ASCII locale, Python leaves UTF-8 undecoded."""
    text = " ".join(words)
    try:
        return text.encode("utf-8", "surrogateescape").decode()
    except UnicodeError:
        return text


def styled(text: str, stream: TextIO | None = None, **style: Any) -> str:
    """`click.style`, if the stream (by default stdout) is a terminal. It obeys $NO_COLOR."""
    if not text or not (stream or sys.stdout).isatty() or os.environ.get("TERM") == "dumb":
        return text
    if os.environ.get("NO_COLOR"):
        style.pop("fg", None)
    return click.style(text, **style)


def linked(text: str, path: str | None) -> str:
    """On a terminal, `text` as a link to a file (OSC 8), which Linux's console would garble."""
    if not path or not sys.stdout.isatty() or os.environ.get("TERM") in ("dumb", "linux"):
        return text
    address = Path(os.path.abspath(path)).as_uri()  # in which all but plain ASCII is escaped
    if hasattr(os, "uname"):  # the host tells a terminal that a file seen over ssh is not its own
        host = re.sub(r"[^A-Za-z0-9.-]", "", os.uname().nodename)
        address = address.replace("file://", f"file://{host}", 1)
    return f"\x1b]8;;{address}\x1b\\{text}\x1b]8;;\x1b\\"


def width_of(text: str) -> int:
    """The text's width in terminal cells."""
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )


def full_width() -> int:
    """The terminal's width in cells: at least 40, and 80 if it is unknown."""
    try:
        width = int(os.environ.get("COLUMNS") or os.get_terminal_size().columns)
    except (OSError, ValueError):
        width = 0
    return max(width or 80, 40)


def columns() -> int:
    """The terminal's width, but no more than is pleasant to read."""
    return min(full_width(), 110)


def show_notice(message: str) -> None:
    _show_message("note:", message, fg="yellow")


def show_error(message: str) -> None:
    _show_message("error:", message, fg="red", bold=True)


def _show_message(label: str, message: str, **style: Any) -> None:
    line = f"{label} {printable(message)}"
    if sys.stderr.isatty():
        line = textwrap.fill(
            line, columns(), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    print(styled(label, sys.stderr, **style) + line[len(label) :], file=sys.stderr)


def size_of(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e5 else f"{size / 1e3:.0f} kB"


def show_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False, indent=2 if sys.stdout.isatty() else None))


def show_list(lead: str, items: list[str], **style: Any) -> None:
    """Items with commas between, wrapped under the first of them."""
    lines: list[str] = []
    for item in map(printable, items):
        if lines and width_of(f"{lead}{lines[-1]}, {item},") <= columns():
            lines[-1] += f", {item}"
        else:
            lines.append(item)
    if lines:
        print(styled(lead + f",\n{' ' * len(lead)}".join(lines), **style))


def show_table(rows: list[list[str]], left: int = 1, heading: bool = True, keys: int = 1) -> None:
    """Print aligned columns, the first `left` of them flush left and the rest flush right.

    A table too wide for the terminal continues below, and repeats its first `keys` columns.
    """
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width_of, column)) for column in zip(*rows, strict=True)]
    fitting = sum(edge <= columns() + 2 for edge in accumulate(width + 2 for width in widths))
    if heading and sys.stdout.isatty() and keys < fitting < len(widths):  # the rest goes below
        show_table([row[:fitting] for row in rows], left, keys=keys)
        print()
        show_table([row[:keys] + row[fitting:] for row in rows], left, keys=keys)
        return
    for number, row in enumerate(rows):
        pads = [" " * (width - width_of(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [
            cell + pad if column < left else pad + cell
            for column, (cell, pad) in enumerate(zip(row, pads, strict=True))
        ]
        line = "  ".join(cells).rstrip()
        print(styled(line, bold=True) if heading and not number else line)
