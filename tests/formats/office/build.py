"""Small office files and PDFs, and the reading of them in this process."""

from pathlib import Path

from lsi_cli.config import IndexSettings
from lsi_cli.formats.extract import read_records
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.table import format_of
from lsi_cli.progress import listener
from tests.formats.office.rich import NAMESPACES
from tests.formats.samples import archive

_OOXML = " ".join(
    f'xmlns:{prefix}="urn:{prefix}"' for prefix in ("w", "a", "p", "r", "c", "m", "v")
)


def records(data, name="file", named=False, notes=None, **settings):
    """The records of a file with these bytes. Notices are appended to the list `notes`."""
    file = SourceFile(Path(name), IndexSettings(**settings), data)
    token = listener.set(([] if notes is None else notes).append)
    try:
        return read_records(file, format_of(file, named))
    finally:
        listener.reset(token)


def read(data, name="file", **options):
    """The file's only record."""
    (record,) = records(data, name, **options)
    return record


def title(record):
    return " ".join(record.text[record.title_start : record.title_end].split())


def pages(record):
    return [" ".join(page.split()) for page in record.text.split("\f")]


def part(root, content):
    """The XML of an OOXML part with this root element."""
    return f'<{root} xmlns="urn:main" {_OOXML}>{content}</{root}>'


def links(*pairs):
    """A relationships part for these (kind, target) pairs, with the ids r1, r2 and so on."""
    entries = (
        f'<Relationship Id="r{number}" Type="urn:kinds/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(pairs, 1)
    )
    return f"<Relationships>{''.join(entries)}</Relationships>"


def package(main, content, related=(), parts=None):
    """An OOXML zip whose part `main` has `content` and the relationships `related`."""
    folder, _, name = main.rpartition("/")
    return archive(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": links(("officeDocument", f"/{main}")),
            main: content,
            f"{folder}/_rels/{name}.rels": links(*related),
            **(parts or {}),
        }
    )


def run(text, format=""):
    """A run of Word, with `format` as its run properties."""
    return f"<w:r>{f'<w:rPr>{format}</w:rPr>' if format else ''}<w:t>{text}</w:t></w:r>"


def docx(body, related=(), parts=None, main="word/document.xml"):
    return package(main, part("w:document", f"<w:body>{body}</w:body>"), related, parts)


def xlsx(sheets, parts=None, related=(), settings=""):
    """Each sheet is a list of rows of values, or else its XML."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return "<c/>" if value is None else f"<c><v>{value}</v></c>"

    sheet_parts = {}
    entries = ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        if not isinstance(rows, str):
            rows = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        sheet_parts[f"xl/{number}.xml"] = part("worksheet", f"<sheetData>{rows}</sheetData>")
        entries += f'<sheet name="{name}" sheetId="9" r:id="r{number}"/>'
    related = [*(("worksheet", f"/{name}") for name in sheet_parts), *related]
    book = part("workbook", f"{settings}<sheets>{entries}</sheets>")
    return package("xl/workbook.xml", book, related, sheet_parts | (parts or {}))


def odf(kind, body):
    content = f"<office:body><office:{kind}>{body}</office:{kind}></office:body>"
    root = f"<office:document-content {NAMESPACES}>{content}</office:document-content>"
    return archive(
        {
            "mimetype": f"application/vnd.oasis.opendocument.{kind}",
            "content.xml": root,
        }
    )


def lines(*texts, size=12):
    """The content stream of a PDF page that shows these lines."""
    shown = " T* ".join(f"({text}) Tj" for text in texts)
    return f"BT /F {size} Tf {size * 1.3} TL 40 700 Td {shown} ET"


def pdf(*contents, annotations=(), form="", info="", font="", picture=None):
    """A content of None is a page that is lost. The annotations are the objects from 10 on."""
    objects = {
        1: f"<</Type/Catalog/Pages 2 0 R{form and f'/AcroForm<</Fields[{form}]>>'}>>",
        3: f"<</Type/Font/Subtype/Type1/BaseFont/Helvetica{font}>>",
        4: f"<<{info}>>",
    }
    if picture is not None:
        height, width = picture.shape
        kind = (
            f"/Subtype/Image/Width {width}/Height {height}/ColorSpace/DeviceGray/BitsPerComponent 8"
        )
        objects[5] = _stream(picture.tobytes().decode("latin-1"), kind)
    for number, entries in enumerate(annotations, 10):
        objects[number] = f"<<{entries}/Rect[50 50 250 70]>>"
    shown = " ".join(
        f"{n} 0 R" for n, entries in enumerate(annotations, 10) if "/Subtype" in entries
    )
    kids = range(50, 50 + 2 * len(contents), 2)
    for number, content in zip(kids, contents, strict=True):
        if content is not None:
            objects[number] = (
                f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents {number + 1} 0 R"
                f"/Resources<</Font<</F 3 0 R>>/XObject<</I 5 0 R>>>>"
                f"/Annots[{shown if number == kids[-1] else ''}]>>"
            )
            objects[number + 1] = _stream(content)
    objects[2] = f"<</Type/Pages/Count {len(kids)}/Kids[{' '.join(f'{n} 0 R' for n in kids)}]>>"
    body = "".join(f"{number} 0 obj\n{value}\nendobj\n" for number, value in objects.items())
    # PDFium makes the table of offsets itself.
    return f"%PDF-1.7\n{body}trailer\n<</Root 1 0 R/Info 4 0 R>>\n%%EOF\n".encode("latin-1")


def _stream(content, entries=""):
    return f"<<{entries}/Length {len(content)}>>\nstream\n{content}\nendstream"
