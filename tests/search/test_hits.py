"""The place that a hit shows, its snippet as prose, and the hits that stand for others."""

import pytest

from lsi_cli import Index
from tests.formats.samples import archive, pdf
from tests.serve.cabinet import mailbox, message

FILLER = "bolts, washers, paint and labour\n"


def marked(place):
    return [place.snippet[start:end] for start, end in place.snippet_marks]


@pytest.mark.parametrize("size", [10, 400])  # scanned whole, and found in the tokens
def test_the_best_place_has_the_word_that_is_rare_in_the_document(write, size):
    bills = [
        "Bill for the punt\n" + FILLER * size + "Sum 410\n",
        FILLER * 5,
        "Sum one\nSum two\nSum",
    ]
    index = Index.build(write({"a.txt": "Boatyard\n\n" + "".join(bills), "b.txt": "Rain."}))
    assert index.search("sum punt")[0].line == 3


def test_another_spelling_is_no_rarer_than_its_word(write):
    text = "Notes\n\nthe gray wall\n" + FILLER * 90 + "a grey door, a grey roof, a grey floor\n"
    index = Index.build(write({"a.txt": text, "b.txt": "Rain."}))
    assert index.search("grey")[0].line == 94


@pytest.mark.parametrize("padding", ["", "\n" + FILLER * 200], ids=["short", "long"])
@pytest.mark.parametrize(
    ("body", "query", "line", "shown"),
    [
        ("See [[sea#Neap|the chart]], [[Fog]] today.", "today", 6, "See the chart, Fog today."),
        ("See [[sea/moon|the chart]].", "chart", 6, "See the chart."),
        ("See [[sea/moon|the chart]].", "moon", 6, "See the chart (sea/moon)."),
        ("Take x[[1]] if [[ -f a ]] today.", "today", 6, "Take x[[1]] if [[ -f a ]] today."),
        ("| A | B |\n|:-:|--|\n| glue | 2 |\n| tack | 6 |", "glue", 8, "A · B; glue · 2; tack · 6"),
        ('See [the chart]({% page "/a/" %}) today.', "today", 6, "See the chart today."),
        ("First today.\n## Next\n> Said one.", "today", 6, "First today. Next Said one."),
        ("First today.\n\n##\n\n---\nThen more.", "today", 6, "First today. Then more."),
        ("The ferry is late.", "ferry", 6, "The ferry is late."),
        ("The bus is late.", "ferry", 2, "tags: ferry, winter"),
        ("The bus is late.", "timetable", 5, "The bus is late."),
    ],
)
def test_a_snippet_is_prose(write, body, query, line, shown, padding):
    note = f"---\ntags: [ferry, winter]\ndraft: false\n---\n# Timetable\n{body}\n{padding}"
    (hit,) = Index.build(write({"a.md": note})).search(query, matches=2)
    assert (hit.snippet.partition(" bolts")[0], hit.line) == (shown, line)
    assert marked(hit) == ([] if query == "timetable" else [query])
    assert hit.line in [place.line for place in hit.matches]


QUESTION = "Is the boiler fixed? The radiator leaks too."
HEADING = "On Mon, 3 Mar 2025 at 09:00, Sales <sales@example.org> wrote:"


@pytest.mark.parametrize(
    "body",
    [
        f"{HEADING}\n> {QUESTION}\n\nYes, the boiler works.",
        f"Yes, the boiler works.\n\n{HEADING}\n" + f"> {QUESTION}\n" * 300,
        f"Yes, the boiler works.\n\n-----Original Message-----\n{QUESTION}",
    ],
    ids=["below", "above", "unmarked"],
)
def test_a_snippet_leaves_out_quoted_mail(write, body):
    index = Index.build(write({"a.eml": message("Re: Flat", body), "b.txt": "Rain."}))
    for query in ("boiler radiator leaks", "flat"):
        assert index.search(query)[0].snippet == "Yes, the boiler works."
    (hit,) = index.search("desk")
    assert (hit.snippet, marked(hit)) == ("to: desk@example.org", ["desk"])


@pytest.mark.parametrize("model", ["hybrid", "bm25", "lsi", "boolean"])
def test_a_loose_file_comes_before_its_copies_inside_others(write, lsi, model):
    bill = pdf("Cover", "The gazebo costs 900")
    files = {"a.zip": archive({"in/bill.pdf": bill}), "m/bill.pdf": bill, "z.txt": "Rain."}
    index = Index.build(write(files | {"b.eml": message("Hi", "Hi", None, {"bill.pdf": bill})}))
    ids = ["m/bill.pdf", "a.zip/in/bill.pdf", "b.eml/bill.pdf"]
    assert [hit.id for hit in index.search("gazebo", 3, model=model)] == ids
    (hit,) = index.search("gazebo", 1, model=model, group_copies=True)
    assert [hit.id, *hit.copies] == ids
    rows = [line.split("\t") for line in lsi("query", "gazebo", "-n", 3).out.splitlines()]
    assert [row[4] for row in rows] == [f"docs/{id} p.2" for id in ids]


@pytest.fixture
def post(write):
    def mail(number, subject, body, parent=None):
        ids = (
            {"In_Reply_To": f"<{parent}@x>", "References": f"<1@x> <{parent}@x>"} if parent else {}
        )
        return message(subject, body, Message_ID=f"<{number}@x>", **ids)

    inbox = mailbox(
        mail(1, "Outing", "A picnic, a picnic by the weir?"),
        mail(2, "Re: Outing", "No picnic for me, and I am sorry that it has to be so.", 1),
        mail(3, "Re: Outing", "Fine by me.", 2),
        mail(5, "Rota", "Who cleans up after the picnic?", 2),
        mail(6, "Re: Outing", "Another year's picnic."),
    )
    late = mail(4, "[club] AW: Re: Outing", "Picnic it is, says the committee.", parent=99)
    return Index.build(write({"Inbox": inbox, "late.eml": late, "note.txt": "picnic list"}))


def test_a_thread_is_one_hit_that_names_its_other_matches(post):
    found = post.search("+picnic", group_threads=True)
    groups = {frozenset([hit.id, *hit.thread]) for hit in found}
    assert groups == {
        frozenset(["Inbox#1", "Inbox#2", "late.eml"]),
        *(frozenset([id]) for id in ("Inbox#4", "Inbox#5", "note.txt")),
    }
    plain = post.search("+picnic")
    assert found.total == plain.total == len(plain) == 6
    assert not any(hit.thread for hit in plain)
    assert len(post.search("+picnic", 3, group_threads=True)) == 3


def test_threads_are_grouped_on_a_terminal_or_when_asked(post, lsi, program):
    from tests.cli.test_commands import on_terminal

    assert "same thread: " in on_terminal([*program, "query", "picnic"])
    assert "\tthread " not in lsi("query", "picnic").out
    assert lsi("query", "picnic", "--group-threads").out.count("\tthread ") == 2


@pytest.mark.parametrize("passages", [False, True])
def test_the_total_counts_documents_whatever_is_listed(index_of, passages):
    index = index_of(["ant " * 900, "ant bee", "bee", "cow"], passages=passages)
    assert [index.search(q, 1).total for q in ("ant", "ant bee", "ant -bee", "yak")] == [2, 3, 1, 0]


def test_explain_has_a_legend(sample, lsi):
    outcome = lsi("query", "brakes", "--explain", "-i", sample.path)
    assert "opening: It has them sooner than others do.\n" in outcome.err
    assert "whole title" not in outcome.err


@pytest.mark.parametrize("size", [5, 400])  # scanned whole, and found in the tokens
@pytest.mark.parametrize(
    ("query", "decoy", "wanted"),
    [
        ('"man bites the dog"', "The dog bites the man, a man, a dog.", "A man bites the dog."),
        ('"the tide"', "A tide, a tide, a tide.", "Mind the tide."),
        ("rsync -avz", "Use rsync avz, or rsync.", "Run Rsync -avz now."),
        ("404 NOT FOUND", "A 404 not found, found 404.", "It said 404 NOT FOUND."),
        ("Node.js", "A node js, a node.", "We run Node.js here."),
        ("ÉCHEC don't -force", "Un échec don't force.", "Un échec don’t -force."),
    ],
)
def test_a_phrase_or_a_pasted_text_is_shown_where_it_stands(write, size, query, decoy, wanted):
    text = f"Notes\n\n{decoy}\n{FILLER * size}\n{wanted}\n\n{FILLER * 5}{decoy}\n"
    hit = Index.build(write({"a.txt": text, "b.txt": "Rain."})).search(query)[0]
    assert hit.line == size + 5
    assert hit.snippet.startswith(wanted)


def test_a_snippet_stays_on_its_page(write):
    index = Index.build(write({"a.pdf": pdf("Boatyard", "Sum 410", "Tandem 99", "Sum 7")}))
    assert [(hit.page, hit.snippet) for hit in index.search("tandem")] == [(3, "Tandem 99")]


def test_titles_lists_and_a_first_row_are_prose_too(write):
    notes = {
        "a.txt": "Call [[Ingrid Berg|Ingrid]] about the fjord.",
        "b.md": "# Soup\n\n* leek\n* barley\n",
        "birds.md": "# List\n| ibis | stork |\n",
    }
    index = Index.build(write(notes))
    assert index.search("fjord")[0].title == "Call Ingrid about the fjord."
    assert index.search("barley")[0].snippet == "leek · barley"
    assert index.search("name:birds")[0].snippet == "ibis · stork"
