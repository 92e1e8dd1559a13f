"""Searching by a pretrained encoder: a tiny one of our own making, and the real one."""

import copy
import json
import shutil
import socket
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("onnxruntime", reason="the [neural] extra is not installed")

from lsi_cli import Document, Index, LsiError
from lsi_cli.encoder import query_encoder
from lsi_cli.search.query.real_words import looks_real
from lsi_cli.search.retrieve import shortlist
from tests.encoder.fixtures import private_cache, real, tiny  # noqa: F401
from tests.encoder.tiny import TOPICS, prose
from tests.formats.samples import pdf

# ruff: noqa: F811

JOB, CAR, SOUP, DOCTOR, MUSIC, GARDEN = range(len(TOPICS))
UNUSED = "fired", "automobile", "physician"  # known to the encoder, and in no document
RUSSIAN = "Это письмо о том, как мы чинили машину, и в нём есть слово {} и ещё много других слов."


def without_unused(text):
    return " ".join(word for word in text.split() if word.strip(".") not in UNUSED)


@pytest.fixture
def notes(tmp_path):
    rng = np.random.default_rng(0)
    folder = tmp_path / "notes"
    folder.mkdir()
    for topic in (CAR, SOUP, MUSIC, GARDEN, JOB):
        for number in range(4):
            (folder / f"n{topic}{number}.txt").write_text(without_unused(prose(rng, topic, 18)))
    lines = [prose(rng, GARDEN, 12) for _ in range(60)]
    lines[40:48] = [without_unused(prose(rng, DOCTOR, 12)) for _ in range(8)]
    (folder / "diary.txt").write_text("\n".join(lines))
    return folder


@pytest.fixture
def index(notes, tiny, tmp_path):
    return Index.build(notes, tmp_path / "index", encoder=tiny, encode="all")


def topics_of(hits):
    return {int(hit.id[1]) for hit in hits if hit.id != "diary.txt"}


@pytest.mark.parametrize("model", ["hybrid", "neural"])
def test_a_word_that_no_document_has_finds_its_subject(index, model):
    found = index.search("automobile", model=model, explain=True)
    assert len(found) == 4 and topics_of(found) == {CAR}
    assert all(hit.related and not hit.snippet_marks for hit in found)
    assert all(hit.explanation["parts"]["neural"] > 0 for hit in found)
    assert not index.search("automobile", neural=False)


def test_the_neural_model_gives_the_encoders_cosines(index, notes):
    encoder = query_encoder(index._reader.windows.encoder)
    query = encoder.encode_query("engine broth")
    scores = index.rank_many(["engine broth"], 30, model="neural")[0]
    del scores["diary.txt"]
    expected = [encoder.encode_window((notes / id).read_text()) @ query for id in scores]
    assert len(scores) == 20
    assert list(scores.values()) == pytest.approx(expected, abs=0.04)  # four bits a dimension


def test_the_parts_add_up_to_the_score(index):
    for hit in index.search("engine physician", explain=True):
        pieces = [*hit.explanation["words"].values(), *hit.explanation["parts"].values()]
        assert sum(pieces) == pytest.approx(hit.score, rel=1e-4)


@pytest.mark.parametrize("model", ["hybrid", "neural"])
def test_the_place_is_the_best_windows_where_the_words_give_none(index, model):
    (hit,) = index.search("physician", model=model)
    assert hit.id == "diary.txt" and 39 <= hit.line <= 48
    assert any(word in hit.snippet for word in TOPICS[DOCTOR].split())


def test_a_word_that_matches_keeps_its_place(notes, tiny, tmp_path):
    diary = notes / "diary.txt"
    diary.write_text(diary.read_text().replace("\n", "\nWe saw a zeppelin.\n", 1))
    index = Index.build(notes, tmp_path / "index", encoder=tiny)
    hit = index.search("zeppelin physician")[0]
    assert (hit.id, hit.line, hit.related) == ("diary.txt", 2, False)


@pytest.mark.parametrize("model", ["hybrid", "neural"])
@pytest.mark.parametrize("query", ["xqzvb", "zzkq wvvpt", "9x7q2", "the of", "+automobile"])
def test_nonsense_finds_nothing_by_meaning(index, model, query):
    assert not any(hit.related for hit in index.search(query, model=model))


def test_the_neural_model_says_when_it_has_nothing_to_go_by(index, tiny, tmp_path):
    assert index.search("xqzvb", model="neural").notes == [
        "the encoder knows no word of the query."
    ]
    assert not index.search("brake", model="neural").notes
    foreign = Index.build(Document("ru", RUSSIAN * 3), tmp_path / "ru", encoder=tiny)
    assert "no document is prose" in foreign.search("письмо", model="neural").notes[0]


def test_operators_and_filters_hold(index):
    excluded = {hit.id for hit in index.search("+brake", n=50)}
    assert excluded and not excluded & {hit.id for hit in index.search("automobile -brake")}
    assert [hit.id for hit in index.search("automobile path:n10.txt")] == ["n10.txt"]


def test_a_files_name_still_comes_first(notes, tiny, tmp_path):
    (notes / "automobile.txt").write_text(prose(np.random.default_rng(1), SOUP))
    index = Index.build(notes, tmp_path / "index", encoder=tiny)
    first, *others = index.search("automobile")
    assert first.id == "automobile.txt" and topics_of(others) == {CAR}


def test_a_word_of_the_encoder_is_no_typo(notes, tiny, tmp_path):
    (notes / "n59.txt").write_text("They hired a man for the garden, and he was tired.")
    index = Index.build(notes, tmp_path / "index", encoder=tiny)
    assert index.search("fired", neural=False).corrections
    found = index.search("fired")
    assert not found.corrections and topics_of(found) == {JOB}
    assert index.search("mechanik").corrections == {"mechanik": "mechanic"}


@pytest.mark.parametrize("model", ["hybrid", "neural"])
def test_nor_is_another_spelling_suggested_for_it(notes, tiny, tmp_path, model):
    (notes / "n59.txt").write_text("They hired a man for the garden, and he was tired.")
    index = Index.build(notes, tmp_path / "index", encoder=tiny)
    assert index.search("fired", model="bm25").suggestions
    assert not index.search("fired", model=model).suggestions


def test_correction_is_timid_where_the_encoder_carries_the_query(index):
    assert index.search("broke").corrections == {"broke": "brake"}
    assert not index.search("automobile broke").corrections
    assert index.search("automobile mechanik").corrections == {"mechanik": "mechanic"}


def test_a_hit_by_meaning_names_its_own_page(tiny, tmp_path):
    rng = np.random.default_rng(3)
    pages = [without_unused(prose(rng, topic, 12)) for topic in (SOUP, MUSIC, CAR, GARDEN)]
    (tmp_path / "slides.pdf").write_bytes(pdf(*pages))
    index = Index.build(tmp_path / "slides.pdf", tmp_path / "index", encoder=tiny)
    assert [hit.page for hit in index.search("automobile")] == [3]


def test_an_emoji_is_not_given_to_the_encoder(notes, tiny, tmp_path):
    (notes / "n59.txt").write_text("The bees are back in the garden 🐝")
    found = Index.build(notes, tmp_path / "index", encoder=tiny).search("🐝", explain=True)
    assert [hit.id for hit in found] == ["n59.txt"]
    assert "neural" not in found[0].explanation["parts"]


def test_chinese_is_no_nonsense_to_an_encoder_that_knows_it(index):
    english = query_encoder(index._reader.windows.encoder)
    multilingual = copy.copy(english)
    multilingual.record = english.record._replace(languages=("english", "chinese"))
    assert looks_real("疫苗", multilingual) and not looks_real("疫苗", english)


def test_a_document_in_an_unknown_language_keeps_its_rank(notes, tiny, tmp_path):
    for number, words in enumerate(["brake", "brake tyre", "brake tyre garage engine"]):
        (notes / f"ru{number}.txt").write_text(RUSSIAN.format(words) * 2)
    index = Index.build(notes, tmp_path / "index", encoder=tiny)
    for query in "brake", "brake tyre broth", "garage engine physician", "tyre violin onion":
        plain, neural = (list(index.rank_many([query], 30, neural=n)[0]) for n in (False, True))
        found = [hit.id for hit in index.search(query, 30, neural=False) if not hit.related]
        foreign = [id for id in found if id.startswith("ru")]
        assert foreign and list(map(neural.index, foreign)) == list(map(plain.index, foreign))
    assert index.similar("ru0.txt").model == "lsi"
    with pytest.raises(LsiError, match="no vector for ru0"):
        index.similar("ru0.txt", model="neural")


def test_similar_goes_by_the_encoder(index, tmp_path):
    found = index.similar("n10.txt")
    assert found.model == "neural" and index.similar("n10.txt", rank=2).model == "lsi"
    assert topics_of(found[:3]) == {CAR} and "n10.txt" not in [hit.id for hit in found]
    (tmp_path / "letter.txt").write_text("automobile")
    assert topics_of(index.similar(tmp_path / "letter.txt", model="neural")) == {CAR}


@pytest.mark.parametrize("model", ["hybrid", "neural"])
def test_marks_move_the_query_in_the_encoders_space(index, model):
    def neural_part(**marks):
        found = index.search("engine broth", 30, model=model, explain=True, threshold=0, **marks)
        return {hit.id: hit.explanation["parts"].get("neural", 0) for hit in found}

    before = neural_part()
    after = neural_part(relevant="n10.txt", irrelevant="n20.txt")
    assert after["n11.txt"] > before["n11.txt"] and after.get("n21.txt", 0) < before["n21.txt"]


def test_eval_sets_the_models_side_by_side(index, tmp_path):
    (tmp_path / "queries.tsv").write_text("1\tautomobile\n2\tfired\n")
    rows = [f"{q} 0 n{topic}{n}.txt 1\n" for q, topic in ((1, CAR), (2, JOB)) for n in range(4)]
    (tmp_path / "qrels").write_text("".join(rows))
    files = tmp_path / "queries.tsv", tmp_path / "qrels"
    runs = index.evaluate(*files, model=["bm25", "neural", "hybrid"])
    assert [run.metrics["nDCG@10"] for run in runs] == pytest.approx([0, 1, 1])
    assert index.evaluate(*files, model="hybrid", neural=False)[0].metrics["nDCG@10"] == 0


@pytest.mark.parametrize("model", ["hybrid", "neural"])
def test_a_shortlist_has_the_nearest_windows(tiny, tmp_path, monkeypatch, model):
    rng = np.random.default_rng(2)
    texts = [without_unused(prose(rng, topic)) for topic in [SOUP, MUSIC, GARDEN] * 150 + [CAR] * 5]
    documents = [Document(f"d{number}", text) for number, text in enumerate(texts)]
    index = Index.build(documents, tmp_path / "index", encoder=tiny)
    exhaustive = [hit.id for hit in index.search("automobile", 5, model=model)]
    monkeypatch.setattr(shortlist, "MANY_WINDOWS", 10)
    searcher = index._searcher({"model": model})
    assert next(searcher.score([searcher.prepare("automobile")], 5)).retrieval.scope.size < 200
    assert [hit.id for hit in index.search("automobile", 5, model=model)] == exhaustive
    assert sorted(exhaustive) == [f"d{number}" for number in range(450, 455)]


def test_without_its_model_an_index_answers_by_words_and_says_so(index, tiny, monkeypatch, caplog):
    shutil.rmtree(tiny)
    monkeypatch.setattr(socket, "socket", None)
    found = index.search("brake")
    assert found.hits == index.search("brake", neural=False).hits != []
    (note,) = found.notes
    assert "without the encoder" in note and "lsi update --encoder" in note
    index.rank_many(["brake"])
    assert note in caplog.text
    assert index.similar("n10.txt").model == "lsi"
    with pytest.raises(LsiError, match="lsi update --encoder"):
        index.search("brake", model="neural")


def test_a_plain_index_says_how_to_get_an_encoder_and_imports_none(notes, tmp_path):
    index = Index.build(notes, tmp_path / "plain")
    with pytest.raises(LsiError, match="lsi update --neural"):
        index.search("brake", model="neural")
    assert "lsi update --neural" in index.search("brake", neural=True).notes[0]
    assert not index.search("brake").notes
    with pytest.raises(LsiError, match="does not apply to the bm25 model"):
        index.search("brake", model="bm25", neural=False)
    command = [sys.executable, "-X", "importtime", "-m", "lsi_cli", "query", "--json", "brake"]
    done = subprocess.run([*command, "-i", tmp_path / "plain"], capture_output=True, text=True)
    assert json.loads(done.stdout)["hits"] and "numpy" in done.stderr
    assert "lsi_cli.encoder" not in done.stderr and "onnx" not in done.stderr


@pytest.mark.usefixtures("real")
def test_the_real_encoder_finds_a_letter_in_other_words(tmp_path):
    texts = {
        "letter": "Your employment ends on 30 June. You will receive severance pay for ten weeks.",
        "soup": "Simmer the onions in butter, add the broth, and season the soup with thyme.",
        "car": "The mechanic replaced the front brake pads and changed the oil of the engine.",
        "clinic": "Take two tablets a day for the fever, sing no songs, and see the doctor again.",
    }
    documents = [Document(*pair) for pair in texts.items()]
    index = Index.build(documents, tmp_path / "index", neural=True)
    wanted = {"got fired": "letter", "automobile": "car", "cooking dinner": "soup", "flu": "clinic"}
    for query, id in wanted.items():
        assert [(hit.id, hit.related) for hit in index.search(query)] == [(id, True)]
        assert not index.search(query, neural=False)
    assert index.search("tongs", neural=False).corrections == {"tongs": "songs"}
    assert not index.search("tongs").corrections
    assert index.search("onoin").corrections
    for nonsense in "xqzvb flurble", "asdfghjkl", "qwertyuiop zxcv", "quantum chromodynamics":
        assert not index.search(nonsense)


def test_the_neural_model_hides_no_hit_behind_a_worse_one(index, monkeypatch):
    monkeypatch.setattr("lsi_cli.search.ranking.related_similarity", lambda reader: 2.0)
    word = max(index.text(f"n{SOUP}0.txt").replace(".", "").split(), key=len)
    query = f"automobile automobile automobile {word}"
    shown = index.search(query, 99, model="neural")
    every = index.search(query, 99, model="neural", threshold=-1)
    assert shown[0].related and [hit.id for hit in shown[:4]] == [hit.id for hit in every[:4]]
    assert len(shown) < len(every)
