"""Patterns for paths, read as the lines of a .gitignore are."""

import os

from lsi_cli.documents.files import composed
from lsi_cli.documents.gitignore import Pattern, Rules, parse_pattern
from lsi_cli.documents.names import unpacked_name
from lsi_cli.errors import SettingError


class Globs:
    """A set of path patterns. Patterns and names may be in either Unicode normal form."""

    def __init__(self, patterns: tuple[str, ...]) -> None:
        self._rules = Rules(filter(None, map(_parse, patterns))) if patterns else None
        self._by_folder: dict[str, bool] = {}

    def __bool__(self) -> bool:
        return self._rules is not None

    def match(self, name: str) -> bool:
        """Whether the patterns select the path `name`, which ends with "/" if it is a folder.

        A pattern for a folder selects all that is in it, and `*.txt` also selects `a.txt.gz`.
        """
        if not self._rules:
            return False
        name = composed(name).removeprefix("./").removeprefix("/")
        for spelling in dict.fromkeys([name, unpacked_name(name)]):
            path = os.fsencode(spelling.rstrip("/"))
            if path and (verdict := self._rules.verdict(path, name.endswith("/"))) is not None:
                return verdict
        folder = name.rstrip("/").rpartition("/")[0]
        if folder and folder not in self._by_folder:
            self._by_folder[folder] = self.match(f"{folder}/")
        return self._by_folder.get(folder, False)


def _parse(glob: str) -> Pattern | None:
    try:
        return parse_pattern(os.fsencode(composed(glob[1:] if glob.startswith("./") else glob)))
    except ValueError as error:
        raise SettingError(f"cannot read the glob '{glob}': {error}.") from None
