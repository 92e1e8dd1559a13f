import os
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsi_cli import Index
from lsi_cli.text.passages import LENGTH, OVERLAP, passages
from tests.formats import samples


def book(seed, lines=600):
    rng = random.Random(seed)
    return [" ".join(f"w{rng.randrange(3000)}" for _ in range(10)) for _ in range(lines)]


@given(st.integers(0, 100), st.integers(1, 300), st.sampled_from(["\n", "\n\n", ". ", "北"]))
def test_passages_overlap_and_cover_the_text(seed, lines, glue):
    text = glue.join(book(seed, lines))
    reached = 0
    for number, (start, end) in enumerate(passages(text)):
        assert start < reached if number else start == 0
        assert end - start <= LENGTH + OVERLAP
        reached = end
    assert reached == len(text)


@pytest.mark.parametrize("text", ["row the boat. " * 400, "é" * 5000, "a\n\n" * 2000])
def test_a_text_in_passages_comes_back_whole(index_of, text):
    assert index_of([f"zebra {text}"], passages=True).text("0") == f"zebra {text}"


@pytest.mark.parametrize("in_passages", [False, True])
@pytest.mark.parametrize("word", ["zebra", "Zébra", "ZE\u00adBRA"])
def test_a_match_deep_in_a_long_text_has_its_line(write, in_passages, word):
    lines = ["Crème", *book(0, 3000)]
    lines[100] = "zebra"
    lines[2500] = f"a {word} and an okapi"
    index = Index.build(write({"book.txt": "\n".join(lines), "b": "ant"}), passages=in_passages)
    hit = index.search("zebra okapi")[0]
    assert (hit.line, [hit.snippet[a:b] for a, b in hit.snippet_marks][-1]) == (2501, "okapi")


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
