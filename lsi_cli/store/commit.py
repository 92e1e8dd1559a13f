"""Write an index so that a crash at any step leaves the old one or the new one."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from numpy.typing import NDArray

from lsi_cli.errors import DamagedIndexError, LsiError, MissingIndexError
from lsi_cli.progress import notice
from lsi_cli.store.location import check_writable
from lsi_cli.store.manifest import LOCK, MANIFEST, OUR_DATA, DataFile, Manifest, read_manifest
from lsi_cli.store.workspace import Workspace, sync

WAIT_SECONDS = 600


@contextmanager
def writing(folder: Path) -> Iterator[Workspace]:
    """Be the only writer. The operating system lets go of the lock if this process dies."""
    is_new = not folder.exists()
    with _write_errors(folder), ExitStack() as cleanups:  # they run last to first, whatever happens
        cleanups.callback(_lock(folder).release)
        if is_new:
            cleanups.callback(_remove_if_unused, folder)
        check_writable(folder)
        workspace = Workspace(folder)
        _remove_debris(folder, workspace.stamp)
        cleanups.callback(_remove_debris, folder, workspace.stamp)
        cleanups.callback(workspace.close)
        yield workspace


def commit(
    workspace: Workspace, header: dict[str, Any], arrays: Mapping[str, NDArray[Any] | DataFile]
) -> None:
    """Make these arrays the index. A DataFile stands for one that is committed already."""
    folder = workspace.folder
    writes = {n: workspace.store(n, a) for n, a in arrays.items() if not isinstance(a, DataFile)}
    files = {n: a if isinstance(a, DataFile) else writes[n].result() for n, a in arrays.items()}
    draft = folder / f"{workspace.stamp}-manifest.tmp"
    draft.write_bytes(Manifest(header, files).encode())
    sync(draft)
    sync(folder)
    os.replace(draft, folder / MANIFEST)
    sync(folder)


def _lock(folder: Path) -> FileLock:
    if not folder.exists():
        folder.mkdir(parents=True, exist_ok=True)
        sync(folder.parent)
    lock = FileLock(folder / LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        notice(f"waiting for another lsi to finish writing {folder}.")
        lock.acquire(timeout=WAIT_SECONDS)
    return lock


def _remove_debris(folder: Path, own_stamp: str) -> None:
    """Delete the files of ours that the present manifest does not name."""
    with suppress(OSError, LsiError):  # what stays now goes with the next write
        debris = set(filter(OUR_DATA.fullmatch, os.listdir(folder)))
        try:
            debris -= {file.name for file in read_manifest(folder).files.values()}
        except MissingIndexError:
            pass
        except DamagedIndexError:  # its files stay until a new index has taken its place
            debris = {name for name in debris if name.startswith(own_stamp)}
        if debris:
            sync(folder)  # else a power cut could bring back a manifest that names them
        for name in debris:
            with suppress(OSError):  # Windows keeps a file that a reader has mapped
                (folder / name).unlink()


def _remove_if_unused(folder: Path) -> None:
    """A first build that failed leaves no trace."""
    with suppress(OSError):
        if os.listdir(folder) in ([], [LOCK]):
            (folder / LOCK).unlink(missing_ok=True)
            folder.rmdir()


@contextmanager
def _write_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except Timeout:
        raise LsiError(f"another lsi is still writing {folder}. Try again later.") from None
    except OSError as error:
        cause = error.strerror or error
        raise LsiError(f"cannot write the index at {folder}: {cause}.") from error
