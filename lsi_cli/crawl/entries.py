"""What the system says of one name in a folder, without opening it."""

import os
import stat
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.devices import is_present
from lsi_cli.documents.files import Kind
from lsi_cli.documents.identity import NO_STAMP, SECOND, is_placeholder, stamp_of
from lsi_cli.documents.records import UnreadableError

PLACEHOLDER = "in the cloud, and not downloaded"
# An update with no change spends most of its time in `entry_at`. These save a fifth of that.
_FILE, _new_tuple = int(Kind.FILE), tuple.__new__


class Entry(NamedTuple):
    """One file as a walk found it. A folder has an entry only if it cannot be listed."""

    name: str  # its path inside the source, with "/"; empty when the source is the file
    kind: int = Kind.FILE
    size: int = 0
    modified: int = 0  # seconds since 1970
    stamp: int = NO_STAMP
    problem: UnreadableError | None = None  # why it is not to be opened


def entry_at(path: str, name: str, root: Path | None = None) -> Entry:
    """Stat `path`, following a link to a file. `root` is the source's folder."""
    try:
        status = os.stat(path)
    except OSError as error:
        if os.path.islink(path) and not isinstance(error, PermissionError):
            problem = UnreadableError(
                path, "broken link", is_transient=_leads_off_the_disk(path, root)
            )
            return Entry(name, Kind.OTHER, problem=problem)
        return Entry(name, problem=UnreadableError.from_os(path, error))
    if not stat.S_ISREG(status.st_mode):
        is_link = stat.S_ISDIR(status.st_mode)
        reason = "link to a folder (name it as a source)" if is_link else "not a regular file"
        return Entry(name, Kind.OTHER, problem=UnreadableError(path, reason))
    size = status.st_size
    modified = status.st_mtime_ns // SECOND
    if is_placeholder(status):
        return placeholder(name)._replace(size=size, modified=modified)
    return _new_tuple(Entry, (name, _FILE, size, modified, stamp_of(status), None))


def placeholder(name: str) -> Entry:
    """The entry of a cloud file that is not downloaded. Opening it would download it."""
    return Entry(name, problem=UnreadableError(name, PLACEHOLDER, is_transient=True))


def _leads_off_the_disk(link: str, root: Path | None) -> bool:
    """Whether a missing target may only be unplugged, as opposed to deleted."""
    target = Path(os.path.realpath(link))
    return not (root and target.is_relative_to(root)) and not is_present(target.parent)
