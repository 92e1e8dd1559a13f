"""Office's formats of one XML file, as the parts of a package.

Word's XML of 2003 has the elements of DOCX, nearly, and all its parts under one root. That of 2006
("Flat OPC"), which PowerPoint saves too, lists the very parts of a package.
"""

import base64
import zlib
from xml.etree.ElementTree import Element, fromstring

from lsi_cli.formats.office.binary.ole import CompoundFile
from lsi_cli.formats.office.xml_names import attribute, tag

_RELATIONS = "urn:relations/"  # only the last word of a relation's type counts
_PROPERTIES = {"Title": "title", "Author": "creator", "LastSaved": "modified", "Created": "created"}


def flat_parts(data: bytes, limit: int) -> dict[str, Element | bytes]:
    """The package's parts by name. Embedded objects may unpack to `limit` bytes together."""
    root = fromstring(data.lstrip(b" \t\r\n"))
    if tag(root) == "wordDocument":
        return _parts_of_2003(root, limit)
    parts: dict[str, Element | bytes] = {}
    for part in root:
        name = attribute(part, "name")
        xml = part.find("{*}xmlData/*")
        if xml is not None:
            parts[name] = xml
        elif not attribute(part, "contentType").startswith("image/"):
            parts[name] = base64.b64decode(part.findtext("{*}binaryData", ""))
    return parts


def _parts_of_2003(root: Element, limit: int) -> dict[str, Element | bytes]:
    """Rearrange a Word 2003 XML file as the parts of a DOCX, so that one reader serves both."""
    body = Element("document")
    properties = Element("core")
    relations = Element("Relationships")
    body.extend(root.iterfind("{*}body"))
    for entry in root.iterfind("{*}DocumentProperties/*"):
        if name := _PROPERTIES.get(tag(entry)):
            entry.tag = name
            properties.append(entry)
    related: list[tuple[str, str, Element | bytes]] = [
        *(("styles", "styles.xml", styles) for styles in root.iterfind("{*}styles")),
        *(("oleObject", f"object{n}", data) for n, data in enumerate(_objects(root, limit), 1)),
    ]
    for kind, name, _ in related:
        relations.append(Element("Relationship", Id=name, Type=_RELATIONS + kind, Target=name))
    return {
        "word/document.xml": body,
        "word/_rels/document.xml.rels": relations,
        "docProps/core.xml": properties,
        **{f"word/{name}": part for _, name, part in related},
    }


def _objects(root: Element, limit: int) -> list[bytes]:
    """The embedded objects: streams of one compound file, each a length and then zlib data."""
    if not (encoded := root.findtext("{*}docOleData/{*}binData")):
        return []
    objects = []
    try:
        storage = CompoundFile(base64.b64decode(encoded))
        for name in storage.streams():
            objects.append(zlib.decompressobj().decompress(storage.read(name)[4:], limit + 1))
            if (limit := limit - len(objects[-1])) < 0:
                break
    except (OSError, ValueError, zlib.error):
        pass  # the document's own text does not depend on them
    return objects
