"""Which office format a zip file or an OLE compound file holds, whatever its name."""

import io
import struct
from contextlib import suppress
from typing import IO, Any

from lsi_cli.formats.file.source_file import SourceFile

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
SUFFIXES = {
    "docx": ".docx .docm .dotx .dotm",
    "pptx": ".pptx .pptm .ppsx .ppsm .potx .potm",
    "xlsx": ".xlsx .xlsm .xltx .xltm",
    "odt": ".odt .ott .fodt",
    "odp": ".odp .otp .fodp",
    "ods": ".ods .ots .fods",
    "epub": ".epub",
}
SPREADSHEETS = ("xlsx", "xls", "ods")
_MEDIA_TYPES = {
    b"application/vnd.oasis.opendocument.text": "odt",
    b"application/vnd.oasis.opendocument.presentation": "odp",
    b"application/vnd.oasis.opendocument.spreadsheet": "ods",
    b"application/epub+zip": "epub",
}
_MAIN_PARTS = {"word/document": "docx", "ppt/presentation": "pptx", "xl/workbook": "xlsx"}
_STREAMS = {"WordDocument": "doc", "Workbook": "xls", "Book": "xls"}
_OLE_SUFFIXES = {".doc": "doc", ".dot": "doc", ".xls": "xls", ".xlt": "xls"}
_BARE_WORKSHEETS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")  # Excel 2 to 4
_PACKAGE_NAMES = (b"mimetype", b"[Content_Types].xml", b"_rels/", b"word/", b"ppt/", b"xl/")
_LONGEST_MEDIA_TYPE = 100
_OLE_HEADER = "<30xH12xI16xI4xI"  # the sector shift, and the lengths of three tables ([MS-CFB] 2.2)


def office_format(file: SourceFile) -> str:
    """Its name in the table of formats, or nothing. Only a damaged file goes by its suffix."""
    head = file.head
    if head.startswith(ZIP):
        if not any(name in head for name in _PACKAGE_NAMES):  # spares listing a large archive
            return _by_suffix(file)
        with file.open() as stream:
            return _in_zip(stream) or _by_suffix(file)
    if head.startswith(OLE):
        with file.open() as stream:
            return _in_ole(stream) or _OLE_SUFFIXES.get(file.suffix) or _by_suffix(file)
    if head.startswith(_BARE_WORKSHEETS):
        return "xls"
    if head.startswith(b"<?xml") and b"<office:document " in head:  # flat OpenDocument
        found = (name for kind, name in _MEDIA_TYPES.items() if b'mimetype="' + kind in head)
        return next(found, "")
    return ""


def is_spreadsheet(file: SourceFile) -> bool:
    return office_format(file) in SPREADSHEETS


def is_rtf(file: SourceFile) -> bool:
    return file.head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{\\rtf")


def _by_suffix(file: SourceFile) -> str:
    return next((name for name, known in SUFFIXES.items() if file.suffix in known.split()), "")


def _in_zip(stream: IO[bytes]) -> str:
    import zipfile

    with suppress(Exception), zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        if "mimetype" in names:
            with archive.open("mimetype") as member:
                declared = member.read(_LONGEST_MEDIA_TYPE).strip()
            return _MEDIA_TYPES.get(declared.removesuffix(b"-template"), "")
        if "[Content_Types].xml" in names:
            for name in (name.replace("\\", "/").lower() for name in names):
                if name.endswith(".xml") and (found := _MAIN_PARTS.get(name[:-4].rstrip("12"))):
                    return found
    return ""


def _in_ole(stream: IO[bytes]) -> str:
    with suppress(Exception), open_storage(stream) as storage:
        return next((name for part, name in _STREAMS.items() if storage.exists(part)), "")
    return ""


def open_storage(stream: IO[bytes]) -> Any:
    """olefile's view of a compound file. It would follow a ring of sectors as far as it is told."""
    import olefile

    shift, *sector_counts = struct.unpack(_OLE_HEADER, stream.read(struct.calcsize(_OLE_HEADER)))
    if max(sector_counts) << shift > stream.seek(0, io.SEEK_END):
        raise ValueError("its tables of sectors are larger than the file")
    stream.seek(0)
    return olefile.OleFileIO(stream)
