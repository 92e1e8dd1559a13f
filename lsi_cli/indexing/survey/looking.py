"""Gather all that a plan is made from: the listings, the index's rows, and some digests."""

from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.listing import Listing, NamesBySource, list_sources
from lsi_cli.crawl.patterns import with_paths_inside
from lsi_cli.documents.files import REMOVED_WHOLE, Source
from lsi_cli.documents.identity import digest_at
from lsi_cli.formats.converters.rules import reload_converters
from lsi_cli.formats.table import reader_version
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.compare import IndexState, Planner, Rows
from lsi_cli.indexing.plan.steps import Plan
from lsi_cli.store.reader import IndexReader

FEW_PLACES = 50
"""The rows at so many paths are looked up; for more, all rows are read."""


class Survey(NamedTuple):
    """A plan, and by source number the listings that it was made from."""

    plan: Plan
    listings: dict[int, Listing]


def survey(
    old: IndexReader | None,
    sources: dict[int, Source],
    scope: NamesBySource,
    restored: NamesBySource | None = None,
    vacated: NamesBySource | None = None,
) -> Survey:
    """List the names in `scope`, and plan the change from `old` to `sources`.

    Removals are undone for the names in `restored`. The folders in `vacated` have moved, so their
    files count as gone and not as unplugged.
    """
    reload_converters()
    # Releases 1 and 2 stored a path that was given for a glob as it was typed.
    sources = {number: with_paths_inside(source) for number, source in sources.items()}
    listings = list_sources(sources, scope)
    for number, names in (vacated or {}).items():
        absent = [name for name in listings[number].absent if name not in names]
        listings[number] = listings[number]._replace(absent=absent)
    known = (
        IndexState(old.metadata.sources, _rows(old, sources, scope)) if old else IndexState({}, {})
    )
    planner = Planner(known, sources, listings, restored or {}, cache(reader_version))
    digests = {
        (number, name): digest_at(sources[number].location_of(name))
        for number, name in planner.in_doubt()
    }
    plan = planner.plan(digests)
    if old and old.needs_migration:
        plan = plan._replace(dropped=tuple(_left_inside_removals(old)))
    return Survey(plan, listings)


def survey_all(old: IndexReader) -> Survey:
    """Plan an update of every source."""
    sources = old.metadata.sources
    return survey(old, sources, {number: [""] for number in sources})


def survey_paths(old: IndexReader, paths: Collection[Path]) -> Survey:
    """Plan an update of only these absolute paths, which may have changed or gone."""
    sources = old.metadata.sources
    scope = {
        number: names
        for number, source in sources.items()
        if (names := [name for path in paths if (name := source.name_of(path)) is not None])
    }
    return survey(old, sources, scope)


def _left_inside_removals(old: IndexReader) -> Iterator[str]:
    """The ids of attachments and members that releases 1 and 2 kept when their container went."""
    for key, row in old.files.with_removals().items():
        if row.removed != REMOVED_WHOLE:
            ids = old.documents.ids(old.documents.of_files([key]))
            gone = {row.prefix + id for id, _ in removals.decoded(row.removed)}.difference(ids)
            file_id = row.prefix + old.metadata.sources[row.source].id_of(row.name)
            yield from (id for id in ids if removals.lies_in(id, file_id, gone))


def _rows(old: IndexReader, sources: dict[int, Source], scope: NamesBySource) -> Rows:
    """The file rows that a plan for `scope` needs: see IndexState.rows."""
    places = [(number, name) for number, names in scope.items() for name in names]
    if len(places) > FEW_PLACES or all("" in scope.get(number, ()) for number in sources):
        return old.files.all()
    rows = old.files.with_removals()
    for number, name in places:
        rows |= old.files.under(number, name)  # a source that has moved has them at another path
        if len(sources) > 1:
            rows |= old.files.at(sources[number].path / name)
    return rows
