"""Which office format a zip file or an OLE compound file holds, whatever its name."""

import io
import re
import struct
from contextlib import suppress
from typing import IO, Any

from lsi_cli.formats.file.source_file import SourceFile

ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
SUFFIXES = {
    "docx": ".docx .docm .dotx .dotm",
    "pptx": ".pptx .pptm .ppsx .ppsm .potx .potm",
    "xlsx": ".xlsx .xlsm .xltx .xltm",
    "xlsb": ".xlsb",
    "odt": ".odt .ott .fodt",
    "odp": ".odp .otp .fodp",
    "ods": ".ods .ots .fods",
    "epub": ".epub",
}
SPREADSHEETS = ("xlsx", "xlsb", "xls", "ods")
ENCRYPTED_PACKAGE = "EncryptedPackage"  # a stream of a compound file
_MEDIA_TYPES = {
    b"application/vnd.oasis.opendocument.text": "odt",
    b"application/vnd.oasis.opendocument.presentation": "odp",
    b"application/vnd.oasis.opendocument.spreadsheet": "ods",
    b"application/epub+zip": "epub",
}
_MAIN_PARTS = {
    "word/document.xml": "docx",
    "ppt/presentation.xml": "pptx",
    "xl/workbook.xml": "xlsx",
    "xl/workbook.bin": "xlsb",
}
_STREAMS = {"WordDocument": "doc", "Workbook": "xls", "Book": "xls", "PowerPoint Document": "ppt"}
_OLE_SUFFIXES = {
    **dict.fromkeys([".doc", ".dot"], "doc"),
    **dict.fromkeys([".xls", ".xlt"], "xls"),
    **dict.fromkeys([".ppt", ".pps", ".pot"], "ppt"),
}
_ENCRYPTED_AS = {"doc": "docx", "ppt": "pptx"}  # a package under the extension of the older format
_FLAT_ROOT = (
    r"\s*(?:<[?!][^<>]*>\s*)*+<(?:\w+:)?(wordDocument|package)\s"
    r"[^<>]*schemas\.microsoft\.com/office/"
)
_BARE_WORKSHEETS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")  # Excel 2 to 4
_BARE_WORKBOOK = rb"\x09\x08[\x06\x08\x10]\0\0[\0\5\6][\5\x10]\0"  # as reporting tools write them
_PACKAGE_NAMES = (b"mimetype", b"[Content_Types].xml", b"_rels/", b"word/", b"ppt/", b"xl/")
_LONGEST_MEDIA_TYPE = 100
_OLE_HEADER = "<30xH12xI16xI4xI"  # the sector shift, and the lengths of three tables ([MS-CFB] 2.2)


def office_format(file: SourceFile) -> str:
    """The name in `FORMATS` of the office format that the file is in, such as "docx", or "".

    The content decides. The suffix counts only if the file is too damaged to tell.
    """
    head = file.head
    if head.startswith(ZIP):
        if not any(name in head for name in _PACKAGE_NAMES):  # spares listing a large archive
            return _by_suffix(file)
        with file.open() as stream:
            return _in_zip(stream) or _by_suffix(file)
    if head.startswith(OLE):
        with file.open() as stream:
            return _in_ole(stream, _OLE_SUFFIXES.get(file.suffix) or _by_suffix(file))
    if head.startswith(b"\x09") and (
        head.startswith(_BARE_WORKSHEETS) or re.match(_BARE_WORKBOOK, head)
    ):
        return "xls"
    if head.startswith(b"<?xml") and b"<office:document " in head:  # flat OpenDocument
        declared = re.search(rb'mimetype="([^"]*?)(?:-template)?"', head)  # others may be embedded
        return _MEDIA_TYPES.get(declared[1], "") if declared else ""
    return flat_format(file)


def flat_format(file: SourceFile) -> str:
    """The format whose parts a single XML file of Word or PowerPoint holds, or nothing."""
    if b"<" not in file.head[:8] or not (root := re.match(_FLAT_ROOT, file.opening)):
        return ""
    is_slides = re.search(r'progid="PowerPoint|name="/ppt/|ppt/presentation', file.opening)
    return "pptx" if root[1] == "package" and is_slides else "docx"


def zip_format(data: bytes) -> str:
    """The office format of a zip file, such as "docx", or "" for any other zip."""
    return _in_zip(io.BytesIO(data))


def is_spreadsheet(file: SourceFile) -> bool:
    return office_format(file) in SPREADSHEETS


def is_rtf(file: SourceFile) -> bool:
    return file.head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{\\rtf")


def _by_suffix(file: SourceFile) -> str:
    return next((name for name, known in SUFFIXES.items() if file.suffix in known.split()), "")


def _in_zip(stream: IO[bytes]) -> str:
    """The name of the format that this ZIP file is a package of, or "" if it is none."""
    import zipfile  # deferred for start-up time

    with suppress(Exception), zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        if "mimetype" in names:
            with archive.open("mimetype") as member:
                declared = member.read(_LONGEST_MEDIA_TYPE).strip()
            return _MEDIA_TYPES.get(declared.removesuffix(b"-template"), "")
        if "[Content_Types].xml" in names:
            for name in (name.replace("\\", "/").lower() for name in names):
                if found := _MAIN_PARTS.get(name[:-4].rstrip("12") + name[-4:]):
                    return found
    return ""


def _in_ole(stream: IO[bytes], by_suffix: str) -> str:
    with suppress(Exception), open_storage(stream) as storage:
        if storage.exists(ENCRYPTED_PACKAGE):  # only a workbook may open without a password
            is_package = by_suffix in ("docx", "pptx", "xlsb")
            return by_suffix if is_package else _ENCRYPTED_AS.get(by_suffix, "xlsx")
        return next((name for part, name in _STREAMS.items() if storage.exists(part)), by_suffix)
    return by_suffix


def open_storage(stream: IO[bytes]) -> Any:
    """Open a compound file with olefile.

    The header's counts of sectors are checked first, since olefile would follow a chain of sectors
    that loops for as long as those counts say.
    """
    import olefile  # deferred for start-up time

    shift, *sector_counts = struct.unpack(_OLE_HEADER, stream.read(struct.calcsize(_OLE_HEADER)))
    if max(sector_counts) << shift > stream.seek(0, io.SEEK_END):
        raise ValueError("its tables of sectors are larger than the file")
    stream.seek(0)
    return olefile.OleFileIO(stream)
