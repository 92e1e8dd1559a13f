import gzip
import io
import os
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi_cli import Index, InputError
from lsi_cli.config import IndexSettings
from lsi_cli.formats import extract
from lsi_cli.formats.file import nesting
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.table import FORMATS
from tests.formats import samples
from tests.formats.readers.containers import mail

RICH = {
    "a.html": samples.HTML,
    "a.DOCX": samples.DOCX,
    "a.odt": samples.ODT,
    "a.epub": samples.EPUB,
    "a.eml": samples.EMAIL,
    "maildir-message": samples.EMAIL,
    "page.html.gz": gzip.compress(samples.HTML.encode()),
}


def test_rich_formats_give_title_text_tables_and_notes(write):
    index = Index.build(write(RICH))
    for word in ("zebra", "left", "right", "footnote"):
        hits = index.search(word, model="bm25")
        assert {hit.id: hit.title for hit in hits} == dict.fromkeys(RICH, "Field notes"), word
    assert index.search("unseen leftright", model="bm25").unknown_terms == ["unseen", "leftright"]
    assert {hit.id for hit in index.search("creme photo", model="bm25")} == {
        "a.eml",
        "maildir-message",
    }
    assert index.search("platypus")[0].id == "a.epub"
    for word, line in (("zebra", 5), ("right", 6)):
        assert {hit.id: hit.line for hit in index.search(word)}["a.html"] == line


def test_html_honours_entities_and_the_declared_charset(write):
    page = '<meta charset="windows-1250"><p>čokolada&nbsp;caf&eacute;<br>x&lt;y'.encode("cp1250")
    assert Index.build(write({"a.htm": page})).search("cokolada")[0].snippet == "čokolada café x<y"


def test_pdf_hits_give_the_page_and_failures_their_reason(lsi, write):
    files = {
        "book.pdf": samples.pdf("First words\nhere", "", "more infor-\nmation on zebras"),
        "titled": samples.pdf("okapi", title="Giraffe's cousin"),
        "scan.pdf": samples.pdf(""),
        "locked.pdf": samples.pdf("secret", password="key"),
        "torn.pdf": samples.pdf("torn")[:200],
    }
    skipped = lsi("index", write(files), "--json").json["skipped"]
    assert skipped["docs/locked.pdf"] == "locked PDF"
    assert "scan" in skipped["docs/scan.pdf"]
    assert skipped["docs/torn.pdf"] == "damaged PDF"
    hit = lsi("query", "information", "--json").json["hits"][0]
    assert (hit["title"], hit["page"], hit["line"]) == ("First words", 3, None)
    assert "book.pdf p.3" in lsi("query", "zebra").out
    assert lsi("query", "okapi", "--json").json["hits"][0]["title"] == "Giraffe's cousin"


def test_an_mbox_is_one_document_for_each_message(write):
    message = (
        "From a@example.org Mon Jan  1 00:00:00 2024\nSubject: =?utf-8?q?caf=C3=A9?=\n\n{}\n\n"
    )
    index = Index.build(write({"inbox": message.format("ant") + message.format("bee")}))
    hit = index.search("bee")[0]
    assert (hit.id, hit.title, hit.line) == ("inbox#2", "café", 6)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.md", "---\ndate: today\ntitle: 'The title'\n---\nzebra"),
        ("a.md", "[![badge](x)](y)\n\n# The title ##\nzebra"),
        (
            "a.rst",
            ".. SPDX-License-Identifier: MIT\n\n:Author:\n"
            "  Someone\n\n\n\n\n\n=====\nThe title\n=====\nzebra",
        ),
        ("a.md", "```sh\n# a comment\n```\n\n# The title\nzebra"),
        ("a.py", "#!/usr/bin/python\n# The title\nzebra = 1"),
        ("A.TXT", "\n\n  The title\nzebra"),
        ("no-extension", "The title\nzebra"),
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_text_files_and_their_titles(write, name, text, packed):
    files = {f"{name}.gz": gzip.compress(text.encode())} if packed else {name: text}
    hit = Index.build(write(files)).search("zebra")[0]
    assert (hit.title, hit.line) == ("The title", text.count("\n") + 1)


@pytest.mark.parametrize(
    ("name", "content", "id"),
    [
        ("a.jsonl", '{"_id": "x", "text": "zebra"}\n', "x"),
        ("a.txt", "a zebra\nand more\n", "stdin"),
        ("a.all", ".I 7\n.W\nzebra\n", "7"),
    ],
)
def test_standard_input(lsi, monkeypatch, name, content, id):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content.encode())))
    lsi("index", "-")
    assert [(hit["id"], hit["path"]) for hit in lsi("query", "zebra", "--json").json["hits"]] == [
        (id, None)
    ]
    assert lsi("update", "--json").json["removed"] == 0


def test_one_document_for_each_line(lsi, write):
    lsi("index", write({"a.txt": "ant\n\nbee\n"}), "--format", "lines")
    assert lsi("query", "bee", "--json").ids == ["3"]


def test_bad_files_are_counted_by_reason_and_the_rest_is_indexed(lsi, write):
    bomb = b"word " * 500_000
    files = {
        "good.txt": "zebra",
        "empty.txt": "",
        "blank.txt": " \n",
        "photo.png": bytes(range(256)) * 9,
        "torn.txt.gz": gzip.compress(b"text")[:-5],
        "torn.docx": samples.DOCX[:150],
        "large.txt": bomb,
        "bomb.txt.gz": gzip.compress(bomb),
        "bomb.docx": samples.archive({"word/document.xml": bomb}),
    }
    outcome = lsi("index", write(files), "--max-file-mb", 2, "--json")
    assert outcome.json["documents"] == 1
    assert "3 larger than 2 MB (--max-file-mb" in outcome.err
    assert "2 empty" in outcome.err
    named = dict(line.split("\t") for line in lsi("info", "--skipped").out.splitlines())
    assert len(named) == 8
    assert (named["docs/photo.png"], named["docs/torn.docx"]) == ("binary", "damaged DOCX")
    assert lsi("update", "--max-file-mb", 3, "--json").json["ids"]["added"] == [
        "bomb.txt.gz",
        "large.txt",
    ]


def test_a_file_that_outlasts_its_time_is_skipped(write, monkeypatch):
    monkeypatch.setattr(nesting, "SECONDS", 3)
    monkeypatch.setattr(nesting, "SECONDS_PER_MB", 0)
    index = Index.build(write({"slow.html": "<div>" * 900_000, "good.txt": "zebra"}))
    assert index.info().skipped == {"docs/slow.html": "too slow to read"}


def test_a_file_that_vanishes_is_skipped(write):
    def progress(stage, done, total):
        if total and os.path.exists("docs/b"):
            os.remove("docs/b")

    index = Index.build(write({"a": "ant", "b": "bee"}), progress=progress)
    assert index.info().skipped == {"docs/b": "no such file or directory"}


SEEDS = [
    *(content if isinstance(content, bytes) else content.encode() for content in RICH.values()),
    samples.pdf("some text"),
    b"From a@b Mon Jan  1 00:00:00 2024\n" + samples.EMAIL,
    b".I 1\n.T\nx\n.W\ny\n.I 2\n",
    b"<DOC><DOCNO>1</DOCNO><TEXT>x</TEXT></DOC>",
    b'{"_id": 1, "text": "x"}\n{"_id": 2, "text": ["y"]}\n',
    b'id,text\n1,"x, y"\n2,z\n',
    b"term;d1;d2\nx;1;0,5\ny;;2\n",
    "crème".encode("utf-16"),
]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SEEDS))
    start = draw(st.integers(0, len(data)))
    filler = draw(st.binary(max_size=8) | st.sampled_from([b"\n", b'"', b",", b";", b"\0", b"<"]))
    return data[:start] + filler + data[start + draw(st.integers(0, 20)) :]


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=120)
@given(st.binary(max_size=200) | st.text(',;"\n\t 1a').map(str.encode) | damaged())
def test_any_bytes_give_records_or_a_clear_error(format, data):
    try:
        records = extract.read_records(SourceFile(Path("file"), IndexSettings(), data), format)
    except InputError as error:
        assert "file" in str(error)
    else:
        assert all(0 <= r.title_start <= r.title_end <= len(r.text) for r in records)


def test_readers_name_keywords_to_programs_and_flags_to_people(lsi, write, caplog):
    large = b"word " * 300_000
    files = {"a.txt": "ant", "b.txt": large, "c.eml": mail("S", "x", {"d": gzip.compress(large)})}
    sources = [write(files), write({"t.csv": "fruit,remark\nfig,ripe\n"}, "tables") / "t.csv"]
    index = Index.build(sources, max_file_mb=1)
    assert index.info().skipped == {"docs/b.txt": "larger than 1 MB (max_file_mb raises the limit)"}
    assert "1 larger than 1 MB (max_file_mb raises" in caplog.text  # from a worker
    assert "unless header=False" in caplog.text
    assert "--" not in caplog.text
    assert "(--max-file-mb raises" in lsi("info", "--skipped").out

    notes = lsi("index", *sources, "--max-file-mb", 1).err
    assert "1 part: 1 larger than 1 MB (--max-file-mb raises" in notes
    assert "unless --no-header" in notes
    with pytest.raises(InputError, match=r"\(max_file_mb raises"):
        Index.build("docs/b.txt", max_file_mb=1)
