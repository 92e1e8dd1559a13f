"""The plan for `lsi update`: which sources it is to look at, and under which options."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from lsi_cli.config import ONE_SOURCE_ONLY, READING, IndexSettings, override
from lsi_cli.crawl.inputs import Inputs, sort_inputs
from lsi_cli.crawl.patterns import EVERYTHING, GLOB_SETTINGS, with_full_paths, with_paths_inside
from lsi_cli.documents.files import Source
from lsi_cli.documents.records import Record
from lsi_cli.errors import SettingError, option_name
from lsi_cli.indexing.survey.looking import Survey, survey, survey_all
from lsi_cli.indexing.survey.notes import note_unmatched_globs
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader

TakeRecords = Callable[[Iterable[Record]], None]
"""Receives the documents that have no file, as a stream that can be read only once."""


def survey_update(
    old: IndexReader, inputs: Inputs | None, given: dict[str, Any], take_records: TakeRecords
) -> Survey:
    """Look at `inputs`, or at all the sources. `given` changes how those are read from now on."""
    if inputs is None and not given:
        return survey_all(old)
    # Imported here to save start-up time: a plain update does not need it.
    from lsi_cli.indexing.survey.placing import placed

    def is_known(path: Path) -> bool:
        is_source = any(source.path == path for source in old.metadata.sources.values())
        return is_source or bool(old.files.at(path))

    settings = _for_new_sources(old, given)
    named, records = sort_inputs([] if inputs is None else inputs, settings, is_known)
    take_records(records)
    sources, scope, restored, vacated = placed(old, named)
    if "exclude" not in given:
        for number in sources.keys() - old.metadata.sources.keys():
            sources[number] = _without_total_exclusion(sources[number])
    if inputs is None:
        scope = {number: [""] for number in sources}
    for number, names in scope.items() if given else ():
        if "" not in names:
            path = sources[number].path / names[0]
            raise SettingError(f"{path} lies in a source. Options hold for a whole source.")
        if number in old.metadata.sources:
            sources[number] = _with_settings(sources[number], given)
    # A named path's files may belong to a source around it, or to sources inside it.
    for path in (source.path for source in named if not source.listed):
        for number, other in sources.items():
            if "" in scope.get(number, ()) or (name := other.name_of(path)) is None:
                continue
            scope[number] = [*scope.get(number, ()), name]
            if name:
                restored[number] = scope[number]
            elif "exclude" in given:
                sources[number] = _with_more_exclusions(other, settings.exclude)
    scope |= {number: [*scope.get(number, ()), *names] for number, names in vacated.items()}
    # With options, a source is named to set those, and not to undo its removals.
    found = survey(old, sources, scope, None if given else restored, vacated)
    note_unmatched_globs(override(IndexSettings(), given), found.listings)
    return found


def _for_new_sources(old: IndexReader, given: dict[str, Any]) -> IndexSettings:
    """The settings for a source that is added: the index's, overridden by `given`."""
    # Imported here to save start-up time: a plain update does not need it.
    from lsi_cli.indexing.settings import check_settings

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
    return with_full_paths(settings, given.keys() & GLOB_SETTINGS)


def _without_total_exclusion(source: Source) -> Source:
    """Drop an inherited glob that would exclude all of a new source: naming it overrules that."""
    exclude = tuple(glob for glob in source.settings.exclude if glob != EVERYTHING)
    return source._replace(settings=replace(source.settings, exclude=exclude))


def _with_more_exclusions(source: Source, globs: tuple[str, ...]) -> Source:
    settings = replace(source.settings, exclude=source.settings.exclude + globs)
    return with_paths_inside(source._replace(settings=settings)) if globs else source


def _with_settings(source: Source, given: dict[str, Any]) -> Source:
    """The source under the `given` options, with a note of the globs that those replace."""
    globs = given.keys() & GLOB_SETTINGS
    settings = with_full_paths(override(source.settings, given), globs)
    changed = with_paths_inside(source._replace(settings=settings))
    for key in sorted(globs):
        if lapsed := set(getattr(source.settings, key)) - set(getattr(changed.settings, key)):
            notice(f"{option_name(key)} {', '.join(sorted(lapsed))} is replaced by the new globs.")
    return changed
