"""How much of a query each file's path has."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, Mask, distinct, find_sorted, owners_of
from lsi_cli.matrix.counts import Postings
from lsi_cli.search.query.bag import TermBag
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader

FOLDER_SHARE = 0.7
"""A word in a folder's name says less of a file than one in the file's name."""
STOP_WORD_SHARE = 0.2
"""A stop word's weight, as a share of the other words' mean. It only breaks ties, as between May's
invoice and June's.
"""
COMPLETENESS_POWER = 4
"""A name with only some of the query's words is mostly an accident, so completeness falls steeply.
"""
MOST_WORDS = 12
"""A name has few words, and can cover next to nothing of a longer query."""


class PathScores(NamedTuple):
    columns: Ints  # ascending
    scores: Floats  # per column, from 0 to 1
    has_all: Mask  # per column: whether its path has every significant word


def path_scores(
    reader: IndexReader, typed: list[QueryTerm], bag: TermBag, postings: Postings
) -> PathScores:
    """Score the columns whose path has a typed word. `postings` are those of `bag`.

        score = completeness * query_coverage ** 2 * (1 + name_coverage) / 2

    query_coverage is the share of the query's idf that the path has, and name_coverage the share of
    the name's words that the query has. completeness is the share of the idf that is accounted for,
    to the COMPLETENESS_POWER. A word of the path counts fully there, and one that is only in the
    text counts name_coverage ** 2: brakes.txt is no accident for `brake pads`.
    """
    terms = list({term.word: term for term in typed if not term.is_whole}.values())
    significant = [term.path.documents for term in terms if term.is_significant]
    if len(significant) > MOST_WORDS or not any(map(len, significant)):
        return PathScores(NO_INTS, np.empty(0, np.float32), np.empty(0, bool))
    documents = distinct(np.concatenate(significant))
    places = find_sorted(documents, np.concatenate([term.path.documents for term in terms]))
    rows = np.arange(len(terms)).repeat([len(term.path.documents) for term in terms])
    sizes = np.concatenate([term.path.name_sizes for term in terms])
    in_name = (places >= 0) & (sizes > 0)
    in_folder = (places >= 0) & (sizes == 0)
    # (terms, documents): 1 for a word of the name, FOLDER_SHARE for one of a folder, or else 0.
    path_shares = np.zeros((len(terms), len(documents)))
    path_shares[rows[in_folder], places[in_folder]] = FOLDER_SHARE
    path_shares[rows[in_name], places[in_name]] = 1
    name_sizes = np.ones(len(documents))
    name_sizes[places[in_name]] = sizes[in_name]

    frequency_of_stem = dict(zip(bag.terms.tolist(), postings.frequencies().tolist(), strict=True))
    in_texts = [sum(frequency_of_stem.get(stem, 0) for stem in term.stems) for term in terms]
    frequencies = (path_shares > 0).sum(axis=1) + in_texts
    idf = np.log1p(max(reader.matrix.text_width, 1) / np.maximum(frequencies, 1))
    is_significant = np.array([term.is_significant for term in terms])
    if not is_significant.all():
        idf[~is_significant] = (
            STOP_WORD_SHARE * idf[is_significant].mean() * path_shares[~is_significant].any(axis=1)
        )
    query_coverage = idf @ path_shares / idf.sum()
    name_coverage = np.minimum((path_shares == 1).sum(axis=0) / name_sizes, 1)
    scores = query_coverage**2 * (1 + name_coverage) / 2

    columns, bounds = reader.documents.columns_of(documents)
    owners = owners_of(bounds)
    in_path = (path_shares > 0)[:, owners]
    in_text = _in_text(terms, bag, postings, columns)
    credits = np.where(in_path, 1, in_text * name_coverage[owners] ** 2)
    completeness = (
        idf[is_significant] @ credits[is_significant] / idf[is_significant].sum()
    ) ** COMPLETENESS_POWER
    scores = (completeness * scores[owners]).astype(np.float32)
    return PathScores(columns, scores, in_path[is_significant].all(axis=0))


def _in_text(terms: list[QueryTerm], bag: TermBag, postings: Postings, columns: Ints) -> Mask:
    """(terms, columns): whether the column's text has a stem of the term."""
    rows = {stem: row for row, stem in enumerate(bag.terms.tolist())}
    found = np.zeros((len(terms), len(columns)), bool)
    for number, term in enumerate(terms):
        for row in (rows[stem] for stem in term.stems if stem in rows):
            holders = postings.columns[postings.bounds[row] : postings.bounds[row + 1]]
            found[number] |= find_sorted(holders, columns) >= 0
    return found
