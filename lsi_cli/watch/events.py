"""Which paths in the sources may have changed: by the system's events, by polls and by sweeps."""

import logging
import sys
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from threading import Event

import watchfiles

from lsi_cli.crawl.devices import is_present, mount_table, mounts_in
from lsi_cli.crawl.ignoring import IGNORE_NAMES
from lsi_cli.documents.files import Source, shown_path
from lsi_cli.progress import notice
from lsi_cli.watch.watched_folders import places_in, remote_places

TICK_MS = 500  # how often the sources themselves are looked at, to see them go and return
QUIET_MS = 100  # a save is several events, and counts as over after such a pause
LONGEST_BATCH_MS = 600  # a file that is written without a pause must not hold up the others
BURST = 1000
"""After so many paths at once the system may have dropped events, so all is looked at again."""
POLL_SECONDS, POLL_SHARE, LONGEST_POLL_SECONDS = 1.0, 0.05, 30.0
"""The _Timer for paths that send no events, such as network shares."""
SWEEP_SECONDS, SWEEP_SHARE, LONGEST_SWEEP_SECONDS = 30.0, 0.01, 600.0
"""The _Timer for a full rescan. Events miss a hard link's other name, a mapped file."""
BY_FOLDER = sys.platform == "linux"
"""inotify needs a watch for each folder, and we choose them. Other systems watch a whole tree."""

Batches = Generator[set[Path], None, None]
_Events = dict[Path, bool]
"""For each path, whether it has come or gone, as opposed to only changed."""


class _Timer:
    """Says when periodic work is due, so that it takes at most `share` of the time.

    The interval stays between `shortest` and `longest` seconds.
    """

    def __init__(self, shortest: float, share: float, longest: float) -> None:
        self._shortest = shortest
        self._share = share
        self._longest = longest
        self._next = time.monotonic() + shortest

    def is_due(self, now: float) -> bool:
        return now >= self._next

    def restart(self, started: float) -> None:
        # Work that led to a long update says nothing of the next, hence the longest wait.
        wait = (time.monotonic() - started) / self._share
        self._next = started + min(max(self._shortest, wait), self._longest)


def changed_paths(sources: list[Source], index: Path, poll: bool, stop: Event) -> Batches:
    """A set of paths at each tick, empty if nothing happened. The first has all the sources."""
    announced: set[Path] = set()
    roots = {source.path for source in sources}
    while not stop.is_set():
        polled = roots if poll else remote_places(sources)
        for path in () if poll else sorted(polled - announced):
            notice(f"polling {shown_path(path)}, whose file system may send no events.")
        announced |= polled
        try:
            yield from _while_watches_hold(sources, polled, index.resolve(), stop)
        except FileNotFoundError:  # a folder has just gone
            yield set(roots)
        except OSError as error:
            reason = str(error).partition(" about [")[0].rstrip(".")
            notice(f"polling, since the system cannot watch the sources: {reason}.")
            poll = True
        except RuntimeError:  # watchfiles gives up at a file name that is not UTF-8
            yield set(roots)
            stop.wait(POLL_SECONDS)


def _while_watches_hold(
    sources: list[Source], polled: set[Path], index: Path, stop: Event
) -> Batches:
    """Yield batches until the set of folders to watch changes.

    The caller then starts again, and the first batch of that run has all the sources.
    """
    roots = {source.path for source in sources}
    states = _states(sources)
    trees = [source for source in sources if source.path.is_dir() and source.path not in polled]
    watched, unwatched = places_in(trees)
    polled = polled | unwatched
    polls = _Timer(POLL_SECONDS, POLL_SHARE, LONGEST_POLL_SECONDS)
    sweeps = _Timer(SWEEP_SECONDS, SWEEP_SHARE, LONGEST_SWEEP_SECONDS)
    is_first = True
    # The watches are in place before the first batch, so no change falls between the two.
    for events in _events(set(watched) if BY_FOLDER else {tree.path for tree in trees}, stop):
        before = states
        states = _states(sources)
        moved = {root for root in roots if states[root] != before[root]}
        if len(events) > BURST or any(root.is_dir() or root in watched for root in moved):
            return
        replaced = {path for path, has_come_or_gone in events.items() if has_come_or_gone} & watched
        if replaced:  # a watch stays with the old folder
            watched = {f for f in watched if f not in replaced and replaced.isdisjoint(f.parents)}
        paths = moved | {_affected_path(path) for path in events if _may_matter(path, roots, index)}

        started = time.monotonic()
        is_sweep = is_first or sweeps.is_due(started)
        is_poll = polls.is_due(started)
        suspects = {path for path in paths if path.is_dir() or path.is_symlink()}
        folders, unwatched = places_in(trees, None if is_sweep else suspects)
        polled |= unwatched
        yield roots.copy() if is_sweep else paths | polled if is_poll else paths
        if BY_FOLDER and not folders <= watched:
            return
        if is_sweep or is_poll:
            polls.restart(started)
        if is_sweep:
            sweeps.restart(started)
        is_first = False


def _events(folders: set[Path], stop: Event) -> Iterator[_Events]:
    """The system's events, a batch at each tick; an empty one if there were none."""
    if not folders:
        while not stop.wait(TICK_MS / 1000):
            yield {}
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
        recursive=not BY_FOLDER,
        ignore_permission_denied=False,  # True drops every error, the limit on watches too
    ):
        events = {Path(name): False for _, name in changes}
        yield events | {Path(n): True for kind, n in changes if kind != watchfiles.Change.modified}


def _may_matter(path: Path, roots: set[Path], index: Path) -> bool:
    """False for files of git and of the index, which change often and are never indexed."""
    holders = (root for root in (path, *path.parents) if root in roots)
    is_outside_git = any(".git" not in path.relative_to(root).parts[:-1] for root in holders)
    return is_outside_git and not path.is_relative_to(index)


def _affected_path(path: Path) -> Path:
    """The path to look at again: for an ignore file, its whole folder."""
    return path.parent if path.name in IGNORE_NAMES else path


def _states(sources: list[Source]) -> dict[Path, object]:
    """For each source, a value that changes when it is replaced, mounted or, if a file, saved.

    A source that is one file is followed by this alone: a watch on it would be lost when an editor
    renames another file over it.
    """
    mount_points = mount_table()

    def state(source: Source) -> object:
        try:
            status = source.path.stat()
        except OSError:
            return None
        if not source.path.is_dir():
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        mounts = mounts_in(source, mount_points)
        return status.st_dev, status.st_ino, is_present(source.path), mounts

    return {source.path: state(source) for source in sources}
