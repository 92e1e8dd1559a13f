"""Give every document an id of its own. One that would clash gets a prefix."""

from collections.abc import Iterator
from itertools import count

from lsi_cli.progress import notice
from lsi_cli.sources.catalog import Source, as_text, shown_path


class Ids:
    def __init__(self, taken: set[str]) -> None:
        self.taken = taken

    def prefixed(self, source: Source, ids: list[str]) -> Source:
        """A new source, with its name as a prefix if any of its ids is taken."""
        prefix = self._free_prefix(ids, "", as_text(source.path.name))
        if prefix:
            notice(f"ids in {shown_path(source.path)} were taken, so they start with '{prefix}'.")
        return source._replace(prefix=prefix)

    def claim(self, ids: list[str], prefix: str, label: str) -> str:
        """Take a file's ids under `prefix`, or if that is not free under one made from `label`."""
        prefix = self._free_prefix(ids, prefix, label)
        self.taken.update(map(prefix.__add__, ids) if prefix else ids)
        return prefix

    def _free_prefix(self, ids: list[str], preferred: str, label: str) -> str:
        def candidates() -> Iterator[str]:
            yield from (preferred, f"{label}/")
            yield from (f"{label}~{number}/" for number in count(2))

        if not self.taken:
            return preferred
        return next(p for p in candidates() if self.taken.isdisjoint(map(p.__add__, ids)))


def first_repeat(ids: list[str]) -> tuple[int, int] | None:
    """The positions of the first id that comes twice."""
    if len(set(ids)) == len(ids):
        return None
    seen: dict[str, int] = {}
    return next((seen[id], n) for n, id in enumerate(ids) if seen.setdefault(id, n) != n)
