"""Which paths in the sources may have changed: by the system's events, or else by polling."""

import logging
import time
from collections.abc import Generator
from pathlib import Path
from threading import Event

import psutil
import watchfiles

from lsi_cli.crawl.ignoring import IGNORE_NAMES
from lsi_cli.documents.files import shown_path
from lsi_cli.indexing.survey import is_present
from lsi_cli.progress import notice

TICK_MS = 500  # how often the sources themselves are looked at, to see them go and return
QUIET_MS = 100  # a save is several events, and counts as over after such a pause
LONGEST_BATCH_MS = 600  # a file that is written without a pause must not hold up the others
BURST = 1000
"""After so many paths at once the system may have dropped events, so all is looked at again."""
POLL_SECONDS = 1.0
POLL_SHARE = 0.05  # of one core at most, so a large source is polled less often
LONGEST_POLL_SECONDS = 30.0  # a poll that led to a long update says nothing of the next one
REMOTE = ("nfs", "cifs", "smb", "9p", "afs", "ceph", "vboxsf", "virtiofs", "drvfs", "fuse.")
"""File systems that send no event for what another machine changes."""

Batches = Generator[set[Path], None, None]


def changed_paths(sources: list[Path], index: Path, poll: bool, stop: Event) -> Batches:
    """A set of paths at each tick, empty if nothing happened. The first has all the sources."""
    remote = {source for source in sources if _is_remote(source)}
    for source in () if poll else remote:
        notice(f"polling {shown_path(source)}, whose file system may send no events.")
    while not stop.is_set():
        polled = set(sources) if poll else remote
        try:
            yield from _while_watches_hold(sources, polled, index, stop)
        except OSError as error:
            if not isinstance(error, FileNotFoundError):  # which is a folder that has just gone
                notice(f"polling, since the system cannot watch the sources: {error}.")
                poll = True
        except RuntimeError:  # watchfiles gives up at a file name that is not UTF-8
            yield set(sources)
            stop.wait(POLL_SECONDS)


def _while_watches_hold(
    sources: list[Path], polled: set[Path], index: Path, stop: Event
) -> Batches:
    states = {source: _state(source) for source in sources}
    folders = {s: s.resolve() for s in sources if s.is_dir() and s not in polled}
    pending, next_poll = set(sources), 0.0
    # The watches are in place before the first batch, so no change falls between the two.
    for events in _events(set(folders.values()), index.resolve(), stop):
        before, states = states, {source: _state(source) for source in sources}
        moved = {source for source in sources if states[source] != before[source]}
        if len(events) > BURST or not events.isdisjoint(folders.values()):
            return
        if any(source in folders or source.is_dir() for source in moved):
            return
        pending |= moved | {
            _bearing(source / path.relative_to(real))
            for source, real in folders.items()
            for path in events
            if path.is_relative_to(real) and ".git" not in path.relative_to(real).parts[:-1]
        }
        polls, started = time.monotonic() >= next_poll, time.monotonic()
        yield pending | polled if polls else pending
        if polls:
            next_poll = started + _poll_interval(time.monotonic() - started)
        pending = set()


def _poll_interval(last_seconds: float) -> float:
    return min(max(POLL_SECONDS, last_seconds / POLL_SHARE), LONGEST_POLL_SECONDS)


def _events(folders: set[Path], index: Path, stop: Event) -> Batches:
    if not folders:
        while not stop.wait(TICK_MS / 1000):
            yield set()
        return
    logging.getLogger("watchfiles").setLevel(logging.ERROR)
    for changes in watchfiles.watch(
        *folders,
        watch_filter=None,  # a batch that a filter emptied would cost its tick
        debounce=LONGEST_BATCH_MS,
        step=QUIET_MS,
        rust_timeout=TICK_MS,
        yield_on_timeout=True,
        stop_event=stop,
        ignore_permission_denied=True,
    ):
        paths = (Path(name) for _, name in changes)
        yield {path for path in paths if not path.is_relative_to(index)}


def _bearing(path: Path) -> Path:
    """Ignore rules bear on their whole folder."""
    return path.parent if path.name in IGNORE_NAMES else path


def _state(source: Path) -> tuple[int, ...]:
    """It differs when a folder is another one, or a file has been saved.

    A source that is one file is followed by this alone, since a watch would not outlive an
    editor's renaming another file over it.
    """
    try:
        status = source.stat()
    except OSError:
        return ()
    if source.is_dir():
        return status.st_dev, status.st_ino, is_present(source)
    return status.st_ino, status.st_size, status.st_mtime_ns


def _is_remote(source: Path) -> bool:
    if not source.is_dir():
        return False
    real = source.resolve()
    mounts = [m for m in psutil.disk_partitions(all=True) if real.is_relative_to(m.mountpoint)]
    return bool(mounts) and max(mounts, key=lambda m: len(m.mountpoint)).fstype.startswith(REMOTE)
