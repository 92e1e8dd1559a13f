"""The file in an embedded object ([MS-OLEDS]): a document, a PDF, or any file behind an icon."""

import re
import struct
from collections.abc import Iterator
from functools import partial

from lsi_cli.formats.archives.inner import InnerFile, Loader
from lsi_cli.formats.office.binary.ole import CompoundFile
from lsi_cli.formats.office.containers import OLE, zip_format

_PACKAGED = "\x01Ole10Native"
# A stream that tells an object which is a document itself, and that document's extension.
_DOCUMENTS = {
    "WordDocument": ".doc",
    "Workbook": ".xls",
    "Book": ".xls",
    "PowerPoint Document": ".ppt",
    "__properties_version1.0": ".msg",
}
_ZIP_STREAMS = ("Package", "package_stream", "EmbeddedOdf")  # OOXML, and two for OpenDocument
_PDF_STREAM = "CONTENTS"
# What the Packager writes before a file: its label, its path, and the path of a temporary copy.
_PACKAGER_HEADER = re.compile(rb"\x02\0([^\0]*)\0[^\0]*\0..\x03\0(....)", re.S)
_EMBEDDED = 2  # the format of an object of OLE 1, as opposed to a link


def object_file(name: str, data: bytes) -> InnerFile | None:
    """None for an object without a document, such as an equation, a control or a drawing.

    `name` is what its container calls it, and gets the extension of what is found.
    """
    if not data.startswith(OLE):
        return InnerFile(name, data)
    storage = CompoundFile(data)
    stem = name.removesuffix(".bin")
    for stream, suffix in _DOCUMENTS.items():
        if stream in storage:
            return InnerFile(stem.removesuffix(suffix) + suffix, data)
    for stream in _ZIP_STREAMS:
        if stream in storage:
            data = storage.read(stream)
            format = zip_format(data)  # or else a formula or a chart, as LibreOffice embeds them
            return InnerFile(f"{stem}.{format}", data) if format else None
    if _PDF_STREAM in storage and (data := storage.read(_PDF_STREAM)).startswith(b"%PDF-"):
        return InnerFile(f"{stem}.pdf", data)
    return _packaged_file(storage.read(_PACKAGED)[4:]) if _PACKAGED in storage else None


def stored_objects(storage: CompoundFile, paths: list[str]) -> Iterator[Loader]:
    """A loader for the embedded object in each of the storages at `paths`."""

    def load(number: int, path: str) -> InnerFile | None:
        return object_file(f"object{number}", storage.extract(path))

    return (partial(load, number, path) for number, path in enumerate(paths, 1))


def ole1_object_file(name: str, data: bytes) -> InnerFile | None:
    """The file in an OLE 1 object, as RTF embeds it: class, topic and item names, then data."""
    if int.from_bytes(data[4:8], "little") != _EMBEDDED:
        return None
    position = 8
    for _ in range(3):
        position = _length_prefixed(data, position)[1]
    native = _length_prefixed(data, position)[0]
    return object_file(name, native) if native.startswith(OLE) else _packaged_file(native)


def _packaged_file(native: bytes) -> InnerFile | None:
    if not (header := _PACKAGER_HEADER.match(native)):
        return None
    data, position = _length_prefixed(native, header.end() + int.from_bytes(header[2], "little"))
    name = header[1].decode("cp1252", "replace")
    if len(native) > position + 8:  # since Windows Vista, the copy's path follows in Unicode
        name = _length_prefixed(native, position, unit=2)[0].decode("utf-16-le", "replace") or name
    return InnerFile(re.split(r"[/\\]", name)[-1], data)


def _length_prefixed(data: bytes, position: int, unit: int = 1) -> tuple[bytes, int]:
    """The bytes after a 32-bit length, in units of `unit` bytes, and the position after them."""
    end = position + 4 + unit * struct.unpack_from("<I", data, position)[0]
    return data[position + 4 : end], end
