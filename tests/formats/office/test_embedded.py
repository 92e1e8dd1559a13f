"""Files inside documents are documents of their own, under the limits of archives."""

import io
import random

import olefile
import pytest

from lsi_cli.formats.file.nesting import MAX_DEPTH
from tests.formats.office import old
from tests.formats.office.build import docx, lines, links, odf, pdf, records, run, xlsx

LETTER = docx(f"<w:p>{run('pergola')}</w:p>")
WORKBOOK = {"Workbook": old.xls([old.label(0, 0, "pergola")])}
OBJECTS = {
    "o.docx": {"Package": LETTER},
    "o.odt": {"package_stream": odf("text", "<text:p>pergola</text:p>")},
    "o.xls": WORKBOOK,
    "o.pdf": {"CONTENTS": pdf(lines("pergola"))},
    "план.txt": {"\x01Ole10Native": old.counted(old.packaged("план.txt", b"pergola"))},
}


def holding(*objects, text="cover"):
    parts = {f"word/{n or ''}o.bin": data for n, data in enumerate(objects)}
    return docx(f"<w:p>{run(text)}</w:p>", [("oleObject", f"/{name}") for name in parts], parts)


def texts(data, **options):
    return {record.id: record.text.split()[-1] for record in records(data, **options)}


@pytest.mark.parametrize("name", OBJECTS)
def test_each_kind_of_object(name):
    assert texts(holding(old.compound(OBJECTS[name]))) == {"": "cover", f"/{name}": "pergola"}


@pytest.mark.parametrize(
    "data",
    [
        old.compound({"Workbook": old.xls([old.label(0, 0, "cover")]), "MBD0001": WORKBOOK}),
        xlsx(
            {"A": [["cover"]]},
            {"xl/_rels/1.xml.rels": links(("package", "e/a.docx")), "xl/e/a.docx": LETTER},
        ),
        old.word2003(f"<w:p>{run('cover')}</w:p>", old.objects_of_2003(old.compound(WORKBOOK))),
        old.rtf_with(old.compound(WORKBOOK)).replace(b"after", b"cover"),
        old.rtf_with(old.packaged("a.docx", LETTER)).replace(b"after", b"cover"),
        old.pdf_with(lines("cover"), listed=[("a.txt", "pergola")]),
        old.pdf_with(lines("cover"), pinned=[("a.txt", "pergola")]),
        old.pdf_with(lines("cover"), listed=[("a.txt", "pergola")], pinned=[("a.txt", "pergola")]),
        old.pdf_with(lines("cover"), listed=[("a.txt", "pergola")]).replace(b"c/F(", b"c/UF("),
    ],
    ids=["xls", "xlsx", "2003", "rtf", "rtf icon", "listed", "pinned", "both", "as by Poppler"],
)
def test_each_kind_of_container(data):
    assert list(texts(data).values()) == ["cover", "pergola"]


def test_an_attachment_that_has_only_a_name_in_unicode():
    name = "\ufeffплан.txt".encode("utf-16-be").hex().encode()
    data = old.pdf_with("", listed=[("a.txt", "ant"), ("b.txt", "bee")])
    data = data.replace(b"/F(a.txt)", b"/UF<%s>" % name)
    assert texts(data) == {"/план.txt": "ant", "/b.txt": "bee"}


def test_a_portfolio_without_a_page_of_text_and_with_one_name_twice():
    data = old.pdf_with("", listed=[("a.txt", "ant"), ("a.txt", "bee")])
    assert texts(data) == {"/a.txt": "ant", "/a.txt~2": "bee"}


def test_an_equation_is_no_document_and_a_damaged_object_costs_only_itself():
    notes = []
    equation = old.compound({"Equation Native": b"\x1c\0\0"})
    data = holding(old.compound(WORKBOOK), equation, old.compound(WORKBOOK)[:600])
    assert texts(data, notes=notes) == {"": "cover", "/o.xls": "pergola"}
    assert notes == ["file: left out 1 part: 1 damaged."]


def test_the_limits_of_archives_hold():
    data = LETTER
    notes = []
    for _ in range(MAX_DEPTH + 1):
        data = holding(data)
    assert list(texts(data, notes=notes).values()) == ["cover"] * (MAX_DEPTH + 1)
    large = old.pdf_with(lines("cover"), listed=[(f"{n}.txt", "ant " * 100_000) for n in "ab"])
    assert list(texts(holding(large), notes=notes, max_file_mb=1)) == ["", "/o.bin"]
    assert "files deep" in notes[0] and "larger than 1 MB" in notes[1]


@pytest.mark.parametrize("seed", range(5))
def test_olefile_reads_what_is_written(seed):
    rng = random.Random(seed)
    sizes = [0, 1, 64, 65, 4095, 4096, 4097, 70_000, 5_000_000 * (seed == 0)]
    streams = {f"s{rng.randrange(10**n)}": rng.randbytes(size) for n, size in enumerate(sizes, 3)}
    data = old.compound({**streams, "inner": streams, "empty": {}})
    read = olefile.OleFileIO(io.BytesIO(data), raise_defects=olefile.DEFECT_UNSURE)
    found = {"/".join(path): read.openstream(path).read() for path in read.listdir()}
    assert found == streams | {f"inner/{name}": value for name, value in streams.items()}
