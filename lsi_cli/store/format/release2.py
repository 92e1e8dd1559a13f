"""Format 2, whose table of files has one time for each file, and says less about what each is."""

from collections import ChainMap

import numpy as np

from lsi_cli.documents.files import Kind
from lsi_cli.documents.identity import SECOND
from lsi_cli.store.format.array_file import Arrays, strings_in

_GONE_SIZE = -1


def as_format_3(segment: Arrays) -> Arrays:
    """The segment's arrays, with those that format 2 lacks filled in."""
    if "files.times" not in segment:
        return segment
    return ChainMap(file_arrays(segment), segment)  # type: ignore[arg-type]


def file_arrays(segment: Arrays) -> Arrays:
    """The arrays "files.*" that format 3 added, derived from the older ones.

    No file gets a stamp, so the next update compares each by its digest.
    """
    sizes = segment["files.sizes"]
    times = segment["files.times"].astype(np.int64)  # nanoseconds; negative if it had not settled
    has_problem = strings_in(segment, "files.problems").sizes() > 0
    kinds = np.where(has_problem & (sizes == 0) & (times == 0), Kind.OTHER, Kind.FILE)
    return {
        "files.kinds": np.where(sizes == _GONE_SIZE, Kind.GONE, kinds).astype(np.int8),
        "files.dates": np.abs(times) // SECOND,
        "files.stamps": np.zeros(len(sizes), np.int64),
        "files.records": np.zeros(len(sizes), np.int64),
    }
