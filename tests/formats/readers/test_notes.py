import base64
import random
import textwrap

import pytest
import yaml

from lsi_cli import Index
from lsi_cli.documents.names import title_from_name
from tests.formats.readers.reading import line_of, one, title, words

NOISE = base64.b64encode(random.Random(7).randbytes(1000)).decode()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("un**believ**able and ~~old~~ *news*", "unbelievable and old news"),
        ("[the map](https://example.org/a_(b) 'tip')s", "the maps"),
        ("[![a badge](img/x.svg)](ci/y) done", "a badge done"),
        ("see [it][Far] g[i][j]\n\n[far]: https://example.org/far", "see it g i j"),
        (f"![][image1]\n\n[image1]: <data:image/png;base64,{NOISE}>\n\nok", "ok"),
        ("na&iuml;ve &#x41;T&amp;T", "naïve AT T"),
        ("`&amp; <b>` and List<String>", "amp b and List String"),
        ('<div class="x">one</div><div>t<b>w</b>o<br>3<img alt="owl" src=p>', "one two 3 owl"),
        ("<style>\np {color: red}\n</style>\nplain", "plain"),
        ("```html\n<div>&lt;</div>\n```", "div lt div"),
        ("Like so:\n\n    <div>&lt;</div>", "Like so div lt div"),
        ("__init__ is 2*3*4 snake\\_case", "__init__ is 2 3 4 snake_case"),
        (f"![roof](data:image/png;base64,{NOISE})", "roof"),
    ],
)
def test_markdown_gives_what_a_reader_sees(source, expected):
    record = one("a.md", f"{source}\n\nend")
    assert words(record) == f"{expected} end"
    assert line_of("end", record.text) == source.count("\n") + 3


@pytest.mark.parametrize("width", [64, 76, 2000])
@pytest.mark.parametrize("name", ["a.txt", "a.py", "a.md", "a.tex", "a.xml", "a.html"])
def test_base64_is_left_out_and_lines_stay(name, width):
    source = "before\n" + textwrap.fill(NOISE, width) + "\nafter\n"
    record = one(name, source)
    assert words(record) == "before after"
    assert line_of("after", record.text) == line_of("after", source)


@pytest.mark.parametrize(
    "text",
    [
        "AbstractSingletonProxyFactoryBeanDefinitionRegistryPostProcessorAdapter",
        "Documentation/devicetree/bindings/interconnect/Qualcomm/Snapdragon/README",
        "/".join(f"AD50{number}" for number in range(20, 40)),
        "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08",
    ],
)
def test_long_names_are_not_taken_for_base64(text):
    assert one("a.txt", text).text == text


@pytest.mark.parametrize(
    "matter",
    [
        '---\ntitle: "Tide tables"\ntags:\n  - sea\n  - "[[Moon]]"\ndate: 2021-3-2\n---',
        "---\ntitle: >\n  Tide\n  tables\ntags: [sea, Moon]\ndate: March 2nd, 2021\nx:\n...",
        "---\ntitle: Tide tables\n\ttags: [sea, Moon]\ndate: 2021/03/02\n---",  # not valid YAML
        '+++\ntitle = "Tide tables"\ntags = ["sea", "Moon"]\ndate = 2021-03-02\n+++',
    ],
)
@pytest.mark.parametrize("name", ["a.md", "a.txt"])
def test_front_matter_gives_fields_and_a_title_but_no_keys(name, matter):
    source = f"{matter}\n# Heading\nbody"
    record = one(name, source)
    assert record.fields == {
        "title": ["Tide tables"],
        "tags": ["sea", "Moon"],
        "date": ["2021-03-02"],
    }
    assert title(record) == "Tide tables"
    assert {"title", "tags", "date"}.isdisjoint(words(record).split())
    assert [line_of(word, record.text) for word in ("Moon", "body")] == [
        line_of(word, source) for word in ("Moon", "body")
    ]


@pytest.mark.parametrize(
    "value", [r"C:\Uabcdef12", r"C:\Users\x", r"half \ud800", "[" * 1100], ids=range(4)
)
@pytest.mark.parametrize("has_libyaml", [True, False])
def test_front_matter_that_yaml_refuses_is_read_as_written(value, has_libyaml, monkeypatch):
    if not has_libyaml:
        monkeypatch.delattr(yaml, "CBaseLoader", raising=False)
    quoted = value if value[0] == "[" else f'"{value}"'
    record = one("a.md", f"---\npath: {quoted}\nby: me\n---\nbody")
    assert record.fields["by"] == ["me"]
    assert record.fields["path"][0].startswith(value[:100])


def test_a_date_that_reads_two_ways_is_no_date():
    assert one("a.md", "---\ndate: 01/02/2024\nby: me\n---\nx").fields == {"by": ["me"]}


def test_text_between_two_rules_is_not_front_matter():
    assert words(one("a.md", "---\nJust a quote\n---\nrest")) == "Just a quote rest"


def test_aliases_in_front_matter_do_not_multiply():
    levels = "".join(f"k{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))
    assert words(one("a.md", f"---\nk0: &a0 [ha]\n{levels}---\nend")) == "ha end"


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        ("a.md", "---\ntags:\n  - x\n---\n\n## A [linked](u.md) *one*\n", ""),
        ("README.md", "---\ntags:\n  - x\n---\n\n## A [linked](u.md) *one*\n", "A linked one"),
        ("Kyoto.md", "A city.\n\n## Trips\nIn May.", ""),
        ("Kyoto.md", "A city.\n\nTrips\n-----\nIn May.", ""),
        ("Kyoto.md", "A city.\n\n# Trips\nIn May.\n\n# Food\nTofu.", ""),
        ("Kyoto.md", "# Old capital\nA city.\n\n# Food\nTofu.", "Old capital"),
        ("Kyoto.md", "## See also\nNara\n\n# Old capital", "Old capital"),
        ("2021-03-02-plum-tart.md", "## Plum Tart!\nplums", "Plum Tart!"),
        ("a.md", "# 12\ntext", ""),
        ("a.txt", "12.03.2021\ntext", ""),
        ("2021-03-02.md", "intro\n\n\n\n\n\n\n#### Late heading {#id}", "Late heading"),
        ("a.md", '<h1 align="center">Centred</h1>\n\n## Second', "Centred"),
        ("a.md", "![logo](x.png)\n\nShopping list\n", "Shopping list"),
        ("a.md", "# Tool [![build](b.svg)](ci) ![chat](c.svg)", "Tool"),
        ("a.md", "#inbox #todo\ntext", ""),
        ("a.md", "tags:: x\ntext", ""),
        ("a.md", "- [ ] buy milk", ""),
        ("a.txt", "https://example.org/page", ""),
        ("a.txt", "word " * 14 + "\nand so on", ""),
        ("a.org", "#+options: x\n#+TITLE: Agenda\n* First", "Agenda"),
        ("a.adoc", ":toc:\n= Manual\ntext", "Manual"),
        ("a.yaml", "$id: x\ntitle: A sensor\n", "A sensor"),
        ("a.py", '# -*- coding: utf-8 -*-\n"""Sort the mail."""\nimport os', "Sort the mail."),
        ("a.py", '"""\nSort the mail\n\nMore.\n"""', "Sort the mail"),
        ("a.py", '"""Sort the mail, and\nthen send it."""', ""),
        ("a.py", "# Copyright 2020\n# Some rights\n", ""),
        ("a.py", "from os import path\n# A comment\n", ""),
        ("a.c", "// SPDX-License-Identifier: MIT\n/*\n * A ring buffer\n */", "A ring buffer"),
        ("a.c", "#include <stdio.h>\n", ""),
    ],
)
def test_titles(name, source, expected):
    assert title(one(name, source)) == expected


def test_directives_and_roles_are_markup():
    source = ".. note:: See :ref:`the guide` and :c:func:`open` at 10:30:`x`"
    assert words(one("a.rst", source)) == "See the guide and open at 10 30 x"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("notes/Trip to Oslo.MD", "Trip to Oslo"),
        ("a.zip/v1.2 plan.txt.gz", "v1.2 plan"),
        ("src/main.c", "main.c"),
        ("CMakeLists.txt", "CMakeLists.txt"),
        (".md", ".md"),
    ],
)
def test_a_name_as_a_title(name, expected):
    assert title_from_name(name) == expected


def test_a_file_without_a_title_is_shown_but_not_indexed_under_its_name(write):
    index = Index.build(write({"Walrus.md": "- [ ] zebra", "okapi.py": "zebra = 1"}))
    assert {hit.title for hit in index.search("zebra")} == {"Walrus", "okapi.py"}
    assert not index.search("walrus", model="bm25")


@pytest.mark.parametrize(
    ("name", "text"), [("a.csv", "id,text\n1,ant\n"), ("a.ics", "BEGIN:VCALENDAR\nEND:VCALENDAR")]
)
def test_the_first_line_of_data_is_no_title(name, text):
    record = one(name, text)
    assert (title(record), record.text) == ("", text)


def test_front_matter_may_follow_blank_lines():
    record = one("a.md", "\n\n---\ntitle: Tides\n---\nebb")
    assert (title(record), words(record)) == ("Tides", "Tides ebb")
    assert (line_of("Tides", record.text), line_of("ebb", record.text)) == (4, 6)
