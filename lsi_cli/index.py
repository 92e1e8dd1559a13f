"""Index: the one object through which programs, and the command line, use lsi."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lsi_cli.config import IndexSettings, QuerySettings, StrPath, override
from lsi_cli.progress import Progress, silent
from lsi_cli.search.context import Search
from lsi_cli.search.hits import Results, find_hits
from lsi_cli.search.models import MODELS
from lsi_cli.search.query import parse_query
from lsi_cli.search.ranking import check_query_settings, within_rank
from lsi_cli.store.location import find_index, place_for_index
from lsi_cli.store.snapshot import Snapshot, load, save

# A query waits for every import above. The rest are made by the methods that need them.
if TYPE_CHECKING:
    from lsi_cli.evaluation.runs import Run
    from lsi_cli.indexing.changes import Changes
    from lsi_cli.indexing.info import Info
    from lsi_cli.indexing.reading import Reading
    from lsi_cli.sources.inputs import Inputs


class Index:
    """An index on disk. Get one from `Index.build` or `Index.open`.

    Keyword settings have the names of a config file's keys, and win over the `config` file.
    """

    def __init__(self, folder: Path) -> None:
        self._snapshot = load(folder)
        self._folder = folder.absolute()

    @classmethod
    def open(cls, path: StrPath | None = None) -> Index:
        """Open the index at `path`, or else at $LSI_INDEX, or else the nearest `.lsi`."""
        return cls(find_index(path))

    @classmethod
    def build(
        cls,
        sources: Inputs,
        path: StrPath | None = None,
        *,
        config: StrPath | None = None,
        progress: Progress = silent,
        **settings: Any,
    ) -> Index:
        """Index folders, files or Documents. An index at `path` is replaced only on success.

        The [query] table of `config` becomes the index's own defaults for searching.
        """
        from lsi_cli.indexing.build import build
        from lsi_cli.store.commit import write_lock

        sections = _sections(config)
        chosen = override(override(IndexSettings(), sections["index"]), settings)
        check_query_settings(override(QuerySettings(), sections["query"]))
        folder = place_for_index(path)
        snapshot = build(sources, chosen, sections["query"], progress)
        progress("Saving", 0, 0)
        with write_lock(folder):
            save(snapshot, folder)
            return cls(folder)

    @property
    def path(self) -> Path:
        return self._folder

    def __len__(self) -> int:
        return self._snapshot.catalog.documents

    def info(self, *, rescan: bool = True) -> Info:
        """Facts about the index. With `rescan`, also whether its sources have changed."""
        from lsi_cli.indexing.info import describe

        return describe(self._snapshot, rescan)

    def check(self) -> None:
        """Raise DamagedIndexError unless every checksum holds and the parts agree."""
        from lsi_cli.store.check import check

        check(load(self._folder), self._folder)

    def update(
        self,
        sources: Inputs | None = None,
        *,
        method: str = "auto",
        dry_run: bool = False,
        progress: Progress = silent,
        **settings: Any,
    ) -> Changes:
        """Rescan the sources, or add the given ones. A Document replaces one with its id."""
        from lsi_cli.indexing.requests import rescan

        return self._change(
            lambda old: rescan(old, sources, settings, progress), method, dry_run, progress
        )

    def remove(
        self,
        ids: str | Iterable[str],
        *,
        method: str = "auto",
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Changes:
        """Take documents out, by id or by path, until `update` is given them again."""
        from lsi_cli.indexing.requests import removal

        names = list(map(str, _several(ids)))
        return self._change(lambda old: removal(old, names), method, dry_run, progress)

    def search(
        self, query: str, n: int | None = None, *, config: StrPath | None = None, **settings: Any
    ) -> Results:
        """The `n` best documents for `query`."""
        chosen = self._query_settings(config, settings | {"n": n})
        parsed = parse_query(query, self._snapshot)
        hits = find_hits(Search(self._snapshot, parsed, chosen))
        return Results(query, chosen.model, parsed.unknown, parsed.stopped, hits)

    def evaluate(
        self,
        queries: StrPath,
        qrels: StrPath,
        *,
        model: str | Sequence[str] | None = None,
        rank: int | Sequence[int] | None = None,
        queries_format: str = "auto",
        qrels_format: str = "auto",
        join: str = "auto",
        config: StrPath | None = None,
        progress: Progress = silent,
        **settings: Any,
    ) -> list[Run]:
        """Score the judged queries: one Run for each model and rank that differ."""
        from lsi_cli.evaluation.judgments import read_judgments
        from lsi_cli.evaluation.queries import read_queries
        from lsi_cli.evaluation.runs import evaluate

        base = self._query_settings(config, settings)
        ranks = [self._checked(override(base, {"rank": k})).rank for k in _several(rank)]
        variants = [
            replace(chosen, rank=k if MODELS[chosen.model].latent else None)
            for chosen in (self._checked(override(base, {"model": m})) for m in _several(model))
            for k in ranks
        ]
        return evaluate(
            self._snapshot,
            read_queries(queries, queries_format),
            read_judgments(qrels, qrels_format),
            join,
            list(dict.fromkeys(variants)),
            progress,
        )

    def _change(
        self, read: Callable[[Snapshot], Reading], method: str, dry_run: bool, progress: Progress
    ) -> Changes:
        from lsi_cli.indexing.methods import check_method
        from lsi_cli.indexing.update import apply
        from lsi_cli.store.commit import write_lock

        with nullcontext() if dry_run else write_lock(self._folder):
            old = self._snapshot = load(self._folder)  # another writer may have been first
            check_method(method, old.space)
            new, changes = apply(old, self._folder, read(old), method, dry_run, progress)
            if new:
                progress("Saving", 0, 0)
                save(new, self._folder)
                self._snapshot = load(self._folder)
        return changes

    def _query_settings(self, config: StrPath | None, given: dict[str, Any]) -> QuerySettings:
        settings = QuerySettings()
        for values in (self._snapshot.recipe.query_defaults, _sections(config)["query"], given):
            settings = override(settings, values)
        return self._checked(settings)

    def _checked(self, settings: QuerySettings) -> QuerySettings:
        check_query_settings(settings)
        return within_rank(settings, self._snapshot.space.rank)


def _sections(config: StrPath | None) -> dict[str, dict[str, Any]]:
    if config is None:
        return {"index": {}, "query": {}}
    from lsi_cli.sources.config_file import read_config

    return read_config(config)


def _several(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)
