"""Give every document an id of its own. One that would clash gets a prefix."""

from collections.abc import Iterator
from itertools import chain, count

import numpy as np

from lsi_cli.arrays import Ints, find_sorted
from lsi_cli.crawl.inputs import STANDARD_INPUT
from lsi_cli.documents.files import NO_FILE, Source, as_text, shown_path
from lsi_cli.documents.records import first_repeat
from lsi_cli.errors import InputError
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader


class Ids:
    """The ids in use: those of the old documents that stay, and those claimed so far."""

    def __init__(self, old: IndexReader | None, leaving: Ints) -> None:
        self._old = old
        self.leaving = leaving
        self._claimed: set[str] = set()

    def taken(self, ids: list[str]) -> list[str]:
        """Those of `ids` that are in use, sorted."""
        clashes = list(self._claimed.intersection(ids))
        if self._old and ids:
            found = self._old.documents.find(ids)
            staying = (found >= 0) & (find_sorted(self.leaving, found) < 0)
            clashes += [ids[position] for position in np.flatnonzero(staying)]
        return sorted(clashes)

    def replace(self, ids: list[str]) -> None:
        """Claim the ids of documents without a file, which replace old ones without a file."""
        if self._old and ids:
            found = self._old.documents.find(ids)
            found = found[found >= 0]
            fileless = found[self._old.documents.files_of(found).places == NO_FILE]
            self.leaving = np.union1d(self.leaving, fileless)
        repeat = first_repeat(ids)
        if clashes := [ids[repeat[0]]] if repeat else self.taken(ids):
            raise InputError(f"two documents have the id '{clashes[0]}'. Give each its own.")
        self._claimed.update(ids)

    def for_piped(self, ids: list[str]) -> list[str]:
        """Unused ids for numbered rows from standard input: "1", else "stdin/1", "stdin~2/1"..."""

        def under(label: str) -> list[str]:
            return [
                f"{label}/{id}" if id.isdecimal() else label + id.removeprefix(STANDARD_INPUT)
                for id in ids
            ]

        candidates = chain([ids], map(under, _labels(STANDARD_INPUT)))
        free = next(candidate for candidate in candidates if not self.taken(candidate))
        self._claimed.update(free)
        return free

    def prefixed(self, source: Source, ids: list[str]) -> Source:
        """A new source, with its name as a prefix if any of its ids is taken."""
        prefix = self._free_prefix(ids, "", as_text(source.path.name))
        if prefix:
            notice(f"ids in {shown_path(source.path)} were taken, so they start with '{prefix}'.")
        return source._replace(prefix=prefix)

    def claim(self, ids: list[str], prefix: str, label: str) -> str:
        """Take a file's ids under `prefix`, or if that is not free under one made from `label`."""
        prefix = self._free_prefix(ids, prefix, label)
        self._claimed.update(map(prefix.__add__, ids) if prefix else ids)
        return prefix

    def _free_prefix(self, ids: list[str], preferred: str, label: str) -> str:
        prefixes = chain([preferred], (f"{name}/" for name in _labels(label)))
        return next(p for p in prefixes if not self.taken([p + id for id in ids] if p else ids))


def _labels(label: str) -> Iterator[str]:
    return chain([label], (f"{label}~{number}" for number in count(2)))
