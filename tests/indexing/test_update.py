import gzip
import io
import json
import os
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import Document, Index, InputError, SettingError
from lsi_cli.crawl import walk
from lsi_cli.factor import space
from lsi_cli.formats import extract
from lsi_cli.indexing.write import methods
from lsi_cli.search.models import MODELS

WORDS = [f"w{n}" for n in range(40)]
METHODS = ["auto", "fold-in", "svd", "rebuild"]


def text(rng, words=WORDS):
    return " ".join(rng.choices(words, k=rng.randint(3, 12)))


def documents(numbers, words=WORDS):
    return [Document(str(n), text(random.Random(n), words)) for n in numbers]


def counts(outcome):
    return tuple(outcome.json[key] for key in ("added", "changed", "renamed", "removed"))


def coordinates(index):
    return index._reader.space.column_vectors(np.arange(len(index)))


def approximation(index):
    reader = index._reader
    dense = np.zeros((reader.matrix.term_end, len(index)))
    dense[reader.space.basis.terms] = reader.space.basis.vectors @ coordinates(index).T
    return dense


@pytest.fixture
def folder(lsi, write):
    path = write(
        {"a.txt": "ant hill", "b.txt": "bee hive", "sub/c.txt": "cow shed", "d.txt": "dog"}
    )
    lsi("index", path)
    return path


@pytest.mark.parametrize("method", METHODS)
def test_a_new_word_is_found_and_a_removed_document_is_not(lsi, write, folder, method):
    write({"e.txt": "eel pond", "a.txt": "ant nest"})
    os.remove("docs/b.txt")
    os.rename("docs/sub/c.txt", "docs/cow.txt")
    assert counts(lsi("update", "--method", method, "--json")) == (1, 1, 1, 1)
    for model in ("hybrid", "lsi", "vector", "bm25"):
        assert "e.txt" in lsi("query", "eel", "--model", model, "--json").ids
        every = lsi("query", "bee hill cow", "--model", model, "--threshold", -1, "--json")
        assert every.json["unknown_terms"] == ["bee", "hill"]
        assert not {"b.txt", "sub/c.txt"} & set(every.ids)


@pytest.mark.parametrize("fold_first", [False, True])
def test_an_svd_update_is_the_best_approximation_of_the_changed_matrix(fold_first):
    index = Index.build(documents(range(20)), rank=5)
    before = index._reader
    old_terms = before.lexicon.term_texts(before.matrix.terms)
    old_weights = before.weights.for_documents(before.matrix.terms)
    old = approximation(index) / old_weights[:, None] / before.weights.scales
    index.update(
        documents(range(20, 26), [*WORDS, "new", "newer"]),
        method="fold-in" if fold_first else "svd",
    )
    if fold_first:
        assert index.info().folded_share == pytest.approx(6 / 26)
        assert index.info().orthogonality_loss > 0.05
        assert index.update(method="svd").method == "svd"
    after = index._reader
    changed = after.weights.sparse().toarray()
    rows = after.lexicon.find_terms(old_terms)
    changed[rows, :20] = (
        old * after.weights.for_documents(rows)[:, None] * after.weights.scales[:20]
    )
    left, values, right = np.linalg.svd(changed, full_matrices=False)
    assert approximation(index) == pytest.approx(left[:, :5] * values[:5] @ right[:5], abs=1e-4)
    info = index.info()
    whole = after.weights.sparse().toarray()
    assert (info.folded_share, info.orthogonality_loss) == (0, 0)
    error = np.linalg.norm(whole - approximation(index)) / np.linalg.norm(whole)
    assert info.relative_error == pytest.approx(error, abs=1e-5)


def test_folding_in_projects_documents_and_terms():
    index = Index.build(documents(range(20)), rank=5, weighting="raw-none-none")
    old = index._reader.space.basis
    old_vectors = coordinates(index)
    index.update(Document("new", f"{documents([3])[0].text} zebra zebra"), method="fold-in")
    vectors = coordinates(index)
    assert np.array_equal(index._reader.space.basis.vectors, old.vectors)
    assert vectors[20] == pytest.approx(old_vectors[3], abs=1e-5)
    row = 2 * vectors[20] / old.singular_values**2  # t V / Sigma
    cosines = vectors @ row / np.linalg.norm(vectors, axis=1) / np.linalg.norm(row)
    found = {hit.id: hit.score for hit in index.search("zebra", 99, model="lsi", threshold=-1)}
    assert [found[str(n)] for n in range(20)] == pytest.approx(cosines[:20], abs=1e-5)


def test_a_term_that_becomes_shared_joins_a_large_space(monkeypatch):
    monkeypatch.setattr(space, "LARGE_CORPUS", 10)
    index = Index.build([*documents(range(30)), Document("a", "w1 zebra")], rank=6)
    size = len(index._reader.space.terms)
    index.update(Document("b", "w2 zebra okapi"), method="svd")
    assert len(index._reader.space.terms) == size + 1
    index.check()


@pytest.mark.parametrize("method", ["auto", "svd"])
def test_a_growing_index_gets_its_rank_raised(method):
    words = [f"w{n}" for n in range(900)]
    index = Index.build(documents(range(3), words))
    index.update(documents(range(3, 1200), words), method=method)
    assert index.info().rank == 200


def test_auto_folds_then_updates_then_rebuilds(monkeypatch):
    monkeypatch.setattr(methods, "SMALL_INDEX", 0)
    index = Index.build(documents(range(300)), rank=10)
    steps = [(300, 302), (302, 330), (330, 331), (331, 700)]
    chosen = [index.update(documents(range(*step))).method for step in steps]
    assert chosen == ["fold-in", "svd", "fold-in", "rebuild"]


def test_auto_measures_the_drift(monkeypatch):
    monkeypatch.setattr(methods, "SMALL_INDEX", 0)
    index = Index.build(documents(range(300)), rank=10, weighting="raw-none-none")
    changes = index.update(Document("heavy", "w1 " * 100))
    assert (changes.method, "orthogonality" in changes.reason) == ("svd", True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("newcomers", [[], [Document("c", "eel fox")]])
def test_removing_all_that_the_space_held(method, newcomers):
    index = Index.build(
        [Document("a", "ant bee"), Document("a2", "ant bee"), Document("b", "yak")], rank=1
    )
    index.update(newcomers, method="fold-in")
    index.remove(["a", "a2"], method=method)
    index.check()
    assert index.search("yak")[0].id == "b"


def test_the_language_follows_the_text(index_of):
    index = index_of(["rio"])
    changes = index.update(Document("b", "os cães não estavam com fome e foram para os rios"))
    assert (changes.method, index.info().language) == ("rebuild", "portuguese")


def test_a_qr_index_has_no_svd_to_update(lsi, write):
    lsi("index", write({"a": "ant"}), "--factorizer", "qr")
    lsi("update", "--method", "svd").failed("QR", "fold-in")


def test_only_what_changed_is_read(lsi, write, folder, monkeypatch):
    seen = []
    real = extract.read_records
    monkeypatch.setattr(
        extract, "read_records", lambda f, n: seen.append(f.path.name) or real(f, n)
    )
    os.utime("docs/d.txt", (5, 5))
    stamp = os.stat("docs/a.txt").st_mtime_ns
    write({"a.txt": "ant mill"})
    os.utime("docs/a.txt", ns=(stamp, stamp))  # the same size, within the clock's tick
    assert counts(lsi("update", "--json")) == (0, 1, 0, 0)
    assert seen == ["a.txt"]
    assert lsi("update", "--json").json["method"] == "none"


def test_a_dry_run_lists_and_writes_nothing(lsi, write, folder):
    write({"e.txt": "eel"})
    before = sorted(os.listdir(".lsi"))
    assert "added    e.txt" in lsi("update", "--dry-run").out
    assert "removed  a.txt" in lsi("remove", "a.txt", "--dry-run").out
    assert sorted(os.listdir(".lsi")) == before
    assert lsi("info", "--json").json["changed_files"] == 1


def test_records_change_one_by_one(lsi, write):
    def save(**texts):
        write(
            {"c.jsonl": "".join(json.dumps({"_id": k, "text": v}) + "\n" for k, v in texts.items())}
        )

    save(a="ant", b="bee", c="cow", d="dog")
    lsi("index", "docs/c.jsonl")
    lsi("remove", "d")
    save(e="eel", a="ant", b="wasp", d="dog")
    assert counts(lsi("update", "--json")) == (1, 1, 0, 1)
    assert lsi("query", "ant", "--json").json["hits"][0]["line"] == 2
    write({"c.jsonl": "{broken"})
    lsi("update").failed("line 1")


def test_a_removed_document_stays_out_until_it_is_named(lsi, write, folder):
    assert counts(lsi("remove", "a.txt", "docs/sub", "--json")) == (0, 0, 0, 2)
    os.remove("docs/a.txt")
    lsi("update")
    assert lsi("info", "--json").json["changed_files"] == 0
    write({"a.txt": "ant again"})
    assert counts(lsi("update", "--json")) == (0, 0, 0, 0)
    assert lsi("update", "docs/a.txt", "--json").json["ids"]["added"] == ["a.txt"]
    assert lsi("update", "docs", "--json").json["ids"]["added"] == ["sub/c.txt"]
    assert lsi("info", "--json").json["sources"] == ["docs"]


def test_an_unknown_id_removes_nothing(lsi, folder):
    lsi("remove", "a.txt", "c.txt").failed("'c.txt'", "sub/c.txt")
    lsi("remove", "").failed("no document")
    assert len(Index.open()) == 4


def test_added_sources_never_take_an_id(lsi, write, folder):
    assert lsi("update", write({"a.txt": "auk"}, "more"), "--json").json["ids"]["added"] == [
        "more/a.txt"
    ]
    lsi("update", write({"z.txt": "zebu"}, "third"))
    write({"z.txt": "zebra"})
    write({"z.txt": "zebu herd"}, "third")
    write({"y.txt": "yak"}, "more")
    ids = lsi("update", "--json").json["ids"]
    assert (ids["added"], ids["changed"]) == (["docs/z.txt", "more/y.txt"], ["z.txt"])


@pytest.mark.parametrize("mount_point_stays", [False, True])
def test_a_missing_source_is_no_deletion_and_blocks_no_other(lsi, write, folder, mount_point_stays):
    lsi("update", write({"z.txt": "zebra"}, "disk"))
    shutil.rmtree("disk")
    if mount_point_stays:
        os.mkdir("disk")
    lsi("update", "disk").failed("disk", "lsi remove disk")
    write({"e.txt": "eel"})
    outcome = lsi("update", "--json")
    assert (counts(outcome), outcome.json["files"]) == ((1, 0, 0, 0), {"disk/z.txt": "absent"})
    assert "lsi remove disk" in outcome.err
    assert lsi("info", "--json").json["missing_sources"] == ["disk"]
    assert lsi("query", "zebra", "--json").ids == ["z.txt"]
    assert counts(lsi("remove", "disk", "--json")) == (0, 0, 0, 1)
    assert lsi("update").status == 0


def test_only_a_passing_failure_keeps_old_text(lsi, write, folder, monkeypatch):
    def scandir(path, real=os.scandir):
        if Path(path).name == "sub":
            raise PermissionError(13, "Permission denied")
        return real(path)

    write({"a.txt": gzip.compress(b"auk")[:-6], "b.txt": ""})
    with monkeypatch.context() as patch:
        patch.setattr(walk.os, "scandir", scandir)
        outcome = lsi("update", "--json")
    assert outcome.json["ids"]["removed"] == ["a.txt", "b.txt"]  # damaged, and emptied
    assert "docs/sub/c.txt (permission denied)" in outcome.err
    assert lsi("query", "ant cow", "--json").ids == ["sub/c.txt"]
    write({"a.txt": "auk"})
    assert counts(lsi("update", "--json")) == (1, 0, 0, 0)
    assert list(lsi("info", "--json").json["skipped"]) == ["docs/b.txt"]


def test_reading_options_are_remembered(lsi, write, folder):
    write({".hidden": "hare"})
    assert counts(lsi("update", "--hidden", "--json")) == (1, 0, 0, 0)
    assert counts(lsi("update", "--json")) == (0, 0, 0, 0)
    with pytest.raises(SettingError, match="rank"):
        Index.open().update(rank=3)


def test_documents_without_files_live_beside_files(folder):
    index = Index.open()
    other = Index.open()
    assert index.update([Document("x", "fox"), Document("y", "yak")]).added == ["x", "y"]
    assert other.update(Document("x", "fox den")).changed == ["x"]
    assert not index.update()
    assert index.remove("y").removed == ["y"]
    assert [hit.id for hit in index.search("den yak")] == ["x"]
    with pytest.raises(InputError, match=r"a\.txt"):
        index.update(Document("a.txt", "impostor"))


def test_a_removed_row_without_an_id_stays_out_when_the_rows_shift(lsi, write):
    lsi("index", write({"r.csv": "text\napple\npear\nplum\n"}) / "r.csv")
    lsi("remove", "2")
    write({"r.csv": "text\nzucchini\napple\npear\nplum\n"})
    lsi("update")
    assert lsi("query", "apple pear plum zucchini", "--json").json["unknown_terms"] == ["pear"]


@pytest.mark.parametrize("removed", ["1", "3"])
def test_removing_a_row_leaves_its_twin(lsi, write, removed):
    long = "fig " * 400
    rows = f"text\npear\napple\npear\n{long}one\n{long}two\n"
    lsi("index", write({"r.csv": rows}) / "r.csv")
    lsi("remove", removed, "4")
    write({"r.csv": rows + "plum\n"})
    assert counts(lsi("update", "--json")) == (1, 0, 0, 0)
    assert lsi("query", "pear", "--model", "bm25", "--json").ids == [str(4 - int(removed))]
    assert lsi("query", "fig", "--model", "bm25", "--json").ids == ["5"]
    write({"r.csv": "text\napple\npear\n"})  # the user took it out of the file too
    lsi("update")
    assert lsi("query", "pear", "--model", "bm25", "--json").ids == ["2"]


@pytest.mark.parametrize(
    ("format", "piped", "ids"),
    [
        ("lines", "{}\n", ["1", "stdin/1", "stdin~2/1"]),
        ("csv", "text\n{} too\n", ["1", "stdin/1", "stdin~2/1"]),
        ("text", "{}\n", ["stdin", "stdin~2", "stdin~3"]),
        ("jsonl", '{{"id": "own", "text": "{}"}}', ["own"]),
    ],
)
def test_piped_rows_replace_others_only_by_ids_of_their_own(lsi, monkeypatch, format, piped, ids):
    for command, word in (("index", "ant"), ("update", "bee"), ("update", "cow")):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(piped.format(word).encode())))
        assert lsi(command, "-", "--format", format).status == 0
    assert lsi("query", "ant OR bee OR cow", "--model", "boolean", "--json").ids == ids


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factorizer", ["svd", "qr"])
def test_an_index_may_be_empty(lsi, write, method, factorizer):
    method = "auto" if (method, factorizer) == ("svd", "qr") else method
    lsi("index", write({"a.txt": "ant hill", ".keep": ""}), "--factorizer", factorizer)
    os.remove("docs/a.txt")
    assert counts(lsi("update", "--method", method, "--json")) == (0, 0, 0, 1)
    assert lsi("info", "--json").json["documents"] == 0
    for model in sorted(MODELS.keys() - {"neural"}):
        assert lsi("query", 'ant "ant hill" -bee an*', "--model", model).status == 1
    for command in ("info", "check", "topics", "clusters", "export out", "update"):
        assert lsi(*command.split()).status in (0, 1), command
    write({"b.txt": "the of"})
    assert counts(lsi("update", "--method", method, "--json")) == (1, 0, 0, 0)
    write({"c.txt": "cow shed"})
    lsi("update", "--method", method)
    assert lsi("query", "cow", "--model", "lsi", "--json").json["hits"][0]["cosine"] == 1


def test_the_advice_for_an_emptied_source_works(lsi, write):
    lsi("index", write({"a.txt": "ant"}))
    os.remove("docs/a.txt")
    lsi("update").failed("lsi remove docs")
    assert counts(lsi("remove", "docs", "--json")) == (0, 0, 0, 1)
    assert lsi("update", "docs").status == 0
    write({"b.txt": "bee"})
    assert counts(lsi("update", "--json")) == (1, 0, 0, 0)


def test_a_dry_run_leaves_an_index_on_its_version(folder):
    index = Index.open()
    Index.open().update(Document("x", "fox"))
    assert index.update(Document("y", "yak"), dry_run=True).added == ["y"]
    assert (len(index), len(index.search("fox"))) == (4, 0)
