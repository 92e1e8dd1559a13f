"""The folders of some sources that need a watch, and the paths that no watch covers."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.devices import mount_table
from lsi_cli.crawl.listed_source import entries_of
from lsi_cli.crawl.walk import Trail
from lsi_cli.documents.files import Source, as_text
from lsi_cli.errors import InputError

REMOTE = ("nfs", "cifs", "smb", "9p", "afs", "ceph", "vboxsf", "virtiofs", "drvfs", "fuse.")
"""File systems that send no event for what another machine changes."""


class Places(NamedTuple):
    folders: set[Path]  # those that a walk enters: none that is ignored, unreadable or a link
    polled: set[Path]  # links, whose targets change without an event; folders that cannot be named


def places_in(sources: list[Source], paths: set[Path] | None = None) -> Places:
    """The folders to watch and the paths to poll, under `paths` or else in all the sources."""
    folders = set[Path]()
    polled = set[Path]()
    for source in sources:
        names = (
            [""] if paths is None else [n for p in paths if (n := source.name_of(p)) is not None]
        )
        trail = Trail()
        with suppress(InputError):  # its own folder cannot be listed, so it counts as absent
            for _ in entries_of(source, names, trail) if names else ():
                pass
        for name in trail.folders:
            path = source.path / name
            is_text = as_text(str(path)) == str(path)  # watchfiles takes only UTF-8
            (folders if is_text and os.access(path, os.R_OK) else polled).add(path)
        polled.update(source.path / name for name in trail.links)
    return Places(folders, polled)


def remote_places(sources: list[Source]) -> set[Path]:
    """The sources, and the mount points in them, whose file systems may send no events."""
    types = {Path(point): kind for point, kind in mount_table().items()}
    found = set()
    for path in (source.path for source in sources if source.path.is_dir()):
        holder = next((folder for folder in (path, *path.parents) if folder in types), None)
        if holder and types[holder].startswith(REMOTE):
            found.add(path)
        found |= {p for p, kind in types.items() if kind.startswith(REMOTE) and path in p.parents}
    return found
