import os
import shutil
from pathlib import Path

import pytest

from lsi_cli import Document, Index, InputError


def marked(hit):
    return [hit.snippet[start:end] for start, end in hit.snippet_marks]


@pytest.mark.parametrize("model", ["hybrid", "lsi"])
def test_meaning_finds_a_document_that_shares_no_word(sample, model):
    hits = {hit.id: hit for hit in sample.search("heart attack", 60, model=model)}
    infarction = hits["health/infarction.txt"]
    assert infarction.related
    assert not hits["health/heart-attack.txt"].related
    assert not {"heart", "attack"} & set(Path(infarction.path).read_text().lower().split())
    assert all(id.startswith("health/") for id in hits)  # and no noise


@pytest.mark.parametrize("model", ["hybrid", "lsi", "vector", "bm25"])
def test_every_model_shows_the_same_cosine(sample, model):
    cosines = {hit.id: hit.score for hit in sample.search("loan", 60, model="lsi", threshold=-1)}
    assert len(cosines) == 60
    hits = sample.search("loan", model=model)
    assert [hit.cosine for hit in hits] == pytest.approx(
        [cosines[hit.id] for hit in hits], abs=1e-5
    )
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)


def test_the_two_cosines_rank_alike_and_differ_under_a_threshold(sample):
    def ids(**options):
        return [hit.id for hit in sample.search("car repair", 8, model="lsi", **options)]

    assert ids(cosine="full") == ids(cosine="projected")
    assert len(ids(cosine="full", threshold=0.25)) < len(ids(threshold=0.25))


@pytest.mark.parametrize("word", ["risotto", "insulin", "daffodil", "motorway", "threshold"])
def test_a_word_in_one_document_puts_it_first(sample, word):
    assert word in Path(sample.search(word)[0].path).read_text().lower()


def test_a_query_outside_the_space_has_no_cosine(index_of):
    index = index_of(["ant bee", "ant bee", "ant bee cow", "yak"], rank=1)
    assert [(hit.id, hit.cosine) for hit in index.search("yak")] == [("3", 0)]
    assert "3" not in [hit.id for hit in index.search("ant")]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_snippet_is_where_the_words_meet(write, end):
    lines = ["# Notes", "a zebra alone", *["some filler text"] * 50, "Zebras, okapi.", "end"]
    hit = Index.build(write({"a.md": end.join(lines), "b": "x"})).search("zebra okapi")[0]
    assert (hit.title, hit.line, marked(hit)) == ("Notes", 53, ["Zebras", "okapi"])


@pytest.mark.parametrize(
    ("text", "query", "words"),
    [
        ("un “Café” crème", "cafe", ["Café"]),
        ("the boundary-layer.", "layer", ["layer"]),
        ("more infor-\nmation here", "information", ["infor- mation"]),
        ("前" * 500 + "北京" + "后" * 500, "北京", ["北京"]),
        ("é" * 900 + " x \ufdd0 zebra", "zebra", ["zebra"]),
    ],
)
def test_marks_cover_the_words_as_written(index_of, text, query, words):
    assert marked(index_of([text, "other"]).search(query)[0]) == words


def test_a_changed_or_missing_file_is_stale_but_a_touched_one_is_not(lsi, write):
    lsi("index", write(dict.fromkeys(["changed", "gone", "touched"], "zebra one")))
    write({"changed": "zebra two"})
    os.remove("docs/gone")
    os.utime("docs/touched", (5, 5))
    outcome = lsi("query", "zebra", "--json")
    assert [hit["id"] for hit in outcome.json["hits"] if hit["stale"]] == ["changed", "gone"]
    assert "lsi update" in outcome.err


def test_paths_open_after_a_move_and_from_a_subfolder(write, monkeypatch):
    Index.build(write({"sub/a.txt": "zebra"}, "home/docs"), "home/.lsi")
    shutil.move("home", "elsewhere")
    monkeypatch.chdir("elsewhere/docs/sub")
    hit = Index.open().search("zebra")[0]
    assert (hit.path, hit.stale) == ("a.txt", False)


def test_an_index_moved_alone_still_finds_its_folder(write):
    Index.build(write({"a.txt": "zebra"}), "docs/.lsi")
    shutil.move("docs/.lsi", write({"unrelated.txt": "x"}, "other"))
    assert Index.open("other").search("zebra")[0].path == "docs/a.txt"


def test_documents_need_no_file():
    index = Index.build(
        iter([Document("a", "body", "A Zebra"), Document("b", "odd \ud800 \0 text")])
    )
    hit = index.search("zebra")[0]
    assert (hit.id, hit.path, hit.line, hit.title, hit.snippet) == (
        "a",
        None,
        None,
        "A Zebra",
        "body",
    )
    assert index.search("odd")[0].id == "b"
    for bad in ([Document("a", "x"), Document("a", "y")], [Document("", "x")], [3], []):
        with pytest.raises(InputError):
            Index.build(bad)


def test_two_builds_agree(root, sample):
    again = Index.build(root / "corpora" / "sample")
    assert again.search("bank loan").hits == sample.search("bank loan").hits


def test_front_matter_stays_out_of_the_snippet(write):
    index = Index.build(
        write({"a.md": '---\ntitle: "Lisbon"\ntags: [x]\n---\n\nWe took the tram.'})
    )
    assert {index.search(word)[0].snippet for word in ("lisbon", "tram")} == {"We took the tram."}
