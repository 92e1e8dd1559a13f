"""List the files that the sources hold now. Besides digests, a plan sees only this of the disk."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from lsi_cli.crawl.devices import (
    MOUNT_POINT,
    absent_parts,
    mount_table,
    mounts_in,
    present_anchors,
)
from lsi_cli.crawl.entries import Entry
from lsi_cli.crawl.listed_source import entries_of
from lsi_cli.crawl.patterns import with_inner_exclusions
from lsi_cli.crawl.walk import Trail
from lsi_cli.documents.files import Source, within
from lsi_cli.documents.records import UnreadableError

NamesBySource = dict[int, list[str]]
"""By source number, names of files and folders in it. "" is the whole source."""


class Listing(NamedTuple):
    """What was found in one source."""

    source: Source  # with its anchors as they are now
    tops: set[str]  # the names that were looked at
    entries: list[Entry]  # at or under those
    absent: list[str]  # the folders that are unplugged; "" is the whole source
    excluded: list[str]  # the files and folders that its globs left out


def list_sources(sources: dict[int, Source], scope: NamesBySource) -> dict[int, Listing]:
    """A listing for each source in `scope`, by source number."""
    mount_points = mount_table() if scope else {}
    return {
        number: _listing(sources[number], sources.values(), set(tops), mount_points)
        for number, tops in scope.items()
    }


def _listing(
    source: Source, sources: Iterable[Source], tops: set[str], mount_points: Collection[str]
) -> Listing:
    """Walk the names `tops` of one source, and tell which parts of it are absent."""
    mounts = mounts_in(source, mount_points)
    absent = absent_parts(source, mounts)
    trail = Trail()
    walked = with_inner_exclusions(source, sources)
    try:
        entries = [] if "" in absent else list(entries_of(walked, list(tops), trail))
    except UnreadableError:  # the source's top folder, or an ignore file in it, cannot be read
        return Listing(source, tops, [], [""], [])
    if "" not in tops:
        entries = [entry for entry in entries if within(entry.name, tops)]
    anchored = {name for name, inode in source.anchors if inode == MOUNT_POINT}
    in_use = [
        mount
        for mount in mounts
        if mount in anchored or any(entry.name.startswith(f"{mount}/") for entry in entries)
    ]
    if not absent or set(absent) <= {name for name, _ in source.anchors}:
        source = source._replace(anchors=present_anchors(source, in_use, absent))
    return Listing(source, tops, entries, absent, trail.excluded)
