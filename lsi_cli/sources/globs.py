"""Patterns for paths, read as the lines of a .gitignore are."""

import os

from lsi_cli.errors import SettingError
from lsi_cli.sources.gitignore import Pattern, Rules, parse_pattern
from lsi_cli.sources.names import unpacked_name


class Globs:
    def __init__(self, patterns: tuple[str, ...]) -> None:
        self._rules = Rules(filter(None, map(_parse, patterns))) if patterns else None

    def __bool__(self) -> bool:
        return self._rules is not None

    def match(self, name: str) -> bool:
        """A pattern for a folder holds for all in it, and `*.txt` for compressed text files too."""
        if not self._rules:
            return False
        name = name.removeprefix("./").removeprefix("/")
        spellings = dict.fromkeys([name, unpacked_name(name)])
        places = [(os.fsencode(each.rstrip("/")), name.endswith("/")) for each in spellings]
        folder = places[0][0]
        while folder := folder.rpartition(b"/")[0]:
            places.append((folder, True))
        verdicts = (self._rules.verdict(path, is_folder) for path, is_folder in places if path)
        return next((verdict for verdict in verdicts if verdict is not None), False)


def _parse(glob: str) -> Pattern | None:
    try:
        return parse_pattern(os.fsencode(glob[1:] if glob.startswith("./") else glob))
    except ValueError as error:
        raise SettingError(f"cannot read the glob '{glob}': {error}.") from None
