"""Which documents match a query, in the whole index and not only in a shortlist."""

import numpy as np

from lsi_cli.arrays import Mask, run_starts
from lsi_cli.search.models import Model
from lsi_cli.search.retrieve.query import Query


def matching_columns(query: Query, model: Model) -> Mask:
    """Those that pass the filters, and have a word of the query or are selected by an operator."""
    matches = np.full(query.width, query.selection.is_a_match)
    matches[query.holders.columns] = True
    if model.is_default:
        matches[query.other_matches] = True
    return matches if query.selection.allowed is None else matches & query.selection.allowed


def total_of(query: Query, model: Model) -> int:
    """How many documents match."""
    matches = matching_columns(query, model)
    documents = query.reader.documents
    if documents.in_passages:
        return int(np.count_nonzero(run_starts(documents.owners(np.flatnonzero(matches)))))
    return int(np.count_nonzero(matches))
