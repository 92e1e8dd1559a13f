"""DOCX and Word's flat XML: the body, then its notes, comments, headers and footers."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from lsi_cli.documents.records import Record
from lsi_cli.formats.archives.inner import admit, inner_records, with_inner_files
from lsi_cli.formats.content.links import field_target, with_links
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.flow import GAP, Flow
from lsi_cli.formats.office.ooxml import PartReader, core_properties, main_part
from lsi_cli.formats.office.package import Package, targets
from lsi_cli.formats.office.xml_names import attribute, relation_id

_SIDE_PARTS = ("footnotes", "endnotes", "comments", "header", "footer")
_USUAL_SIDE_PART = re.compile(rf"word/({'|'.join(_SIDE_PARTS)})\d*\.xml")
_HEADING_STYLE = re.compile(r"title|heading ?[1-9]", re.I)  # built-in names are never translated
_MAX_STYLE_DEPTH = 50  # a longer chain of `basedOn` is a loop
_BODY_LEVEL = "9"  # the outline level of what is no heading


class _Styles(NamedTuple):
    headings: set[str]
    hidden: set[str]  # has "" if paragraphs that name no style are hidden


def read_docx(file: SourceFile) -> Iterator[Record]:
    """The body, then its notes, comments, headers and footers; and any embedded files."""
    package = Package(file, "DOCX")
    flow = Flow()
    body = _WordReader(package, main_part(package, "word/document.xml"), flow)
    body.styles = _styles(package, targets(body.relations, "styles"))
    body.read()
    side_parts = targets(body.relations, *_SIDE_PARTS)
    seen = set()
    for name in side_parts or sorted(filter(_USUAL_SIDE_PART.fullmatch, package.names())):
        with package.losses.part("part"):
            side = _WordReader(package, name, Flow())
            side.styles = body.styles
            side.read()
            flow.links += side.flow.links
            if (text := side.flow.text()) not in seen:  # each section repeats its header
                seen.add(text)
                with flow.aside():
                    flow.add_lines(text)
    record = core_properties(package).record(flow.text(), flow.heading)
    package.losses.report(bool(record.text.strip()))
    record = with_links(record, [*package.hyperlinks.values(), *flow.links])
    return with_inner_files(record, file, package.objects())


def _styles(package: Package, parts: list[str]) -> _Styles:
    """The ids of the styles that make a heading, and of those that hide text."""
    styles = _Styles(set(), set())
    for part in parts:
        with package.losses.part("part"):
            defined = {attribute(s, "styleId"): s for s in package.xml(part).iterfind("{*}style")}
            for id, style in defined.items():
                if _HEADING_STYLE.fullmatch(_value(style, "{*}name")) or _is_outlined(style):
                    styles.headings.add(id)
                if _hides(style, defined):
                    is_default = attribute(style, "default") in ("1", "true", "on")
                    is_of_paragraphs = attribute(style, "type") == "paragraph"
                    styles.hidden.update([id, ""] if is_default and is_of_paragraphs else [id])
    return styles


def _hides(style: Element, defined: dict[str, Element]) -> bool:
    """Whether a style hides its text: `w:vanish` in it, or in the nearest ancestor with one."""
    for _ in range(_MAX_STYLE_DEPTH):
        if (switch := style.find("{*}rPr/{*}vanish")) is not None:
            return _is_on(switch)
        if (parent := defined.get(_value(style, "{*}basedOn"))) is None:
            break
        style = parent
    return False


def _value(element: Element, path: str, default: str = "") -> str:
    return attribute(element.find(path), "val", default)


def _is_on(switch: Element | None) -> bool:
    return switch is not None and attribute(switch, "val") not in ("0", "false", "off")


def _is_outlined(element: Element) -> bool:
    return _value(element, "{*}pPr/{*}outlineLvl", _BODY_LEVEL) != _BODY_LEVEL


class _WordReader(PartReader):
    def __init__(self, package: Package, name: str, flow: Flow) -> None:
        super().__init__(package, name, flow)
        self.styles = _Styles(set(), set())
        self._is_hidden = False  # by the style of the paragraph that is being read
        self._headers_seen: set[str] = set()
        self._in_code: list[bool] = []  # for each open field: whether its result is still to come
        self._code: list[str] = []  # the pieces of a field's code since its last mark

    def _paragraph(self, element: Element) -> None:
        # Each paragraph starts with no open field, so one that never ends hides only its own text.
        outer_fields = self._in_code
        self._in_code = []
        style = _value(element, "{*}pPr/{*}pStyle")
        was_hidden = self._is_hidden
        self._is_hidden = style in self.styles.hidden
        self.walk(element)
        self.walk(element.iterfind("{*}pPr/{*}sectPr"))
        self._in_code = outer_fields
        self._is_hidden = was_hidden
        is_heading = style in self.styles.headings or bool(_HEADING_STYLE.fullmatch(style))
        self.flow.end_paragraph(not self.flow.heading and (is_heading or _is_outlined(element)))

    def _run(self, element: Element) -> None:
        is_hidden = self._is_hidden
        if len(element) and element[0].tag.endswith("}rPr"):
            set_here = {child.tag.rpartition("}")[2]: child for child in element[0]}
            if "vanish" in set_here:
                is_hidden = _is_on(set_here["vanish"])
            elif "rStyle" in set_here:  # two styles that hide undo each other
                is_hidden ^= attribute(set_here["rStyle"], "val") in self.styles.hidden
        if is_hidden:
            self.walk(element.iterfind("{*}fldChar"))
            return
        super()._run(element)

    def _text(self, element: Element) -> None:
        if not any(self._in_code):
            self.flow.add(element.text)

    def _field_mark(self, element: Element) -> None:
        """A `w:fldChar`, which begins a field, separates its code from its result, or ends it."""
        self.flow.links.append(field_target("".join(self._code)))
        self._code.clear()
        kind = attribute(element, "fldCharType")
        if kind == "begin":
            self._in_code.append(True)
            if (choices := element.find("{*}ffData/{*}ddList")) is not None:
                self._choice(choices)
        elif self._in_code:
            self._in_code[-1:] = [False] if kind == "separate" else []

    def _field_code(self, element: Element) -> None:
        self._code.append(element.text or "")

    def _simple_field(self, element: Element) -> None:
        self.flow.links.append(field_target(attribute(element, "instr")))
        self.walk(element)

    def _hyperlink(self, element: Element) -> None:
        """Word keeps the fragment of a URL here, apart from the rest."""
        key = self.name, relation_id(element)
        target = self.package.hyperlinks.get(key, "")
        if target and "#" not in target and (fragment := attribute(element, "anchor")):
            self.flow.links.append(f"{target}#{fragment}")
        self.walk(element)

    def _choice(self, choices: Element) -> None:
        """A drop-down list of a form shows one of its entries."""
        chosen = _value(choices, "{*}result", _value(choices, "{*}default", "0"))
        for number, entry in enumerate(choices.iterfind("{*}listEntry")):
            if str(number) == chosen:
                self.flow.add(GAP + attribute(entry, "val") + GAP)

    def _embedded_body(self, element: Element) -> None:
        """A whole file in another format, which Word shows in this place."""
        with self.package.losses.part("part"):
            name = self.relations[relation_id(element)].target
            file = self.package.file
            data = self.package.read(name)
            admit(file, 1, len(data))
            for record in inner_records(file, name, data):
                self.flow.add_lines(record.text)
                self.flow.links += record.links or []

    def _note(self, element: Element) -> None:
        """A footnote or endnote of Word 2003, which is stored at its mark in the text."""
        self.flow.add(GAP)
        self._box(element)

    def _header_or_footer(self, element: Element) -> None:
        """A header or footer of Word 2003, which each section repeats."""
        if (text := "".join(element.itertext())) not in self._headers_seen:
            self._headers_seen.add(text)
            self._box(element)

    def _annotation(self, element: Element) -> None:
        """A comment, a bookmark or a tracked change of Word 2003."""
        kind = attribute(element, "type")
        if kind == "Word.Comment":
            self._box(element)
        elif kind == "Word.Insertion":
            self.walk(element)

    def _old_hyperlink(self, element: Element) -> None:
        target = attribute(element, "dest")
        fragment = attribute(element, "bookmark")
        self.flow.links.append(f"{target}#{fragment}" if fragment else target)
        self.walk(element)

    handlers = PartReader.handlers | {
        "p": _paragraph,
        "r": _run,
        "t": _text,
        "fldChar": _field_mark,
        "instrText": _field_code,
        "fldSimple": _simple_field,
        "hyperlink": _hyperlink,
        "altChunk": _embedded_body,
        **dict.fromkeys(["footnote", "endnote"], _note),
        **dict.fromkeys(["hdr", "ftr"], _header_or_footer),
        "annotation": _annotation,
        "hlink": _old_hyperlink,
    }
