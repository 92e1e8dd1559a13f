"""A build and an update from end to end: plan, take the lock, read, commit, run the encoder.

An update that finds no change takes no lock, and imports nothing that reads or writes. The imports
inside functions save it that start-up time.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lsi_cli.config import IndexSettings, override
from lsi_cli.crawl.inputs import Inputs
from lsi_cli.documents.files import FileKey
from lsi_cli.errors import InputError
from lsi_cli.indexing.changes import Changes, file_outcomes
from lsi_cli.indexing.encoding.request import EncoderRequest
from lsi_cli.indexing.survey.looking import Survey
from lsi_cli.indexing.survey.notes import (
    absence_message,
    absent_places,
    note_removals,
    note_unmatched_globs,
    note_unreadable_files,
)
from lsi_cli.indexing.survey.requests import TakeRecords
from lsi_cli.indexing.write.methods import check_method
from lsi_cli.indexing.write.versions import has_current_versions
from lsi_cli.progress import Progress, notice
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:
    from lsi_cli.encoder.record import EncoderRecord
    from lsi_cli.store.writer import IndexWriter

RUN_SETTINGS = "jobs", "memory", "scheduler", "neural", "encoder", "encode"
"""The settings of an update that do not say how its sources are read."""


class UpdateTask(NamedTuple):
    """What is asked of an index that exists."""

    survey: Callable[[IndexReader, TakeRecords], Survey]
    method: str = "auto"
    dry_run: bool = False
    keywords: dict[str, Any] | None = None  # among RUN_SETTINGS; with None the encoder does not run
    is_repeatable: bool = False  # the survey takes no records and gives no notes
    sets_options: bool = False  # a file that is malformed under them is then an error
    is_watched: bool = False  # nothing that is absent or malformed is then an error, or noted here


def build_index(
    sources: Inputs,
    folder: Path,
    settings: IndexSettings,
    request: EncoderRequest,
    query_defaults: dict[str, Any],
    progress: Progress,
) -> None:
    """Build a new index in `folder`, and then run the encoder if one is asked for."""
    from lsi_cli.indexing.resources import resources_for
    from lsi_cli.indexing.write.build import build
    from lsi_cli.store.writer import present_encoder, writing

    request.check(settings, has_encoder=False)
    record = request.load(settings, present_encoder(folder)) if request.neural else None
    with writing(folder) as writer, resources_for(settings, writer, progress) as resources:
        _switch_encoder(writer, record)
        build(sources, settings, query_defaults, resources, writer)
    if record:
        request.encode(IndexReader(folder), settings, progress)


def change_index(folder: Path, task: UpdateTask, progress: Progress) -> Changes:
    """Carry out an update or a removal, and then run the encoder if the index has one."""
    old = IndexReader(folder)
    settings = _checked_settings(old, task)
    request = EncoderRequest.of(settings, task.keywords or {})
    request.check(settings, has_encoder=bool(old.windows))
    found = task.survey(old, lambda records: None) if task.is_repeatable else None
    is_idle = found and found.plan.changes_nothing(old.metadata.sources)
    if found and is_idle and not _asks_more(old, task) and not old.has_debris:
        _report_skipped_sources(found, {}, task, asks_more=False)
        changes = Changes([], [], [], {}, files=file_outcomes(found.plan, old.metadata.sources))
        has_encoder = bool(old.windows)
    else:
        changes, has_encoder = _write(old, task, found, request, progress)
    del old, found  # their memory is the encoder's now
    if task.keywords is None or task.dry_run or not has_encoder:
        return changes
    return replace(changes, encoded=request.encode(IndexReader(folder), settings, progress))


def _write(
    old: IndexReader,
    task: UpdateTask,
    found: Survey | None,
    request: EncoderRequest,
    progress: Progress,
) -> tuple[Changes, bool]:
    """Take the lock, read and commit. Gives the changes, and whether there is an encoder now."""
    from lsi_cli.indexing.read.intake import Intake
    from lsi_cli.indexing.resources import resources_for
    from lsi_cli.indexing.write.update import Update
    from lsi_cli.store.writer import writing

    settings = _checked_settings(old, task)
    record = None
    if task.dry_run and (request.needs_model or request.neural is False):
        notice("a dry run leaves the encoder as it is, and encodes nothing.")
    elif request.needs_model:
        record = request.load(settings, old.windows.encoder if old.windows else None)

    with nullcontext() if task.dry_run else writing(old.folder) as writer:
        if not old.is_current():  # another writer was first
            old = IndexReader(old.folder)
            found = None
            settings = _checked_settings(old, task)
        with resources_for(settings, writer, progress) as resources:
            intake = Intake(resources)
            found = found or task.survey(old, intake.add_records)
            reading = intake.finish(found.plan, old, is_strict=task.sets_options)
            asks_more = _asks_more(old, task) or len(reading.wanted) > 0
            _report_skipped_sources(
                found._replace(plan=reading.plan), reading.errors, task, asks_more
            )
            if old.needs_migration:  # an older lsi gave no such note
                for number, listing in found.listings.items():
                    note_unmatched_globs(listing.source.settings, {number: listing})
            note_removals(reading.plan)
            update = Update(old, reading, task.method, resources)
            if writer and request.neural is not None:
                _switch_encoder(writer, record)
            changes = update.commit(writer) if writer else update.preview()
            if writer:
                writer.commit_encoder()
    files = file_outcomes(reading.plan, old.metadata.sources)
    return replace(changes, files=files), bool(writer and writer.encoder)


def _checked_settings(old: IndexReader, task: UpdateTask) -> IndexSettings:
    check_method(task.method, old.space.is_svd)
    if (settings := override(old.settings, task.keywords or {})) != old.settings:
        from lsi_cli.indexing.settings import check_settings

        check_settings(settings)
    return settings


def _asks_more(old: IndexReader, task: UpdateTask) -> bool:
    """Whether there may be work to do though no file has changed."""
    has_keywords = any(value is not None for value in (task.keywords or {}).values())
    is_current = has_current_versions(old) and not old.needs_migration
    return has_keywords or task.method in ("svd", "rebuild") or not is_current


def _report_skipped_sources(
    found: Survey, errors: dict[FileKey, str], task: UpdateTask, asks_more: bool
) -> None:
    """Print notes on absent sources and unreadable files.

    An absent or malformed source is an error only if nothing else was asked for.
    """
    if task.is_watched:
        return
    absent = absent_places(*found)
    failed = {number for number, _ in errors} | {
        number
        for number, listing in found.listings.items()
        if not listing.entries
        and any(listing.source.location_of(top) in absent for top in listing.absent)
    }
    if failed and failed == found.listings.keys() and not asks_more and not task.sets_options:
        raise InputError(
            next(iter(errors.values()), "") or absence_message(absent[0], "nothing was changed")
        )
    for path in absent:
        notice(absence_message(path, "its documents stay as they were"))
    note_unreadable_files(found.plan)


def _switch_encoder(writer: "IndexWriter", record: "EncoderRecord | None") -> None:
    if writer.encoder and not (record and record.encodes_like(writer.encoder)):
        notice(f"dropping the vectors that {writer.encoder.name} made.")
    writer.encoder = record
