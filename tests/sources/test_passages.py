import os
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi_cli import Index
from lsi_cli.sources.passages import LENGTH, OVERLAP, passages
from lsi_cli.sources.records import Layout, Record
from tests.sources import samples


def book(seed, lines=600):
    rng = random.Random(seed)
    return [" ".join(f"w{rng.randrange(3000)}" for _ in range(10)) for _ in range(lines)]


@given(st.integers(0, 100), st.integers(1, 300), st.sampled_from(["\n", "\n\n", ". ", "北"]))
def test_passages_overlap_and_cover_the_text(seed, lines, glue):
    text, reached = glue.join(book(seed, lines)), 0
    for number, passage in enumerate(passages(Record("", text), Layout.LINES)):
        start = text.index(passage.text)
        assert start < reached or not number
        assert passage.line == text.count("\n", 0, start) + 1
        assert len(passage.text) <= LENGTH + OVERLAP
        reached = start + len(passage.text)
    assert reached == len(text)


@pytest.fixture
def library(write):
    lines = ["The book", *book(0)]
    lines[400] = lines[403] = lines[405] = "zebra okapi zebra okapi"
    lines[50] = "a zebra"
    notes = {f"note{n}": " ".join(book(n, 8)) for n in range(1, 9)}
    return write(
        {
            "book.txt": "\n".join(lines),
            "rival": "zebra " + " ".join(book(9, 20)) + " okapi",
            **notes,
        }
    )


def test_a_book_is_found_once_by_its_best_passage(library, write):
    assert Index.build(library).search("zebra okapi", model="vector")[0].id == "rival"
    index = Index.build(library, passages=True)
    hits = index.search("zebra okapi", model="vector")
    assert [hit.id for hit in hits] == ["book.txt", "rival"]
    assert (hits[0].title, hits[0].line in (401, 404, 406)) == ("The book", True)
    assert (len(index), index.info().documents, index.info().passages > 30) == (10, 10, True)
    write({"q": "1\tzebra okapi\n", "r": "1 book.txt\n1 rival\n"}, ".")
    assert index.evaluate("q", "r", model="vector")[0].metrics["AP"] == 1


def test_passages_are_renamed_changed_and_removed_together(library, write):
    index = Index.build(library, passages=True)
    os.rename("docs/book.txt", "docs/tome.txt")
    write({"rival": "\n".join(book(10, 100))})
    changes = index.update(method="svd")
    assert (changes.renamed, changes.changed) == ({"book.txt": "tome.txt"}, ["rival"])
    assert index.remove("tome.txt").removed == ["tome.txt"]
    index.check()
    assert not index.search("zebra")


def test_a_passage_of_a_pdf_knows_its_page(write):
    pages = ["\n".join(book(page, 20)) for page in range(6)]
    pages[4] += "\nzebra"
    assert (
        Index.build(write({"a.pdf": samples.pdf(*pages)}), passages=True).search("zebra")[0].page
        == 5
    )
