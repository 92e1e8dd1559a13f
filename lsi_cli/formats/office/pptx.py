"""PPTX: each slide is a page, with its speaker's notes and its comments."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from lsi_cli.documents.records import Record
from lsi_cli.formats.archives.inner import with_inner_files
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.properties import PAGE_BREAK
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.flow import Flow
from lsi_cli.formats.office.ooxml import PartReader, core_properties, main_part
from lsi_cli.formats.office.package import Package, targets
from lsi_cli.formats.office.xml_names import attribute, relation_id

_TITLES = ("title", "ctrTitle")


def read_pptx(file: SourceFile) -> Iterator[Record]:
    package = Package(file, "PPTX")
    main = main_part(package, "ppt/presentation.xml")
    relations = package.relations(main)
    slides: list[Flow] = []
    backgrounds: set[str] = set()
    for entry in package.xml(main).iterfind("{*}sldIdLst/{*}sldId"):
        slides.append(Flow())
        with package.losses.part("slide"):
            _read_slide(package, relations[relation_id(entry)].target, slides[-1], backgrounds)
    text = PAGE_BREAK.join(slide.text() for slide in slides)
    record = core_properties(package).record(text, slides[0].heading if slides else "")
    package.losses.report(bool(text.strip()))
    record = with_links(record, package.hyperlinks.values())
    return with_inner_files(record, file, package.objects())


def _read_slide(package: Package, name: str, flow: Flow, backgrounds: set[str]) -> None:
    """Add a slide and its notes to `flow`. `backgrounds` names the layouts and masters seen."""
    reader = PartReader(package, name, flow)
    slide = package.xml(name)
    reader.walk(slide)
    for shape in slide.iterfind(".//{*}sp"):
        if not flow.heading and attribute(_placeholder(shape), "type") in _TITLES:
            title = PartReader(package, name, Flow())
            title.walk(shape.iterfind("{*}txBody"))
            flow.heading = title.flow.text()
    for part in targets(reader.relations, "notesSlide", "comments"):
        with package.losses.part("note"), flow.aside():
            PartReader(package, part, flow).read()

    # What a layout or a master shows behind its slides is read with the first of them.
    for kind in ("slideLayout", "slideMaster"):
        part = next(iter(targets(reader.relations, kind)), "")
        if not part or part in backgrounds or slide.get("showMasterSp") in ("0", "false"):
            break
        backgrounds.add(part)
        with package.losses.part("part"), flow.aside():
            part_reader = PartReader(package, part, flow)
            slide = package.xml(part)
            reader = part_reader  # a sound layout leads on to its master
            shapes = slide.iterfind(".//{*}sp")
            reader.walk(shape for shape in shapes if _placeholder(shape) is None)


def _placeholder(shape: Element) -> Element | None:
    return shape.find("{*}nvSpPr/{*}nvPr/{*}ph")
