"""`lsi show`, against published figures and LAPACK."""

import csv
import io

import numpy as np
import pytest
import scipy.linalg

from lsi_cli import Document, Index
from lsi_cli.explore import matrices
from tests.test_textbook import near
from tests.textbook import ART, SHIPS, TO_DO


@pytest.fixture
def build(root):
    return lambda name, **options: Index.build(
        root / f"corpora/{name}.csv", format="matrix", **options
    )


@pytest.fixture
def show(lsi):
    def call(name, *options, rows=None):
        chosen = ("--rows", ",".join(rows)) if rows else ()
        return np.array(lsi("show", name, "--json", *chosen, *options).json["values"])

    return call


def test_the_ships_of_the_textbook(build, show):
    build("ships", weighting="raw-none-none", rank=5)
    terms = SHIPS["terms"]
    assert show("counts", rows=terms).tolist() == SHIPS["matrix"]
    assert show("sigma") == near(SHIPS["singular_values"])
    assert show("approximation", "-k", 2, rows=terms) == near(SHIPS["rank_2_matrix"])
    left = show("U", "-k", 2, rows=terms)
    right = show("V", "-k", 2)
    assert left * show("sigma", "-k", 2) @ right.T == near(SHIPS["rank_2_matrix"])
    exact = np.linalg.svd(SHIPS["matrix"])
    assert np.abs(left) == near(np.abs(exact.U[:, :2]))
    assert np.abs(right) == near(np.abs(exact.Vh[:2].T))


def test_the_weights_of_the_textbook(build, show):
    build("to_do", weighting="log-idf-none")
    assert np.linalg.norm(show("weighted"), axis=0) == near(TO_DO["document_lengths"])


def test_r_is_triangular_in_the_order_of_the_pivots(lsi, build, show):
    build("art", weighting="bnn", factorizer="qr", rank=5)
    assert lsi("show", "R", "--json").json["columns"] == ART["unscaled_qr"]["pivots"]
    assert np.diag(show("R")) == near(ART["unscaled_qr"]["abs_diagonal_of_R"])
    left, triangle, order = scipy.linalg.qr(ART["matrix"], mode="economic", pivoting=True)
    signs = np.sign(np.diag(triangle))
    assert show("R") == near(triangle * signs[:, None])
    assert show("Q", rows=ART["terms"]) == near(left * signs)
    approximation = show("approximation", "-k", 2, rows=ART["terms"])
    assert approximation[:, order] == near(left[:, :2] @ triangle[:2])


def test_a_table_has_labels_and_no_negative_zero(lsi, build):
    build("art", weighting="bnn", factorizer="qr", rank=5)
    title, heading, *rows = lsi("show", "r").out.splitlines()
    assert (title[:10], heading.split()) == ("R (5 by 5)", ART["unscaled_qr"]["pivots"])
    assert rows[-1].split() == ["5", *["0.0000"] * 4, "0.5345"]
    assert lsi("show", "counts").out.splitlines()[2].split() == ["arte", *"00011"]


def test_a_large_matrix_shows_its_corner_and_says_how_to_choose(lsi, sample, monkeypatch):
    def show(*options):
        return lsi("show", *options, "-i", sample.path)

    corner = show("counts")
    assert (len(corner.out.splitlines()), len(corner.out.splitlines()[1].split())) == (22, 6)
    assert all(words in corner.err for words in ("552 by 60", "--rows", "--columns"))
    whole = show("counts", "--json")
    assert (np.shape(whole.json["values"]), whole.err) == ((552, 60), "")
    part = show(
        "counts", "--rows", "Cars,3-4", "--columns", "cars/oil-change.txt,60-", "--json"
    ).json
    assert (part["rows"], part["values"][0]) == (["car", *whole.json["rows"][2:4]], [2, 0])
    assert part["columns"] == ["cars/oil-change.txt", "space/telescope.txt"]
    assert "oil" in show("weighted", "--columns", "cars/oil-change.txt").out.splitlines()[2]
    assert "0" not in show("counts", "--rows", "car").out.splitlines()[2].split()
    monkeypatch.setattr(matrices, "MOST_ENTRIES", 1000)
    cut = show("approximation", "--json")
    assert (np.shape(cut.json["values"]), cut.json["shape"]) == ((20, 6), [552, 60])
    assert "only a corner" in cut.err
    show("U", "--rows", "1-", "--columns", "1-").failed("lsi export")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("Q", "--factorizer qr"),
        ("W", "Choose from counts"),
        ("counts -k 2", "does not apply"),
        ("U -k 0", "at least 1"),
        ("U --rows engin3", "Nearest: engine"),
        ("U --rows the", "stop words"),
        ("U --rows 900-999", "1-552"),
        ("U --columns 31", "1 to 30"),
        ("V --rows brakes", "cars/brakes.txt"),
        ("V --csv --json", "exclude"),
    ],
)
def test_what_cannot_be_shown_is_an_error(lsi, sample, options, words):
    lsi("show", *options.split(), "-i", sample.path).failed(words)


def test_labels_stay_text_and_can_be_chosen_however_they_look(lsi, write):
    table = 'term,=1+1,"a,b",1-2,\x1b[2J\n@sum,0.5,0,1,0\n"x, y",0,2,0,3\n'
    Index.build(write({"m.csv": table}) / "m.csv", format="matrix")
    assert list(csv.reader(io.StringIO(lsi("show", "counts", "--csv").out))) == [
        ["", "'=1+1", "a,b", "1-2", "\\x1b[2J"],
        ["'@sum", "0.5", "0.0", "1.0", "0.0"],
        ["x, y", "0.0", "2.0", "0.0", "3.0"],
    ]
    assert "\x1b" not in lsi("show", "V").out
    assert "'-" not in lsi("show", "U", "--csv").out  # a negative number is no formula
    assert Index.open().matrix("counts", rows="x, y", columns=["a,b", "1-2"]).values.tolist() == [
        [2, 0]
    ]


def test_an_updated_index_shows_what_a_fresh_one_does(index_of):
    index = index_of({"a": "cow dog", "b": "dog eel", "c": "yak"})
    index.update(Document("d", "ant dog dog"), method="fold-in")
    index.remove("c", method="fold-in")
    fresh = index_of({"a": "cow dog", "b": "dog eel", "d": "ant dog dog"}, "fresh")
    assert index.matrix("weighted") == fresh.matrix("weighted")
    assert index.matrix("weighted").values == near(fresh.matrix("weighted").values)


def test_each_passage_is_a_column(index_of):
    index = index_of({"long": "The ant met a bee. " * 120, "short": "cow"}, passages=True)
    assert index.matrix("counts").columns == ["long (1)", "long (2)", "short"]
    assert index.matrix("V", rows="long").rows == ["long (1)", "long (2)"]
