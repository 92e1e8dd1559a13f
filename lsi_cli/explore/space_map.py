"""A picture of the reduced space: its spectrum, a map of two dimensions, and queries' cosines."""

from typing import Any, NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.config import QuerySettings, StrPath
from lsi_cli.drawing import check_can_draw, legend_below, new_figure, save_figure, whole_ticks
from lsi_cli.errors import InputError
from lsi_cli.explore.matrices import usable_rank
from lsi_cli.explore.point_labels import Label, annotate, shortened
from lsi_cli.explore.term_words import readable
from lsi_cli.factor.dense import row_blocks, unit
from lsi_cli.factor.space import errors_by_rank
from lsi_cli.progress import notice
from lsi_cli.search.searcher import Searcher
from lsi_cli.store.reader import IndexReader

SMALL_MATRIX = 60  # terms and documents together; so many labels can still be told apart
MOST_POINTS = 3000  # more would only darken the picture
OUTER_LABELS = 14  # of terms, and of documents, on a map that is not small
NEAREST_LABELS = 3  # of the documents nearest to each query, on such a map
MOST_BARS = 20  # documents in a query's chart of cosines
MOST_QUERIES = 4
PANEL_INCHES = 5.4
DOCUMENT_COLOUR = "C0"
TERM_COLOUR = "C3"
QUERY_COLOURS = "C2", "C4", "C5", "C1"


class DrawnQuery(NamedTuple):
    text: str
    vector: Floats  # in the space
    nearest: Ints  # columns, the best first
    cosines: Floats  # with those


def plot_space(
    reader: IndexReader, path: StrPath, texts: list[str], rank: int | None, cosine: str
) -> None:
    """Save a figure with the spectrum, the map, and a chart of cosines for each of `texts`."""
    check_can_draw(path)
    if not reader.space.rank:
        raise InputError("the index has no terms, so there is nothing to draw.")
    rank = usable_rank(reader, rank)
    searcher = Searcher(reader, QuerySettings("lsi", rank=rank, cosine=cosine, syntax=False))
    if len(texts) > MOST_QUERIES:
        notice(f"the map has room for only the first {MOST_QUERIES} queries.")
    queries = [query for text in texts[:MOST_QUERIES] if (query := _drawn(searcher, text))]

    count = 2 + len(queries)
    columns = 3 if count % 3 == 0 or count > 4 else 2
    figure, panels = new_figure(-(-count // columns), columns, PANEL_INCHES)
    _draw_spectrum(panels[0], reader)
    for axes, query, colour in zip(panels[2:], queries, QUERY_COLOURS, strict=False):
        _draw_cosines(axes, reader, query, colour)
        axes.set_xlabel(f"{cosine.title()} cosine at rank {rank}")
    for axes in panels[count:]:
        axes.set_visible(False)
    _draw_map(panels[1], reader, queries, rank)
    save_figure(figure, path)


def _drawn(searcher: Searcher, text: str) -> DrawnQuery | None:
    query = searcher.prepare(text)
    if not len(query.bag.terms):
        notice(f"'{text}' has no word that is in the index, so it is not on the map.")
        return None
    (scored,) = searcher.score([query])
    ranking = scored.top(np.ones(query.width, bool), MOST_BARS)
    return DrawnQuery(text, query.projection.at(searcher.settings.rank).vectors, *ranking)


def _ids(reader: IndexReader, columns: Ints) -> list[str]:
    return list(map(shortened, reader.documents.ids(reader.documents.owners(columns))))


def _draw_spectrum(axes: Any, reader: IndexReader) -> None:
    space = reader.space
    ranks = np.arange(1, space.rank + 1)
    axes.plot(ranks, space.singular_values, marker=".")
    axes.set(xlabel="Rank k", ylim=(0, None), title="Spectrum")
    axes.set_ylabel("Singular value", color="C0")
    whole_ticks(axes.xaxis)
    twin = axes.twinx()
    errors = errors_by_rank(space.axis_energies, reader.weights.norms)
    twin.plot(ranks, errors, marker=".", color="C1")
    twin.set_ylim(0, 1)
    twin.set_ylabel("Relative Frobenius error", color="C1")


def _draw_cosines(axes: Any, reader: IndexReader, query: DrawnQuery, colour: str) -> None:
    places = np.arange(len(query.nearest))
    axes.barh(places, query.cosines, color=colour, alpha=0.35)
    axes.set_yticks(places, [f"{cosine:z.3f}" for cosine in query.cosines])
    for place, id in enumerate(_ids(reader, query.nearest)):
        axes.text(0, place, f" {id}", va="center", size="small")
    axes.set_xlim(min(float(query.cosines.min()), 0) * 1.05, 1)
    axes.grid(False, axis="y")
    axes.invert_yaxis()
    which = "The documents" if len(places) == len(reader.documents) else "The nearest"
    axes.set_title(f'{which} for "{shortened(query.text)}"')


def _draw_map(axes: Any, reader: IndexReader, queries: list[DrawnQuery], rank: int) -> None:
    """Documents are rows of V Sigma, terms are rows of U Sigma, and a query is a direction."""
    space = reader.space
    is_small = len(space.terms) + reader.matrix.width <= SMALL_MATRIX
    plane = _plane(queries, rank, is_small)
    end = max(plane) + 1

    def in_plane(vectors: Floats) -> Floats:
        return np.pad(vectors[:, plane], ((0, 0), (0, 2 - len(plane))))

    documents = np.concatenate(list(map(in_plane, space.column_blocks(end))))
    terms = space.terms if is_small else space.terms[readable(reader, space.terms)]
    blocks = (space.term_vectors(terms[some], end) for some in row_blocks(len(terms)))
    stretched = (in_plane(block * space.axis_lengths[:end]) for block in blocks)
    words = np.concatenate([np.empty((0, 2)), *stretched])
    reach = float(np.linalg.norm(documents, axis=1).max())
    if not is_small:  # common words would lie far outside the documents
        words = ratio(words * reach, float(np.linalg.norm(words, axis=1).max(initial=0)))

    shown = np.arange(0, len(documents), -(-len(documents) // MOST_POINTS))
    dots = {"s": 14, "alpha": 1 if is_small else 0.4, "linewidths": 0}
    axes.scatter(*documents[shown].T, color=DOCUMENT_COLOUR, label="documents", **dots)
    labels = []
    for query, colour in zip(queries, QUERY_COLOURS, strict=False):
        (direction,) = in_plane(query.vector[None])
        tip = ratio(direction * reach, float(np.linalg.norm(direction)))
        axes.plot([0, tip[0]], [0, tip[1]], color=colour, marker="*", markevery=[1], markersize=10)
        labels.append(Label(f' "{shortened(query.text)}" ', tip, colour))
        if not is_small:
            near = query.nearest[:NEAREST_LABELS]
            axes.scatter(*documents[near].T, s=22, color=colour)
            labels += _with_cosines(reader, query, documents, NEAREST_LABELS, colour)
    if is_small and len(queries) == 1 and len(queries[0].nearest) == len(documents):
        labels += _with_cosines(reader, queries[0], documents, len(documents), DOCUMENT_COLOUR)
    elif is_small or not queries:
        named = shown if is_small else shown[_outermost(documents[shown])]
        labels += map(Label, _ids(reader, named), documents[named], [DOCUMENT_COLOUR] * len(named))
    marked: Ints = np.arange(len(terms)) if is_small else _outermost(words)
    axes.scatter(*words[marked].T, s=14, marker="x", color=TERM_COLOUR, label="terms")
    texts = map(shortened, reader.lexicon.labels(terms[marked]))
    labels += map(Label, texts, words[marked], [TERM_COLOUR] * len(marked))

    axes.update_datalim([(0, 0)])
    axes.margins(0.2)
    axes.set_aspect("equal", "datalim")  # so that the angles are true
    axes.set_title("Map" if rank <= 2 else f"Map of 2 of the {rank} dimensions")
    axes.set(xlabel=f"Dimension {plane[0] + 1}", ylabel=f"Dimension {end}" if rank > 1 else "")
    legend_below(axes, 2)
    annotate(axes, labels)


def _plane(queries: list[DrawnQuery], rank: int, is_small: bool) -> list[int]:
    """The dimensions to draw, from 0: for a small matrix the first two, else the queries'
    strongest.
    """
    if is_small or rank <= 3:
        return list(range(min(rank, 2)))
    # In real text the first dimension mostly says how ordinary a text is, so it is passed over.
    shares = sum((np.square(unit(query.vector)) for query in queries), np.zeros(rank))[1:]
    return sorted((np.argsort(-shares, kind="stable")[:2] + 1).tolist())


def _with_cosines(
    reader: IndexReader, query: DrawnQuery, points: Floats, most: int, colour: str
) -> list[Label]:
    """Labels for a query's nearest documents. `points` has every column's place, (columns, 2)."""
    columns = query.nearest[:most]
    texts = (f"{id} {c:z.2f}" for id, c in zip(_ids(reader, columns), query.cosines, strict=False))
    return [Label(text, point, colour) for text, point in zip(texts, points[columns], strict=True)]


def _outermost(points: Floats) -> Ints:
    """The indices of points far out and far apart: each is the farthest from those before."""
    distances = np.linalg.norm(points, axis=1)
    chosen: list[int] = []
    while len(chosen) < OUTER_LABELS and distances.any():
        chosen.append(farthest := int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[farthest], axis=1))
    return np.array(chosen, np.int64)
