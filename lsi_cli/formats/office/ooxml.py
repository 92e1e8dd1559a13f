"""The text of Office Open XML (ECMA-376), whose three formats share paragraphs and drawings.

Only the content of a `t` element is text. All others are structure, and many of them hold numbers
and codes that nobody sees.
"""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar
from xml.etree.ElementTree import Element

from lsi_cli.formats.content.properties import Properties, first_date
from lsi_cli.formats.office.flow import GAP, RAISED, Flow
from lsi_cli.formats.office.package import Package, targets
from lsi_cli.formats.office.xml_names import attribute, relation_id, tag

_MARKS = {
    **dict.fromkeys(["br", "cr", "tab", "ptab"], " "),
    **dict.fromkeys(["sym", "footnoteReference", "endnoteReference"], GAP),
    "noBreakHyphen": "-",
}
# Deletions, pronunciation guides, and formatting.
_UNSEEN = {"del", "moveFrom", "rt", "rPh", "pPr", "rPr", "sdtPr", "lstStyle"}
# Pictures in a line of text, and the parts of a formula.
_SET_APART = {"inline", "object", "oMath", "num", "den", "e", "sub", "sup", "deg", "fName", "lim"}


def main_part(package: Package, usual_name: str) -> str:
    """The name of the part that holds the document, or `usual_name` if no relation gives it."""
    return next(iter(targets(package.relations(), "officeDocument")), usual_name)


def core_properties(package: Package) -> Properties:
    with package.losses.part("part"):
        for name in [*targets(package.relations(), "core-properties"), "docProps/core.xml"]:
            if name in package:
                stated = {tag(element): element.text or "" for element in package.xml(name)}
                date = first_date(stated.get("modified"), stated.get("created"))
                return Properties(stated.get("title", ""), stated.get("creator", ""), date)
    return Properties()


def _is_raised(format: Element | None) -> bool:
    """Whether run properties make a superscript: `vertAlign` in Word, `baseline` in a drawing."""
    if format is None:
        return False
    is_named = attribute(format.find("{*}vertAlign"), "val") == "superscript"
    return is_named or format.get("baseline", "0")[:1] not in "0-"


def shown_lines(package: Package, name: str, elements: Iterable[Element]) -> list[str]:
    """The lines of these elements of a part, for a format that has no paragraphs of its own."""
    reader = PartReader(package, name, Flow())
    reader.walk(elements)
    return list(filter(None, reader.flow.text().splitlines()))


class PartReader:
    """Adds the text of one part to a flow, with that of the charts and diagrams that it shows."""

    def __init__(self, package: Package, name: str, flow: Flow) -> None:
        self.package = package
        self.name = name
        self.flow = flow
        self.relations = package.relations(name)

    def read(self) -> None:
        self.walk(self.package.xml(self.name))

    def walk(self, elements: Iterable[Element]) -> None:
        """Add the visible text of these elements, and of all inside them, to the flow."""
        for element in elements:
            name = tag(element)
            if handler := self.handlers.get(name):
                handler(self, element)
            elif name in _MARKS:
                self.flow.add(_MARKS[name])
            elif name in _SET_APART:
                self.flow.add(GAP)
                self.walk(element)
                self.flow.add(GAP)
            elif name not in _UNSEEN:
                self.walk(element)

    def _text(self, element: Element) -> None:
        self.flow.add(element.text)
        self.walk(element)  # in a diagram, it holds paragraphs

    def _run(self, element: Element) -> None:
        edge = RAISED if _is_raised(element.find("{*}rPr")) else ""
        self.flow.add(edge)
        self.walk(element)
        self.flow.add(edge)

    def _paragraph(self, element: Element) -> None:
        self.walk(element)
        self.flow.end_paragraph()

    def _comment(self, element: Element) -> None:
        """Plain text in some kinds of comment, and runs in others."""
        self.flow.add(element.text)
        self._paragraph(element)

    def _box(self, element: Element) -> None:
        with self.flow.aside():
            self.walk(element)

    def _field(self, element: Element) -> None:
        if element.get("type") != "slidenum":
            self.walk(element)

    def _alternatives(self, element: Element) -> None:
        """Read one branch of `mc:AlternateContent`, as all hold the same content."""
        with_text = [branch for branch in element if branch.find(".//{*}t") is not None]
        self.walk((with_text or list(element))[:1])

    def _described(self, element: Element) -> None:
        for name in ("title", "descr", "alt", "string"):
            self.flow.describe(element.get(name))
        self.walk(element)

    def _labels(self, element: Element) -> None:
        """A chart's titles, and the names of its series and categories."""
        for label in element.iterfind(".//{*}v"):
            self.flow.describe(label.text)
        self.walk(element.iterfind("{*}rich"))

    def _graphic(self, element: Element) -> None:
        """A chart or a diagram, which has a part of its own."""
        if link := self.relations.pop(attribute(element, "dm") or relation_id(element), None):
            with self.package.losses.part("drawing"), self.flow.aside():
                shown = PartReader(self.package, link.target, self.flow)
                shown.relations.clear()  # so that no ring of parts can be followed
                shown.read()
        self.walk(element)

    handlers: ClassVar[dict[str, Callable[[Any, Element], None]]] = {
        "t": _text,
        "r": _run,
        "p": _paragraph,
        "text": _comment,
        "txbxContent": _box,
        "fld": _field,
        "AlternateContent": _alternatives,
        **dict.fromkeys(["docPr", "cNvPr", "shape", "textpath"], _described),
        **dict.fromkeys(["tx", "strCache", "strLit", "multiLvlStrCache"], _labels),
        **dict.fromkeys(["chart", "relIds"], _graphic),
    }
