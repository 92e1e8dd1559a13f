"""`lsi info --plot`, read from the figure that it saves."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text

from lsi_cli import Index
from lsi_cli.explore import space_map
from tests.test_textbook import near
from tests.textbook import ART, CATALOGUE


@pytest.fixture
def plot(lsi, monkeypatch):
    """Gives the panels: the spectrum, the map, and one for each query."""
    figures = []
    save = space_map.save_figure
    monkeypatch.setattr(
        space_map, "save_figure", lambda f, path: figures.append(f) or save(f, path)
    )

    def call(*options):
        outcome = lsi("info", "--plot", "map.png", *options)
        assert outcome.status == 0, outcome.err
        figures[-1].draw_without_rendering()
        return figures[-1].axes

    return call


def bars(axes):
    names = (text.get_text().strip() for text in axes.texts)
    return dict(zip(names, (bar.get_width() for bar in axes.patches), strict=True))


def test_a_query_is_drawn_with_the_published_cosines(plot, root):
    Index.build(root / "corpora/art.csv", format="matrix", config=root / "configs/textbook.toml")
    spectrum, plane, cosines, _ = plot("--query", "miro", "-k", 2)
    published = ART["svd"]["rank 2"]['full_cosines "miro"']
    assert [bars(cosines)[id] for id in ART["documents"]] == near(published)
    assert "D1 0.25" in [text.get_text() for text in plane.texts]
    assert not (spectrum.get_xticks() % 1).any()
    # The angles in the picture are those cosines, but for the part of the query outside the plane.
    tip = plane.lines[0].get_xydata()[1]
    points = np.array(plane.collections[0].get_offsets())
    drawn = points @ tip / np.linalg.norm(points, axis=1)
    assert drawn / drawn.max() == pytest.approx(np.divide(published, max(published)), abs=1e-3)


def test_a_small_matrix_has_every_point_labelled_legibly(plot, root):
    Index.build(root / "corpora/catalogue.csv", format="matrix", weighting="bnn", rank=6)
    labels = plot()[1].texts
    assert sorted(label.get_text() for label in labels) == sorted(
        CATALOGUE["terms"] + CATALOGUE["documents"]
    )
    boxes = [Text.get_window_extent(label) for label in labels]  # without their threads
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_larger_map_has_the_cosines_of_a_search(lsi, plot, sample):
    panels = plot("-i", sample.path, "--query", "car repair", "--query", "bread")
    for axes, query in zip(panels[2:], ["car repair", "bread"], strict=False):
        hits = sample.search(query, 20, model="lsi", threshold=-1)
        assert bars(axes) == pytest.approx({hit.id: hit.cosine for hit in hits}, abs=1e-5)
    lsi("info", "-i", sample.path, "-k", 2).failed("--plot")
    queries = [f"--query={word}" for word in ("car", "qqq", "oil", "bread", "star")]
    outcome = lsi("info", "-i", sample.path, "--plot", "m.svg", *queries)
    assert (outcome.status, "'qqq'" in outcome.err, "first 4" in outcome.err) == (0, True, True)


def test_one_dimension_is_drawn_too(plot, index_of):
    index_of({"$\\frac$\x1b": "ant"})
    assert bars(plot("--query", "ant")[2]) == {"$\\frac$?": pytest.approx(1)}
