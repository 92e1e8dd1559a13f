"""Tell a disk that is unplugged from files that were deleted."""

import os
import posixpath
import re
from collections.abc import Collection
from pathlib import Path

from lsi_cli.documents.files import Source

MOUNT_POINT = 0
"""Stored in place of an anchor's inode, to say that the anchor is a mount point."""

Anchors = tuple[tuple[str, int], ...]
"""The (name, inode) of each folder in a source that may be a disk: see Source.anchors."""


def is_present(path: str | Path) -> bool:
    """Whether it is a file or a folder with content. An unplugged disk leaves neither."""
    try:
        if not os.path.isdir(path):
            return os.path.exists(path)
        with os.scandir(path) as children:
            return any(children)
    except OSError:
        return False


def mount_table() -> dict[str, str]:
    """The type of the file system at each mount point."""
    try:
        rows = map(bytes.split, Path("/proc/self/mounts").read_bytes().splitlines())
    except OSError:
        import psutil  # which is slow to import, and not needed on Linux

        return {mount.mountpoint: mount.fstype for mount in psutil.disk_partitions(all=True)}
    return {_unescaped(row[1]): os.fsdecode(row[2]) for row in rows}


def mounts_in(source: Source, mount_points: Collection[str]) -> set[str]:
    """The mount points below a source, as names relative to it."""
    root = os.path.join(source.path, "")
    below = (point[len(root) :] for point in mount_points if point.startswith(root))
    return {name.replace(os.sep, "/") for name in below if name}


def absent_parts(source: Source, mounts: Collection[str]) -> list[str]:
    """The folders of a source that are unplugged, by name. "" is the whole source.

    `mounts` are the names of its present mount points.
    """
    for name in dict.fromkeys(["", _common_folder(source)]):
        # A link that leads nowhere is listed, and goes by where it leads.
        if not is_present(path := source.location_of(name)) and not os.path.islink(path):
            return [name]
    return [
        name
        for name, inode in source.anchors
        if name not in mounts
        and not is_present(path := source.location_of(name))
        # A folder that was emptied keeps its inode, and a bare mount point has another.
        and (inode == MOUNT_POINT or _inode(path) not in (inode, None))
    ]


def present_anchors(source: Source, mounts: Collection[str], absent: Collection[str]) -> Anchors:
    """The anchors to store for the next update.

    `mounts` are the mount points that hold indexed files. An `absent` anchor keeps its old inode.
    """
    start = len(common) + 1 if (common := _common_folder(source)) else 0
    tops = {name[:end] for name in source.names if (end := name.find("/", start)) > 0}
    anchors = {name: inode for name in tops if (inode := _inode(source.location_of(name)))}
    anchors |= {name: inode for name, inode in source.anchors if name in absent}
    return tuple(sorted((anchors | dict.fromkeys(mounts, MOUNT_POINT)).items()))


def _common_folder(source: Source) -> str:
    """The deepest folder that holds all the paths of a `--files-from` source; "" for others."""
    names = source.names  # which are sorted, so the first and the last differ most
    ends = [posixpath.dirname(name) for name in names[:1] + names[-1:]]
    return posixpath.commonpath(ends) if ends else ""


def _inode(path: str) -> int | None:
    try:
        return os.stat(path).st_ino
    except OSError:
        return None


def _unescaped(field: bytes) -> str:
    """The kernel writes a space as \\040."""
    return os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), field))
