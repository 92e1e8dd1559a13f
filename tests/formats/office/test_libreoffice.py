"""What LibreOffice saves gives the words of its own text export: none missing, and none added."""

import io
import re
from collections import Counter

import pypdf
import pytest
from msoffcrypto.format.ooxml import OOXMLFile

from lsi_cli.documents.records import UnreadableError
from tests.formats.office import rich
from tests.formats.office.build import pages, read, records, title

# The text export has the body alone. These are the other words that a person sees.
NOTES = "granite footing almanac source"
BOX = "boxed warning"
HEADER = "kestrel letterhead"
FOOTER = "registered charity"
COMMENT = "verify totals"
ALT_TEXT = "puffin portrait"
ALL = (NOTES, BOX, HEADER, FOOTER, COMMENT, ALT_TEXT)


def words(*texts):
    """Without numbers: the export writes the marks of notes, and each format its own."""
    return Counter(re.findall(r"[^\W\d_]+", " ".join(texts)))


@pytest.mark.parametrize(
    ("suffix", "beside_body"),
    [
        *((suffix, ALL) for suffix in ("docx", "ecma.docx", "docm", "dotx", "rtf")),
        *((suffix, ALL) for suffix in ("odt", "ott", "flat.fodt")),
        # LibreOffice saves less in these, and in the last two it prints the pronunciation guide.
        ("doc", (NOTES, BOX, HEADER, FOOTER, COMMENT)),
        ("2003.xml", (NOTES, BOX, HEADER, FOOTER, COMMENT)),
        ("html", (NOTES, BOX, HEADER, FOOTER)),
        ("epub", (NOTES, BOX, "せんちょう")),
        ("pdf", (NOTES, BOX, HEADER, FOOTER, "せんちょう")),
    ],
)
def test_a_document(saved, suffix, beside_body):
    record = read((saved / f"document.{suffix}").read_bytes())
    exported = (saved / "document.txt").read_text("utf-8")
    text = record.text
    if suffix == "html":  # the title stands in front of the text as well
        text = text[record.title_end :]
    if suffix == "2003.xml":  # this export drops tabs, and text under a pronunciation guide
        exported = exported.replace("Tide\t", "Tide").replace("船長", "")
    if suffix == "pdf":  # only what the installed fonts have is printed
        text, exported = (re.sub(r"[\u3040-\U0002ffff]", "", t) for t in (text, exported))
        beside_body = beside_body[:-1]
    assert words(text) == words(exported, *beside_body)
    if suffix not in ("html", "epub", "2003.xml"):  # a raised number leaves a word, but not a unit
        assert "Tides 12 rise by 4 m3" in text
    if suffix not in ("epub", "2003.xml"):  # where it marks no heading
        assert title(record) == "Harbour survey"
    if suffix != "html":
        assert record.fields["author"] == ["Émile Office"]
    if suffix not in ("epub", "pdf"):  # which are dated by their export
        assert record.fields["date"][0].startswith("2021-03-04")


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xls", "ods", "flat.fods"])
def test_a_sheet(saved, suffix):
    record = read((saved / f"sheet.{suffix}").read_bytes())
    beside_cells = {  # LibreOffice leaves the comment out of one format, and alt text of another
        "Moorings": [] if suffix == "flat.fods" else [COMMENT],
        "Supplies": [BOX] if suffix == "xls" else [BOX, ALT_TEXT],
    }
    assert HEADER in record.text
    for page, (name, others) in zip(pages(record), beside_cells.items(), strict=True):
        exported = (saved / f"sheet-{name}.csv").read_text("utf-8")
        expected = re.findall(r"\w+", " ".join([name, exported, *others]))
        assert Counter(re.findall(r"\w+", page.replace(HEADER, ""))) == Counter(expected)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_named_sheet_gives_the_records_of_its_csv(saved, suffix):
    def rows(name):
        found = records((saved / name).read_bytes(), name, named=True)
        return [(r.id, r.text, r.fields["date"], r.fields["fee"]) for r in found[:2]]

    assert rows(f"sheet.{suffix}") == rows("sheet-Moorings.csv")
    assert rows(f"sheet.{suffix}")[0][2:] == (["2024-03-04"], ["1,234.57 euro"])


@pytest.mark.parametrize("suffix", ["pptx", "ppsx", "ppt", "odp", "flat.fodp", "pdf"])
def test_a_deck(saved, suffix):
    """Impress exports its text only as PDF, which another library reads here."""
    record = read((saved / f"deck.{suffix}").read_bytes())
    exported = [page.extract_text() for page in pypdf.PdfReader(saved / "deck.pdf").pages]
    unprinted = ["", "", ""] if suffix == "pdf" else [ALT_TEXT, "", f"{COMMENT} mention gulls"]
    if suffix == "ppt":  # LibreOffice saves no alt text in it
        unprinted[0] = ""
    assert list(map(words, pages(record))) == list(map(words, exported, unprinted))
    assert title(record) == "Harbour survey"


@pytest.mark.parametrize("suffix", ["docx", "doc", "odt", "rtf"])
def test_deleted_and_hidden_text_is_left_out(saved, suffix):
    record = read((saved / f"revised.{suffix}").read_bytes())
    assert title(record) == "Repairs à faire"
    body = record.text[record.title_end :].replace("\u00ad", "")
    assert body.split() == ["The", "added", "breakwater"]


def test_right_to_left_lines_are_in_the_order_of_reading(saved):
    record = read((saved / "leftward.pdf").read_bytes())
    assert record.text.splitlines() == [*rich.LEFTWARD_LINES, rich.MIXED_LINE]


@pytest.mark.parametrize("suffix", ["doc", "odt", "xls", "ods"])
def test_a_password_is_given_as_the_reason(saved, suffix):
    with pytest.raises(UnreadableError, match=f"locked {suffix.upper()}"):
        read((saved / f"locked.{suffix}").read_bytes(), f"locked.{suffix}")


def encrypted(path, password):
    with path.open("rb") as stream:
        OOXMLFile(stream).encrypt(password, output := io.BytesIO())
    return output.getvalue()


def test_a_workbook_with_the_default_password_is_read(saved):
    xlsx = encrypted(saved / "sheet.xlsx", "VelvetSweatshop")
    for suffix, data in {"xls": (saved / "protected.xls").read_bytes(), "xlsx": xlsx}.items():
        assert b"tarred" not in data
        assert read(data) == read((saved / f"sheet.{suffix}").read_bytes())
    with pytest.raises(UnreadableError, match="locked XLSX"):
        read(encrypted(saved / "sheet.xlsx", "key"), "a.xlsx")


@pytest.mark.parametrize("name", ["wrapper.doc", "wrapper.docx", "wrapping.ppt", "wrapping.pptx"])
def test_an_embedded_workbook_is_a_document_of_its_own(saved, name):
    *outer, inner = records((saved / name).read_bytes())
    assert [record.text for record in outer] == (["See the costs"] if "wrapping" in name else [])
    assert inner.text.split() == ["Costs", "pergola", "timber"]
    assert inner.id.startswith("/") and inner.id.endswith(f".{inner.format}")
