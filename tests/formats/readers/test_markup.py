import json

import pytest

from tests.formats.readers.reading import content, documents, line_of, one, title, words


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<p>a<img alt='grey seal'>b", "a grey seal b"),
        ("<input value=Oslo><input type=hidden value=x><textarea>hi</textarea>", "Oslo hi"),
        ("<p><ruby>大<rp>(</rp><rt>おお</rt>阪<rt>さか</rt></ruby>城</p>", "大阪城 おお さか"),
        ("<nav/><script src='x'/><p>kept <![CDATA[a<b]]>", "kept a b"),
        ("<script>//<![CDATA[\nx</script><p>kept<script>//]]></script>", "kept"),
        ("<td><span style='display:none'>0017</span>ant<span hidden>x</span>hill", "anthill"),
        ("a<div style='color:red; DISPLAY: none'><p>x</div>b<p hidden>y", "a b"),
        ("<body hidden><p hidden role=tabpanel>a<p id=fold style=display:none>b", "a b"),
        ("<iframe><p>fallback</p></iframe><svg><title>icon</title></svg>x", "icon x"),
    ],
)
def test_html_gives_what_a_reader_sees(source, expected):
    assert words(one("a.html", source)) == expected


def test_html_has_a_title_and_a_date():
    record = one("a.html", '<meta name="DC.date" content="2020-05-01">\n<p>x<h2>Low<br>tide</h2>')
    assert (title(record), record.fields) == ("Low tide", {"date": ["2020-05-01"]})


@pytest.mark.parametrize(
    ("head", "codec", "text"),
    [
        ("<!-- <meta charset=koi8-r> --><meta charset=x-cp1253>", "cp1253", "νερό"),
        ("<meta charset=nonsense><meta charset='latin2'/>", "iso8859-2", "żółć"),
        ("<meta name=a content='charset=koi8-r'><meta charset=latin5>", "cp1254", "şeker œ"),
        ('<meta http-equiv=content-type content="text/html; charset=x-sjis">', "cp932", "髙橋"),
        ("<meta charset=gb2312>", "gb18030", "镕"),
        ("<meta charset=tis-620>", "cp874", "น้ำ…"),
        ("<meta charset=utf-16>", "utf-8", "é"),
        (f"<style>{' ' * 9000}</style><meta charset=mac>", "mac_roman", "été"),
    ],
)
def test_charset_labels_are_those_of_browsers(head, codec, text):
    read = content("a.html", f"{head}<p>{text}".encode(codec))
    assert (read.records[0].text.strip(), read.guessed_encoding) == (text, "")


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        (
            "a.json",
            '{"k": ["tab\\there", 12, null],\n"New York": {"x":\n"end"}}',
            "tab here 12 New York end",
        ),
        ("a.json", '{"k": "caf\\u00e9\\nbar",\n// remark\n"cut": "end', "café bar remark end"),
        ("a.jsonl", '{"text": "one\\ntwo"}\n{"text": "end"}', "one two end"),
        (
            "a.xml",
            "<r><a>x</a><b>y</b>\n<p>un<i>tie</i>d<q2/>z</p>\n<c>end</c></r>",
            "x y untied z end",
        ),
        ("a.xml", '<!DOCTYPE r [<!ENTITY co "Acme">]>\n<r>&co; &eacute;\n& end</x>', "Acme é end"),
        ("a.xml", '<r><sms id="7f" says="see you"\n kind="a"/><!-- no -->\nend</r>', "see you end"),
        ("a.svg", '<svg><style>a{b:c}</style><path d="M 1 2"/>\n<text>end</text></svg>', "end"),
        (
            "a.srt",
            "1\n00:00:01,000 --> 00:00:02,000\n{\\an8}<i>Go</i>\n1984\n\n"
            "2\n0:0:3,0 --> 0:0:4,0\nend",
            "Go 1984 end",
        ),
        (
            "a.vtt",
            "WEBVTT\nKind: x\n\nSTYLE\n::cue {}\n\n"
            "c1\n00:01.000 --> 00:02.000 line:0\n<v Cook>H<c.x>i</c> &amp; end",
            "Cook Hi end",
        ),
        (
            "a.ass",
            "[Script Info]\nX: y\nDialogue: 0,0:00:01.00,0:00:02.00,S,,0,0,0,,{\\i1}So,\\Nend",
            "So end",
        ),
        (
            "a.tex",
            "Stra\\ss e, na\\\"\\i ve, \\c{c}a, \\v Skoda, {\\o}l,\n\\'{E}t\\'e end",
            "Straße naïve ça Škoda øl Été end",
        ),
        (
            "a.tex",
            "un\\emph{do}ne\\footnote{aside}x~\\cite[p.~3]{key}\\label{a:b}\nhy\\-phen end",
            "undone aside x hyphen end",
        ),
        (
            "a.tex",
            "\\usepackage[a,\nb]{geometry}\\begin{tabular}{ll}a&b\\\\[2mm]c\\end{tabular} end",
            "a b c end",
        ),
        (
            "a.tex",
            "\\verb|\\raw| \\href{http://x.org}{site} % to do {\n$\\frac{a}{b}\\alpha$ end",
            "raw site to do a b α end",
        ),
        (
            "a.bib",
            '@article{key,\n author = "M{\\"u}ller",\n title = {{DNA} 5% {T}ests},\n note={end}}',
            "key Müller DNA 5 Tests end",
        ),
    ],
)
def test_words_without_markup_on_their_own_lines(name, source, expected):
    record = one(name, source)
    assert words(record) == expected
    assert record.text[: record.text.rindex("end")].count("\n") == source.count("\n")


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.tex", "\\section{Other}\\title[Short]{On \\emph{tides}\\thanks{To all}}"),
        ("a.tex", "x\n\\section*{ On tides }\\section{Other}"),
        ("a.json", '{"x": {"title": "Other"}, "title": "On tides"}'),
        ("a.xml", "<book><info><title>\n On tides\n</title></info><title>Other</title></book>"),
    ],
)
def test_titles(name, source):
    assert title(one(name, source)) == "On tides"


def test_a_feed_gives_its_entries_without_their_bookkeeping():
    source = """<?xml version="1.0" encoding="ISO-8859-2"?>
<feed xmlns="http://www.w3.org/2005/Atom"><title>Łódź</title><id>urn:x</id>
<updated>2022-01-05T08:00:00Z</updated><link href="http://example.org" rel="self"/>
<entry><content type="html">&lt;p class="a"&gt;one&lt;/p&gt;&lt;p&gt;caf&amp;eacute;
</content><summary><![CDATA[<b>t</b>wo]]></summary></entry></feed>"""
    record = one("news", source.encode("iso8859-2"))
    assert (title(record), words(record)) == ("Łódź", "Łódź one café two")
    assert record.fields == {"date": ["2022-01-05T08:00:00+00:00"]}
    assert line_of("two", record.text) == 5


@pytest.mark.parametrize("indent", [1, None])
@pytest.mark.parametrize("named", [False, True])
def test_a_notebook_gives_cells_and_text_output(indent, named):
    picture = {"image/png": "iVBORw0KGgo=", "text/plain": ["<Figure size 640x480>"]}
    outputs = [{"name": "stdout", "text": ["wet\n"]}, {"text": "windy"}, {"data": picture}]
    cells = [
        {"cell_type": "code", "id": "a1", "outputs": outputs, "source": ["# note\n", "run()"]},
        {"source": ["# [Météo](x.md)\n", "\n", "daily"], "cell_type": "markdown"},
    ]
    source = json.dumps({"cells": cells, "metadata": {"kernel": "py"}}, indent=indent)
    record = one("a.ipynb", source, named=named)
    assert (title(record), words(record)) == ("Météo", "wet windy note run Météo daily")
    for word in ("windy", "run", "daily"):
        assert line_of(word, record.text) == line_of(word, source)


def test_a_named_array_is_records():
    source = json.dumps([{"id": "a", "text": "x"}, {"id": "b", "text": "y"}], indent=1)
    records = documents("r.json", source, named=True)
    assert {id: (record.text, record.line) for id, record in records.items()} == {
        "a": ("x", 2),
        "b": ("y", 6),
    }
    assert list(documents("r.json", source)) == ["r.json"]
    assert "line 9: not valid JSON" in content("r.json", source[:-2], named=True).error


def test_a_named_object_on_one_line_is_one_document():
    assert words(one("a.json", '{"nodes": [{"id": 1, "text": "x"}]}', named=True)) == "1 x"


@pytest.mark.parametrize("name", ["export.xls", "letter.doc", "saved"])
def test_a_bare_table_under_another_name_is_a_web_page(lsi, write, name):
    lsi("index", write({name: "<TABLE border=1><tr><td>heron</td><td>egret</td></tr></TABLE>"}))
    assert lsi("query", "heron td border", "--model", "bm25", "--json").json["terms"] == ["heron"]


def test_an_author_is_no_title_of_source_code(lsi, write):
    lsi("index", write({"tides.py": "# Author: A. Writer <a@example.org>.\n\nebb = 1\n"}))
    assert lsi("query", "ebb", "--json").json["hits"][0]["title"] == "tides.py"


@pytest.mark.parametrize("top", ["", "WEBVTT\n\nSTYLE\n::cue { color: red }\n\n"])
def test_what_is_said_may_look_like_the_blocks_of_webvtt(top):
    cue = "1\n00:00:01.000 --> 00:00:02.000\nNOTE this\nSTYLE\nand grace\n"
    assert words(one("a.srt", top + cue)) == "NOTE this STYLE and grace"


@pytest.mark.parametrize("opening", ["Моржи", "“Well", "&Eacute;mile", "&quot;Well", "&#x41;nt"])
def test_a_paragraph_keeps_its_line_whatever_it_starts_with(opening):
    source = f"<html><p>One</p>\n<p>{opening} one</p>\n\n<p>{opening} narwhal</p>"
    assert line_of("narwhal", one("a.html", source).text) == 4


def cell(kind, source, **output):
    outputs = [{"data": output}] if output else []
    return {"cell_type": kind, "outputs": outputs, "source": [source]}


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.md", '<h1 align="center">\n  <img src="l.png">\n  Walrus\n</h1>\n\n## Install'),
        ("a.md", "# ![logo](l.png) Walrus"),
        ("a.md", "Use `<!--` or `<h1>`.\n\n# Walrus\n\nEnd with `</h1>`."),
        ("a.ipynb", json.dumps({"cells": [cell("markdown", t) for t in ("Walrus\n===", "## B")]})),
        ("a.md", "<!--\n# Old\n-->\n\n# Walrus"),
        ("a.html", "---\ntitle: Walrus\n---\n<p>Hello</p>"),
        ("a.html", "<html><title>Untitled Document</title><h1>Walrus</h1>"),
        ("a.ipynb", json.dumps({"cells": [cell("markdown", t) for t in ("Note", "# Walrus")]})),
    ],
)
def test_a_title_is_found_past_what_is_none(name, source):
    assert title(one(name, source)) == "Walrus"


STYLED = {"text/html": ["<td>tusk</td>"], "text/plain": ["<Styler at 0x7f>"]}


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        ("a.php", "<html>\n<?php $db->query(); ?>hi", "html php db query hi"),
        ("a.php", "<html><p>a saved page", "a saved page"),
        ("a.ipynb", json.dumps({"cells": [cell("code", "df", **STYLED)]}), "tusk df"),
        ("a.md", '<main class="w">hi</main> <label>', "hi label"),
        ("a.svg", '<svg><text>one<tspan dy="9">two</tspan></text></svg>', "one two"),
        ("a.enex", '<n><![CDATA[<en-note style="a: b">seal</en-note>]]></n>', "seal"),
        ("a.tex", 'Gr"o"se "strange" \\verb|f"ant"|', "Größe strange f ant"),
        ("a.tex", r"a\citealp{k}\nameref{k}\begin{itemize}[left=*] b", "a b"),
        ("a.tex", r"\begin{theorem}[name=Thales]", "name Thales"),
        ("a.vcf", "ADR;QUOTED-PRINTABLE:Z=FCrich", "ADR QUOTED PRINTABLE Zürich"),
        ("a.bib", "@book{k,\n note = {We set, n = 5}}", "k We set n 5"),
        ("a.ics", "SUMMARY:card\\nappoint\n ment\nX:y", "SUMMARY card appointment X y"),
        ("a.vcf", "N;QUOTED-PRINTABLE:M=C3=\n=BCller", "N QUOTED PRINTABLE Müller"),
    ],
)
def test_the_words_of_less_usual_markup(name, source, expected):
    assert words(one(name, source)) == expected


@pytest.mark.parametrize(
    "written",
    [
        *("25.12.2017", "12/25/2017", "25/12/2017", "20171225", "25-Dec-2017"),
        *("Mon Dec 25 2017", "25-Dec-17", "Mon, Dec 25, 2017 at 3:15 PM"),
        "Monday, December 25th 2017, 3:15:02 pm",
    ],
)
def test_a_date_that_can_be_read_in_one_way_only(written):
    assert one("a.md", f"---\ndate: {written}\n---\nHi").fields == {"date": ["2017-12-25"]}


def test_lines_are_right_after_a_listing():
    source = "<html><pre>\ncode\n</pre>\n<p>walrus</p>\n<pre>\ncode\n</pre>\n<p>\ncode\n</p>"
    assert line_of("walrus", one("a.html", source).text) == 4


def test_a_pages_title_may_end_as_a_files_name_does():
    assert (
        title(one("a.html", "<html><title>On robots.txt</title><h1>Blog</h1>")) == "On robots.txt"
    )


def test_a_guess_about_a_cards_value_is_told():
    assert content("a.vcf", "ADR;QUOTED-PRINTABLE:Z=FCrich").guessed_encoding == "cp1252"
    assert not content("a.vcf", "ADR;QUOTED-PRINTABLE:Z=C3=BCrich").guessed_encoding
