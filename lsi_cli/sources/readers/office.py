"""DOCX, ODT and EPUB, which are zip archives of XML. Each paragraph becomes a line."""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING
from urllib.parse import unquote

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.html import declared_encoding, html_text
from lsi_cli.sources.readers.plain import with_title
from lsi_cli.sources.records import Record, UnreadableError, titled

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_DOCX_PARTS = re.compile(r"word/(footnotes|endnotes|comments|header\d*|footer\d*)\.xml")
_DOCX_MARKS = {"p": "\n", "br": " ", "cr": " ", "tab": " ", "noBreakHyphen": "-"}
_DOCX_UNSEEN = {"del", "moveFrom", "instrText", "Fallback", "pPr", "posOffset", "align"}
_ODT_MARKS = {"p": "\n", "h": "\n", "s": " ", "tab": " ", "line-break": " "}
_ODT_UNSEEN = {"tracked-changes", "note-citation", "binary-data", "creator", "date"}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # the container that Word puts an encrypted document in


class Archive:
    """A zip file whose members may unpack to no more than the file size limit, together."""

    def __init__(self, file: SourceFile) -> None:
        import zipfile

        if file.head.startswith(_OLD_OFFICE):
            raise UnreadableError(file.path, "locked, or in Word's old format")
        self.file, self.room = file, file.limit
        self.zip = zipfile.ZipFile(io.BytesIO(file.data()))
        self.names = self.zip.namelist()

    def read(self, name: str) -> bytes:
        size = self.zip.getinfo(name).file_size
        self.room -= size
        if self.room < 0:
            raise self.file.too_large()
        with self.zip.open(name) as member:
            return member.read(size)  # never more than was declared

    def xml(self, name: str) -> "Element":
        from xml.etree.ElementTree import fromstring

        return fromstring(self.read(name))

    def title(self, name: str) -> str:
        return self.xml(name).findtext(".//{*}title", "").strip() if name in self.names else ""


def read_docx(file: SourceFile) -> Iterator[Record]:
    archive = Archive(file)
    parts = ["word/document.xml", *sorted(filter(_DOCX_PARTS.fullmatch, archive.names))]
    text = "".join(_text(archive.xml(part), _DOCX_MARKS, _DOCX_UNSEEN) for part in parts)
    yield _record(archive.title("docProps/core.xml"), text)


def read_odt(file: SourceFile) -> Iterator[Record]:
    archive = Archive(file)
    manifest = "META-INF/manifest.xml"
    if manifest in archive.names and b"encryption-data" in archive.read(manifest):
        raise UnreadableError(file.path, "locked ODT")
    text = _text(archive.xml("content.xml"), _ODT_MARKS, _ODT_UNSEEN)
    yield _record(archive.title("meta.xml"), text)


def read_epub(file: SourceFile) -> Iterator[Record]:
    archive = Archive(file)
    rootfile = (
        archive.xml("META-INF/container.xml").findall(".//{*}rootfile")[0].attrib["full-path"]
    )
    package = archive.xml(rootfile)
    items = {item.get("id"): item.attrib["href"] for item in package.iterfind(".//{*}item")}
    encryption = "META-INF/encryption.xml"
    locked = archive.read(encryption) if encryption in archive.names else b""
    chapters = []
    for reference in package.iterfind(".//{*}itemref"):
        link = unquote(items[reference.get("idref")])
        name = posixpath.normpath(posixpath.join(posixpath.dirname(rootfile), link))
        if name.encode() in locked:
            raise UnreadableError(file.path, "locked EPUB")
        chapter = replace(file, content=archive.read(name))
        chapters.append(html_text(chapter.text(declared_encoding(chapter.opening)))[1])
    yield _record(package.findtext(".//{*}title", "").strip(), "\n".join(chapters))


def _record(title: str, text: str) -> Record:
    return titled("", title, text) if title else with_title(text)


def _text(root: "Element", marks: dict[str, str], unseen: set[str]) -> str:
    """The text under `root`, each element followed by its mark. Notes go to the end."""
    parts = []
    pending: list[Element | str] = [root]
    notes: list[Element | str] = []
    while pending or notes:
        if not pending:
            pending, notes = notes[::-1], []
        node = pending.pop()
        if isinstance(node, str):
            parts.append(node)
            continue
        name = node.tag.rpartition("}")[2]
        pending += [_unwrapped(node.tail), marks.get(name, "")]
        if name in ("note-body", "annotation", "txbxContent", "text-box"):
            notes += node
        elif name not in unseen:
            pending += [*reversed(node), _unwrapped(node.text)]
    return "".join(parts)


def _unwrapped(text: str | None) -> str:
    """Line ends in the XML are only its indentation."""
    return "" if not text or ("\n" in text and text.isspace()) else text.replace("\n", " ")
