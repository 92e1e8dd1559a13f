"""Word 6 and 95, Word's flat XML, XLSB, and workbooks that programs other than Excel write."""

import os
import struct

import pytest

from lsi_cli import Index
from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats import extract, table
from lsi_cli.formats.office.binary import biff
from lsi_cli.formats.office.passwords import EXCEL_XOR_VERIFIER, excel_xor_key
from tests.formats.office import old
from tests.formats.office.build import docx, part, read, records, run, title


def test_a_fast_save_is_read_in_order_and_without_what_it_deleted():
    assert read(old.FAST_SAVED).text == "Четыре балла"


def test_each_font_of_word_95_has_its_code_page():
    stored = "été ".encode("cp1252") + "лето ".encode("cp1251") + "λόγος\r".encode("cp1253")
    runs = [(4, 9, b"\x55\1\x5d\1\0"), (9, 15, b"\x5d\2\0")]
    assert read(old.word95(stored, charsets=(0, 204, 161), runs=runs)).text == "été лето λόγος"


def test_russian_in_a_font_that_claims_to_be_western_is_guessed():
    text = "Он сказал, что это не так, и ушёл на работу."
    assert read(old.word95(f"{text}\r".encode("cp1251"))).text == text


def test_east_asian_word_95():
    codes = (character.encode("cp932").rjust(2, b"\0")[::-1] for character in "管理 No5\r")
    assert read(old.word95(b"".join(codes), charsets=(128,), flags=0x1000)).text == "管理 No5"


def test_hidden_and_deleted_text_of_word_95_is_left_out():
    runs = [(2, 9, b"\x5c\1"), (9, 14, b"\x46\0\0\0\0\x41\1")]
    assert read(old.word95(b"a secret gone word\r", runs=runs)).text == "a word"


def test_words_xml_of_2003():
    def change(kind, content):
        content = f"<aml:content>{content}</aml:content>"
        return f'<aml:annotation w:type="Word.{kind}">{content}</aml:annotation>'

    header = f"<w:sectPr><w:hdr><w:p>{run('kestrel')}</w:p></w:hdr></w:sectPr>"
    body = (
        f'<w:p><w:pPr><w:pStyle w:val="a1"/>{header}</w:pPr>{run("Survey")}</w:p>'
        f"<w:p>{run('north')}<w:r><w:footnote><w:p>{run('granite')}</w:p></w:footnote></w:r>"
        f"{change('Deletion', run(' struck'))}{change('Insertion', run(' quay'))}"
        f"<w:r>{change('Comment', '<w:p>' + run('verify') + '</w:p>')}</w:r>"
        f'<w:hlink w:dest="https://example.org/a" w:bookmark="b">{run(" map")}</w:hlink>'
        f"<w:r><w:pict><w:binData>R0lGODlh</w:binData></w:pict></w:r></w:p>{header}"
    )
    more = (
        "<o:DocumentProperties><o:Author>Front Desk</o:Author><o:Pages>7</o:Pages>"
        "<o:LastSaved>2004-05-06T07:08:00Z</o:LastSaved></o:DocumentProperties>"
        '<w:styles><w:style w:styleId="a1"><w:name w:val="heading 1"/></w:style></w:styles>'
    )
    data = old.word2003(body, more)
    for name, encoding in (("a.xml", "utf-8"), ("a.doc", "utf-16")):
        record = read(data.decode().encode(encoding), name)
        assert record.text.splitlines() == [
            "Survey",
            "north quay map",
            "kestrel",
            "granite",
            "verify",
        ]
        assert title(record) == "Survey"
        assert record.fields == {"date": ["2004-05-06T07:08:00+00:00"], "author": ["Front Desk"]}
        assert record.links == ["https://example.org/a#b"]


def test_words_xml_of_2006():
    outer, inner = records(old.FLAT, "a.xml")
    assert (outer.text.split(), inner.id, inner.text) == (
        ["scaffolding", "granite"],
        "/a.txt",
        "okapi",
    )


@pytest.mark.parametrize(
    ("paragraph", "format", "is_shown"),
    [
        ("Answer", "", False),
        ("Child", "", False),
        ("Child", "<w:b/>", False),
        ("Shown", "", True),
        ("Ring", "", True),
        ("Answer", '<w:vanish w:val="0"/>', True),
        ("Answer", '<w:rStyle w:val="Secret"/>', True),
    ],
)
def test_what_a_paragraphs_style_hides(paragraph, format, is_shown):
    styles = {
        "Answer": "<w:rPr><w:vanish/></w:rPr>",
        "Secret": "<w:rPr><w:vanish/></w:rPr>",
        "Child": '<w:basedOn w:val="Answer"/>',
        "Shown": '<w:basedOn w:val="Child"/><w:rPr><w:vanish w:val="false"/></w:rPr>',
        "Ring": '<w:basedOn w:val="Ring"/>',
    }
    listed = "".join(f'<w:style w:styleId="{id}">{xml}</w:style>' for id, xml in styles.items())
    body = f'<w:p><w:pPr><w:pStyle w:val="{paragraph}"/></w:pPr>{run("zebra", format)}</w:p>'
    data = docx(
        f"{body}<w:p>{run('end')}</w:p>",
        [("styles", "s.xml")],
        {"word/s.xml": part("w:styles", listed)},
    )
    assert read(data).text.split() == ["zebra"] * is_shown + ["end"]


def test_xlsb_gives_cells_as_shown():
    assert read(old.XLSB).text.splitlines() == [
        "Fees",
        "id\ttext\tdate",
        "00501\ttarred rope\t2024-03-04\t-2.5\tTRUE\t#DIV/0!",
        "kestrel",
        "verify",
    ]


def test_a_named_xlsb_gives_its_rows():
    (row,) = records(old.XLSB, named=True)
    assert (row.id, row.line, row.fields["date"]) == ("00501", 5, ["2024-03-04"])


_CELLS = [old.label(0, 0, "dawn"), old.label(0, 1, "dusk")]


@pytest.mark.parametrize(
    "stream",
    [
        old.xls(_CELLS, start=0),
        old.xls(_CELLS, start=99_999),
        old.xls(
            _CELLS, [(0x18, b"\xff" * 3), (0x31, b""), (0x92, b"\1")]
        ),  # torn name, font, palette
        old.xls([*_CELLS, (0xFD, struct.pack("<3HI", 1, 0, 0, 7))]),  # a string that is not there
        old.xls(_CELLS, [(0xFC, struct.pack("<II", 0, 1761))]),  # fewer strings than it says
        old.xls(_CELLS[::-1]),
    ],
)
def test_a_workbook_that_breaks_the_rules_as_excel_allows(stream):
    for data in (stream, old.compound({"Workbook": stream}), old.compound({"BOOK": stream})):
        assert read(data).text == "Fees\ndawn\tdusk"


def test_a_shared_string_goes_on_in_another_record_and_width():
    first = struct.pack("<IIHB", 2, 2, 7, 0) + b"Nord"
    rest = b"\1" + "кап".encode("utf-16-le") + struct.pack("<HBH", 1, 8, 1) + b"x" + bytes(4)
    cells = [(0xFD, struct.pack("<3HI", 0, n, 0, n)) for n in range(2)]
    assert read(old.xls(cells, [(0xFC, first), (0x3C, rest)])).text == "Fees\nNordкап\tx"


def test_a_charts_words_are_read_and_its_copy_of_the_numbers_is_not():
    number = 0x203, struct.pack("<3Hd", 0, 0, 0, 4.5)
    chart = [old.bof(0x20), (0x100D, b"\0\0\7\0squares"), number, old.label(0, 1, "May"), old.EOF]
    assert read(old.xls([*_CELLS, *chart])).text == "Fees\ndawn\tdusk\nsquares\nMay"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("various.ppt", "Footnote appears here"),
        ("sample.xlsb", "consectetuer"),
        ("charts.xls", "squares"),
        ("unusual.xls", "Daylight"),
        ("default-password.xls", "cell value"),
        ("default-password.xlsx", "функциональности"),
        ("word95.doc", "Четыре балла и семь лет"),
        ("attached.pdf", "cellar"),
    ],
)
def test_files_that_other_programs_saved(root, name, expected):
    path = root.parent / "shared/cases/real" / name
    if not path.is_file():
        pytest.skip("the files of real programs are not in ../shared/cases/real")
    assert any(expected.lower() in record.text.lower() for record in records(path.read_bytes()))


def test_the_properties_of_rtf_are_in_its_code_page_and_not_in_its_fonts():
    head = rb"{\rtf1\ansi\ansicpg932\deff0{\fonttbl{\f0\fcharset0 Century;}}"
    record = read(head + rb"{\info{\title \'93\'8c\'8b\'9e}}caf\'e9}")
    assert (title(record), record.text.split()[-1]) == ("東京", "café")


def test_an_update_reads_what_an_older_release_skipped(write, monkeypatch):
    folder = write({"a.xlsb": old.XLSB, "b.doc": old.FAST_SAVED, "c.txt": "ant"})
    for path in folder.iterdir():
        os.utime(path, (1e9, 1e9))
    with monkeypatch.context() as patch:
        patch.setattr(table, "RECOGNITION_VERSION", 2)
        patch.setattr(extract, "format_of", lambda file, named: "text")
        index = Index.build(folder)
    assert not index.search("kestrel балла", model="bm25")
    index.update()
    assert {hit.id for hit in index.search("kestrel балла", model="bm25")} == {"a.xlsb", "b.doc"}


def test_excel_95s_obfuscation_under_the_default_password():
    key = excel_xor_key()
    plain = old.xls(_CELLS, [(0x2F, EXCEL_XOR_VERIFIER)])
    stream = bytearray(plain)
    for kind, data, _, end in biff.records(plain, 0):
        first = end - len(data) + 4 * (kind == biff.SHEET)
        for place in range(first, end) if kind not in (0x809, 0x2F) else ():
            rotated = (plain[place] << 5 | plain[place] >> 3) & 0xFF
            stream[place] = rotated ^ key[(place + len(data)) % 16]
    assert "dawn".encode("utf-16-le") not in stream
    assert read(old.compound({"Book": bytes(stream)})).text == "Fees\ndawn\tdusk"


def test_a_workbook_without_sheets_is_damaged_and_not_empty():
    with pytest.raises(UnreadableError, match="damaged XLS"):
        read(old.compound({"Workbook": old.biff(old.bof(5), old.EOF)}))
