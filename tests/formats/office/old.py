"""Files in formats that LibreOffice does not save, made here by their specifications."""

import base64
import struct
import zlib
from itertools import accumulate

from lsi_cli.formats.office.binary.ole_writer import Storage, compound_bytes
from tests.formats.office.build import links, package, part, pdf, run


def compound(tree):
    """A dict is a storage, and bytes are a stream."""

    def stored(value):
        return (
            value if isinstance(value, bytes) else Storage({k: stored(v) for k, v in value.items()})
        )

    return compound_bytes(stored(tree))


def counted(data, unit=1):
    """The data after its 32-bit length, which is in units of `unit` bytes."""
    return struct.pack("<I", len(data) // unit) + data


def word95(stored, pieces=None, charsets=(0,), runs=(), flags=0):
    """`pieces` are the ranges of `stored` that a fast save lists. A run is a range and sprms."""
    start = 512
    width = 2 if flags & 0x1000 else 1
    stream = bytearray(start) + stored.ljust(512, b"\0")
    length = sum(end - first for first, end in pieces or [(0, len(stored))]) // width
    struct.pack_into(
        "<HH6xH12xII", stream, 0, 0xA5DC, 104, flags | 4 * bool(pieces), start, start + len(stored)
    )
    struct.pack_into("<I", stream, 0x34, length)

    def add(number, structure):
        struct.pack_into("<II", stream, 0x58 + 8 * number, len(stream), len(structure))
        stream.extend(structure)

    if runs:
        edges = [start + runs[0][0], *(start + end for _, end, _ in runs)]
        page = bytearray(
            struct.pack(f"<{len(edges)}I", *edges).ljust(511, b"\0") + bytes([len(runs)])
        )
        for number, (_, _, sprms) in enumerate(runs):
            page[4 * len(edges) + number] = 100 + 10 * number
            page[200 + 20 * number : 201 + 20 * number + len(sprms)] = bytes([len(sprms)]) + sprms
        stream.extend(page)
        add(12, struct.pack("<IIH", edges[0], edges[-1], 2))
    add(1, struct.pack("<3H", 4, 0, 8))
    add(15, b"\0\0" + b"".join(bytes([7, 0, 0, 0, charset, 0, 65, 0]) for charset in charsets))
    if pieces:
        places = list(accumulate(((end - first) // width for first, end in pieces), initial=0))
        table = struct.pack(f"<{len(places)}I", *places)
        table += b"".join(struct.pack("<2xI2x", start + first) for first, _ in pieces)
        add(33, b"\x02" + counted(table))
    return compound({"WordDocument": bytes(stream)})


def biff(*records):
    """An XLS stream of these (type, data) records."""
    return b"".join(struct.pack("<HH", kind, len(data)) + data for kind, data in records)


def bof(kind):
    """The BOF record that starts a substream: 5 for the workbook, 0x10 for a sheet."""
    return 0x809, struct.pack("<HH12x", 0x600, kind)


def xls(sheet, settings=(), start=None):
    """A workbook's stream, with one sheet of these records."""

    def head(position):
        return biff(bof(5), *settings, (0x85, struct.pack("<I2xBB", position, 4, 0) + b"Fees"), EOF)

    return head(len(head(0)) if start is None else start) + biff(bof(0x10), *sheet, EOF)


def label(row, column, text):
    """The Label record of a cell with text."""
    return 0x204, struct.pack("<4HB", row, column, 0, len(text), 1) + text.encode("utf-16-le")


EOF = 0x0A, b""


def wide(text):
    """A string in UTF-16, after its length."""
    return counted(text.encode("utf-16-le"), 2)


def binary_part(*records):
    """An XLSB part of these (type, data) records."""

    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return b"".join(seven_bits(kind) + seven_bits(len(data)) + data for kind, data in records)


def _cell(kind, column, value, style=0):
    return kind, struct.pack("<II", column, style) + value


XLSB = package(
    "xl/workbook.bin",
    binary_part((153, bytes(8)), (156, bytes(8) + wide("r1") + wide("Fees"))),
    [("worksheet", "1.bin"), ("sharedStrings", "s.bin"), ("styles", "f.bin")],
    {
        "xl/s.bin": binary_part((19, b"\0" + wide("id")), (19, b"\0" + wide("Привет " * 20))),
        "xl/f.bin": binary_part(
            (44, b"\xa4\0" + wide("00000")),
            (47, b"\0\0\x09\0"),
            (617, b""),
            *((47, struct.pack("<HH", 0, format)) for format in (0, 164, 14)),
        ),
        "xl/1.bin": binary_part(
            (0, struct.pack("<I", 0)),
            _cell(7, 0, bytes(4)),
            _cell(6, 1, wide("text")),
            (17, bytes(4) + wide("date")),
            (0, struct.pack("<I", 4)),
            _cell(2, 0, struct.pack("<i", 501 << 2 | 2), style=1),
            _cell(8, 1, wide("tarred rope") + bytes(6)),
            _cell(5, 2, struct.pack("<d", 45355), style=2),
            _cell(2, 3, struct.pack("<i", -250 << 2 | 3)),
            _cell(4, 4, b"\1"),
            _cell(11, 5, b"\7"),
            (479, bytes(2) + wide("&Ckestrel") + b"\xff" * 20),
        ),
        "xl/_rels/1.bin.rels": links(("comments", "c.bin")),
        "xl/c.bin": binary_part((632, wide("A")), (635, bytes(36)), (637, b"\0" + wide("verify"))),
    },
)


def packaged(name, data):
    """What Windows's Packager stores of a file that was dropped into a document."""
    path = f"C:\\Temp\\{name}"
    narrow = path.encode("cp1252", "replace") + b"\0"
    head = b"\2\0" + name.encode("cp1252", "replace") + b"\0" + narrow + b"\0\0\3\0"
    return head + counted(narrow) + counted(data) + wide(path) + wide(name) + wide(path)


def rtf_with(native):
    names = b"".join(map(counted, [b"Package\0", b"", b""]))
    digits = (struct.pack("<II", 0x501, 2) + names + counted(native)).hex("\n", 39)
    return rb"{\rtf1 before {\object\objemb{\*\objdata %s}{\result}} after}" % digits.encode()


def word2003(body, more=""):
    spaces = (
        'xmlns:w="http://schemas.microsoft.com/office/word/2003/wordml" xmlns:o="urn:o" '
        'xmlns:aml="urn:aml" xmlns:wx="urn:wx"'
    )
    content = f"{more}<w:body><wx:sect>{body}</wx:sect></w:body>"
    root = f"<w:wordDocument {spaces}>{content}</w:wordDocument>"
    return f'<?xml version="1.0"?>\n<?mso-application progid="Word.Document"?>\n{root}'.encode()


def objects_of_2003(data):
    storage = compound({"_1": struct.pack("<I", len(data)) + zlib.compress(data)})
    return (
        f"<w:docOleData><w:binData>{base64.b64encode(storage).decode()}</w:binData></w:docOleData>"
    )


def flat_package(parts):
    """Word's XML of 2006."""

    def content(data):
        if isinstance(data, str):
            return f"<pkg:xmlData>{data}</pkg:xmlData>"
        return f"<pkg:binaryData>{base64.encodebytes(data).decode()}</pkg:binaryData>"

    listed = "".join(f'<pkg:part pkg:name="/{n}">{content(d)}</pkg:part>' for n, d in parts.items())
    space = 'xmlns:pkg="http://schemas.microsoft.com/office/2006/xmlPackage"'
    return f'\ufeff<?xml version="1.0"?><pkg:package {space}>{listed}</pkg:package>'.encode()


def pdf_with(*contents, listed=(), pinned=()):
    """Each attached file is a name and a text."""
    objects = ""
    entries = {}
    for number, (name, text) in enumerate(dict.fromkeys([*listed, *pinned]), 100):
        objects += f"{number} 0 obj\n<</Length {len(text)}>>\nstream\n{text}\nendstream\nendobj\n"
        entries[name, text] = f"<</Type/Filespec/F({name})/EF<</F {number} 0 R>>>>"
    names = "".join(f"({n:03}){entries[file]}" for n, file in enumerate(listed))
    data = pdf(*contents, annotations=[f"/Subtype/FileAttachment/FS{entries[f]}" for f in pinned])
    data = data.replace(
        b"/Catalog", f"/Catalog/Names<</EmbeddedFiles<</Names[{names}]>>>>".encode()
    )
    return data.replace(b"trailer", f"{objects}trailer".encode())


FAST_SAVED = word95(
    "старый балла\rЧетыре ".encode("cp1251"), [(13, 20), (7, 13)], (0, 204), [(0, 20, b"\x5d\1\0")]
)
FLAT = flat_package(
    {
        "_rels/.rels": links(("officeDocument", "word/document.xml")),
        "word/document.xml": part("w:document", f"<w:p>{run('scaff')}{run('olding')}</w:p>"),
        "word/_rels/document.xml.rels": links(("footnotes", "n.xml"), ("oleObject", "o.bin")),
        "word/n.xml": part("w:footnotes", f"<w:footnote><w:p>{run('granite')}</w:p></w:footnote>"),
        "word/fontTable.xml": part("w:fonts", '<w:font w:name="Palatino Linotype"/>'),
        "word/o.bin": compound({"\x01Ole10Native": counted(packaged("a.txt", b"okapi"))}),
    }
)
SAMPLES = {
    "sheet.xlsb": XLSB,
    "sheet-bare.xls": xls(
        [label(0, 0, "id"), label(0, 1, "text"), label(1, 0, "a"), label(1, 1, "b")]
    ),
    "fast.doc": FAST_SAVED,
    "flat.xml": FLAT,
    "object.rtf": rtf_with(packaged("a.txt", b"okapi")),
    "portfolio.pdf": pdf_with("", listed=[("a.txt", "okapi")], pinned=[("b.txt", "gnu")]),
}
