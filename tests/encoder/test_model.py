"""Loading and running an encoder."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import LsiError, SettingError
from lsi_cli.encoder import Encoder, MissingEncoderError, query_encoder
from lsi_cli.encoder.cache import cache_folder
from lsi_cli.encoder.inspection import inspect_encoder
from lsi_cli.encoder.model import batch_encoder
from lsi_cli.encoder.model_files import recorded_files
from lsi_cli.encoder.tokenizer import ModelTokenizer
from lsi_cli.factor.dense import unit
from tests.encoder.tiny import make_encoder, prose, token_outputs

POOLING = "1_Pooling/config.json"
PROMPTS = "config_sentence_transformers.json"


def encoder_with(files, folder="model"):
    return query_encoder(inspect_encoder(str(make_encoder(folder, files=files))))


@pytest.mark.parametrize(
    ("config", "pool"),
    [
        ({}, lambda rows: rows.mean(axis=0)),
        ({"pooling_mode_cls_token": True, "pooling_mode_mean_tokens": False}, lambda rows: rows[0]),
        ({"pooling_mode_max_tokens": True}, lambda rows: rows.max(axis=0)),
        ({"pooling_mode": "lasttoken"}, lambda rows: rows[-1]),
    ],
)
def test_pooling_is_the_models(config, pool):
    vector = encoder_with({POOLING: config}).encode_query("The  Car\nengine")
    assert vector.dtype == np.float32
    assert vector == pytest.approx(unit(pool(token_outputs(["the", "car", "engine"]))), abs=1e-5)


@pytest.mark.parametrize(
    ("folder", "files"),
    [
        ("model", {PROMPTS: {"prompts": {"query": "query: ", "document": "passage: "}}}),
        ("e5-small-v2", {}),
        ("model", {"config.json": {"_name_or_path": "intfloat/e5-base"}}),
    ],
)
def test_prefixes_come_from_the_files_or_the_name(folder, files):
    encoder = encoder_with(files, folder)
    for encode, word in (encoder.encode_query, "query"), (encoder.encode_text, "passage"):
        expected = unit(token_outputs([word, ":", "soup"]).mean(axis=0))
        assert encode("soup") == pytest.approx(expected, abs=1e-5)


def test_a_prefix_may_be_left_out_of_the_pooling():
    files = {PROMPTS: {"prompts": {"query": "query: "}}, POOLING: {"include_prompt": False}}
    expected = unit(token_outputs(["query", ":", "soup"])[3:].mean(axis=0))
    assert encoder_with(files).encode_query("soup") == pytest.approx(expected, abs=1e-5)


def test_a_text_is_cut_at_the_models_limit():
    encoder = encoder_with({"sentence_bert_config.json": {"max_seq_length": 4}})
    assert np.array_equal(encoder.encode_query("car soup violin"), encoder.encode_query("car soup"))


def test_all_of_a_long_text_counts(tiny):
    encoder = query_encoder(inspect_encoder(str(tiny)))
    rng = np.random.default_rng(0)
    vector = encoder.encode_text(prose(rng, 1, 3000) + prose(rng, 2, 3000))
    assert min(vector @ encoder.encode_query(word) for word in ("car", "soup")) > 0.45


@pytest.mark.parametrize("text", ["", " \n", "12 34", "caf\udce9", "\0", "x" * 100_000])
def test_any_text_has_a_unit_vector(tiny, text):
    encoder = query_encoder(inspect_encoder(str(tiny)))
    for vector in encoder.encode_query(text), encoder.encode_text(text):
        assert np.linalg.norm(vector) == pytest.approx(1, abs=1e-5)


def test_threads_share_one_loaded_encoder(tiny):
    record = inspect_encoder(str(tiny))
    encoder = query_encoder(record)
    texts = ["car", "soup and a violin", "x " * 400] * 10
    assert query_encoder(record) is encoder
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(encoder.encode_query, texts))
    assert np.array_equal(together, list(map(encoder.encode_query, texts)))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda folder: (folder / "onnx/model.onnx").unlink(), "has no model.onnx"),
        (lambda folder: (folder / "tokenizer.json").unlink(), "has no tokenizer.json"),
        (lambda folder: (folder / "onnx/model.onnx").write_text("junk"), "cannot run"),
        (lambda folder: (folder / "tokenizer.json").write_text("{}"), "cannot run"),
        (lambda folder: (folder / "config.json").write_text("{"), "config.json is no JSON"),
        (lambda folder: (folder / "config.json").write_text("[1]"), "not as sentence-transformers"),
        (lambda folder: make_encoder(folder, input_name="pixels"), "no token ids"),
        (lambda folder: make_encoder(folder, files={POOLING: {"pooling_mode": "sum"}}), "by sum"),
        (
            lambda folder: make_encoder(folder, files={"modules.json": [{"type": "Dense"}]}),
            "layers",
        ),
        (shutil.rmtree, "is no folder"),
    ],
)
def test_a_folder_without_a_usable_encoder_is_refused(tiny, spoil, words):
    spoil(tiny)
    with pytest.raises(LsiError, match=words) as caught:
        inspect_encoder(str(tiny))
    assert "\n" not in str(caught.value)


def test_a_name_must_be_a_folder_or_a_hub_name():
    with pytest.raises(SettingError, match="owner/model"):
        inspect_encoder("../no/such/place")


def test_a_model_that_changed_or_went_is_not_used(tiny):
    record = inspect_encoder(str(tiny))
    query_encoder(record)
    make_encoder(tiny, seed=1)
    with pytest.raises(MissingEncoderError, match=r"not the one .* --encoder FOLDER"):
        query_encoder(record)
    shutil.rmtree(tiny)
    with pytest.raises(MissingEncoderError, match="is gone"):
        query_encoder(record)
    make_encoder(tiny)
    assert query_encoder(record).encode_query("car").shape == (record.dimensions,)


def test_a_missing_extra_is_named(tiny, monkeypatch):
    record = inspect_encoder(str(tiny))
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(MissingEncoderError, match=r"pip install .*neural"):
        query_encoder(record)


def test_the_cache_may_be_damaged_or_unwritable(tiny, monkeypatch):
    record = inspect_encoder(str(tiny))

    def freshly_loaded():
        return Encoder(record, recorded_files(record), False).encode_query("car")

    expected = freshly_loaded()
    cached = [path for path in cache_folder().rglob("*") if path.is_file()]
    assert {path.suffix or path.name for path in cached} == {".onnx", "weights", ".checksum"}
    for path in cached:
        path.unlink()  # a loaded model may have it mapped
        path.write_bytes(b"\xff junk")
        assert freshly_loaded() == pytest.approx(expected)
        assert path.stat().st_size > 50
    Path("file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", "file")
    assert freshly_loaded() == pytest.approx(expected)


def test_a_query_has_no_hub_client_and_no_telemetry(tiny, monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    script = f"""
import os, sys
def watch(event, arguments):
    if event == "import" and arguments[0].startswith("onnxruntime"):
        assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"
    assert not event.startswith("socket."), event
sys.addaudithook(watch)
from lsi_cli.encoder import EncoderRecord, query_encoder
assert "onnxruntime" not in sys.modules
query_encoder({inspect_encoder(str(tiny))!r}).encode_query("car")
assert not {{"huggingface_hub", "scipy"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_real_encoder_knows_english_and_what_goes_together(real):
    assert (real.languages, real.dimensions, real.pooling) == (("english",), 384, "mean")
    query = query_encoder(real).encode_query("I was fired, what am I owed?")
    near, far = map(
        batch_encoder(real).encode_window,
        ["Severance pay is due when an employee is dismissed.", "Bake the loaf for an hour."],
    )
    assert query @ near > query @ far + 0.2


def test_a_short_texts_own_tokenizer_agrees_with_the_whole_one(real):
    texts = [
        "Unbelievably, the hyperparameters weren't [SEP] re-tuned (2024)!",
        "Crème BRÛLÉE à İstanbul, naïve ΟΔΟΣ Straße",
        "東京の天気 and 한국어 “quoted” — x_y.z🙂",
        "a" * 120,
    ]
    quick = ModelTokenizer(recorded_files(real).tokenizer)
    found = [quick.ids(text) for text in texts]
    assert "_whole" not in vars(quick)
    ids, bounds = quick.batch_ids(texts)
    assert found == [part.tolist() for part in np.split(ids, bounds[1:-1])]
