"""Make a write last through a power cut, on each system in its own way."""

import errno
import os
import sys
import time
from pathlib import Path

RETRY_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2)

_UNSUPPORTED = {errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.ENOTTY}
_REFUSED_FOR_FOLDERS = _UNSUPPORTED | {errno.EACCES, errno.EPERM, errno.EBADF, errno.EISDIR}


def sync_file(descriptor: int) -> None:
    """Flush an open file to the disk, where the file system supports that."""
    try:
        _flush(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def sync_folder(folder: Path) -> None:
    """Flush a folder's list of names to the disk, so that a rename in it lasts.

    Windows, SMB shares and WSL's drives refuse. That is no error: they order renames themselves.
    """
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _flush(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _REFUSED_FOR_FOLDERS:
            raise


def replace(draft: Path, target: Path) -> None:
    """`os.replace`, tried again for a few seconds if permission is denied.

    Windows denies it while a reader, a virus scanner or a backup has either file open.
    """
    for pause in RETRY_SECONDS:
        try:
            return os.replace(draft, target)
        except PermissionError:
            time.sleep(pause)
    return os.replace(draft, target)


def _flush(descriptor: int) -> None:
    if sys.platform == "darwin":  # whose fsync stops at the drive's own cache
        import fcntl  # which Windows lacks

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
    os.fsync(descriptor)
