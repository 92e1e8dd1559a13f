"""The patterns of one ignore file, matched as gitignore(5) and git's wildmatch define them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

# Git compares bytes, so `?` is one byte and the classes are ASCII's.
_CLASSES = {
    b"alnum": rb"0-9A-Za-z",
    b"alpha": rb"A-Za-z",
    b"blank": rb" \t",
    b"cntrl": rb"\0-\x1f\x7f",
    b"digit": rb"0-9",
    b"graph": rb"!-~",
    b"lower": rb"a-z",
    b"print": rb" -~",
    b"punct": rb"!-/:-@\[-`{-~",
    b"space": rb" \t\n\r",
    b"upper": rb"A-Z",
    b"xdigit": rb"0-9A-Fa-f",
}
_TOKEN = rb"(?s)\*+|\\.|\[[!^]?+\]?+(?:\[:[^\]]*:\]|\\.|[^\]\\])*+\]|."
_MEMBER = rb"(?s)\[:([^\]]*):\]|(\\.|.)(?:-(\\.|.))?"


class Pattern(NamedTuple):
    regex: bytes
    negated: bool
    anchored: bool  # it is matched against the whole path, and not just the last name in it
    only_folders: bool


def parse_pattern(line: bytes) -> Pattern | None:
    """One line's pattern, or None for a comment or a blank line. ValueError if malformed."""
    trimmed = line.rstrip(b" ")
    is_escaped = (len(trimmed) - len(trimmed.rstrip(b"\\"))) % 2
    line = line[: len(trimmed) + is_escaped]
    if not line or line.startswith(b"#"):
        return None
    glob = line.removeprefix(b"!").removesuffix(b"/")
    regex = _path_regex(glob.removeprefix(b"/"))
    return Pattern(regex, line.startswith(b"!"), b"/" in glob, line.endswith(b"/"))


def parse_patterns(data: bytes) -> list[Pattern]:
    """The patterns of a whole ignore file. Malformed lines are skipped."""
    patterns = []
    for line in data.removeprefix(b"\xef\xbb\xbf").split(b"\n"):
        try:
            patterns.append(parse_pattern(line.removesuffix(b"\r")))
        except ValueError:
            continue  # git passes over such a line, too
    return [pattern for pattern in patterns if pattern]


class Rules:
    """Patterns joined into a few regular expressions, so that a path is tried on all at once."""

    def __init__(self, patterns: Iterable[Pattern], ignore_case: bool = False) -> None:
        self._patterns = list(patterns)
        self._flags = re.S | (re.I if ignore_case else 0)
        self._for_files, self._for_folders = (
            [joined for anchored in (False, True) if (joined := self._joined(is_folder, anchored))]
            for is_folder in (False, True)
        )

    def verdict(self, path: bytes, is_folder: bool) -> bool | None:
        """Whether the last pattern that matches this very path excludes it. None if none does."""
        last = -1
        for regex, numbers, anchored in self._for_folders if is_folder else self._for_files:
            if match := regex.match(path, 0 if anchored else path.rfind(b"/") + 1):
                last = max(last, numbers[(match.lastindex or 0) - 1])
        return None if last < 0 else not self._patterns[last].negated

    def _joined(
        self, is_folder: bool, anchored: bool
    ) -> tuple[re.Pattern[bytes], list[int], bool] | None:
        """One regular expression for the anchored patterns, or for the others; None without any.

        Later patterns are tried first. Also gives the patterns' numbers in that order, and
        `anchored`.
        """
        numbers = [
            number
            for number, pattern in reversed(list(enumerate(self._patterns)))
            if pattern.anchored == anchored and (is_folder or not pattern.only_folders)
        ]
        # The empty group after each pattern tells which of them matched.
        source = b"|".join(self._patterns[number].regex + rb"\Z()" for number in numbers)
        return (re.compile(source, self._flags), numbers, anchored) if numbers else None


def _path_regex(glob: bytes) -> bytes:
    """Translate a whole glob, in which `**` stands for any number of folders."""
    names: list[list[bytes]] = [[]]
    for token in re.findall(_TOKEN, glob):
        if token in (b"/", b"\\/"):
            names.append([])
        else:
            names[-1].append(token)
    parts: list[bytes] = []
    any_folders = rb"(?:[^/]+/)*"
    for position, tokens in enumerate(names, 1):
        is_last = position == len(names)
        if len(tokens) != 1 or not tokens[0].startswith(b"**"):
            parts.append(_name_regex(tokens) + (b"" if is_last else b"/"))
        elif is_last:
            parts.append(b".+")
        elif parts[-1:] != [any_folders]:
            parts.append(any_folders)
    return b"".join(parts)


def _name_regex(tokens: list[bytes]) -> bytes:
    """Translate the tokens between two slashes."""
    between_stars = [b""]
    for token in tokens:
        if token.startswith(b"*"):
            between_stars.append(b"")
        else:
            between_stars[-1] += _character_regex(token)
    first, *others = between_stars
    # Only the last star may give back what it took, or `*a*a*a*b` would take for ever to fail.
    middle = b"".join(rb"(?>[^/]*?%s)" % part for part in others[:-1])
    return first + middle + (rb"[^/]*" + others[-1] if others else b"")


def _character_regex(token: bytes) -> bytes:
    """Translate a token that matches one byte: a literal, `?`, or a class such as `[a-z]`."""
    if token in (b"[", b"\\"):
        raise ValueError(f"'{token.decode()}' is left open")
    if token == b"?":
        return rb"[^/]"
    if not token.startswith(b"["):
        return re.escape(token[-1:])
    negated = token[1:2] in b"!^"
    members = b""
    for name, low, high in re.findall(_MEMBER, token[1 + negated : -1]):
        if low:
            members += rb"\x%02x-\x%02x" % (low[-1], max(low[-1], (high or low)[-1]))
        elif name in _CLASSES:
            members += _CLASSES[name]
        else:
            raise ValueError(f"there is no class [:{name.decode(errors='replace')}:]")
    return rb"(?!/)[%s%s]" % (b"^" * negated, members)
