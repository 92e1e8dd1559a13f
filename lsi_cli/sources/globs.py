"""Patterns for paths, read as the lines of a .gitignore are."""

import re

from pathspec import GitIgnoreSpec

from lsi_cli.errors import SettingError


class Globs:
    def __init__(self, patterns: tuple[str, ...]) -> None:
        lines = [pattern[1:] if pattern.startswith("./") else pattern for pattern in patterns]
        try:
            self._spec = GitIgnoreSpec.from_lines(lines) if lines else None
        except (ValueError, re.error) as error:
            raise SettingError(f"cannot read a glob: {error}.") from None

    def __bool__(self) -> bool:
        return self._spec is not None

    def match(self, name: str) -> bool:
        """`*.txt` stands for gzipped text files too."""
        spec = self._spec
        return bool(spec and name and any(map(spec.match_file, {name, name.removesuffix(".gz")})))
