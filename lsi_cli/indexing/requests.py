"""What the user asked to rescan, add or remove, as a reading of the sources."""

import json
import os
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lsi_cli.arrays import positions_in
from lsi_cli.config import ONE_SOURCE_ONLY, READING, IndexSettings, override
from lsi_cli.errors import InputError, SettingError, nearest
from lsi_cli.indexing.reading import DROPPED, Reader, Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.settings import check_settings
from lsi_cli.indexing.survey import Scope, survey, within
from lsi_cli.progress import notice
from lsi_cli.sources.blocks import catalog_of
from lsi_cli.sources.catalog import GONE, NO_FILE, FileRow, Source
from lsi_cli.sources.inputs import Inputs, absolute, sort_inputs
from lsi_cli.sources.records import Layout, fingerprint
from lsi_cli.sources.walk import list_files
from lsi_cli.store.snapshot import Snapshot


def rescan(
    old: Snapshot, inputs: Inputs | None, given: dict[str, Any], resources: Resources
) -> Reading:
    """Look at `inputs`, or at all the sources. `given` changes how those are read from now on."""
    given = {key: value for key, value in given.items() if value is not None}
    defaults = {key: getattr(IndexSettings(), key) for key in ONE_SOURCE_ONLY}
    if old.recipe.settings.format == "matrix":
        del defaults["format"]
    # The language tells which code page to assume.
    inherited = replace(old.recipe.settings, **defaults, language=old.recipe.analyzer.language)
    settings = override(inherited, given)
    if (settings.format == "matrix") != (inherited.format == "matrix"):
        raise SettingError("term-by-document tables and texts cannot share an index.")
    if fixed := [key for key in given if key not in READING]:
        raise SettingError(f"{fixed[0]} is fixed when an index is built. Build it anew.")
    check_settings(settings)

    sources, rows = list(old.recipe.sources), old.files.tolist()
    named, records = sort_inputs([] if inputs is None else inputs, settings)
    reader = Reader(settings, resources)
    reader.add_records(records)
    scope: Scope = {number: [""] for number in range(len(sources))} if inputs is None else {}
    for source in named:
        number, name = _place(source.path, sources) or (len(sources), "")
        if name and given:
            raise SettingError(f"{source.path} lies in a source. Options hold for a whole source.")
        sources += [source] * (number == len(sources))
        scope.setdefault(number, []).append(name)

    reread = set()
    for number in scope if given else ():
        changed = override(sources[number].settings, given)
        if changed != sources[number].settings:
            for key in ("include", "exclude"):
                if lapsed := set(getattr(sources[number].settings, key)) - set(
                    getattr(changed, key)
                ):
                    notice(f"--{key} {', '.join(sorted(lapsed))} is replaced by the new globs.")
            sources[number] = sources[number]._replace(settings=changed)
            reread.add(number)
    for number, row in enumerate(rows):
        if row.removed and named and within(row.name, scope.get(row.source, [])):
            rows[number] = row._replace(size=GONE, removed="")  # named again, so wanted again
        elif row.source in reread:
            rows[number] = row._replace(size=GONE)
    files = survey(sources, rows, scope)
    reader.add_files(sources, files)
    return reader.finish(sources, files, old.catalog)


def _place(path: Path, sources: list[Source]) -> tuple[int, str] | None:
    """The source that has `path` among its files, and its name there."""
    for number, source in sorted(enumerate(sources), key=lambda pair: pair[1].path != path):
        if path == source.path:
            return number, ""
        if source.path in path.parents and source.path.is_dir():
            name = path.relative_to(source.path).as_posix()
            if any(
                within(entry.name, [name]) for entry in list_files(source.path, source.settings)
            ):
                return number, name
    return None


def removal(old: Snapshot, names: list[str]) -> Reading:
    """Drop documents, each named by its id or by a path that it lies in."""
    ids, rows, sources = old.catalog.head_ids(), old.files.tolist(), old.recipe.sources
    doomed, dropped_sources = np.zeros(len(ids), bool), set()
    for name, document in zip(names, positions_in(ids, names).tolist(), strict=True):
        path = absolute(name)
        whole = {n for n, source in enumerate(sources) if name and source.path == path}
        if document >= 0 and name:
            doomed[document] = True
            file = old.catalog.files[document]
            whole = {n for n in whole if file != NO_FILE and rows[file].source == n}
        else:
            inside = np.isin(old.catalog.files, _files_at(path, sources, rows) if name else [])
            if not inside.any() and not whole:
                raise InputError(f"no document has the id or path '{name}'.{nearest(name, ids)}")
            doomed |= inside
        dropped_sources |= whole

    removed, parts = defaultdict(list), old.catalog.parts
    doomed = doomed[np.arange(len(ids)) - parts]  # passages go with their document
    for document in np.flatnonzero(doomed & (parts == 0) & (old.catalog.files != NO_FILE)).tolist():
        file = int(old.catalog.files[document])
        removed[file].append(ids[document].removeprefix(rows[file].prefix))
        if rows[file].layout == Layout.RECORD:
            removed[file].append(fingerprint(old.catalog.texts[document]))
    for file, own in removed.items():
        rows[file] = rows[file]._replace(
            removed=json.dumps(json.loads(rows[file].removed or "[]") + own)
        )

    staying = [number for number in range(len(sources)) if number not in dropped_sources]
    renumbered = {number: position for position, number in enumerate(staying)}
    files = [number for number, row in enumerate(rows) if row.source in renumbered]
    new_rows = np.full(len(rows) + 1, DROPPED)
    new_rows[files], new_rows[NO_FILE] = np.arange(len(files)), NO_FILE
    return Reading(
        [sources[number] for number in staying],
        [rows[file]._replace(source=renumbered[rows[file].source]) for file in files],
        catalog_of([], False),
        np.where(doomed, DROPPED, new_rows[old.catalog.files]),
    )


def _files_at(path: Path, sources: list[Source], rows: list[FileRow]) -> list[int]:
    top, roots = os.path.join(path, ""), [str(source.path) for source in sources]
    return [
        number
        for number, row in enumerate(rows)
        if os.path.join(roots[row.source], row.name, "").startswith(top)
    ]
