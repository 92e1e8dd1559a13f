"""Tell whether a file has changed: by its stamp, from `stat`, or else by its content's digest."""

import os
import time
from typing import IO, Any

NO_STAMP = NO_DIGEST = 0
"""They mean unknown. A file without a stamp is compared by digest; without that, read again."""

SECOND = 10**9
# How long a file system's clock may stand still.
COARSE_TICK = 2 * SECOND  # FAT's
FINE_TICK = SECOND // 10  # one that keeps fractions of a second

_NOT_DOWNLOADED = {
    "st_file_attributes": 0x1000 | 0x40000 | 0x400000,  # Windows: offline, or recalled when used
    "st_flags": 0x40000000,  # macOS: SF_DATALESS
}
_PLACEHOLDER_FLAGS = [pair for pair in _NOT_DOWNLOADED.items() if hasattr(os.stat_result, pair[0])]


def stamp_of(status: os.stat_result) -> int:
    """A hash of mtime, ctime and inode. Any write, and any file put in its place, changes it.

    A file that was written within the clock's last tick could change again unseen, and gets none.
    """
    modified = status.st_mtime_ns
    changed = status.st_ctime_ns
    now = time.time_ns()
    if abs(now - changed) < COARSE_TICK or abs(now - modified) < COARSE_TICK:
        is_fine = modified % SECOND and changed % SECOND
        if not is_fine or min(abs(now - changed), abs(now - modified)) < FINE_TICK:
            return NO_STAMP
    return hash((modified, changed, status.st_ino)) or 1


def is_placeholder(status: os.stat_result) -> bool:
    """Whether its content is in the cloud, so that opening it would download it."""
    return bool(_PLACEHOLDER_FLAGS) and any(
        getattr(status, name) & flags for name, flags in _PLACEHOLDER_FLAGS
    )


def digest(stream: IO[bytes]) -> int:
    """The digest of the rest of a stream. See `digest_of`."""
    import hashlib  # here, to save start-up time: most queries need no digest

    state = hashlib.sha256()
    while block := stream.read(1 << 20):
        state.update(block)
    return digest_of(state)


def digest_of(state: Any) -> int:
    """The first eight bytes of a hashlib SHA-256, as a signed integer."""
    return int.from_bytes(state.digest()[:8], signed=True)


def digest_at(path: str | os.PathLike[str]) -> int:
    """The digest of the file at `path`, or NO_DIGEST if it cannot be read."""
    try:
        with open(path, "rb") as stream:
            return digest(stream)
    except OSError:
        return NO_DIGEST
