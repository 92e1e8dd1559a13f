"""A bad page, chapter, slide or sheet costs only itself, and is counted in a note."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from lsi_cli.documents.records import UnreadableError
from lsi_cli.errors import InputError, counted
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice


class Losses:
    """The parts of one file that could not be read."""

    def __init__(self, file: SourceFile, format: str) -> None:
        self.file = file
        self.format = format
        self.counts: Counter[str] = Counter()

    @contextmanager
    def part(self, kind: str) -> Iterator[None]:
        """Count a failure inside this block, and go on. A limit or a lock still stops the file."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception:  # parsers answer bad input with exceptions of a dozen kinds
            self.counts[kind] += 1

    def report(self, anything_read: bool) -> None:
        if self.counts and not anything_read:
            raise UnreadableError(self.file.path, f"damaged {self.format}")
        if self.counts:
            lost = ", ".join(counted(n, f"damaged {kind}") for kind, n in self.counts.items())
            notice(f"{self.file.path}: left out {lost}.")
