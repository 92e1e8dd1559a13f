"""Cutting texts into windows."""

import base64

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi_cli.arrays import Strings
from lsi_cli.encoder import cutting
from lsi_cli.encoder.cutting import cut_windows, window_texts
from lsi_cli.encoder.model import batch_encoder
from tests.encoder.tiny import prose

RNG = np.random.default_rng(0)
LONG = prose(RNG, 0, 600)
FUNCTION = '''def is_int(x):
    """Check whether x is an integer."""
    return isinstance(x, (int, np.integer)) and not (x != x)'''


def cut(*texts):
    """Each text's windows. They must be whole characters."""
    strings = Strings.of(texts)
    found = [[] for _ in texts]
    for row, (start, end) in zip(*cut_windows(strings), strict=True):
        found[row].append(bytes(strings.view(row)[start:end]).decode())
    return found


def test_prose_is_covered_once_and_cut_between_sentences():
    (found,) = cut(LONG)
    assert len(found) > 10
    assert " ".join(found) == LONG
    assert all(window.endswith(".") for window in found)


def test_a_paragraphs_end_is_preferred():
    first = prose(RNG, 1, 38)
    assert cut(f"{first}\n\n{LONG}")[0][0] == first


def test_a_window_stays_on_its_page():
    assert cut("One page.\fAnother.\f\f\nThe last.\f") == [["One page.", "Another.", "The last."]]


def test_text_without_spaces_is_cut_at_its_full_stops():
    text = "今日は天気がとても良いので散歩に行きました。" * 40
    (found,) = cut(text)
    assert len(found) > 3
    assert "".join(found) == text
    assert all(window.endswith("。") for window in found)


def test_adding_to_a_text_keeps_its_earlier_windows():
    before, after = cut(LONG, f"{LONG} {prose(RNG, 2, 200)}")
    assert after[: len(before) - 1] == before[:-1]


@pytest.mark.parametrize(
    "text",
    [
        "",
        " \n ",
        "\n".join(f"{n},{n * 3.7:.2f},2024-01-{n % 28},ok" for n in range(200)),
        base64.encodebytes(RNG.bytes(3000)).decode(),
        RNG.bytes(2000).hex(" "),
        "+----+----+\n" * 50,
    ],
    ids=["empty", "blank", "numbers", "base64", "hex", "rules"],
)
def test_what_is_no_prose_has_no_window(text):
    assert cut(text) == [[]]


@pytest.mark.parametrize("text", [FUNCTION, "Thanks!", "* 6oz butter\n* 2 c flour", "Привет, мир"])
def test_short_code_and_notes_have_one(text):
    assert cut(text) == [[text]]


@given(st.lists(st.lists(st.sampled_from(["word ", "é", "語", ". ", "\n\n", "7", "x" * 40, LONG]))))
def test_a_texts_windows_do_not_depend_on_its_neighbours(parts):
    texts = ["".join(text) for text in parts]
    assert cut(*texts) == [cut(text)[0] for text in texts]


def test_a_huge_text_is_cut_in_slices(monkeypatch):
    monkeypatch.setattr(cutting, "SLICE_BYTES", 1001)
    text = "très évidemment, ça déçoit. " * 400
    found = cut("short one", text)
    assert found[0] == ["short one"]
    assert "".join(found[1]).replace(" ", "") == text.replace(" ", "")


def test_the_title_goes_before_each_window_that_lacks_it():
    def read(ranges):
        return [b"# Title one two"[start:end] for start, end in ranges]

    spans = np.array([[0, 11], [12, 15]])
    titles = np.array([[2, 7], [2, 7]])
    assert window_texts(read, spans, titles) == [b"# Title one", b"Title\ntwo"]


def test_windows_have_about_120_of_the_real_encoders_tokens(real, root):
    paths = sorted((root / "corpora/sample").rglob("*.txt"))
    texts = ["\n".join(path.read_text("utf-8") for path in paths)]
    inner = [window for found in cut(*texts) for window in found[:-1]]
    counts = np.diff(batch_encoder(real).tokenizer.batch_ids(inner)[1])
    assert 105 < np.median(counts) < 135
    assert counts.max() < real.max_tokens
