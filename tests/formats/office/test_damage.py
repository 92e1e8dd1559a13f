"""Any damage to a good file gives documents or a clear reason, and soon."""

import io
import random
import re
import struct
import time
import zipfile

import pytest

from lsi_cli import InputError
from lsi_cli.documents.records import UnreadableError
from tests.formats.office import old
from tests.formats.office.build import docx, odf, part, read, records, xlsx
from tests.formats.samples import archive

ROUNDS = 40
SECONDS = 5  # for one small file; most take milliseconds
EXTREMES = (b"0", b"-1", b"99999999999", b"1e999", b"nan", b"", b"../..")


def damaged(data, rng):
    start = rng.randrange(len(data) + 1)
    match rng.randrange(5):
        case 0:
            return data[:start]
        case 1:
            return data[:start] + data[start + rng.randrange(1, 600) :]
        case 2 if numbers := list(re.finditer(rb"\d+", data)):
            number = rng.choice(numbers)
            return data[: number.start()] + rng.choice(EXTREMES) + data[number.end() :]
    changed = bytearray(data)
    for _ in range(rng.randrange(1, 30) if data else 0):
        at = rng.randrange(len(data))
        run = rng.choice([rng.randbytes(1), b"\xff" * 4, bytes(4)])
        changed[at : at + len(run)] = run
    return bytes(changed)


def damaged_inside(data, rng):
    """Damage to the zip itself seldom gets past its checksums."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        members = {name: package.read(name) for name in package.namelist()}
    name = rng.choice(list(members))
    members[name] = damaged(members[name], rng)
    if rng.random() < 0.2:
        del members[name]
    return archive(members)


@pytest.mark.parametrize(
    "name",
    [
        *(f"document.{suffix}" for suffix in ("docx", "doc", "odt", "fodt", "rtf", "epub", "pdf")),
        *(f"sheet.{suffix}" for suffix in ("xlsx", "xls", "ods")),
        *("deck.pptx", "deck.odp", "leftward.pdf", "sheet-Moorings.csv"),
        *("deck.ppt", "document.2003.xml", "wrapper.doc", "wrapper.docx", "wrapping.ppt"),
        "protected.xls",
    ],
)
def test_damage_gives_documents_or_a_reason(saved, name):
    survives_damage((saved / name).read_bytes(), name)


@pytest.mark.parametrize("name", old.SAMPLES)
def test_damage_to_what_libreoffice_does_not_save(name):
    survives_damage(old.SAMPLES[name], name)


def survives_damage(good, name):
    rng = random.Random(name)
    outcomes = set()
    ways = [{}, {"named": True}, {"format": "matrix"}] if name.startswith("sheet") else [{}]
    for _ in range(ROUNDS):
        inside = good.startswith(b"PK") and rng.random() < 0.8
        data = (damaged_inside if inside else damaged)(good, rng)
        started = time.process_time()
        try:
            found = records(data, name, **rng.choice(ways))
        except InputError as error:
            assert name in str(error)
        else:
            assert all(0 <= r.title_start <= r.title_end <= len(r.text) for r in found)
            outcomes.add(bool(found))
        assert time.process_time() - started < SECONDS
    assert True in outcomes  # some damage leaves something to read


def test_counts_without_end_in_a_compound_file(saved):
    good = (saved / "sheet.xls").read_bytes()
    author = good.index("Émile".encode()) - 8  # now a list of two billion values that take no room
    endless = good[:author] + struct.pack("<II", 0x1000, 2**31) + good[author + 8 :]
    assert "tarred rope" in read(endless).text
    with pytest.raises(UnreadableError, match="damaged XLS"):
        read(good[:64] + struct.pack("<I", 2**31) + good[68:], "a.xls")


_ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
_REPEATED = (
    '<table:table><table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="16000">{}</table:table-cell>'
    "</table:table-row></table:table>"
)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (docx(" " * 3_000_000), "larger than 2 MB"),
        (odf("spreadsheet", _REPEATED.format("<text:p>x</text:p>")), "larger than 2 MB"),
        (
            xlsx(
                {"A": '<row><c t="s"><v>0</v></c></row>' * 5000},
                {"xl/s.xml": part("sst", f"<si><t>{'x' * 500_000}</t></si>")},
                [("sharedStrings", "s.xml")],
            ),
            "larger than 2 MB",
        ),
        (
            docx(
                "",
                parts={
                    "word/document.xml": f'<!DOCTYPE d [<!ENTITY e0 "x">{_ENTITIES}]><d>&e9;</d>'
                },
            ),
            "damaged DOCX",
        ),
        (docx("<w:p>" * 5000 + "</w:p>" * 5000), "damaged DOCX"),
        (b"{\\rtf1" + b"{" * 1_000_000, "damaged RTF"),
    ],
    ids=["part", "repeats", "shared string", "entities", "depth", "groups"],
)
def test_a_small_file_that_stands_for_a_huge_one_is_refused_at_once(data, reason):
    started = time.process_time()
    with pytest.raises(UnreadableError, match=reason):
        read(data, max_file_mb=2)
    assert time.process_time() - started < SECONDS


def test_empty_cells_cost_nothing():
    assert read(odf("spreadsheet", _REPEATED.format(""))).text == ""
    corners = (
        '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576">'
        "<v>2</v></c></row>"
    )
    assert read(xlsx({"Sheet1": corners})).text == "1\n2"
