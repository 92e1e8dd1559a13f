"""Put the pieces of a text back on the lines that they have in their file."""


class LinedText:
    """Builds a text whose line numbers are those of its source, so that a hit can name its line."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._line = 0

    def add(self, text: str, first_line: int, last_line: int | None = None) -> None:
        """Append `text` on `first_line`, counted from 0, or on the current line if that is later.

        Line breaks that would lead past `last_line` become spaces: in the file they were escapes,
        as in a JSON string.
        """
        if first_line > self._line:
            self._parts.append("\n" * (first_line - self._line))
            self._line = first_line
        room = max(0, (last_line or first_line) - self._line)
        *lines, rest = text.split("\n", room)
        self._parts += [*(line + "\n" for line in lines), rest.replace("\n", " ")]
        self._line += len(lines)

    def __str__(self) -> str:
        return "".join(self._parts)


def blanked(markup: str) -> str:
    """What stands in for markup: a gap between words, with as many line ends."""
    return "\n" * markup.count("\n") or " "


def in_place_of(source: str, line: str) -> str:
    """`line`, followed by as many line ends as the `source` that it replaces had."""
    return line + "\n" * source.count("\n")
