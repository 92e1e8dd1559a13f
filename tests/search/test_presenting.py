"""Copies, several places in a document, and snippets of code."""

import numpy as np
import pytest

from lsi_cli import Index, SettingError
from tests.formats.samples import pdf

FILLER = "Nothing of note happens on this line of the log.\n"


def marked(place):
    return [place.snippet[start:end] for start, end in place.snippet_marks]


@pytest.mark.parametrize("passages", [False, True])
def test_a_page_has_n_distinct_texts_and_names_every_copy(index_of, passages):
    long = "otter otter otter\n" + FILLER * 80
    texts = {f"copy{n:02}": long for n in range(40)}
    texts |= {"twin": long[:-2] + "!\n", "far": "otter " + "reeds " * 900, "none": "heron"}
    index = index_of(texts, passages=passages)
    hits = index.search("otter", 3, group_copies=True, model="bm25")
    assert [(hit.rank, hit.id) for hit in hits] == [(1, "copy00"), (2, "twin"), (3, "far")]
    assert [hit.copies for hit in hits] == [[f"copy{n:02}" for n in range(1, 40)], [], []]
    assert [hit.copies for hit in index.search("otter", 3)] == [[], [], []]


def test_grouping_agrees_with_a_walk_down_the_whole_ranking(index_of):
    rng = np.random.default_rng(3)
    words = ["ash", "elm", "oak", "yew", "fir"]
    texts = [" ".join(rng.choice(words, 3)) for _ in range(300)]  # all of one size
    index = index_of(texts)
    groups = {}
    for hit in index.search("oak elm", 300, model="bm25"):
        groups.setdefault(texts[int(hit.id)], []).append(hit.id)
    hits = index.search("oak elm", 12, model="bm25", group_copies=True)
    assert [[hit.id, *hit.copies] for hit in hits] == list(groups.values())[:12]


def test_copies_obey_filters_and_follow_updates(write):
    text = "Ferry times\nThe ferry leaves at noon.\n"
    index = Index.build(write({"a/1.txt": text, "a/2.txt": text, "b/3.txt": text, "c": "tram"}))
    (write({"a/4.txt": text}) / "a/1.txt").unlink()
    index.update()
    (hit,) = index.search("ferry", group_copies=True, paths="a/*", model="bm25")
    assert (hit.id, hit.copies) == ("a/2.txt", ["a/4.txt"])
    like = index.similar("a/2.txt", group_copies=True)[0]
    assert (like.id, like.copies) == ("a/4.txt", ["b/3.txt"])


@pytest.mark.parametrize("passages", [False, True])
def test_places_far_apart_in_a_long_text(write, passages):
    lines = [FILLER] * 3000
    lines[9] = "A walrus woke.\n"
    lines[2989] = "The walrus slept.\n"
    lines[1499] = "One walrus showed a tusk.\n"
    index = Index.build(write({"log.txt": "".join(lines), "b": "seal"}), passages=passages)
    hit = index.search("walrus tusk", matches=5)[0]
    assert [(match.line, marked(match)) for match in hit.matches] == [
        (10, ["walrus"]),
        (1500, ["walrus", "tusk"]),
        (2990, ["walrus"]),
    ]
    assert [match.line for match in index.search("walrus tusk", matches=1)[0].matches] == [1500]
    assert (hit.line, index.search("walrus")[0].matches) == (1500, [])


@pytest.mark.parametrize("name", ["a.txt", "a.py"])
def test_places_show_each_match_once(write, name):
    text = "Notes\n" + "".join(f"héron n{n} waits by the cold grey river\n" for n in range(40))
    hit = Index.build(write({name: text, "b": "seal"})).search("heron", matches=100)[0]
    assert len(hit.matches) > 5
    assert sum(len(match.snippet_marks) for match in hit.matches) == 40


def test_places_keep_to_their_pages(write):
    pages = pdf("Tides", "the mussel beds", "rocks", "mussel soup")
    hit = Index.build(write({"a.pdf": pages, "b": "seal"})).search("mussel", matches=3)[0]
    assert [(match.line, match.page, match.snippet) for match in hit.matches] == [
        (None, 2, "the mussel beds"),
        (None, 4, "mussel soup"),
    ]


def test_the_number_of_places_is_checked(sample):
    with pytest.raises(SettingError, match="matches must be from 1"):
        sample.search("bread", matches=0)


@pytest.mark.parametrize("passages", [False, True])
def test_code_keeps_its_lines(write, passages):
    body = "    if lantern:\n\t\tx = a  ==== b\n    return 1\n"
    code = "import os\n" + "pad = 0\n" * 400 + body + "end = 2\n"
    index = Index.build(write({"src/m.py": code, "m.txt": body}), passages=passages)
    hits = {hit.id: hit for hit in index.search("lantern")}
    assert (hits["src/m.py"].line, hits["src/m.py"].snippet) == (402, body.rstrip())
    assert marked(hits["src/m.py"]) == ["lantern"]
    assert "\n" not in hits["m.txt"].snippet


def test_a_long_line_of_code_is_cut_around_its_match(write):
    hit = Index.build(write({"m.js": "var é=1; " * 900 + "lantern(); " + "b=2; " * 900})).search(
        "lantern"
    )[0]
    assert (marked(hit), hit.snippet[0], hit.snippet[-1]) == (["lantern"], "…", "…")
    assert len(hit.snippet) < 150


@pytest.mark.parametrize(
    ("name", "definition"),
    [
        ("a.py", "    async def trim_wick(self):"),
        ("a.go", "func (l *Lamp) trim_wick() {"),
        ("a.c", "static int trim_wick(void) {"),
        ("a.rs", "pub fn trim_wick<T>() {"),
    ],
)
def test_a_name_is_shown_where_it_is_defined(write, name, definition):
    uses = "x = trim_wick()\n" * 5 + "# the function trim_wick is slow\n"
    index = Index.build(write({name: uses + "pad = 0\n" * 4000 + definition + "\n"}))
    hit = index.search("trim_wick", matches=2)[0]
    assert (hit.line, hit.snippet) == (4007, definition)
    assert hit.matches[-1].line == index.search("trimWick")[0].line == 4007
