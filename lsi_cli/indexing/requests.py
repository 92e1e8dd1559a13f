"""What the user asked to rescan, add or remove, as a reading of the sources."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lsi_cli.arrays import Ints, distinct
from lsi_cli.config import ONE_SOURCE_ONLY, READING, IndexSettings, override
from lsi_cli.crawl.inputs import Inputs, sort_inputs
from lsi_cli.documents.files import GONE, FileKey, FileRow, Source, absolute, within
from lsi_cli.errors import InputError, SettingError, nearest, option_name
from lsi_cli.indexing.placing import placed
from lsi_cli.indexing.read.intake import Intake, Reading
from lsi_cli.indexing.removals import noted
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.settings import check_settings
from lsi_cli.indexing.survey import Scope, check_present, is_present, survey
from lsi_cli.progress import notice
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.document_store import DocumentWriter
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import Homes
from lsi_cli.store.writer import FileRows


def rescan(
    old: IndexReader, inputs: Inputs | None, given: dict[str, Any], resources: Resources
) -> Reading:
    """Look at `inputs`, or at all the sources. `given` changes how those are read from now on."""
    given = {key: value for key, value in given.items() if value is not None}
    named, records = sort_inputs([] if inputs is None else inputs, _for_new_sources(old, given))
    intake = Intake(resources)
    intake.add_records(records)

    sources, scope = placed(old, named)
    if inputs is None:
        scope = {number: [""] for number in sources}
    for number, names in scope.items() if given else ():
        if "" not in names:
            path = sources[number].path / names[0]
            raise SettingError(f"{path} lies in a source. Options hold for a whole source.")
    stored = old.files.all() if inputs is None else {}
    for source in named:
        stored |= old.files.at(source.path)
    for number in scope:
        check_present(sources[number].path, lambda n=number: _has_documents(old, n))  # type: ignore[misc]

    changed = {number: _with_settings(sources[number], given) for number in scope if given}
    reread = {number for number, source in changed.items() if source != sources[number]}
    known = dict(stored)
    for key, row in stored.items() if named or reread else ():
        if row.removed and named and within(row.name, scope.get(row.source, ())):
            known[key] = row._replace(size=GONE, removed="")  # named again, so wanted again
        elif row.source in reread:
            known[key] = row._replace(size=GONE)
    return _read(old, sources | changed, scope, stored, known, intake)


def follow(old: IndexReader, paths: Collection[Path], resources: Resources) -> Reading:
    """Look again at paths that may have changed or gone. What the user removed stays out."""
    scope, stored = scope_of(old, paths)
    return _read(old, dict(old.metadata.sources), scope, stored, stored, Intake(resources))


def scope_of(old: IndexReader, paths: Collection[Path]) -> tuple[Scope, dict[FileKey, FileRow]]:
    """The names that `paths` have in the sources that are present, and the rows stored there."""
    scope: Scope = {}
    for number, source in old.metadata.sources.items():
        names = [name for path in paths if (name := source.name_of(path)) is not None]
        if names and is_present(source.path):
            scope[number] = names
    return scope, {key: row for path in paths for key, row in old.files.at(path).items()}


def _read(
    old: IndexReader,
    sources: dict[int, Source],
    scope: Scope,
    stored: dict[FileKey, FileRow],
    known: dict[FileKey, FileRow],
    intake: Intake,
) -> Reading:
    """`known` is `stored`, but with the files that must be read again marked so."""
    found = survey(sources, known, scope)
    intake.add_files(sources, found.files)
    reading = intake.finish(sources, found, old)
    read = {reading.homes.files[place] for place in distinct(reading.homes.places) if place >= 0}
    files = {k: row for k, row in reading.files.items() if k in read or row != stored.get(k)}
    return reading._replace(files=files)


def _for_new_sources(old: IndexReader, given: dict[str, Any]) -> IndexSettings:
    defaults = {key: getattr(IndexSettings(), key) for key in ONE_SOURCE_ONLY}
    if old.analyzer.reads_labels:
        del defaults["format"]
    # The language tells which code page to assume.
    settings = override(replace(old.settings, **defaults, language=old.analyzer.language), given)
    if (settings.format == "matrix") != old.analyzer.reads_labels:
        raise SettingError("term-by-document tables and texts cannot share an index.")
    if fixed := [key for key in given if key not in READING]:
        raise SettingError(
            f"{option_name(fixed[0])} is fixed when an index is built. Build it anew."
        )
    check_settings(settings)
    return settings


def _with_settings(source: Source, given: dict[str, Any]) -> Source:
    settings = override(source.settings, given)
    for key in ("include", "exclude"):
        if lapsed := set(getattr(source.settings, key)) - set(getattr(settings, key)):
            notice(f"{option_name(key)} {', '.join(sorted(lapsed))} is replaced by the new globs.")
    return source._replace(settings=settings)


def _has_documents(old: IndexReader, source: int) -> bool:
    return bool(len(old.documents.of_files(list(old.files.under(source, "")))))


def removal(old: IndexReader, names: list[str]) -> Reading:
    """Drop documents, each named by its id or by a path that it lies in."""
    doomed: list[Ints] = [np.empty(0, np.int64)]
    forgotten = set()
    for name, document in zip(names, old.documents.find(names).tolist(), strict=True):
        path = absolute(name)
        whole = {n for n, source in old.metadata.sources.items() if name and source.path == path}
        if document >= 0:
            doomed.append(np.array([document]))
            whole &= {source for source, _ in old.documents.homes(doomed[-1]).files}
        else:
            doomed.append(old.documents.of_files(list(old.files.at(path)) if name else []))
            if not len(doomed[-1]) and not whole:
                advice = nearest(name, old.documents.ids())
                raise InputError(f"no document has the id or path '{name}'.{advice}")
        forgotten |= whole

    files: FileRows = {key: None for source in forgotten for key in old.files.under(source, "")}
    leaving = distinct(np.concatenate([*doomed, old.documents.of_files(list(files))]))
    files |= {row.key: row for row in _with_removals(old, leaving) if row.source not in forgotten}
    sources = {n: source for n, source in old.metadata.sources.items() if n not in forgotten}
    none = np.empty(0, np.int64)
    return Reading(
        sources, files, DocumentWriter(IN_MEMORY).finish(), Homes([], none), none, leaving
    )


def _with_removals(old: IndexReader, leaving: Ints) -> Iterator[FileRow]:
    homes = old.documents.homes(leaving)
    order = np.argsort(homes.places, kind="stable")
    edges = np.searchsorted(homes.places[order], np.arange(len(homes.files) + 1))
    for key, first, end in zip(homes.files, edges, edges[1:], strict=False):
        table = old.documents.table(leaving[order[first:end]])
        yield noted(old.files[key], table.ids.tolist(), table.texts.tolist())
