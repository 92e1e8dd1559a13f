"""EPUB: the chapters, in the order of the spine."""

import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.properties import Properties
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.html import HtmlPage, declared_encoding, html_page
from lsi_cli.formats.office.package import Package, resolved
from lsi_cli.formats.office.xml_names import attribute

_ENCRYPTION = "META-INF/encryption.xml"
# A converter that has no description of a picture, or no title for a chapter, puts its file's name.
_FILE_NAMES = re.compile(
    r'\salt="[^"\s<>]*\.(?:png|jpe?g|gif|svg)"|<title>[^\s<>]*\.x?html?</title>', re.I
)
_SCHEME = re.compile(r"\s*[A-Za-z][\w+.-]*:")  # a link without one stays inside the book
_DATE = re.compile(r"(?!0)\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01]))?)?")  # 0101 is "unknown"


def read_epub(file: SourceFile) -> Iterator[Record]:
    """One record of all the chapters, in the order of the spine."""
    package = Package(file, "EPUB")
    rootfile = package.xml("META-INF/container.xml").findall(".//{*}rootfile")[0]
    index_name = rootfile.attrib["full-path"]
    index = package.xml(index_name)
    items = {item.get("id"): item for item in index.iterfind(".//{*}item")}
    locked = _locked_parts(package)
    chapters: list[HtmlPage] = []
    for id in dict.fromkeys(entry.get("idref") for entry in index.iterfind(".//{*}itemref")):
        with package.losses.part("chapter"):
            name = resolved(index_name, items[id].attrib["href"])
            if unquote(name) in locked:
                raise UnreadableError(file.path, "locked EPUB")
            if "ml" in items[id].get("media-type", "xml"):  # a comic's spine may list pictures
                chapters.append(_chapter(package, name))
    text = "\n".join(chapter.text for chapter in chapters)
    package.losses.report(bool(text.strip()))
    heading = next((chapter.title for chapter in chapters if chapter.title), "")
    links = (link for chapter in chapters for link in chapter.links if _SCHEME.match(link))
    yield with_links(_properties(index).record(text, heading), links)


def _locked_parts(package: Package) -> set[str]:
    """The names of the encrypted parts. A book that anyone may read often encrypts its fonts."""
    with package.losses.part("part"):
        if _ENCRYPTION in package:
            ciphers = package.xml(_ENCRYPTION).iterfind(".//{*}CipherReference")
            return {unquote(resolved("", cipher.get("URI", ""))) for cipher in ciphers}
    return set()


def _chapter(package: Package, name: str) -> HtmlPage:
    chapter = SourceFile(package.file.path, package.file.settings, package.read(name))
    try:
        source = chapter.text(declared_encoding(chapter.opening) or "utf-8")
    except UnreadableError as error:
        raise ValueError(error.reason) from None
    return html_page(_FILE_NAMES.sub("", source))


def _properties(index: Element) -> Properties:
    dates = sorted(
        index.iterfind(".//{*}date"), key=lambda e: attribute(e, "event") == "modification"
    )
    date = _DATE.match((dates[0].text or "").strip()) if dates else None
    authors = ", ".join(filter(None, (author.text for author in index.iterfind(".//{*}creator"))))
    return Properties(index.findtext(".//{*}title", ""), authors, date[0] if date else "")
