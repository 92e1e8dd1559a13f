"""The lists of words that a user supplies: stop words, a thesaurus, a controlled vocabulary."""

import re

from lsi_cli.config import StrPath
from lsi_cli.formats.file.source_file import SourceFile


def read_word_list(path: StrPath) -> list[tuple[int, list[str]]]:
    """Each line's number and entries. Commas, semicolons or tabs divide; # or | is a comment."""
    lines = []
    for number, line in SourceFile.named(path).lines():
        entries = re.split(r"[,;\t]|=>", re.sub(r"(?:^|\s)[#|].*", "", line))
        if entries := [entry.strip() for entry in entries if entry.strip()]:
            lines.append((number, entries))
    return lines
