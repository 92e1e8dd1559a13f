"""One version of an index, and how its parts become named arrays and a header."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from lsi_cli.arrays import bundle
from lsi_cli.config import IndexSettings
from lsi_cli.factor.space import Space, Weighted
from lsi_cli.matrix.aids import Aids
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.matrix.weighting import Weights
from lsi_cli.sources.catalog import Catalog, FileRow, Files, Source
from lsi_cli.store.mapping import Mapped, map_index
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.tokens import Tokens

if TYPE_CHECKING:
    from lsi_cli.store.workspace import Workspace


@dataclass(frozen=True)
class Recipe:
    """All that an index was made from and with. It is kept in the manifest."""

    settings: IndexSettings
    query_defaults: dict[str, Any]
    analyzer: Analyzer
    sources: list[Source]
    # Counts of the documents that were added, changed or removed:
    folded: int = 0  # since the factors were last orthogonal
    updated: int = 0  # since the matrix was last factored whole


@bundle
class Parts:
    """The arrays. Each is stored as one file, named by its place here."""

    files: Files
    catalog: Catalog
    tokens: Tokens
    vocabulary: Vocabulary
    aids: Aids
    postings: Postings
    titles: Postings  # the counts within the titles alone
    weights: Weights
    space: Space


@bundle
class Snapshot(Parts):
    recipe: Recipe
    stored: Mapped | None = None  # the commit that this was loaded or derived from

    def path_of(self, file: FileRow) -> Path:
        return self.recipe.sources[file.source].path / file.name

    def weighted(self) -> Weighted:
        return weighted_matrix(self.postings, self.weights)


def weighted_matrix(postings: Postings, weights: Weights) -> Weighted:
    return Weighted(postings.sparse(weights.values), weights.for_documents, weights.scales)


def load(folder: Path) -> Snapshot:
    stored = map_index(folder)
    recipe = _read_recipe(stored.manifest.header, folder)
    return Snapshot(**_assemble(Parts, stored.arrays), recipe=recipe, stored=stored)


def save(snapshot: Snapshot, workspace: "Workspace") -> None:
    """Commit `snapshot`, writing only the arrays that are new."""
    from lsi_cli.store.commit import commit

    arrays: dict[str, Any] = dict(_flatten(Parts, snapshot))
    if stored := snapshot.stored:
        for name, file in stored.manifest.files.items():
            if arrays[name] is stored.arrays[name]:
                arrays[name] = file
    commit(workspace, _write_recipe(snapshot.recipe, workspace.folder), arrays)


def _flatten(kind: Any, value: Any, prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    for field in fields(kind):
        if is_dataclass(field.type):
            yield from _flatten(field.type, getattr(value, field.name), f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, getattr(value, field.name)


def _assemble(kind: Any, arrays: Mapping[str, NDArray[Any]], prefix: str = "") -> dict[str, Any]:
    values = {}
    for field in fields(kind):
        part: Any = field.type
        name = prefix + field.name
        nested = hasattr(part, "__dataclass_fields__")
        values[field.name] = part(**_assemble(part, arrays, f"{name}.")) if nested else arrays[name]
    return values


def _write_recipe(recipe: Recipe, folder: Path) -> dict[str, Any]:
    settings, home = asdict(recipe.settings), folder.resolve()
    del settings["jobs"], settings["scheduler"]  # they belong to one run, not to the index
    return {
        "settings": settings,
        "query_defaults": recipe.query_defaults,
        "language": recipe.analyzer.language,
        "stop_words": sorted(recipe.analyzer.stop_words),
        "folded": recipe.folded,
        "updated": recipe.updated,
        "home": str(home),
        "sources": [
            {
                "path": str(source.path),
                "prefix": source.prefix,
                "settings": {
                    k: v for k, v in vars(source.settings).items() if v != settings.get(k, v)
                },
            }
            for source in recipe.sources
        ],
    }


def _read_recipe(header: dict[str, Any], folder: Path) -> Recipe:
    settings = _settings(IndexSettings(), header["settings"])
    home = folder.resolve()
    sources = [
        Source(
            _follow(Path(source["path"]), Path(header["home"]), home),
            _settings(settings, source["settings"]),
            source["prefix"],
        )
        for source in header["sources"]
    ]
    analyzer = Analyzer(header["language"], settings.stemmer, frozenset(header["stop_words"]))
    return Recipe(
        settings, header["query_defaults"], analyzer, sources, header["folded"], header["updated"]
    )


def _settings(base: IndexSettings, stored: dict[str, Any]) -> IndexSettings:
    values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
    return replace(base, **values)


def _follow(source: Path, old_home: Path, home: Path) -> Path:
    """Where a source is now, if the index has moved: it either came along, or stayed."""
    if home == old_home or source.anchor != old_home.anchor:
        return source
    moved = Path(os.path.normpath(home / os.path.relpath(source, old_home)))
    # An index that was copied out of its folder must not adopt the folder that it landed in.
    if source in old_home.parents and source.exists() and not _looks_alike(source, moved):
        return source
    return moved if moved.exists() else source


def _looks_alike(folder: Path, other: Path) -> bool:
    try:
        names, others = ({n for n in os.listdir(f) if n[0] != "."} for f in (folder, other))
    except OSError:
        return False
    return 2 * len(names & others) >= len(names)
