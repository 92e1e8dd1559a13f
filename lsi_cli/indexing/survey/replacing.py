"""What would be lost by building an index where there is one."""

from pathlib import Path

from lsi_cli.crawl.inputs import expanded
from lsi_cli.crawl.path_list import PathList
from lsi_cli.documents.files import Kind, Source, absolute, shown_path
from lsi_cli.errors import LsiError
from lsi_cli.store.reader import IndexReader


def what_a_build_undoes(inputs: list[str | PathList], folder: Path) -> tuple[list[str], list[str]]:
    """Two lists of paths: the sources that a build would drop, and the files it would restore.

    A file is restored if `lsi remove` took it, or a part of it, out of the old index.
    """
    try:
        old = IndexReader(folder)
        marked = [row for row in old.files.with_removals().values() if row.kind == Kind.FILE]
    except (LsiError, LookupError, ValueError):  # there is none, or building is its remedy
        return [], []
    names = (name for item in inputs if isinstance(item, str) for name in expanded(item))
    roots = {absolute(name) for name in names if name != "-"}
    if not all(path.exists() for path in roots):  # the build will refuse
        return [], []
    listed = {path for item in inputs if isinstance(item, PathList) for path in item.paths}
    roots |= listed

    def is_covered(path: Path) -> bool:
        return path in roots or not roots.isdisjoint(path.parents)

    def stays(source: Source) -> bool:
        """A new list takes the place of an old one that it has any path of."""
        return is_covered(source.path) or any(is_covered(source.path / n) for n in source.names)

    dropped = [source.path for source in old.metadata.sources.values() if not stays(source)]
    restored = filter(is_covered, (old.metadata.path_of(row.key) for row in marked))
    return list(map(shown_path, dropped)), list(map(shown_path, restored))
