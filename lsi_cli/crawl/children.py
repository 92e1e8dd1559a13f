"""The names in one folder, spelt as it lists them, each with its type."""

import os
import stat
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

FILE, FOLDER, LINK, EVICTED = range(4)
"""Types of child. EVICTED is an iCloud file that is not downloaded. A link to a folder, or a
junction, is a LINK. Devices and pipes count as FILE."""

# Before macOS 14, ".a.pdf.icloud" stands for an "a.pdf" that is not downloaded.
_ICLOUD_SUFFIX = ".icloud"
_JUNCTION = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT


def children_of(folder: Path, names: Collection[str] | None = None) -> dict[str, int]:
    """The type of each child of `folder`, by name.

    With `names`, only those need be in the result, which usually saves listing a large folder.
    """
    children = None if names is None else _looked_up(folder, names)
    if children is None:
        with os.scandir(folder) as listing:
            children = {
                child.name: FILE if child.is_file(follow_symlinks=False) else _type_of(child)
                for child in listing
            }
    placeholders = [name for name in children if name[0] == "." and name.endswith(_ICLOUD_SUFFIX)]
    for placeholder in placeholders:
        if name := placeholder[1 : -len(_ICLOUD_SUFFIX)]:
            children.setdefault(name, EVICTED)
            del children[placeholder]
    return children


def is_junction(path: str | os.PathLike[str]) -> bool:
    """Windows's other kind of link to a folder, which Python does not count as a link."""
    if sys.platform == "win32":
        return os.lstat(path).st_reparse_tag == _JUNCTION
    return False


def _type_of(child: os.DirEntry[str]) -> int:
    if child.is_dir(follow_symlinks=False):
        return LINK if is_junction(child) else FOLDER
    return LINK if child.is_symlink() else FILE


def _looked_up(folder: Path, names: Collection[str]) -> dict[str, int] | None:
    """Stat each of `names`, without listing the folder.

    Gives None if the disk may spell a name differently (another case or Unicode normal form), since
    only a listing shows the true spelling.
    """
    children = {}
    wanted = set(names) - {"", os.curdir, os.pardir}
    short = (name for name in wanted if len(os.fsencode(name)) < 240)  # a name may have 255 bytes
    for name in wanted | {f".{name}{_ICLOUD_SUFFIX}" for name in short}:
        with suppress(FileNotFoundError):
            mode = os.lstat(folder / name).st_mode
            if not name.isascii() or (
                name != name.swapcase() and os.path.lexists(folder / name.swapcase())
            ):
                return None
            is_link = stat.S_ISLNK(mode) or is_junction(folder / name)
            children[name] = LINK if is_link else FOLDER if stat.S_ISDIR(mode) else FILE
    return children
