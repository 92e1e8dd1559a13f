"""`lsi watch`, and what the commands that keep running share."""

import json
import signal
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.terminal import printable, show_notice
from lsi_cli.errors import counted
from lsi_cli.index import Index

if TYPE_CHECKING:
    from lsi_cli.indexing.changes import Changes

NAMED = 3  # more ids of one kind than this are only counted, so that a report stays one line

watch_flag = click.option("--watch", is_flag=True, help="Also keep the index current.")


@click.command()
@click.option("--poll", is_flag=True, help="Look for changes regularly, and use no events.")
@options.common
def command(poll: bool, path: str | None, as_json: bool) -> None:
    """Catch up with the sources, then follow them until Ctrl-C or SIGTERM.

    Each update is one line. What `lsi remove` took out stays out.
    """
    from lsi_cli.watch.watcher import Watcher  # here, to save the servers' start-up time

    with until_stopped():
        Watcher(Index.open(path).path, partial(_show, as_json=as_json), poll).run()


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C and SIGTERM are the ordinary ways to end, and no failure."""
    stops = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, signal.default_int_handler) for number in stops]
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in zip(stops, before, strict=True):
            signal.signal(number, handler)


def watching(index: Index, is_wanted: bool) -> AbstractContextManager[None]:
    """Keep the index current in the background. Updates are reported on standard error."""
    if not is_wanted:
        return nullcontext()
    from lsi_cli.watch.watcher import Watcher  # here, to save the servers' start-up time

    return Watcher(index.path, lambda *news: show_notice(_summary(*news))).in_background()


def _show(changes: "Changes", documents: int, as_json: bool) -> None:
    if as_json:
        ids = {kind: getattr(changes, kind) for kind in ("added", "changed", "renamed", "removed")}
        how = {"method": changes.method, "reason": changes.reason, "documents": documents}
        print(
            json.dumps(
                {kind: len(ids[kind]) for kind in ids} | how | {"ids": ids, "files": changes.files}
            ),
            flush=True,
        )
    else:
        print(time.strftime("%H:%M:%S"), printable(_summary(changes, documents)), flush=True)


def _summary(changes: "Changes", documents: int) -> str:
    from lsi_cli.indexing.changes import without_text  # here, to save the servers' start-up time

    renamed = [f"{old} -> {new}" for old, new in changes.renamed.items()]
    kinds = {"added": changes.added, "changed": changes.changed, "removed": changes.removed}
    kinds["renamed"] = renamed
    parts = [f"{kind} {_named(ids, 'document')}" for kind, ids in kinds.items() if ids]
    parts += [f"no text in {_named(files, 'file')}" for files in [without_text(changes)] if files]
    return f"{'; '.join(parts) or 'up to date'}; watching {counted(documents, 'document')}."


def _named(names: list[str], noun: str) -> str:
    return ", ".join(names) if len(names) <= NAMED else counted(len(names), noun)
