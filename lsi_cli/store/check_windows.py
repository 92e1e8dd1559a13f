"""Verify an index's windows against its segments and against each other."""

from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import Floats, Ints, lengths_of
from lsi_cli.encoder.codes import code_width, restore
from lsi_cli.factor.dense import row_blocks, row_norms
from lsi_cli.store.format.array_file import ArrayFile
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.window_cutting import stored_window_texts, window_keys
from lsi_cli.store.format.windows import ENCODED, NO_VECTOR, WindowFile

LENGTH_TOLERANCE = 0.2  # a vector has unit length but for its codes' rounding


def window_findings(
    segment: Segment, stored: list[ArrayFile], centre: Floats
) -> Iterator[tuple[str, bool]]:
    """For one segment and its files: each part's name, and whether it is sound."""
    files = list(map(WindowFile.from_arrays, stored))
    yield "windows", sum(file.column_count for file in files) == segment.column_count
    first_column = 0
    for file in files:
        everything = np.arange(len(file))
        yield "windows", _are_bounds(file.bounds, len(file))
        yield "window vectors", file.levels.shape[1] == code_width(len(centre))
        yield "window vectors", bool((file.states <= ENCODED).all())
        if file.has_lists:
            yield "window lists", _are_bounds(file.list_bounds, len(file))
            yield "window lists", np.array_equal(np.sort(file.row_windows), everything)
            yield "window lists", np.array_equal(file.window_rows[file.row_windows], everything)
        for block in row_blocks(len(file)):
            some = everything[block]
            spans = file.spans[block].astype(np.int64)
            columns = first_column + file.columns_of(some)
            starts, ends = spans.T
            sizes = segment.documents.texts.sizes(segment.owners(columns))
            yield "windows", bool(((starts >= 0) & (starts < ends) & (ends <= sizes)).all())
            keys = window_keys(stored_window_texts(segment, columns, spans))
            yield "windows", np.array_equal(keys, file.keys[block])
            vectors = restore(file.codes(some[file.states[block] != NO_VECTOR]), centre)
            yield "window vectors", np.allclose(row_norms(vectors), 1, atol=LENGTH_TOLERANCE)
        first_column += file.column_count


def _are_bounds(bounds: Ints, total: int) -> bool:
    """Whether they ascend from 0 to `total`."""
    return bool(bounds[0] == 0 and bounds[-1] == total and (lengths_of(bounds) >= 0).all())
