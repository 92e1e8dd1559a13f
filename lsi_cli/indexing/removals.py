"""What the user took out of a file stays out when the file is read again.

A document is known again by its own id. Where ids only count the rows off, and so pass to other
rows when one is put in front, it is known by a fingerprint of its text.
"""

import hashlib
import json
import zlib
from collections import Counter, defaultdict

import numpy as np

from lsi_cli.arrays import Mask, encode
from lsi_cli.documents.files import FileRow

# A fingerprint starts with a control character, which tells it from an id and says how it was made.
_OF_THE_OPENING, _OF_THE_WHOLE = "\0", "\1"  # release 1 made the first kind


def noted(row: FileRow, ids: list[str], texts: list[str]) -> FileRow:
    """The file's row with these documents taken out too."""
    entries = json.loads(row.removed or "[]")
    for id, text in zip(ids, texts, strict=True):
        entries += [id.removeprefix(row.prefix), _fingerprints(text)[0]]
    return row._replace(removed=json.dumps(entries))


def still_wanted(
    row: FileRow, ids: list[str], texts: list[str], numbered: Mask, indexed: list[str]
) -> Mask:
    """Which of a file's documents, by their own ids, to index. `indexed` are its present texts.

    Of rows with the same text, only as many are left out as were removed.
    """
    entries = json.loads(row.removed)
    removed_ids, by_fingerprint = set(), defaultdict(list)
    for before, entry in zip(["", *entries], entries, strict=False):
        if entry.startswith((_OF_THE_OPENING, _OF_THE_WHOLE)):
            by_fingerprint[entry].append(before)
        else:
            removed_ids.add(entry)
    wanted: Mask = numbered | np.array([id not in removed_ids for id in ids], bool)

    twins = defaultdict(list)
    for position in np.flatnonzero(numbered).tolist():
        for fingerprint in by_fingerprint.keys() & _fingerprints(texts[position]):
            twins[fingerprint].append(position)
    present = (
        Counter(own for text in indexed for own in _fingerprints(text)) if twins else Counter()
    )
    for fingerprint, positions in twins.items():
        once_named = by_fingerprint[fingerprint]
        positions = [position for position in positions if wanted[position]]
        positions.sort(key=lambda position: ids[position] not in once_named)
        surplus = max(len(positions) - present[fingerprint], 0)
        wanted[positions[: min(len(once_named), surplus)]] = False
    return wanted


def _fingerprints(text: str) -> tuple[str, str]:
    whole = hashlib.sha256(encode(text)).hexdigest()[:16]
    return _OF_THE_WHOLE + whole, f"{_OF_THE_OPENING}{zlib.crc32(encode(text[:1000]))}"
