"""A build and an update from end to end: take the lock, commit the words, then run the encoder."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lsi_cli.config import IndexSettings, override
from lsi_cli.crawl.inputs import Inputs
from lsi_cli.indexing.changes import Changes
from lsi_cli.indexing.encoding.request import EncoderRequest
from lsi_cli.indexing.read.intake import Reading
from lsi_cli.indexing.resources import Resources, resources_for
from lsi_cli.indexing.settings import check_settings
from lsi_cli.indexing.write.methods import check_method
from lsi_cli.progress import Progress, notice
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.writer import IndexWriter, present_encoder, writing

if TYPE_CHECKING:
    from lsi_cli.encoder.record import EncoderRecord

RUN_SETTINGS = "jobs", "memory", "scheduler", "neural", "encoder", "encode"
"""The settings of an update that do not say how its sources are read."""

Read = Callable[[IndexReader, Resources], Reading]
"""Gives what an update is to add and remove."""


def build_index(
    sources: Inputs,
    folder: Path,
    settings: IndexSettings,
    request: EncoderRequest,
    query_defaults: dict[str, Any],
    progress: Progress,
) -> None:
    from lsi_cli.indexing.write.build import build  # an update that only folds in needs no scipy

    request.check(settings, has_encoder=False)
    record = request.load(settings, present_encoder(folder)) if request.neural else None
    with writing(folder) as writer, resources_for(settings, writer, progress) as resources:
        _switch_encoder(writer, record)
        build(sources, settings, query_defaults, resources, writer)
    if record:
        request.encode(IndexReader(folder), settings, progress)


def change_index(
    folder: Path,
    read: Read,
    method: str,
    dry_run: bool,
    keywords: dict[str, Any] | None,
    progress: Progress,
) -> Changes:
    """`keywords` are among RUN_SETTINGS. With None, the encoder does not run."""
    from lsi_cli.indexing.write.update import Update  # which a build does not need

    old = IndexReader(folder)
    check_method(method, old.space.is_svd)
    check_settings(settings := override(old.settings, keywords or {}))
    request = EncoderRequest.of(settings, keywords or {})
    present = old.windows.encoder if old.windows else None
    request.check(settings, has_encoder=bool(present))
    if dry_run and (request.needs_model or request.neural is False):
        notice("a dry run leaves the encoder as it is, and encodes nothing.")
    record = request.load(settings, present) if request.needs_model and not dry_run else None

    with nullcontext() if dry_run else writing(folder) as writer:
        if not old.is_current():  # another writer was first
            old = IndexReader(folder)
            check_method(method, old.space.is_svd)
            check_settings(settings := override(old.settings, keywords or {}))
        with resources_for(settings, writer, progress) as resources:
            update = Update(old, read(old, resources), method, resources)
            if not writer:
                return update.preview()
            if request.neural is not None:
                _switch_encoder(writer, record)
            changes = update.commit(writer)
            writer.commit_encoder()
        has_encoder = bool(writer.encoder)
    del old, update, resources, writer  # their memory is the encoder's now
    if keywords is None or not has_encoder:
        return changes
    return replace(changes, encoded=request.encode(IndexReader(folder), settings, progress))


def _switch_encoder(writer: IndexWriter, record: "EncoderRecord | None") -> None:
    if writer.encoder and not (record and record.encodes_like(writer.encoder)):
        notice(f"dropping the vectors that {writer.encoder.name} made.")
    writer.encoder = record
