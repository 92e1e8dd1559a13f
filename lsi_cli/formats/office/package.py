"""A zip file of XML parts, which OOXML, OpenDocument and EPUB all are, or its flat form."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring, iterparse, tostring

from lsi_cli.formats.archives.inner import InnerFile, Loader
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.containers import ENCRYPTED_PACKAGE, OLE, flat_format
from lsi_cli.formats.office.embedded import object_file
from lsi_cli.formats.office.flat import flat_parts
from lsi_cli.formats.office.passwords import unlocked

_OBJECTS = ("oleObject", "package")  # kinds of relation
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # all three specifications allow no other


class Relation(NamedTuple):
    kind: str  # the last word of its type, such as "slide"
    target: str  # the name of a part


class Package:
    """The parts of a package, by name. Together they may unpack to the file size limit."""

    def __init__(self, file: SourceFile, format: str) -> None:
        data = file.data()
        if data.startswith(OLE) and ENCRYPTED_PACKAGE.encode("utf-16-le") in data:
            data = unlocked(file, format)
        self.file = file
        self.losses = Losses(file, format)
        # The targets of the hyperlinks in the parts whose relations were read, by part and id.
        self.hyperlinks: dict[tuple[str, str], str] = {}
        self._objects: dict[str, None] = {}  # the parts that are embedded in those, in order
        self._room = file.limit
        self._members: dict[str, zipfile.ZipInfo | Element | bytes]
        if flat_format(file):
            self._members = {
                _key(name): part for name, part in flat_parts(data, file.limit).items()
            }
        else:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            self._members = {_key(member.filename): member for member in self._zip.infolist()}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._members

    def names(self) -> list[str]:
        return list(self._members)

    def read(self, name: str) -> bytes:
        member = self._members[_key(name)]
        if not isinstance(member, zipfile.ZipInfo):
            return member if isinstance(member, bytes) else tostring(member)
        if member.compress_type not in _METHODS:
            raise zipfile.BadZipFile(name)
        self._room -= member.file_size
        if self._room < 0:
            raise self.file.too_large()
        with self._zip.open(member) as stream:
            return stream.read(member.file_size)  # never more than was declared

    def xml(self, name: str) -> Element:
        if isinstance(parsed := self._members[_key(name)], Element):
            return parsed
        return fromstring(self.read(name).lstrip(b" \t\r\n"))

    def elements(self, name: str) -> Iterator[Element]:
        """Each element as it ends, for a part so large that the caller clears what it has used."""
        return (element for _, element in iterparse(io.BytesIO(self.read(name))))

    def relations(self, source: str = "") -> dict[str, Relation]:
        """What an OOXML part, or the package itself, refers to, by id."""
        folder, base = posixpath.split(source)
        name = posixpath.join(folder, "_rels", f"{base}.rels")
        relations = {}
        with self.losses.part("part"):
            for link in self.xml(name) if name in self else ():
                kind = link.get("Type", "").rpartition("/")[2]
                if link.get("TargetMode") != "External":
                    target = resolved(source, link.get("Target", ""))
                    relations[link.get("Id", "")] = Relation(kind, target)
                    if kind in _OBJECTS and "chart" not in folder:  # a chart has its data's labels
                        self.add_object(target)
                elif kind == "hyperlink":
                    self.hyperlinks[source, link.get("Id", "")] = link.get("Target", "")
        return relations

    def add_object(self, name: str) -> None:
        if name in self:
            self._objects[name] = None

    def objects(self) -> list[Loader]:
        """What is embedded in the parts whose relations were read."""

        def load(name: str) -> InnerFile | None:
            return object_file(posixpath.basename(name), self.read(name))

        return [partial(load, name) for name in self._objects]


def targets(relations: dict[str, Relation], *kinds: str) -> list[str]:
    """The names of the parts that relations of these kinds lead to, in the order of `kinds`."""
    found = (link.target for kind in kinds for link in relations.values() if link.kind == kind)
    return list(dict.fromkeys(found))


def resolved(source: str, link: str) -> str:
    """The part that a link in the part `source` leads to."""
    path = posixpath.join(posixpath.dirname(source), link.partition("#")[0].replace("\\", "/"))
    return posixpath.normpath(path).lstrip("/")


def _key(name: str) -> str:
    """A part's name as it is compared. Writers differ in case, %-escapes and slashes."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()
