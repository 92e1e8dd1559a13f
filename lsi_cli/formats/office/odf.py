"""The text of OpenDocument (ISO 26300), whose three formats share paragraphs and drawings.

Character data is text only inside a paragraph or a heading, and not inside what is anchored there.
"""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element, fromstring

from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.archives.inner import Loader
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.content.properties import Properties, first_date
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.containers import ZIP
from lsi_cli.formats.office.flow import GAP, RAISED, Flow
from lsi_cli.formats.office.package import Package, resolved
from lsi_cli.formats.office.xml_names import attribute, tag

_SPACES = {"s", "tab", "line-break"}
_ANCHORED = (":drawing:1.0}", ":office:1.0}", ":dr3d:1.0}")  # namespaces
_UNSEEN_BLOCKS = {"tracked-changes", "content-validations", "binary-data", "meta", "master-styles"}
_UNSEEN_RUNS = {"ruby-text", "script", "hidden-paragraph", "number", "note-citation", "page-number"}
_FORM_CONTROLS = {"text", "textarea", "formatted-text", "combobox", "checkbox", "radio", "option"}
_MANIFEST = "META-INF/manifest.xml"


class OpenDocument:
    """A package, or the flat form, which has all the parts under one root."""

    def __init__(self, file: SourceFile, format: str) -> None:
        self.package: Package | None = None
        self.links: list[str] = []  # the targets of the links that were read so far
        if file.head.startswith(ZIP):
            self.package = Package(file, format)
            self.losses = self.package.losses
            with self.losses.part("part"):
                if _MANIFEST in self.package and b"encryption-data" in self.package.read(_MANIFEST):
                    raise UnreadableError(file.path, f"locked {format}")
        else:
            self._flat = fromstring(file.data())
            self.losses = Losses(file, format)
        self.styles = self._optional("styles.xml")

    def content(self) -> Element:
        return self.package.xml("content.xml") if self.package else self._flat

    def objects(self) -> list[Loader]:
        """Loaders for the OLE objects met so far. An OpenDocument object is read in place."""
        return self.package.objects() if self.package else []

    def master_pages(self) -> list[Element]:
        return self.styles.findall("{*}master-styles/{*}master-page")

    def headers_and_footers(self) -> list[Element]:
        """The headers and footers that are switched on."""
        return [
            element
            for page in self.master_pages()
            for element in page
            if tag(element).startswith(("header", "footer"))
            and attribute(element, "display") != "false"
        ]

    def properties(self) -> Properties:
        root = self._optional("meta.xml")
        entries = root.findall("{*}meta/*") or root
        stated = {tag(element): element.text or "" for element in entries}
        author = stated.get("initial-creator") or stated.get("creator", "")
        date = first_date(stated.get("date"), stated.get("creation-date"))
        return Properties(stated.get("title", ""), author, date)

    def _optional(self, name: str) -> Element:
        if not self.package:
            return self._flat
        with self.losses.part("part"):
            if name in self.package:
                return self.package.xml(name)
        return Element("")


def _inherited(style: str, values: dict[str, str], parents: dict[str, str]) -> str:
    """The value of the nearest of a style and its ancestors that has one."""
    seen = set()
    while style in values and not values[style] and style not in seen:
        seen.add(style)
        style = parents[style]
    return values.get(style, "") if style else ""


class TextReader:
    """Adds the text of elements to a flow. `styled` are the parts that define their styles."""

    def __init__(self, document: OpenDocument, *styled: Element) -> None:
        self.document = document
        self.flow = Flow()
        self.unseen_runs = _UNSEEN_RUNS
        self._raised = set()
        self._titles = {"Title"}
        displays: dict[str, str] = {}
        parents: dict[str, str] = {}
        for root in styled:
            for group in (*root.iterfind("{*}styles"), *root.iterfind("{*}automatic-styles")):
                for style in group:
                    format = style.find("{*}text-properties")
                    displays[attribute(style, "name")] = attribute(format, "display")
                    parents[attribute(style, "name")] = attribute(style, "parent-style-name")
                    if re.match("super|[1-9]", attribute(format, "text-position")):
                        self._raised.add(attribute(style, "name"))
                    if attribute(style, "parent-style-name") == "Title":
                        self._titles.add(attribute(style, "name"))
        self._hidden = {
            name for name in displays if name and _inherited(name, displays, parents) == "none"
        }

    def text_of(self, elements: Iterable[Element]) -> str:
        """The text of these elements alone. It is not added to `flow`."""
        outer_flow = self.flow
        self.flow = Flow()
        try:
            self.blocks(elements)
            return self.flow.text()
        finally:
            self.flow = outer_flow

    def blocks(self, elements: Iterable[Element]) -> None:
        """Add paragraphs, headings and whatever holds them, such as tables and frames."""
        for element in elements:
            name = tag(element)
            if name in ("p", "h"):
                style = attribute(element, "style-name")
                if style not in self._hidden:
                    self._runs(element)
                self.flow.end_paragraph(name == "h" or style in self._titles)
            elif name in ("title", "desc") and not len(element):
                self.flow.describe(element.text)
            elif name in ("annotation", "notes"):
                with self.flow.aside():
                    self.blocks(element)
            elif name == "a":  # around a picture or a shape
                self.document.links.append(attribute(element, "href"))
                self.blocks(element)
            elif name == "object":
                self._object(element)
            elif name == "object-ole" and self.document.package:
                self.document.package.add_object(resolved("", attribute(element, "href")))
            elif name in _FORM_CONTROLS and ":form:" in element.tag:
                if name != "option" or attribute(element, "current-selected") == "true":
                    self.flow.describe(attribute(element, "current-value"))
                    self.flow.describe(attribute(element, "label"))
            elif name == "section" and attribute(element, "display") == "none":
                continue
            elif name not in _UNSEEN_BLOCKS:
                self.blocks(element)

    def _runs(self, parent: Element) -> None:
        """Add the visible text inside a paragraph. Notes and anchored frames are set aside."""
        self.flow.add(parent.text)
        for element in parent:
            name = tag(element)
            if name in _SPACES:
                self.flow.add(" ")
            elif name == "note" or any(space in element.tag for space in _ANCHORED):
                if name == "note" or attribute(element, "anchor-type") == "as-char":
                    self.flow.add(GAP)
                with self.flow.aside():
                    self.blocks([element])
            elif name not in self.unseen_runs and not self._is_hidden(element):
                if name == "a":
                    self.document.links.append(attribute(element, "href"))
                edge = RAISED if attribute(element, "style-name") in self._raised else ""
                self.flow.add(edge)
                self._runs(element)
                self.flow.add(edge)
            self.flow.add(element.tail)

    def _is_hidden(self, run: Element) -> bool:
        return (
            attribute(run, "style-name") in self._hidden
            or attribute(run, "is-hidden") == "true"
            or attribute(run, "display") == "none"
        )

    def _object(self, element: Element) -> None:
        """A chart or a sheet inside the document, which a package keeps in a folder of its own."""
        package = self.document.package
        link = attribute(element, "href")
        name = resolved("", f"{link}/content.xml")
        with self.document.losses.part("drawing"), self.flow.aside():
            self.blocks(element)
            if package and link and "/" in name and name in package:
                self.blocks(package.xml(name))
