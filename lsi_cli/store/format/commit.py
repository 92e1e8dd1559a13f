"""Write an index so that a crash at any step leaves the old one or the new one."""

import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from filelock import FileLock, Timeout

from lsi_cli.errors import DamagedIndexError, LsiError, MissingIndexError
from lsi_cli.progress import notice
from lsi_cli.store.format import durability
from lsi_cli.store.format.array_file import Arrays, write_arrays
from lsi_cli.store.format.manifest import (
    GITIGNORE,
    IGNORE_ALL,
    LOCK,
    MANIFEST,
    OUR_DATA,
    Manifest,
    data_files,
    encode_manifest,
    read_manifest,
)
from lsi_cli.store.format.schema import Schema
from lsi_cli.store.location import check_writable

WAIT_SECONDS = 600  # for another writer to finish
RETRY_SECONDS = 0.05
PRIVATE_FOLDER = 0o700
PRIVATE_FILE = 0o600


class Transaction:
    """The files of one write. None of them counts until the manifest names it.

    Other processes may be given a copy, to add files with.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.stamp = os.urandom(6).hex()
        try:  # an index that its owner has shared stays shared
            self._mode = stat.S_IMODE((folder / MANIFEST).stat().st_mode)
        except FileNotFoundError:
            self._mode = PRIVATE_FILE

    def new_path(self, kind: str) -> Path:
        """An unused path in the index's folder. Its name starts with this write's random stamp."""
        return self.folder / f"{self.stamp}{os.urandom(4).hex()}-{kind}"

    def create(self, path: Path) -> IO[bytes]:
        """Open a new file for writing, with the same permissions as the index's manifest."""
        file = open(path, "xb", opener=lambda name, flags: os.open(name, flags, PRIVATE_FILE))  # noqa: SIM115
        if self._mode != PRIVATE_FILE:
            with suppress(OSError):  # not every file system has modes
                os.chmod(path, self._mode)
        return file

    def write(
        self, kind: str, arrays: Arrays, schema: Schema, between_pieces: Callable[[], None]
    ) -> dict[str, Any]:
        """Write one data file and sync it to disk. Gives its entry for the manifest."""
        path = self.new_path(f"{kind}.lsi")
        with self.create(path) as file:
            entry = write_arrays(file, arrays, schema, between_pieces)
            file.flush()
            durability.sync_file(file.fileno())
        return {"name": path.name, **entry}

    def commit(self, manifest: Manifest) -> None:
        """Make `manifest` the current version of the index."""
        if not os.path.lexists(self.folder / GITIGNORE):  # one that the user has emptied stays
            self._put(GITIGNORE, IGNORE_ALL)
        self._put(MANIFEST, encode_manifest(manifest))
        durability.sync_folder(self.folder)

    def _put(self, name: str, content: bytes) -> None:
        """Replace a file atomically, after all earlier files of this write are safely on disk."""
        draft = self.new_path("draft.tmp")
        with self.create(draft) as file:
            file.write(content)
            file.flush()
            durability.sync_file(file.fileno())
        durability.sync_folder(self.folder)
        durability.replace(draft, self.folder / name)


@contextmanager
def transaction(folder: Path) -> Iterator[Transaction]:
    """Be the only writer. The operating system lets go of the lock if this process dies."""
    with _write_errors(folder), ExitStack() as cleanups:  # they run last to first, whatever happens
        lock, is_new = _lock(folder)
        cleanups.callback(lock.release)
        if is_new:
            cleanups.callback(_remove_if_unused, folder)
        check_writable(folder)
        started = Transaction(folder)
        _remove_debris(folder, started.stamp)
        cleanups.callback(_remove_debris, folder, started.stamp)
        yield started


def _lock(folder: Path) -> tuple[FileLock, bool]:
    """The lock, and whether the folder was made for it.

    A first build that fails removes its folder, so a writer that waited for it makes it anew.
    """
    deadline = time.monotonic() + WAIT_SECONDS
    is_new = False
    has_waited = False
    while True:
        if not folder.exists():
            folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
            durability.sync_folder(folder.parent)
            is_new = True
        lock = FileLock(folder / LOCK)
        try:
            lock.acquire(timeout=0)
            if (folder / LOCK).exists():
                return lock, is_new
            lock.release()
        except FileNotFoundError:
            if folder.exists() and time.monotonic() > deadline:
                raise
        except Timeout:
            if time.monotonic() > deadline:
                raise
            if not has_waited:
                notice(f"waiting for another lsi to finish writing {folder}.")
            has_waited = True
        time.sleep(RETRY_SECONDS)


def _remove_debris(folder: Path, transaction_stamp: str) -> None:
    """Delete the data files and temporary files that the current manifest does not name."""
    with suppress(OSError, LsiError):  # what stays now goes with the next write
        debris = set(filter(OUR_DATA.fullmatch, os.listdir(folder)))
        try:
            debris -= {file["name"] for file in data_files(read_manifest(folder))}
        except MissingIndexError:
            pass
        except DamagedIndexError:  # its files stay until a new index has taken its place
            debris = {name for name in debris if name.startswith(transaction_stamp)}
        if debris:
            durability.sync_folder(folder)  # else a power cut could bring back their manifest
        for name in debris:
            with suppress(OSError):  # Windows keeps a file that a reader has mapped
                (folder / name).unlink()


def _remove_if_unused(folder: Path) -> None:
    """Remove the folder if it has no index, so that a failed first build leaves no trace."""
    with suppress(OSError):
        if set(os.listdir(folder)) <= {LOCK, GITIGNORE}:
            for name in (LOCK, GITIGNORE):
                (folder / name).unlink(missing_ok=True)
            folder.rmdir()


@contextmanager
def _write_errors(folder: Path) -> Iterator[None]:
    """Turn a timeout or an OSError into an LsiError that names the index."""
    try:
        yield
    except Timeout:
        raise LsiError(f"another lsi is still writing {folder}. Try again later.") from None
    except OSError as error:
        cause = error.strerror or error
        raise LsiError(f"cannot write the index at {folder}: {cause}.") from error
