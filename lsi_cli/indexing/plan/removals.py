"""What the user took out of a file stays out when the file is read again.

A row's `removed` is a JSON list of ids without their prefix, each followed by a fingerprint of its
text. A document is known again by its id. Where ids only count the rows off, and so pass to other
rows when one is put in front, it is known by the fingerprint. What lies inside it goes with it.
"""

import json
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from lsi_cli.arrays import encode
from lsi_cli.documents.files import REMOVED_WHOLE, FileRow, Source

# A fingerprint starts with a control character, which tells it from an id and says how it was made.
_OF_THE_OPENING, _OF_THE_WHOLE = "\0", "\1"  # release 1 made the first kind


class Removal(NamedTuple):
    id: str
    fingerprint: str  # empty if it is not known


class Candidate(NamedTuple):
    """A document of a file, by its id without the prefix."""

    id: str
    fingerprints: tuple[str, ...] = ()  # of each kind, today's first
    is_numbered: bool = False  # its id only counts it off


def fingerprints(text: str) -> tuple[str, str]:
    import hashlib  # which an update that finds no change does not need

    whole = hashlib.sha256(encode(text)).hexdigest()[:16]
    return _OF_THE_WHOLE + whole, f"{_OF_THE_OPENING}{zlib.crc32(encode(text[:1000]))}"


def decoded(removed: str) -> list[Removal]:
    removals: list[Removal] = []
    for entry in json.loads(removed or "[]"):
        if not entry.startswith((_OF_THE_OPENING, _OF_THE_WHOLE)):
            removals.append(Removal(entry, ""))
        elif removals:
            removals[-1] = removals[-1]._replace(fingerprint=entry)
    return removals


def encoded(removals: Iterable[Removal]) -> str:
    entries = [entry for removal in removals for entry in removal if entry]
    return json.dumps(entries) if entries else ""


def united(*several: str) -> str:
    """All that any of these takes out."""
    if REMOVED_WHOLE in several:
        return REMOVED_WHOLE
    return encoded(dict.fromkeys(removal for removed in several for removal in decoded(removed)))


def is_whole(row: FileRow, source: Source) -> bool:
    """Whether all of a file is removed. Releases 1 and 2 listed the file's own id for that."""
    if row.removed == REMOVED_WHOLE:
        return True
    return any(removal.id == source.id_of(row.name) for removal in decoded(row.removed))


def renamed_id(id: str, old_file: str, new_file: str) -> str:
    """That of a document, once its file has another id. A record's own id stays."""
    is_relative = id == old_file or old_file in containers_of(id)
    return new_file + id[len(old_file) :] if is_relative else id


def renamed(removed: str, old_file: str, new_file: str) -> str:
    if removed == REMOVED_WHOLE:
        return removed
    return encoded(r._replace(id=renamed_id(r.id, old_file, new_file)) for r in decoded(removed))


def containers_of(id: str) -> Iterator[str]:
    """For inbox#2/plans.zip/a.txt: inbox, inbox#2 and inbox#2/plans.zip."""
    return (id[: cut.start()] for cut in re.finditer("[/#]", id))


def lies_in(id: str, file_id: str, containers: Container[str]) -> bool:
    """Records with ids of their own, such as "a" and "a/b", do not hold one another."""
    outer = [container for container in containers_of(id) if len(container) >= len(file_id)]
    return file_id in outer and any(container in containers for container in outer)


def sifted(
    removed: str,
    file_id: str,
    candidates: list[Candidate],
    indexed: list[Candidate],
    has_new_reader: bool,
) -> tuple[list[bool], str]:
    """Whether each of a file's documents is wanted, and `removed` with their present ids.

    `indexed` are those that the index had of the file. Of numbered documents with the same text,
    only as many are left out as were removed.
    """
    removals = decoded(removed)
    matches = _by_fingerprint(removals, candidates, indexed)
    numbered = {found.id: place for place, found in enumerate(candidates) if found.is_numbered}
    if has_new_reader:  # which may give the same message another text
        wanted_before = {found.id for found in indexed}
        for number, (id, _) in enumerate(removals):
            if number not in matches and id in numbered and id not in wanted_before:
                matches[number] = numbered[id]
    for number, place in matches.items():
        removals[number] = Removal(candidates[place].id, candidates[place].fingerprints[0])
    out = {id for number, (id, _) in enumerate(removals) if number in matches or id not in numbered}
    wanted = [id not in out and not lies_in(id, file_id, out) for id, _, _ in candidates]
    return wanted, encoded(removals)


def _by_fingerprint(
    removals: list[Removal], candidates: list[Candidate], indexed: list[Candidate]
) -> dict[int, int]:
    """For the places of some removals, the places of the numbered candidates that they are."""
    removals_with = defaultdict(list)
    for number, removal in enumerate(removals):
        removals_with[removal.fingerprint].append(number)
    twins = defaultdict(list)
    for place, candidate in enumerate(candidates):
        for fingerprint in (
            removals_with.keys() & candidate.fingerprints if candidate.is_numbered else ()
        ):
            twins[fingerprint].append(place)
    wanted_before = Counter(fingerprint for found in indexed for fingerprint in found.fingerprints)

    matches: dict[int, int] = {}
    taken: set[int] = set()
    for fingerprint, places in twins.items():
        numbers = removals_with[fingerprint]
        ids = {removals[number].id for number in numbers}
        places = sorted(set(places) - taken, key=lambda p: (candidates[p].id not in ids, p))
        surplus = places[: max(len(places) - wanted_before[fingerprint], 0)]
        matches.update(zip(numbers, surplus, strict=False))
        taken.update(surplus[: len(numbers)])
    return matches
