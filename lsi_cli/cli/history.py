"""What was typed in `lsi shell`, kept between runs in a file that only its user can read."""

import os
from collections.abc import Callable
from pathlib import Path

from lsi_cli.cli.output.terminal import show_notice

KEPT_LINES = 1000  # as most shells keep


def history_file() -> Path | None:
    """Where the history is kept: never in an index, which may be shared.

    None if $LSI_HISTORY is empty.
    """
    if (named := os.environ.get("LSI_HISTORY")) is not None:
        return Path(os.path.expanduser(named)) if named else None
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return Path(state, "lsi", "history")


class History:
    """Each line is appended at once, so a shell that is killed, or a second one, loses none."""

    def __init__(self, path: Path | None, recall: Callable[[str], None]) -> None:
        """`recall` is given the lines of earlier runs."""
        try:
            lines = path.read_text("utf-8", "replace").splitlines() if path else []
        except OSError:  # there is none yet, or else writing will say what is wrong
            lines = []
        self._path = path
        self._last = lines[-1] if lines else ""
        for line in lines[-KEPT_LINES:]:
            recall(line.replace("\0", ""))
        if len(lines) > 2 * KEPT_LINES:  # seldom, as another shell may be appending
            self._write(lines[-KEPT_LINES:], "w")

    def add(self, line: str) -> None:
        """A line that starts with a space is not kept."""
        if line.strip() and not line.startswith(" ") and line != self._last:
            self._last = line
            self._write([line], "a")

    def _write(self, lines: list[str], mode: str) -> None:
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(0o700, parents=True, exist_ok=True)
            with open(
                self._path, mode, encoding="utf-8", errors="replace", opener=_private
            ) as file:
                file.writelines(f"{line}\n" for line in lines)
        except OSError as error:
            show_notice(f"no history is kept: {self._path}: {error.strerror}.")
            self._path = None


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
