import numpy as np
import pytest
from numpy.linalg import norm

from lsi_cli import Document, Index

QUERY = "wa wc"
Q = np.eye(12)[0] + np.eye(12)[2]  # its count of each term
GOOD, BAD = [2, 5, 7], [1, 3]
MARKS = {"relevant": list(map(str, GOOD)), "irrelevant": list(map(str, BAD))}


def cosines(query, columns):
    return query @ columns / norm(query) / norm(columns, axis=0)


@pytest.mark.parametrize("model", ["vector", "lsi"])
@pytest.mark.parametrize("method", ["rocchio", "ide", "ide-dec-hi", "by score"])
def test_feedback_follows_its_formula(dense, model, method):
    basis = np.linalg.svd(dense.counts)[0][:, :5] if model == "lsi" else np.eye(12)
    query = Q @ basis
    columns = basis.T @ dense.counts
    first = cosines(query, columns)
    good = columns[:, GOOD]
    bad = columns[:, BAD]
    towards, away = {
        "rocchio": (good.mean(1), bad.mean(1)),
        "ide": (good.sum(1), bad.sum(1)),
        "ide-dec-hi": (good.sum(1), bad[:, first[BAD].argmax()]),
        "by score": [
            np.average(columns[:, rows], 1, first[rows].clip(1e-6)) for rows in (GOOD, BAD)
        ],
    }[method]
    moved = 2 * query + 0.5 * towards - 0.9 * away
    expected = cosines(moved.clip(0) if model == "vector" else moved, columns)
    how = {"weigh_by_score": True} if method == "by score" else {"feedback": method}
    found = dense.scores(QUERY, model=model, alpha=2, beta=0.5, gamma=0.9, **how, **MARKS)
    assert np.nan_to_num(found) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("model", ["hybrid", "lsi", "vector", "bm25", "bim"])
def test_pseudo_feedback_marks_the_first_hits(sample, model):
    first = [hit.id for hit in sample.search("water plant", 3, model=model)]
    moved = sample.search("water plant", model=model, pseudo_feedback=3).hits
    assert moved == sample.search("water plant", model=model, relevant=first).hits
    assert moved != sample.search("water plant", model=model).hits


def test_marks_steer_the_default_model(sample):
    def cooking(**marks):
        return sum(hit.id.startswith("cooking") for hit in sample.search("water", 6, **marks))

    assert cooking(relevant="cooking/bread.txt") > cooking(relevant="garden/watering.txt")


def test_bad_marks(lsi, sample):
    query = "query", "car", "-i", sample.path, "--relevant"
    lsi(*query, "cars/breaks.txt").failed("cars/brakes.txt")
    lsi(*query, "cars/fuel.txt", "--irrelevant", "cars/fuel.txt").failed("both")


def similarity_table(dense, method, hits):
    """Terms by terms, which is fine for twelve."""
    local = dense.counts[:, hits]
    c = local @ local.T
    if method.startswith("metric"):
        c = np.zeros((12, 12))
        for text in (dense.texts[hit] for hit in hits):
            for i, u in enumerate(text):
                for j, v in enumerate(text):
                    c[dense.words.index(u), dense.words.index(v)] += 1 / abs(i - j) if i != j else 0
    if method == "association-normalized":
        return c / (np.diag(c)[:, None] + np.diag(c) - c).clip(1e-9)
    if method == "latent":
        left, values, _ = np.linalg.svd(dense.counts)
        c = left[:, :5] * values[:5]
    if method in ("scalar", "latent"):
        c = c / norm(c, axis=1, keepdims=True).clip(1e-9)
        return c @ c.T
    return c / (c * (Q == 0)).max(axis=1, keepdims=True).clip(1e-9)


@pytest.mark.parametrize(
    "method", ["association", "association-normalized", "metric", "scalar", "latent"]
)
def test_expansion_by_neighbours_follows_its_formula(dense, method):
    hits = [int(hit.id) for hit in dense.index.search(QUERY, 4, model="vector")]
    nearest = similarity_table(dense, method, hits)[Q > 0].max(axis=0)
    expected = {
        word: value
        for word, value, in_query in zip(dense.words, nearest, Q, strict=True)
        if value > 0 and not in_query
    }
    options = {"expand": method, "expand_documents": 4, "expand_terms": 99, "expand_weight": 1}
    assert dense.index.search(QUERY, model="vector", **options).added_words == pytest.approx(
        expected, abs=1e-4
    )
    wider = Q + [expected.get(word, 0) for word in dense.words]
    found = np.nan_to_num(dense.scores(QUERY, model="vector", **options))
    assert found == pytest.approx(cosines(wider, dense.counts), abs=1e-4)


def test_normalized_metric_divides_by_the_word_forms(index_of):
    index = index_of(["cat runs run dog", "run dog", "yak"])
    options = {"model": "bm25", "expand_weight": 1}
    assert index.search("cat", expand="metric", **options).added_words == pytest.approx(
        {"run": 1, "dog": 2 / 9}, abs=1e-5
    )
    assert index.search("cat", expand="metric-normalized", **options).added_words == pytest.approx(
        {"run": 1, "dog": 4 / 9}, abs=1e-5
    )


@pytest.mark.parametrize("method", ["global", "global-refined"])
def test_global_expansion_follows_qiu_and_frei(dense, method):
    f = dense.counts
    query = Q.copy()
    weights = (f > 0) * (0.5 + 0.5 * f / f.max(1, keepdims=True)) * np.log(12 / (f > 0).sum(0))
    weights /= norm(weights, axis=1, keepdims=True)
    query[0] = 50  # so that the first hit is there for this word alone
    if method == "global-refined":
        query *= f[:, int(dense.index.search("wa^50 wc", model="vector")[0].id)] > 0
        assert np.count_nonzero(query) == 1
    similarities = weights @ weights.T @ query / query.sum() * (Q == 0)
    expected = {dense.words[term]: similarities[term] for term in np.argsort(-similarities)[:3]}
    results = dense.index.search(
        "wa^50 wc", model="vector", expand=method, expand_terms=3, expand_documents=1
    )
    assert results.added_words == pytest.approx(expected, abs=1e-5)


def test_added_words_are_shown(lsi, sample):
    assert "added borrow 0." in lsi("query", "loan", "--expand", "latent", "-i", sample.path).err


def test_pseudo_feedback_helps_on_med(collections, collection_index):
    files = collections / "med/MED.QRY", collections / "med/MED.REL"
    plain, moved = (
        collection_index("med").evaluate(*files, model="vector", pseudo_feedback=n)[0]
        for n in (0, 10)
    )
    assert moved.metrics["AP"] >= 1.05 * plain.metrics["AP"]


def found(index, query):
    return sorted(hit.id for hit in index.search(query, model="bm25"))


def test_a_thesaurus_merges_words_and_pairs(index_of, write):
    classes = (
        "# mine\r\ncar, automobile; lorries\r\nheart attack, myocardial infarction, coronary\r\n"
    )
    write({"t.txt": classes.encode("utf-16")}, ".")
    index = index_of(
        ["cars", "an automobile", "myocardial infarction", "attack heart"], thesaurus="t.txt"
    )
    assert found(index, "lorry") == ["0", "1"]
    assert found(index, "coronary") == ["2"]
    assert found(index, "heart attack") == ["2", "3"]
    Index.open().update(Document("4", "two heart attacks by car"))
    assert found(Index.open(), "coronary") == ["2", "4"]
    Index.open().check()


def test_a_thesaurus_without_commas_is_refused(lsi, write):
    write({"t.txt": "\ncar automobile lorry\n"}, ".")
    lsi("index", write({"a": "car"}), "--thesaurus", "t.txt").failed("line 2", "commas")


def test_a_controlled_vocabulary(index_of, write):
    write({"v.txt": "cats\nDog\n"}, ".")
    index = index_of(["cat and yak", "dogs"], vocabulary="v.txt")
    assert (index.info().terms, found(index, "cat"), index.search("yak").unknown_terms) == (
        2,
        ["0"],
        ["yak"],
    )


def test_frequent_pairs_become_terms(index_of):
    texts = [
        "black holes",
        "a black hole",
        "black hole x",
        "hole black",
        "black of hole",
        "rare pair",
    ]
    index = index_of(texts, phrases=True)
    assert [
        term for term in index._reader.lexicon.term_texts(index._reader.matrix.terms) if " " in term
    ] == ["black hole"]
    assert "black hole" in index.search("black holes").terms
    assert {hit.id for hit in index.search("black hole", 3, model="vector")} == {"0", "1", "2"}
    index.remove("0")
    index.check()
    assert "black hole" not in index.search("black holes").terms


@pytest.mark.parametrize("model", ["bm25", "bim"])
def test_a_model_without_a_query_vector_drops_what_is_marked_irrelevant(index_of, model):
    index = index_of(["ant ant", "ant bee", "ant cow", "dog", "eel", "fox", "gnu"])
    before = {hit.id: hit.score for hit in index.search("ant", model=model)}
    after = {hit.id: hit.score for hit in index.search("ant", model=model, irrelevant=["0"])}
    assert after == {id: before[id] for id in "12"}


def test_similar_obeys_filters_and_marks(sample, lsi):
    like = "cooking/bread.txt"
    hits = sample.similar(like, paths=["garden/*"], threshold=-1)
    assert {hit.id.split("/")[0] for hit in hits} == {"garden"}
    command = "similar", like, "-i", sample.path, "--path", "garden/*", "--threshold", -1, "--json"
    assert lsi(*command).ids == [hit.id for hit in hits]
    pulled = sample.similar(like, 3, relevant=["money/mortgage.txt"], beta=5)
    assert pulled[0].id == "money/mortgage.txt"


def test_stored_defaults_can_be_turned_off(lsi, write):
    write({"on.toml": "[query]\nthreshold = 99\nrank = 1\nk1 = 0\nexplain = true\n"}, ".")
    write({"off.toml": '[query]\nthreshold = "none"\n'}, ".")
    lsi("index", write({"a": "ant ant bee", "b": "ant cow", "c": "dog"}), "-i", "plain")
    lsi("index", "docs", "--config", "on.toml")
    assert lsi("query", "ant").status == 1
    assert lsi("query", "ant", "--config", "off.toml").status == 0
    assert lsi("query", "ant", "--model", "boolean", "--threshold", "none").status == 0
    off = ["--threshold", "none", "-k", "none", "--k1", "none", "--no-explain"]
    assert lsi("query", "ant", *off).out == lsi("query", "ant", "-i", "plain").out


def test_a_rare_languages_stem_of_a_word_brings_no_words_of_that_language(index_of):
    english = [f"the memory is allocated and then it is freed by the owner {n}" for n in range(30)]
    english += [f"a pear is a fruit of the orchard, as it was in {n}" for n in range(30)]
    italian = ["le pagine sono allocated dal sistema, ma non per questo che si usa della rete"] * 2
    index = index_of(english + italian)
    assert index.info().languages == {"english": 60, "italian": 2}
    assert len(index.search("allocated").terms) == 2
    added = index.search("allocated", expand="latent").added_words
    assert added and set(added) <= {"memory", "freed", "owner"}
