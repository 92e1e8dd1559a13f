"""How much of a query each file's path has."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, Mask, distinct, find_sorted, owners_of
from lsi_cli.matrix.counts import Postings
from lsi_cli.search.query.bag import TermBag
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader

FOLDER_SHARE = 0.7
"""A word in a folder's name says less of a file than one in its own."""
STOP_WORD_SHARE = 0.2
"""Of the other words' mean weight: it only breaks ties, as between May's invoice and June's."""
INCOMPLETE_POWER = 4
"""Completeness is the share of the query that a path has at all, to this power. A name with only
some of the words is mostly an accident, and the text should decide. The text can make up for the
others as far as the query has the whole name: brakes.txt is no accident for `brake pads`."""
MOST_WORDS = 12
"""A name has few words, and can cover next to nothing of a longer query."""


class PathScores(NamedTuple):
    columns: Ints  # ascending
    scores: Floats  # per column: completeness * query_coverage ** 2 * (1 + name_coverage) / 2
    has_all: Mask  # per column: whether its path has every significant word


def path_scores(
    reader: IndexReader, typed: list[QueryTerm], bag: TermBag, postings: Postings
) -> PathScores:
    """Query coverage is the share of the query's idf that the path has. Name coverage is the share
    of the name's words that the query has. `postings` are the bag's."""
    terms = list({term.word: term for term in typed if not term.is_whole}.values())
    significant = [term.path.documents for term in terms if term.is_significant]
    if len(significant) > MOST_WORDS or not any(map(len, significant)):
        return PathScores(NO_INTS, np.empty(0, np.float32), np.empty(0, bool))
    documents = distinct(np.concatenate(significant))
    places = find_sorted(documents, np.concatenate([term.path.documents for term in terms]))
    rows = np.arange(len(terms)).repeat([len(term.path.documents) for term in terms])
    sizes = np.concatenate([term.path.name_sizes for term in terms])
    in_name, in_folder = (places >= 0) & (sizes > 0), (places >= 0) & (sizes == 0)
    held = np.zeros((len(terms), len(documents)))
    held[rows[in_folder], places[in_folder]] = FOLDER_SHARE
    held[rows[in_name], places[in_name]] = 1
    name_sizes = np.ones(len(documents))
    name_sizes[places[in_name]] = sizes[in_name]

    in_texts = dict(zip(bag.terms.tolist(), postings.frequencies().tolist(), strict=True))
    frequencies = (held > 0).sum(axis=1) + [sum(in_texts.get(s, 0) for s in t.stems) for t in terms]
    idf = np.log1p(reader.matrix.width / np.maximum(frequencies, 1))
    counts = np.array([term.is_significant for term in terms])
    if not counts.all():
        idf[~counts] = STOP_WORD_SHARE * idf[counts].mean() * held[~counts].any(axis=1)
    query_coverage = idf @ held / idf.sum()
    name_coverage = np.minimum((held == 1).sum(axis=0) / name_sizes, 1)
    scores = query_coverage**2 * (1 + name_coverage) / 2

    columns, bounds = reader.documents.columns_of(documents)
    owners = owners_of(bounds)
    in_path = (held > 0)[:, owners]
    in_text = _in_text(terms, bag, postings, columns)
    has = np.where(in_path, 1, in_text * name_coverage[owners] ** 2)
    completeness = (idf[counts] @ has[counts] / idf[counts].sum()) ** INCOMPLETE_POWER
    scores = (completeness * scores[owners]).astype(np.float32)
    return PathScores(columns, scores, in_path[counts].all(axis=0))


def _in_text(terms: list[QueryTerm], bag: TermBag, postings: Postings, columns: Ints) -> Mask:
    """(terms, columns): whether the column's text has a stem of the term."""
    rows = {stem: row for row, stem in enumerate(bag.terms.tolist())}
    found = np.zeros((len(terms), len(columns)), bool)
    for number, term in enumerate(terms):
        for row in (rows[stem] for stem in term.stems if stem in rows):
            holders = postings.columns[postings.bounds[row] : postings.bounds[row + 1]]
            found[number] |= find_sorted(holders, columns) >= 0
    return found
