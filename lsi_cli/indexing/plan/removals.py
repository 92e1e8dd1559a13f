"""Keep what `lsi remove` took out of a file out when the file is read again.

A row's `removed` is a JSON list of ids without their prefix, each followed by a fingerprint of its
text. A removed document is recognised by its id, unless that is only a position: "inbox#2" names
another message once the mailbox is compacted. Then it is recognised by its fingerprint. Documents
inside it, such as attachments, stay out with it.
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
    is_numbered: bool = False  # its id is only its position, as in "inbox#2"


def fingerprints(text: str) -> tuple[str, str]:
    """A text's fingerprints: of all of it, and release 1's, of its first 1,000 characters."""
    import hashlib  # here, to save start-up time in an update that finds no change

    whole = hashlib.sha256(encode(text)).hexdigest()[:16]
    return _OF_THE_WHOLE + whole, f"{_OF_THE_OPENING}{zlib.crc32(encode(text[:1000]))}"


def decoded(removed: str) -> list[Removal]:
    """Parse a row's `removed`."""
    removals: list[Removal] = []
    for entry in json.loads(removed or "[]"):
        if not entry.startswith((_OF_THE_OPENING, _OF_THE_WHOLE)):
            removals.append(Removal(entry, ""))
        elif removals:
            removals[-1] = removals[-1]._replace(fingerprint=entry)
    return removals


def encoded(removals: Iterable[Removal]) -> str:
    """The value for a row's `removed`."""
    entries = [entry for removal in removals for entry in removal if entry]
    return json.dumps(entries) if entries else ""


def united(*several: str) -> str:
    """The union of several `removed` values."""
    if REMOVED_WHOLE in several:
        return REMOVED_WHOLE
    return encoded(dict.fromkeys(removal for removed in several for removal in decoded(removed)))


def is_whole(row: FileRow, source: Source) -> bool:
    """Whether all of a file is removed. Releases 1 and 2 listed the file's own id for that."""
    if row.removed == REMOVED_WHOLE:
        return True
    return any(removal.id == source.id_of(row.name) for removal in decoded(row.removed))


def renamed_id(id: str, old_file: str, new_file: str) -> str:
    """A document's id after its file is renamed: "old.zip/a.txt" becomes "new.zip/a.txt".

    An id that does not start with the file's, such as that of a JSON record, stays.
    """
    is_relative = id == old_file or old_file in containers_of(id)
    return new_file + id[len(old_file) :] if is_relative else id


def renamed(removed: str, old_file: str, new_file: str) -> str:
    """A `removed` value after its file is renamed."""
    if removed == REMOVED_WHOLE:
        return removed
    return encoded(r._replace(id=renamed_id(r.id, old_file, new_file)) for r in decoded(removed))


def containers_of(id: str) -> Iterator[str]:
    """For inbox#2/plans.zip/a.txt: inbox, inbox#2 and inbox#2/plans.zip."""
    return (id[: cut.start()] for cut in re.finditer("[/#]", id))


def lies_in(id: str, file_id: str, containers: Container[str]) -> bool:
    """Whether the document `id` is inside one of `containers`, in the file `file_id`.

    Only ids that start with the file's can nest. The JSON records "a" and "a/b" are unrelated.
    """
    outer = [container for container in containers_of(id) if len(container) >= len(file_id)]
    return file_id in outer and any(container in containers for container in outer)


def apply_removals(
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
        known = {fingerprint for found in indexed for fingerprint in found.fingerprints}
        unknown = {
            id: place
            for id, place in numbered.items()
            if known.isdisjoint(candidates[place].fingerprints) and place not in matches.values()
        }
        wanted_before = {found.id for found in indexed}
        for number, (id, _) in enumerate(removals):
            is_unmatched = number not in matches and id in numbered and id not in wanted_before
            if is_unmatched and (now := _present_id(id, numbered[id], unknown)):
                matches[number] = unknown.pop(now)
    for number, place in matches.items():
        removals[number] = Removal(candidates[place].id, candidates[place].fingerprints[0])
    out = {id for number, (id, _) in enumerate(removals) if number in matches or id not in numbered}
    wanted = [id not in out and not lies_in(id, file_id, out) for id, _, _ in candidates]
    return wanted, encoded(removals)


def _present_id(id: str, place: int, unknown: dict[str, int]) -> str | None:
    """Which of the messages with `unknown` texts is the one that had this id, now at `place`.

    It has its old number, or a lower one if the mailbox was compacted since.
    """
    if id in unknown:
        return id
    depth = id.count("/")
    earlier = [other for other, at in unknown.items() if at < place and other.count("/") == depth]
    return earlier[0] if len(earlier) == 1 else None


def _by_fingerprint(
    removals: list[Removal], candidates: list[Candidate], indexed: list[Candidate]
) -> dict[int, int]:
    """Match removals to numbered candidates by text: {removal index: candidate index}."""
    removals_with = defaultdict(list)
    for number, removal in enumerate(removals):
        removals_with[removal.fingerprint].append(number)
    same_text = defaultdict(list)
    for place, candidate in enumerate(candidates):
        for fingerprint in (
            removals_with.keys() & candidate.fingerprints if candidate.is_numbered else ()
        ):
            same_text[fingerprint].append(place)
    wanted_before = Counter(fingerprint for found in indexed for fingerprint in found.fingerprints)

    matches: dict[int, int] = {}
    taken: set[int] = set()
    for fingerprint, places in same_text.items():
        numbers = removals_with[fingerprint]
        ids = {removals[number].id for number in numbers}
        places = sorted(set(places) - taken, key=lambda p: (candidates[p].id not in ids, p))
        surplus = places[: max(len(places) - wanted_before[fingerprint], 0)]
        matches.update(zip(numbers, surplus, strict=False))
        taken.update(surplus[: len(numbers)])
    return matches
