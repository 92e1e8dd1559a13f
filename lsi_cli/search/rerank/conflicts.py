"""The copy that a sync program leaves after a conflict ranks after the live file."""

import numpy as np

from lsi_cli.arrays import Floats, Ints, lengths_of
from lsi_cli.search.retrieve.retrieval import Retrieval

CONFLICT_COPY = "conflict copy"  # its key in an explanation
MEANING = "It is a sync conflict's copy of a file that fits as well."
KEPT_SHARE = 0.99  # of the live file's score, so that it comes right after that
ROUNDING = 1e-6


def conflict_penalties(
    retrieval: Retrieval, total: Floats, first: dict[str, Floats]
) -> Floats | None:
    """What to add at each place; None in an index without such copies.

    A copy keeps its score if it has more of the query than the live file, in its text or its name:
    what was lost in the conflict must still be found. `first` has the first stage's signals.
    """
    copies, live = retrieval.query.reader.fields.conflict_copies
    if not len(copies):
        return None
    ceilings = _best(retrieval, live, total)
    yields = ceilings > 0
    for signal in (first["every word"], first["name"]):
        yields &= _best(retrieval, copies, signal) <= _best(retrieval, live, signal) + ROUNDING
    columns, bounds = retrieval.query.reader.documents.columns_of(copies[yields])
    places = retrieval.scope.places_of(columns)
    ceilings = (KEPT_SHARE * ceilings[yields]).repeat(lengths_of(bounds))[places >= 0]
    places = places[places >= 0]
    penalties = np.zeros_like(total)
    penalties[places] = np.minimum(ceilings - total[places], 0)
    return penalties


def _best(retrieval: Retrieval, documents: Ints, values: Floats) -> Floats:
    """Each document's greatest value among its places in scope, or 0."""
    columns, bounds = retrieval.query.reader.documents.columns_of(documents)
    places = retrieval.scope.places_of(columns)
    return np.maximum.reduceat(np.where(places >= 0, values[places], 0), bounds[:-1])
