import json

import pytest
from compressed_rtf import compress

from lsi_cli.formats.content.links import LONGEST_LINK, MOST_LINKS
from tests.formats.readers.containers import compound_file, mail, properties, zipped
from tests.formats.readers.reading import documents, one

URL = "https://example.org/raku"
ANCHOR = f'<a href="{URL}">guide</a>'
NOTE = f"---\ntitle: Kilns\n---\nA [guide]({URL}). #clay"
SEPARATOR = b"From a@example.org Tue Mar  2 09:30:00 2021\n"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('[a](one.md "Title") ![b](<two 2.png>) [c](one.md)', ["one.md", "two 2.png"]),
        ("[![badge](in.svg)](out.html) **[a](bold.md)**", ["in.svg", "out.html", "bold.md"]),
        ('[a][b]\n\n[b]: https://example.org/a_(b) "Title"', ["https://example.org/a_(b)"]),
        (r"[a](x\_y?a=1&amp;b=2&copy=3)", ["x_y?a=1&b=2&copy=3"]),
        ("<A class=x HREF='a?b&amp;c'>one</A> <a href=d.html>two</a>", ["a?b&c", "d.html"]),
        ("`[a](b.md)`\n\n```\n[a](c.md)\n```\n\n    [a](d.md)", None),
        ("[a](#top) [b](JavaScript:go()) ![c](data:image/png,x) [d]()", None),
        (f"[{URL}]({URL}).", None),
        (f"[a]({URL}) and {URL}-firing", [URL]),
        (f"[a]({'x-' * LONGEST_LINK})", None),
    ],
)
def test_markdown(source, expected):
    assert one("a.md", source).links == expected


def test_links_are_bounded():
    source = " ".join(f"[a]({n}.md)" for n in range(MOST_LINKS + 5))
    assert len(one("a.md", source).links) == MOST_LINKS


def test_a_notebook_gives_the_links_of_its_markdown_cells():
    cells = [
        {"cell_type": "markdown", "source": [f"[guide]({URL})"]},
        {"cell_type": "code", "source": ["calls[0](argument)"]},
    ]
    assert one("a.ipynb", json.dumps({"cells": cells})).links == [URL]


def test_html_gives_the_links_of_its_visible_text():
    source = f'---\na: b\n---\n<nav><a href="/">Home</a></nav>{ANCHOR}<a href>x</a><a name=y>z</a>'
    assert one("a.html", source).links == [URL]


def test_a_message_has_the_links_of_its_html_even_if_its_plain_body_is_read():
    source = (
        "Subject: S\nContent-Type: multipart/alternative; boundary=x\n\n"
        f"--x\n\nthe longer body\n--x\nContent-Type: text/html\n\n{ANCHOR}\n--x--\n"
    )
    record = one("a.eml", source)
    assert (record.text, record.links) == ("S the longer body", [URL])


@pytest.mark.parametrize(
    "bodies",
    [
        {0x1000001F: "guide", 0x10130102: ANCHOR.encode()},
        {0x1013001F: ANCHOR},
        {
            0x10090102: compress(
                rb'{\rtf1{\field{\*\fldinst HYPERLINK "%s"}{\fldrslt guide}}}' % URL.encode()
            )
        },
    ],
)
def test_outlook(bodies):
    assert one("a.msg", compound_file(properties(bodies, 32))).links == [URL]


def test_links_survive_in_an_archive_attached_to_a_message_in_a_mailbox():
    message = mail("Notes", "attached", {"a.zip": zipped({"a.md": NOTE})})
    read = documents("in.mbox", SEPARATOR + message)
    assert {id: record.links for id, record in read.items()} == {
        "in.mbox#1": None,
        "in.mbox#1/a.zip/a.md": [URL],
    }
