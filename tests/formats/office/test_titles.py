"""The title of an office file or a PDF, and the dates in its properties."""

import struct

import pytest

from lsi_cli import Index
from lsi_cli.formats.content.properties import Properties
from tests.formats.office import old
from tests.formats.office.build import docx, lines, pdf, run, title

PROSE = "The mooring fees of the harbour rose again this spring, and so did the tide. " * 20


@pytest.mark.parametrize(
    "stated",
    [
        *("Folie 1", "Слайд 1", "Snímek 1", "Diapositive 12", "幻灯片 1", "スライド 1", "Mappe1"),
        *("Apresentação do PowerPoint", "PowerPoint-Präsentation", "Презентация PowerPoint"),
        *("PowerPoint 演示文稿", "Presentazione standard di PowerPoint", "PowerPoint Presentation"),
        *("No Slide Title", "Ohne Titel", "Sans titre 2", "Без имени 1", "Title", "Untitled-3"),
        *("[Document title]", "Click to edit Master title style", "Type the document title"),
        *("8", "20240304", "3.1.", "IV", "Front Desk", "/home/desk/out", "costs.xlsb"),
        *("ANNEX D", "第1章"),
    ],
)
def test_a_stock_title_is_none(stated):
    record = Properties(stated, "Front Desk").record("Village hall accounts\nin full")
    assert (title(record), record.title_start) == ("Village hall accounts", 0)


@pytest.mark.parametrize(
    "stated", ["Plan", "Slide rules", "Folie à deux", "PowerPoint tips", "Title deeds", "Q3 2024"]
)
def test_a_title_that_only_resembles_one_stays(stated):
    assert title(Properties(stated).record("Village hall accounts")) == stated


@pytest.mark.parametrize(
    ("text", "heading", "expected"),
    [
        (
            "DRAFT\nAnnex D\n26 January 1996\n7\nHarbour survey\nContents",
            "Contents",
            "Harbour survey",
        ),
        ("Harbour survey\n" + "a line\n" * 20 + "Methods used", "Methods used", "Harbour survey"),
        ("For the trustees\nHarbour survey", "Harbour survey", "Harbour survey"),
        ("Budget 2024\nin full", "", "Budget 2024"),
        ("Contents\nFees 3", "", ""),
        (f"1. Introduction\n{PROSE}", "1. Introduction", ""),
    ],
)
def test_stamps_and_the_headings_of_sections_are_no_titles(text, heading, expected):
    assert title(Properties().record(text, heading)) == expected


def test_a_title_left_over_from_another_document_yields_to_the_heading():
    text = f"Harbour survey\n{PROSE}"
    record = Properties("Annual sales conference").record(text, "Harbour survey")
    assert (title(record), record.fields) == (
        "Harbour survey",
        {"title": ["Annual sales conference"]},
    )
    assert title(Properties("Moorings report").record(text, "Harbour survey")) == "Moorings report"


@pytest.mark.parametrize("year", [1, 1601, 2286, 9999])
def test_a_time_that_no_clock_showed_is_no_date(write, year):
    ticks = max(year - 1601, 0) * 315_569_520_000_000
    summary = struct.pack("<44xI4xIIIIQ", 48, 1, 13, 16, 0x40, ticks)
    core = f"<core><modified>{year:04}-01-01T00:00:00+14:00</modified></core>"
    files = {
        "a.docx": docx(f"<w:p>{run('heron')}</w:p>", parts={"docProps/core.xml": core}),
        "a.pdf": pdf(lines("heron"), info=f"/CreationDate(D:{year:04}0101000000Z)"),
        "a.rtf": rb"{\rtf1{\info{\creatim\yr%d\mo1\dy1}}heron}" % year,
        "a.xls": old.compound(
            {"Workbook": old.xls([old.label(0, 0, "heron")]), "\x05SummaryInformation": summary}
        ),
    }
    hits = Index.build(write(files)).search("heron", sort="date")
    assert {hit.id: hit.fields.get("date") for hit in hits} == dict.fromkeys(files)


def test_a_covers_first_line_may_be_long_or_end_in_a_colon():
    long = "Statutes of the association of the owners of moorings in the outer and inner harbours"
    assert title(Properties().record(f"{long}\nArticle one")) == long
    assert title(Properties().record("Tides, part 4:\nThe neaps")) == "Tides, part 4"
