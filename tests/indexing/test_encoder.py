"""An index with an encoder: what is encoded and when, and that none of it is lost or repeated."""

import errno
import itertools
import json
import os
import random
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import DamagedIndexError, Document, Index, LsiError
from lsi_cli.encoder import EncoderRecord, query_encoder
from lsi_cli.indexing.encoding import run
from lsi_cli.store.format import commit, schema, window_cutting
from lsi_cli.watch import watcher
from tests.encoder.fixtures import private_cache, real, tiny  # noqa: F401
from tests.encoder.tiny import make_encoder, prose
from tests.indexing.test_histories import History
from tests.serve.running import eventually

# ruff: noqa: F811


def notes(count, seed=0, words=12):
    rng = np.random.default_rng(seed)
    return {f"{seed}-{n}.txt": prose(rng, n % 6, words) for n in range(count)}


def counts(path=None):
    """All windows, the encoded ones and the estimated ones."""
    encoder = Index.open(path).info(rescan=False).encoder
    return encoder.windows, encoder.encoded, encoder.estimated


def vectors(path=None):
    """By id, the mean of each document's columns."""
    reader = Index.open(path)._reader
    columns, bounds = reader.documents.columns_of(np.arange(len(reader.documents)))
    rows = np.split(reader.windows.column_vectors(columns), bounds[1:-1])
    return {
        id: row.sum(axis=0).tolist() for id, row in zip(reader.documents.ids(), rows, strict=True)
    }


@pytest.fixture
def encoded(monkeypatch):
    """Every text that the model is given for an index."""
    texts = []
    encode = run._encode
    monkeypatch.setattr(
        run, "_encode", lambda record, some: texts.extend(some) or encode(record, some)
    )
    return texts


@pytest.fixture
def small_steps(monkeypatch):
    monkeypatch.setattr(run, "STEP_WINDOWS", 4)
    monkeypatch.setattr(run, "BATCH_WINDOWS", 1)


def test_the_command_line(lsi, write, tiny):
    built = lsi("index", write(notes(30)), "--encoder", tiny, "--encode", 10)
    assert f"Encoded 10 of 30 windows with {tiny}. The rest are estimated" in built.out
    expected = {"name": str(tiny), "windows": 30, "encoded": 10, "estimated": 20}
    assert lsi("info", "--json").json["encoder"] == expected
    assert "30: 10 encoded, 20 estimated" in lsi("info").out
    assert lsi("update", "--json").json["encoded"] == 0
    assert "Encoded 5 windows." in lsi("update", "--encode", 5).out
    assert "encodes nothing" in lsi("update", "--encode", "all", "--dry-run").err
    assert lsi("update", "--encode", "all", "--json").json["encoded"] == 15
    assert lsi("check").status == 0
    manifest = json.loads(Path(".lsi/lsi-manifest.json").read_text())
    assert tuple(manifest["encoder"]) == schema.ENCODER_KEYS
    assert tuple(manifest["encoder"]["record"]) == schema.RECORD_KEYS == EncoderRecord._fields

    assert "dropping the vectors" in lsi("update", "--no-neural").err
    assert lsi("info", "--json").json["encoder"] is None
    assert not list(Path(".lsi").glob("*-windows.lsi"))
    lsi("update", "--encoder", tiny)
    assert counts() == (30, 30, 0)
    assert "dropping the vectors" in lsi("index", "docs").err
    assert Index.open()._reader.windows is None


def test_a_config_file_and_the_options_over_it(lsi, write, tiny):
    write({"c.toml": f"[index]\nencoder = {json.dumps(str(tiny))}\nencode = 3\n"}, ".")
    command = "index", write(notes(8)), "--config", "c.toml", "--json"
    assert lsi(*command).json["encoder"]["encoded"] == 3
    assert lsi(*command, "--encode", "all").json["encoder"]["encoded"] == 8
    assert lsi(*command, "--no-neural").json["encoder"] is None


@pytest.mark.parametrize("command", [["index", "docs"], ["update"]])
def test_what_cannot_be_done_is_refused_before_anything_changes(lsi, write, tiny, command):
    lsi("index", write(notes(3)))
    write(notes(1, seed=1))
    for options, words in [
        (["--encode", 5], "--encode needs an encoder. Add --neural."),
        (["--encoder", tiny, "--encode", "some"], "--encode must be a number or 'all'"),
        (["--encoder", tiny, "--encode", -1], "--encode must be at least 0"),
        (["--no-neural", "--encoder", tiny], "--encoder cannot go with --no-neural"),
        (["--no-neural", "--encode", 0], "--encode cannot go with --no-neural"),
        (["--encoder", "docs"], "holds no ONNX sentence encoder"),
        (["--encoder", ""], "needs a model's name"),
        (["--encoder", tiny, "--memory", "250MB"], "cannot hold the encoder"),
    ]:
        lsi(*command, *options).failed(words)
    assert (len(Index.open()), Index.open().info().encoder) == (3, None)


def test_a_plain_index_imports_nothing_of_the_encoder(write):
    script = """import sys
from lsi_cli.cli.main import run
for command in "index docs", "update --method rebuild", "query car", "info", "remove 0-0.txt":
    assert run(command.split()) == 0
found = [name for name in sys.modules if name.startswith(("onnx", "tokenizers", "huggingface"))]
assert not found and "lsi_cli.encoder" not in sys.modules"""
    write(notes(6))
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)


def test_estimates_are_near_the_truth_and_nearer_for_what_was_learnt(write, tiny):
    write(notes(300))
    found = []
    for budget in (0, 100, "all"):
        Index.build("docs", str(budget), encoder=tiny, encode=budget)
        found.append(np.array(list(vectors(str(budget)).values())))
    untrained, trained = (
        np.sort((rows * found[-1]).sum(axis=1))[:200].mean() for rows in found[:2]
    )
    assert 0.7 < untrained < trained - 0.01
    assert trained > 0.95


def test_the_order_is_seeded_however_the_budget_is_split(write, tiny, encoded):
    write(notes(60))
    Index.build("docs", "once", encoder=tiny, encode=30, jobs=1)
    at_once = sorted(encoded)
    encoded.clear()
    Index.build("docs", "twice", encoder=tiny, encode=10).update(encode=20)
    assert sorted(encoded) == at_once
    assert vectors("once") == vectors("twice")


def test_a_plain_update_encodes_only_new_text(write, tiny, encoded, monkeypatch):
    long = prose(np.random.default_rng(1), 0, 400)
    index = Index.build(write(notes(40) | {"long.txt": long}), encoder=tiny, encode=0)
    assert (index.update().encoded, encoded) == (0, [])
    write({"new.txt": "the violin and the piano", "long.txt": long + " And a late remark."})
    assert index.update(method="fold-in").encoded == 2
    assert sorted(text[-10:] for text in encoded) == [" the piano", "te remark."]

    monkeypatch.setattr(run, "DEFAULT_BUDGET", 5)
    windows, before, _ = counts()
    write(notes(20, seed=2))
    assert index.update().encoded == 5
    assert counts() == (windows + 20, before + 5, windows + 15 - before)


def test_windows_with_the_same_text_are_encoded_once(index_of, tiny, encoded):
    index_of(["the soup", "the car"] * 5, encoder=tiny)
    assert (sorted(encoded), counts()) == (["the car", "the soup"], (10, 10, 0))


def test_vectors_outlast_renames_merges_and_new_builds(write, tiny, encoded):
    index = Index.build(write(notes(30)), encoder=tiny, encode=12)
    before = sorted(vectors().values())
    encoded.clear()
    os.rename("docs/0-3.txt", "docs/renamed.txt")
    for write_again in (
        lambda: index.update(method="fold-in"),
        lambda: index.update(method="svd"),
        lambda: index.update(method="rebuild"),
        lambda: Index.build("docs", encoder=tiny, rank=3, passages=True),
        lambda: index.update(encoder=shutil.copytree(tiny, "moved")),
    ):
        write_again()
        assert (sorted(vectors().values()), counts(), encoded) == (before, (30, 12, 18), [])
    assert index.info().encoder.name == os.path.abspath("moved")


def test_vectors_follow_a_moved_source_beside_files_without_text(write, tiny, encoded):
    files = notes(12)
    index = Index.build(write(files | {"beach.png": b"\x89PNG\r\n\x1a\n\0"}), encoder=str(tiny))
    before = vectors()
    encoded.clear()
    os.rename("docs", "moved")
    index.update("moved")
    assert (vectors(), encoded) == (before, [])
    query = "beach garage"
    assert {"beach.png", "0-1.txt"} <= {hit.id for hit in index.search(query, 99)}
    assert index.search(query, relevant="beach.png", irrelevant="0-2.txt")
    assert index.search("beach")[0].unread
    assert "beach.png" not in [hit.id for hit in index.search(files["0-1.txt"], 99, model="neural")]


def test_another_models_vectors_are_never_mixed_in(lsi, write, tiny):
    index = Index.build(write(notes(12)), encoder=tiny)
    make_encoder(tiny, seed=1)
    write(notes(1, seed=1))
    assert "not the one that made" in lsi("update").err
    lsi("update", "--neural").failed("not the one that made")
    assert counts() == (13, 12, 0)
    index.update(encoder=tiny, encode=4)
    Index.build("docs", "fresh", encoder=tiny, encode=4)
    assert vectors() == vectors("fresh")


@pytest.mark.parametrize("lost", ["model", "extra"])
def test_without_the_model_or_the_extra_words_are_updated(lsi, write, tiny, monkeypatch, lost):
    Index.build(write(notes(12)), encoder=tiny)
    write({"new.txt": "a zebra in the garden"})
    with monkeypatch.context() as patch:
        if lost == "model":
            tiny.rename("away")
        else:
            patch.setitem(sys.modules, "onnxruntime", None)
        remedy = "Put it back" if lost == "model" else 'pip install ".[neural]"'
        outcome = lsi("update", "--method", "rebuild")
        assert (outcome.status, remedy in outcome.err) == (0, True)
        assert lsi("query", "zebra", "--model", "bm25", "--json").ids == ["new.txt"]
        assert "12 encoded, 0 estimated, 1 waiting" in lsi("info").out
        lsi("update", "--encode", "all").failed(remedy)
    if lost == "model":
        Path("away").rename(tiny)
    assert lsi("update", "--json").json["encoded"] == 1


def test_other_languages_and_tables_of_numbers_have_no_windows(lsi, write, tiny):
    spanish = "El coche de mi hermano está en el taller porque los frenos no funcionan muy bien."
    write(notes(12) | {"es.txt": spanish, "numbers.txt": "12.5 7.25 1990\n" * 40})
    Index.build("docs", encoder=tiny)
    assert {id for id, vector in vectors().items() if not any(vector)} == {"es.txt", "numbers.txt"}
    outcome = lsi("index", write({"es.txt": spanish}, "es"), "--encoder", tiny)
    assert "does not know Spanish" in outcome.err
    assert counts() == (0, 0, 0)


def test_the_words_come_first_and_other_writers_need_not_wait(
    write, tiny, small_steps, encoded, monkeypatch
):
    monkeypatch.setattr(commit, "WAIT_SECONDS", 0)
    seen = []

    def progress(stage, done, total):
        if stage == "Encoding":
            seen.append(counts()[1])
            assert Index.open().search("soup", model="bm25")
        if (stage, done) == ("Encoding", 6):  # in the midst of a step
            Index.open().remove("0-0.txt", method="rebuild")

    Index.build(write(notes(20)), encoder=tiny, progress=progress).check()
    assert (seen[0], len(set(seen)) > 4, counts()) == (0, True, (19, 19, 0))
    assert len(encoded) == len(set(encoded))


def test_a_run_ends_when_another_writer_changes_the_encoder(write, tiny, small_steps):
    def progress(stage, done, total):
        if (stage, done) == ("Encoding", 2):
            Index.open().update(encoder=make_encoder("other", seed=1), encode=0)

    Index.build(write(notes(12)), encoder=tiny, progress=progress)
    assert counts() == (12, 0, 12)


def test_ctrl_c_keeps_what_was_done(write, tiny, small_steps):
    def progress(stage, done, total):
        if (stage, done) == ("Encoding", 6):
            raise KeyboardInterrupt

    index = Index.build(write(notes(20)))
    with pytest.raises(KeyboardInterrupt):
        index.update(encoder=tiny, progress=progress)
    assert index.info().encoder.encoded == 6
    assert index.update().encoded == 14


def test_a_long_run_makes_estimates_on_its_way(write, tiny, monkeypatch):
    monkeypatch.setattr(run, "MOST_TRAINING_WINDOWS", 5)
    seen = set()
    Index.build(
        write(notes(20)),
        encoder=tiny,
        encode="all",
        progress=lambda stage, *_: stage == "Encoding" and seen.add(counts()),
    )
    assert (seen, counts()) == ({(20, 0, 0), (20, 5, 15)}, (20, 20, 0))


def test_a_full_disk_at_each_step_in_turn(write, tiny, monkeypatch):
    Index.build(write(notes(8)), "start", encoder=tiny, encode=3)
    write(notes(2, seed=1))
    for failing in itertools.count():
        index = Index.open(shutil.copytree("start", str(failing)))
        steps = itertools.count()

        def sync(descriptor, steps=steps, failing=failing):
            if next(steps) == failing:
                raise OSError(errno.ENOSPC, "No space left")

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", sync)
            try:
                index.update(method="rebuild", encode=4)
            except LsiError as error:
                assert "No space left" in str(error)
        index.check()
        assert counts(index.path)[:2] in [(8, 3), (10, 3), (10, 7)]
        if next(steps) <= failing:
            break
    assert failing > 12


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_kills_lose_no_committed_vector(write, tiny):
    Index.build(write(notes(400)), encoder=tiny, encode=0)
    script = """from lsi_cli import Index
from lsi_cli.indexing.encoding import run
run.STEP_WINDOWS = 2
while True:
    Index.open().update(method="rebuild", encode=6, progress=lambda s, *_: print(s, flush=True))"""
    rng = random.Random(0)
    before = 0
    for _ in range(4):
        with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as writer:
            stages = (line for line in writer.stdout if line.startswith((b"Encoding", b"Windows")))
            assert list(itertools.islice(stages, rng.randrange(5, 20)))
            writer.send_signal(signal.SIGKILL)
        Index.open().check()
        windows, encoded, estimated = counts()
        assert (windows, encoded + estimated) == (400, 400)
        assert encoded > before
        before = encoded


@pytest.mark.parametrize("seed", range(4))
def test_random_histories_have_the_vectors_of_a_fresh_build(
    write, tiny, seed, encoded, monkeypatch
):
    monkeypatch.setattr(window_cutting, "FILE_WINDOWS", 25)
    history = History(seed, write)
    rng = random.Random(seed)
    history.text = lambda: prose(np.random.default_rng(rng.randrange(99)), 1, rng.choice([5, 300]))
    options = {"encoder": tiny, "encode": "all", "passages": bool(seed % 2), "language": "english"}
    index = Index.build(history.sources(), **options)
    for _ in range(14):
        before = set(encoded)
        done = len(encoded)
        present = index._reader.windows
        known = {
            text
            for n, f in enumerate(present.files)
            for text in present.texts(n, np.arange(len(f)))
        }
        history.step(index, rng.choice(["fold-in"] * 5 + ["svd", "rebuild"]))
        assert not known & set(encoded[done:])
        assert known <= before
    index.check()
    Index.build(history.sources(), "fresh", exclude=list(history.removed), **options)
    assert (vectors(), counts()) == (vectors("fresh"), counts("fresh"))


def test_an_index_may_become_empty(index_of, tiny):
    index = index_of(["the soup"], encoder=tiny)
    index.remove("0")
    index.check()
    windows = index._reader.windows
    assert len(windows.nearest(query_encoder(windows.encoder).encode_query("soup"), 5)[0]) == 0
    assert index.update(Document("new", "the car")).encoded == 1


def test_an_index_of_an_older_format_takes_an_encoder(root, tiny):
    shutil.copytree(root / "tests/store/formats/1/index", ".lsi")
    index = Index.open()
    assert index.update([], encoder=tiny).encoded > 0
    index.check()


def test_damage_is_found_and_never_copied(lsi, write, tiny, encoded):
    index = Index.build(write(notes(12)), encoder=tiny, encode=6)
    (file,) = Path(".lsi").glob("*-windows.lsi")
    content = bytearray(file.read_bytes())
    content[index._reader._stack.windows[0][0].entry["arrays"]["levels"][2]] ^= 0xFF
    file.write_bytes(content)
    for command in ["check"], ["update", "--encode", "all"], ["update", "--method", "rebuild"]:
        lsi(*command).failed("damaged", file.name)
    assert "encoded anew" in lsi("index", "docs", "--encoder", tiny).err
    assert (lsi("check").status, counts()) == (0, (12, 12, 0))


@pytest.mark.parametrize("array", ["bounds", "spans", "keys", "states", "steps"])
def test_check_finds_windows_that_disagree_with_the_rest(write, tiny, monkeypatch, array):
    def wrong(self, kind, arrays, *rest, real=commit.Transaction.write):
        return real(self, kind, arrays | {array: arrays[array] + 1}, *rest)

    index = Index.build(write(notes(6)), encoder=tiny, encode=0)
    monkeypatch.setattr(commit.Transaction, "write", wrong)
    run.encode_index(index.path, index._reader.settings, 6, lambda *_: None)
    with pytest.raises(DamagedIndexError, match="its window"):
        index.check()


def test_watch_encodes_new_text_and_replaces_estimates_when_idle(write, tiny, monkeypatch):
    monkeypatch.setattr(watcher, "IDLE_SECONDS", 0)
    index = Index.build(write(notes(30)), encoder=tiny, encode=5)
    with watcher.Watcher(index.path, lambda *news: None).in_background():
        eventually(lambda: counts() == (30, 30, 0))
        write(notes(2, seed=1))
        eventually(lambda: counts() == (32, 32, 0))


def test_a_clusters_workers_encode_and_estimate(write, tiny, monkeypatch):
    write(notes(40))
    Index.build("docs", "here", encoder=tiny, encode=20)
    monkeypatch.setattr(
        "lsi_cli.encoder.graph.Graph.run", lambda *_: pytest.fail("the model ran in this process")
    )
    monkeypatch.setattr("lsi_cli.encoder.inspection.inspect_encoder", lambda *_: record)
    record = Index.open("here")._reader.windows.encoder
    Index.build("docs", "there", encoder=tiny, encode=20, scheduler="local", jobs=1)
    assert vectors("there") == vectors("here")


def test_the_real_encoder_finds_it_in_other_words(index_of, real):
    texts = {
        "pay": "An employee who is dismissed without cause is entitled to severance pay.",
        "bread": "Knead the dough, let it rise overnight, and bake it in a hot oven.",
        "bike": "Pump the tyres and oil the chain before a long ride.",
    }
    reader = index_of(texts, neural=True)._reader
    assert reader.windows.encoder.encodes_like(real)
    for query, id in {"I got fired": "pay", "making a loaf": "bread", "cycling": "bike"}.items():
        columns, _ = reader.windows.nearest(query_encoder(real).encode_query(query), 1)
        assert reader.documents.ids(columns) == [id]
