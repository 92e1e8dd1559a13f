import os
import shutil
import subprocess

import pypdfium2
import pytest

from lsi_cli import Index
from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.pdf.spelling import rejoined
from lsi_cli.formats.pictures import ocr
from tests.formats.office.build import lines, pages, pdf, read, title

needs_tesseract = pytest.mark.skipif(
    not shutil.which("tesseract"), reason="Tesseract is not installed"
)


@pytest.mark.parametrize("form", ["10 0 R 12 0 R 13 0 R 14 0 R", ""], ids=["form", "widgets alone"])
def test_filled_fields_and_notes_are_on_their_page(form):
    annotations = [
        "/FT/Tx/T(owner)/V(Skipper)/Kids[11 0 R]",
        "/Subtype/Widget/Parent 10 0 R" if form else "/Subtype/Widget/FT/Tx/V(Skipper)",
        "/Subtype/Widget/FT/Tx/T(pin)/Ff 8192/V(secret)",
        "/Subtype/Widget/FT/Btn/T(paid)/V/Off",
        "/Subtype/Widget/FT/Ch/Ff 131072/T(port)/Opt[[(BGO)(Bergen)]]/V"
        + ("(BGO)" if form else "(Bergen)"),
        "/Subtype/Highlight/Contents<FEFF00E9007400E9>",
        "/Subtype/Popup/Contents(copy)",
        "/Subtype/Text/F 2/Contents(hidden)",
        "/Subtype/FreeText/RC(<body><p>ty<b>ped</b></p><p>remark</p></body>)",
    ]
    record = read(pdf(lines("one"), lines("two"), annotations=annotations, form=form))
    assert pages(record) == ["one", "two Skipper Bergen été typed remark"]


def test_a_lost_page_keeps_its_number():
    notes = []
    record = read(pdf(lines("one"), None, lines("three")), notes=notes)
    assert (pages(record), title(record)) == (["one", "", "three"], "one")
    assert notes == ["file: left out 1 damaged page."]


@pytest.mark.parametrize(
    ("info", "expected", "date"),
    [
        (
            "/Title<FEFF00540069D83C>/CreationDate(D:20200102030405+01'00')",
            "Ti",
            "2020-01-02T03:04:05+01:00",
        ),
        ("/Title(report_v2.docx)/CreationDate(D:2019)", "Tide tables", "2019-01-01"),
        ("/Title(untitled)/CreationDate(soon)/ModDate(D:20180203)", "Tide tables", "2018-02-03"),
    ],
)
def test_the_title_is_its_own_or_the_largest_type(info, expected, date):
    content = (
        "BT /F 9 Tf 40 760 Td (Running head) Tj /F 20 Tf 0 -40 Td (Tide tables) Tj "
        "/F 11 Tf 0 -30 Td (Some body text) Tj ET"
    )
    record = read(pdf(content, info=info))
    assert (title(record), record.fields["date"]) == (expected, [date])


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["the har-", "bour, then"], "the harbour, then"),
        (["a well-", "known port"], "a well-known port"),
        (["an Anglo-", "Saxon port"], "an Anglo-Saxon port"),
        (["state-of-the-", "art port"], "state-of-the-art port"),
        (["a re-", "sign or re-sign"], "a re-sign or re-sign"),
        (["a deep-", "water port, deep in water"], "a deep-water port, deep in water"),
        (["a break-", "water, break water, breakwater"], "a breakwater, break water, breakwater"),
        (["pre-", "and post-war"], "pre- and post-war"),
    ],
)
def test_a_hyphen_at_a_line_end_is_kept_only_in_a_compound(texts, words):
    assert pages(read(pdf(lines(*texts)))) == [words]


def test_a_phrase_and_a_prefix_are_found_over_a_line_end_and_a_page_end(write):
    book = pdf(lines("Notes", "the old light-", "house keeper met the har-"), lines("bour master"))
    index = Index.build(write({"a.pdf": book, "b.txt": "other"}))
    for query in ('"old lighthouse keeper"', "lighth*", '"harbour master"'):
        assert [hit.id for hit in index.search(query, model="bm25")] == ["a.pdf"], query


def test_the_marks_of_notes_and_the_glyphs_of_tex():
    raised = (
        "BT /F 12 Tf 40 700 Td (the ferry) Tj /F 8 Tf 5 Ts (12) Tj /F 12 Tf 0 Ts ( base64) Tj ET"
    )
    assert pages(read(pdf(raised))) == ["the ferry 12 base64"]
    font = "/Encoding<</BaseEncoding/WinAnsiEncoding/Differences[12/unnamed]>>"
    assert pages(read(pdf(lines(r"de\014ne G\250odel, it\264s"), font=font))) == [
        "define Gödel, it´s"
    ]


@pytest.fixture(scope="module")
def scan():
    """The pixels of a page."""
    page = pypdfium2.PdfDocument(
        pdf(lines("Invoice for the slipway", "payable within thirty days", size=24))
    )[0]
    return page.render(1.5, grayscale=True).to_numpy().reshape(1200, 900)[:300].copy()


SCANNED = "q 600 0 0 200 0 600 cm /I Do Q"


def netpbm(pixels):
    return b"P5\n%d %d\n255\n" % pixels.shape[::-1] + pixels.tobytes()


def test_without_the_option_a_scan_names_it(scan):
    for data in (pdf(SCANNED, picture=scan), netpbm(scan)):
        with pytest.raises(UnreadableError, match="ocr=True"):
            read(data)
    notes = []
    stamped = "q 600 0 0 800 0 0 cm /I Do Q " + lines("Scanned by an app")
    read(pdf(lines("Cover"), "", SCANNED, stamped, picture=scan), notes=notes)
    assert notes == ["file: 2 pages may be scanned (ocr=True reads a scan)."]


@needs_tesseract
def test_scans_are_read_once(lsi, write, scan, monkeypatch, tmp_path):
    files = {
        "a.pdf": pdf(lines("Cover"), SCANNED, picture=scan),
        "b.pgm": netpbm(scan),
        "c.txt": "ant",
    }
    assert "--ocr" in lsi("index", write(files), "--json").json["skipped"]["docs/b.pgm"]
    lsi("update", "--ocr")
    query = ("query", '"invoice for the slipway"', "--model", "bm25", "--json")
    assert {hit["id"]: hit["page"] for hit in lsi(*query).json["hits"]} == {"a.pdf": 2, "b.pgm": 1}
    assert lsi(*query[:-1]).out.count("\tscanned\t") == 2

    monkeypatch.setenv("PATH", str(tmp_path))  # from here on, a scan that is read is skipped
    write({"d.pgm": netpbm(scan)})
    lsi("update")
    assert sorted(lsi(*query).ids) == ["a.pdf", "b.pgm"]
    assert Index.open().info().skipped == {
        "docs/d.pgm": "ocr=True needs Tesseract, which is not installed"
    }


@needs_tesseract
def test_a_picture_without_text_or_torn_gives_its_reason(scan):
    with pytest.raises(UnreadableError, match="image without text"):
        read(netpbm(scan[:40]), ocr=True)
    with pytest.raises(UnreadableError, match="damaged PNG image"):
        read(b"\x89PNG\r\n\x1a\n" + bytes(50), ocr=True)
    with pytest.raises(UnreadableError, match="not an image"):
        read(b"photo.png\n", ocr=True, format="image")


@needs_tesseract
def test_a_page_that_takes_too_long_costs_only_itself(scan, monkeypatch):
    monkeypatch.setattr(ocr, "SECONDS_PER_PAGE", 0.001)
    notes = []
    assert pages(read(pdf(lines("Cover"), SCANNED, picture=scan), ocr=True, notes=notes)) == [
        "Cover",
        "",
    ]
    assert notes == ["file: left out 1 damaged page."]


def test_ocr_puts_no_spaces_between_chinese_characters():
    pieces = ["北京", "大", "学", "，", "使", "用", "Linux", "2", "系统", "서울", "대학"]
    rows = (f"5\t1\t1\t1\t1\t{n}\t0\t0\t9\t9\t95\t{piece}" for n, piece in enumerate(pieces))
    assert ocr._pages("\n".join(["header", *rows])) == ["北京大学，使用 Linux 2 系统 서울 대학"]


def test_a_word_is_joined_past_the_number_of_its_page():
    record = read(pdf(lines("A new inter-", "1"), lines("national treaty.")))
    assert [page.split() for page in pages(record)] == [
        ["A", "new", "international", "1"],
        ["treaty."],
    ]


def test_japanese_is_joined_where_it_wraps_but_not_after_a_heading():
    heading = "年度安全検査に関する通知"
    body = "日本語の文章は途中で改行されます。東\n京大学の研究"
    assert rejoined(f"{heading}\n{body}") == heading + "\n" + body.replace("\n", "")


def test_hindi_that_chromium_prints(tmp_path):
    fonts = shutil.which("fc-list") and subprocess.check_output(["fc-list", ":lang=hi"])
    if not (browser := shutil.which("chromium")) or not fonts:
        pytest.skip("Chromium, or a font for Hindi, is not installed")
    text = "भारत की राजधानी दिल्ली है"
    page = tmp_path / "a.html"
    printed = tmp_path / "a.pdf"
    page.write_text(f"<meta charset=utf-8><p>{text}", "utf-8")
    options = ["--headless", "--disable-background-networking", "--no-pdf-header-footer"]
    options += [f"--user-data-dir={tmp_path}", f"--print-to-pdf={printed}"]
    options += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    subprocess.run([browser, *options, page.as_uri()], capture_output=True, timeout=60)
    assert read(printed.read_bytes()).text.split() == text.split()
