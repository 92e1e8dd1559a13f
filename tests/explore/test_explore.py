import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from matplotlib.image import imsave
from numpy.linalg import norm
from scipy import sparse

from lsi_cli import Index, InputError, LsiError, truncated_svd
from lsi_cli.explore import clusters, grouping
from tests.textbook import ART, TERM_CLASSES


@pytest.mark.parametrize("method", grouping.GRAPH_METHODS)
def test_the_term_classes_worked_example(write, method):
    rows = [",".join(map(str, [term, *row])) for term, row in enumerate(TERM_CLASSES["matrix"], 1)]
    path = write({"m.csv": "\n".join(["term,a,b,c,d,e", *rows])}) / "m.csv"
    index = Index.build(path, format="matrix", weighting="raw-none-none")
    found = index.clusters("terms", method=method, similarity="dot", threshold=10)
    assert sorted(list(map(int, one.members)) for one in found) == sorted(
        TERM_CLASSES[method.replace("-", "_")]
    )


def test_the_centroid_worked_example():
    example = TERM_CLASSES["centroid"]
    vectors = np.array(TERM_CLASSES["matrix"], float)
    classes = np.full(8, grouping.UNCLASSED)
    for number, terms in enumerate(example["start"]):
        classes[np.array(terms) - 1] = number
    for key in ("after_round_1", "after_round_2"):
        classes, _ = grouping.centroid_round(vectors, classes, by_cosine=False)
        assert [[term + 1 for term in terms] for terms in grouping.members(classes)] == example[key]


def test_the_centroid_method_starts_from_given_classes(lsi, write):
    rows = [",".join(map(str, [term, *row])) for term, row in enumerate(TERM_CLASSES["matrix"], 1)]
    path = write({"m.csv": "\n".join(["term,a,b,c,d,e", *rows])}) / "m.csv"
    index = Index.build(path, format="matrix", weighting="raw-none-none")
    example = TERM_CLASSES["centroid"]
    command = ("clusters", "--items", "terms", "--json")
    starts = [word for pair in example["start"] for word in ("--start", "{},{}".format(*pair))]
    found = lsi(*command, "--similarity", "dot", *starts).json["clusters"]
    assert sorted(sorted(map(int, one["members"])) for one in found) == sorted(
        example["after_round_2"]
    )
    same = index.clusters("terms", similarity="dot", start=example["start"])
    assert list(map(vars, same)) == found
    lsi(*command, "--start", "1,2", "--start", "2").failed("'2' is in two")
    lsi(*command, "--start", "1,99").failed("'99' is not in the index")
    lsi(*command, "--start", "1", "--method", "star").failed("--start", "centroid")


def test_documents_gather_around_the_ones_given(sample):
    found = sample.clusters(
        start=["cars/fuel.txt,cars/brakes.txt", ["space/mars.txt"]], max_items=20
    )
    homes = {id: number for number, one in enumerate(found) for id in one.members}
    assert len(found) == 2
    assert {homes[id] for id in homes if id.startswith("cars/")} == {homes["cars/fuel.txt"]}
    assert homes["cars/fuel.txt"] == homes["cars/brakes.txt"] != homes["space/mars.txt"]


def test_labels_have_the_words_that_tell_classes_apart(index_of):
    subjects = [
        {"clock", "timer", "pulse", "crystal"},
        {"audio", "codec", "sound", "speaker"},
    ]
    texts = [
        f"{' '.join(sorted(words))} {min(words)}-names {n} {n % 2} r{n % 2} r{n % 2} device device"
        for n, words in enumerate(subjects * 6)
    ]
    index = index_of(texts, weighting="raw-none")
    labels = [set(one.label.split(", ")) for one in index.clusters(classes=2)]
    assert sorted(labels, key=min) == sorted(subjects, key=min)
    second = index.topics(2, words=4)[1]
    assert sorted([set(second.words), set(second.opposite_words)], key=min) == sorted(
        labels, key=min
    )


@pytest.mark.parametrize("similarity", ["latent", "unreduced"])
def test_classes_recover_the_subjects(lsi, sample, similarity):
    found = lsi("clusters", "-i", sample.path, "--json", "--similarity", similarity).json[
        "clusters"
    ]
    subjects = [[id.partition("/")[0] for id in one["members"]] for one in found]
    assert sum(max(map(folders.count, folders)) for folders in subjects) >= 54
    assert any("engine" in one["label"] for one in found)


@pytest.mark.parametrize("method", clusters.METHODS)
@pytest.mark.parametrize("items", clusters.ITEMS)
def test_every_method_works_with_no_other_flag(sample, method, items, monkeypatch):
    whole = sample.clusters(items, method=method)
    assert 1 < len(whole[0].members) < 30
    monkeypatch.setattr(clusters, "BLOCK_ENTRIES", 500)
    if method != "centroid":
        in_blocks = sample.clusters(items, method=method, threshold=0.7)
        monkeypatch.undo()
        assert in_blocks == sample.clusters(items, method=method, threshold=0.7)


@pytest.mark.parametrize("method", clusters.METHODS)
def test_one_document_is_one_class(index_of, method):
    assert [one.members for one in index_of(["ant"]).clusters(method=method)] == [["0"]]


def test_too_large_a_task_is_refused_with_the_option_that_narrows_it(sample, monkeypatch):
    monkeypatch.setattr(clusters, "MOST_GRAPH_ITEMS", 50)
    monkeypatch.setattr(clusters, "MOST_PAIRS", 100)
    with pytest.raises(LsiError, match="Use max_items=50 "):
        sample.clusters(method="star")
    with pytest.raises(LsiError, match="Raise threshold,"):
        sample.clusters(method="star", max_items=50, threshold=-1)


def test_term_classes_serve_as_a_thesaurus(lsi, sample, root):
    lsi(
        "clusters",
        "-i",
        sample.path,
        "--items",
        "terms",
        "--method",
        "star",
        "--save-thesaurus",
        "t.txt",
    )
    first, second, *_ = Path("t.txt").read_text().splitlines()[0].split(", ")
    index = Index.build(root / "corpora/sample", thesaurus="t.txt")
    assert index.search(first, model="lsi").hits == index.search(second, model="lsi").hits


def test_similar_documents(lsi, sample, root, write):
    by_id = lsi("similar", "cars/brakes.txt", "-i", sample.path, "--json", "-n", 3)
    assert all(id.startswith("cars/") and id != "cars/brakes.txt" for id in by_id.ids)
    path = root / "corpora/sample/cars/brakes.txt"
    assert [hit.id for hit in sample.similar(path, 3)] == by_id.ids
    write({"copy.html": path.read_text()}, ".")
    twin, *others = sample.similar("copy.html", 4)
    assert (twin.id, twin.cosine) == ("cars/brakes.txt", pytest.approx(1, abs=1e-5))
    assert [hit.id for hit in others] == by_id.ids
    lsi("similar", "brakes", "-i", sample.path).failed("cars/brakes.txt")


def test_numbers_are_related_only_to_numbers(index_of):
    index = index_of(["cake flour 180 35", "cake flour 180 35 sugar", "tyre pump", "tyre valve"])
    assert set(index.terms("cake")) == {"flour"}
    assert "35" in index.terms("180")


@pytest.mark.parametrize("method", ["latent", "thesaurus"])
def test_related_words_are_real_words(lsi, sample, method):
    words = [
        term["word"]
        for term in lsi("terms", "engines", "--method", method, "-i", sample.path, "--json").json[
            "terms"
        ]
    ]
    assert "garage" in words  # whose stem is "garag"
    assert "engine" not in words
    lsi("terms", "engin3", "-i", sample.path).failed("Nearest: engine")


def test_topics_are_the_singular_vectors(dense):
    left, values, right = np.linalg.svd(dense.counts)
    for axis, topic in enumerate(dense.index.topics(3, words=12, documents=25)):
        sign = np.sign(left[np.abs(left[:, axis]).argmax(), axis])  # the strongest word is positive
        assert topic.strength == pytest.approx(values[axis], rel=1e-5)
        for word, loading in (topic.words | topic.opposite_words).items():
            assert loading == pytest.approx(sign * left[dense.words.index(word), axis], abs=1e-4)
        assert int(next(iter(topic.documents))) == (sign * right[axis]).argmax()


def test_the_spectrum_and_the_shift_of_scores(lsi, root):
    lsi("index", root / "corpora/art.csv", "--format", "matrix", "--weighting", "bnc")
    third = lsi("info", "--query", "miro", "--json").json["spectrum"][2]
    gaps = np.abs(
        np.subtract(ART["svd"]["rank 3"]['full_cosines "miro"'], ART['vector_cosines "miro"'])
    )
    assert third["relative_error"] == pytest.approx(
        ART["svd"]["rank 3"]["relative_error"], abs=1e-4
    )
    assert third["spectral_error"] == pytest.approx(0.3972 / 1.6696, abs=1e-4)
    assert third["shift_max"] == pytest.approx(gaps.max(), abs=2e-4)
    assert third["shift_90"] == pytest.approx(
        np.quantile(gaps, 0.9, method="inverted_cdf"), abs=2e-4
    )


@pytest.mark.parametrize("factorizer", ["svd", "qr"])
def test_max_error_chooses_the_smallest_rank(lsi, root, factorizer):
    def build(*options):
        return lsi("index", root / "corpora/sample", "--factorizer", factorizer, "--json", *options)

    chosen = build("--max-error", 0.5).json
    assert chosen["relative_error"] <= 0.5 < build("-k", chosen["rank"] - 1).json["relative_error"]
    assert chosen["singular_values"] == pytest.approx(
        build("-k", chosen["rank"]).json["singular_values"], rel=1e-4
    )
    build("--max-error", 0.5, "-k", 5).failed("no rank up to 5")


@pytest.mark.parametrize("format", ["mtx", "npz"])
def test_exported_files_reproduce_a_querys_cosines(lsi, sample, format):
    assert lsi("export", "out", "--format", format, "-i", sample.path).status == 0
    load = scipy.io.mmread if format == "mtx" else sparse.load_npz
    weighted = load(f"out/weighted.{format}")
    basis = np.load("out/term_vectors.npy")
    terms, ids = (Path(f"out/{name}.txt").read_text().splitlines() for name in ("terms", "ids"))
    assert (
        load(f"out/counts.{format}").tocsr()[terms.index("car"), ids.index("cars/oil-change.txt")]
        == 2
    )
    assert weighted.T @ basis == pytest.approx(np.load("out/document_vectors.npy"), abs=1e-5)
    query = (np.isin(terms, ["car", "repair"]) * np.load("out/query_weights.npy")) @ basis
    documents = weighted.T @ basis
    cosines = dict(zip(ids, documents @ query / norm(documents, axis=1) / norm(query), strict=True))
    for hit in sample.search("car repair"):
        assert hit.cosine == pytest.approx(cosines[hit.id], abs=1e-5)
    lsi("export", "out", "-i", sample.path).failed("--overwrite")


@pytest.mark.parametrize("kind", [np.array, sparse.coo_matrix])
def test_the_public_svd(dense, kind):
    left, values, right = truncated_svd(kind(dense.counts.astype(int)), 3)
    whole = np.linalg.svd(dense.counts, full_matrices=False)
    assert left * values @ right == pytest.approx(
        whole.U[:, :3] * whole.S[:3] @ whole.Vh[:3], abs=1e-4
    )
    with pytest.raises(InputError):
        truncated_svd(kind([[np.nan, 1]]), 1)


def test_the_image_example(root):
    command = [sys.executable, root / "examples/compress_image.py"]
    output = subprocess.check_output([*command, "-o", "ranks.svg"], text=True)
    assert Path("ranks.svg").read_text().count("<image") == 2 * (4 + 1)
    assert "k = 20:  9,520 numbers" in output
    assert "k = 20: 28,560 numbers" in output
    imsave("red.png", np.outer(np.arange(8), np.ones(6))[:, :, None] * [0.125, 0, 0])
    output = subprocess.check_output([*command, "red.png", "-k", "1"], text=True)
    assert output.count("15 numbers, relative error 0.0000") == 2
    assert Path("ranks.png").exists()


def test_the_map_shows_labels_as_text(lsi, write):
    lsi("index", write({"$\\frac$ <b>": "ant bee", "b": "bee cow", "c": "yak"}))
    assert lsi("info", "--plot", "map.svg").status == 0
    assert "$\\frac$ &lt;b&gt;" in Path("map.svg").read_text()
    lsi("info", "--plot", "map.txt").failed(".png")
    assert not os.path.exists("map.txt")
