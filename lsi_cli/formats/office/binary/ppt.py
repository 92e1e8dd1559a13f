"""PPT, PowerPoint's binary format: each slide is a page, with its speaker's notes and comments."""

import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.archives.inner import InnerFile, Loader, with_inner_files
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.content.properties import PAGE_BREAK
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.binary.ole import CompoundFile, descriptions
from lsi_cli.formats.office.binary.ppt_records import PptRecord, Presentation
from lsi_cli.formats.office.embedded import object_file
from lsi_cli.formats.office.flow import GAP, Flow, join_surrogates
from lsi_cli.formats.office.passwords import unlocked

# Types of record.
_DOCUMENT = 1000
_SLIDE_ATOM = 1007
_SLIDE_LIST = 4080
_SLIDE_PERSIST_ATOM = 1011
_SLIDES, _MASTERS, _NOTES = range(3)  # the instances of a list
_SHAPE = 0xF004
_TEXT_BOX = 0xF00D
_DRAWING = 1036
_PLACEHOLDERS = (3011, 3037, 1056)  # the last two were added with PowerPoint 2007
_TEXT_HEADER = 3999
_WIDE_TEXT = 4000
_NARROW_TEXT = 4008
_STRING = 4026
_FIELDS = (4056, 4087, 4088, 4089, 4090, 4117)  # number, dates, header, footer: each a "*"
_HEADERS_FOOTERS = 4057
_HEADERS_FOOTERS_ATOM = 4058
_COMMENT = 12000
_OBJECTS = 1033
_HYPERLINK = 4055
_EMBEDDING = 4044
_OBJECT = 4035

# Kinds of text (TextTypeEnum).
_TITLES = (0, 6)
_FREE_TEXT = 4

_SHOWS_MASTER = 0x1  # a flag of a slide
_OF_SLIDES = 3  # the instance of the headers and footers of slides, not of notes
_HEADER_FOOTER_FLAGS = {0: 0x04, 1: 0x10, 2: 0x20}  # a typed date, the header and the footer
_DUAL = "PP97_DUALSTORAGE"  # where a file for PowerPoint 95 and 97 has the newer form


class _Entry(NamedTuple):
    """A slide, a master or a page of notes, as the document lists it."""

    record_id: int
    outline: list[PptRecord]  # the texts of its placeholders, unless its shapes have them


def read_ppt(file: SourceFile) -> Iterator[Record]:
    storage = CompoundFile(file.data())
    losses = Losses(file, "PPT")
    presentation = _open(file, storage)
    if presentation.is_encrypted:
        storage = CompoundFile(unlocked(file, "PPT"))
        presentation = _open(file, storage)
    reader = _PptReader(presentation, losses)
    slides = [reader.slide(entry) for entry in reader.lists[_SLIDES].values()]
    text = PAGE_BREAK.join(slide.text() for slide in slides)
    record = storage.properties().record(text, slides[0].heading if slides else "")
    losses.report(bool(text.strip()))
    return with_inner_files(with_links(record, reader.links()), file, reader.objects(file.limit))


def _open(file: SourceFile, storage: CompoundFile) -> Presentation:
    folder = f"{_DUAL}/" if _DUAL in storage else ""
    if not folder and ("PersistentStorage Directory" in storage or "PP40" in storage):
        raise UnreadableError(file.path, "presentation of PowerPoint 95 or older")
    streams = (storage.read(folder + name) for name in ("PowerPoint Document", "Current User"))
    return Presentation(*streams)


class _PptReader:
    def __init__(self, presentation: Presentation, losses: Losses) -> None:
        self.presentation = presentation
        self.losses = losses
        self.document = presentation.document
        if self.document.kind != _DOCUMENT:
            raise ValueError("no document")
        # For each kind of list, its entries by the ids that slides refer to them by.
        self.lists: dict[int, dict[int, _Entry]] = {_SLIDES: {}, _MASTERS: {}, _NOTES: {}}
        for listing in self.document.children(_SLIDE_LIST):
            entry = _Entry(0, [])
            for record in listing.children():
                if record.kind == _SLIDE_PERSIST_ATOM:
                    entry = _Entry(record.number(0), [])
                    key = entry.record_id if listing.instance == _SLIDES else record.number(12)
                    self.lists.get(listing.instance, {})[key] = entry
                else:
                    entry.outline.append(record)
        if not any(self.lists.values()):
            raise ValueError("every presentation has a master")
        margins = list(self.document.children(_HEADERS_FOOTERS))
        self.notes_margins = [record for record in margins if record.instance != _OF_SLIDES]
        self.margins = [record for record in margins if record.instance == _OF_SLIDES]

    def slide(self, entry: _Entry) -> Flow:
        """The text of one slide, and then its footers, notes and comments."""
        flow = Flow()
        with self.losses.part("slide"):
            _add_texts(entry.outline, flow)
            slide = self.presentation[entry.record_id]
            atom = next(slide.children(_SLIDE_ATOM))
            _add_shapes(slide, flow)
            with flow.aside():
                for margins in list(slide.children(_HEADERS_FOOTERS)) or self.margins:
                    flow.add_lines("\n".join(_header_footer_texts(margins)))
                while self.notes_margins:  # the same on every page of notes, so read once
                    flow.add_lines("\n".join(_header_footer_texts(self.notes_margins.pop())))
                if notes := self.lists[_NOTES].pop(atom.number(16), None):
                    _add_texts(notes.outline, flow)
                    _add_shapes(self.presentation[notes.record_id], flow)
                for comment in slide.find(_COMMENT):
                    flow.add_lines(_string(comment, instance=1))
                # What a master shows behind its slides is read with the first of them.
                shows_master = atom.number(20, size=2) & _SHOWS_MASTER
                if shows_master and (master := self.lists[_MASTERS].pop(atom.number(12), None)):
                    _add_shapes(self.presentation[master.record_id], flow, is_master=True)
        return flow

    def links(self) -> Iterator[str]:
        for link in self._external(_HYPERLINK):
            target = _string(link, instance=1)
            fragment = _string(link, instance=3)
            yield f"{target}#{fragment}" if fragment and "#" not in target else target

    def objects(self, limit: int) -> Iterator[Loader]:
        """For each embedded object, a function that unpacks it."""

        def load(number: int, id: int) -> InnerFile | None:
            record = self.presentation[id]
            data = bytes(record.data)
            if record.instance:  # compressed, after its length
                data = zlib.decompressobj().decompress(data[4:], limit + 1)
            return object_file(f"object{number}", data)

        atoms = (
            atom for embedding in self._external(_EMBEDDING) for atom in embedding.find(_OBJECT)
        )
        ids = dict.fromkeys(atom.number(16) for atom in atoms)
        return (partial(load, number, id) for number, id in enumerate(ids, 1))

    def _external(self, kind: int) -> Iterator[PptRecord]:
        return (
            found for listing in self.document.children(_OBJECTS) for found in listing.find(kind)
        )


def _add_shapes(page: PptRecord, flow: Flow, is_master: bool = False) -> None:
    """Add the text of a page's shapes. A master's placeholders are prompts, and are left out."""
    for drawing in page.children(_DRAWING):
        for shape in drawing.find(_SHAPE):
            is_placeholder = any(shape.find(*_PLACEHOLDERS)) or any(
                header.number(0) != _FREE_TEXT for header in shape.find(_TEXT_HEADER)
            )
            if not (is_master and is_placeholder):
                for box in shape.children(_TEXT_BOX):
                    _add_texts(box.children(), flow)
                for description in descriptions(bytes(shape.data)):
                    flow.describe(description)


def _add_texts(records: Iterable[PptRecord], flow: Flow) -> None:
    """Add the texts among `records` to `flow`.

    Each text is a TextHeaderAtom, then a record with its characters, then records that mark fields
    in those characters.
    """
    texts: list[tuple[int, list[str]]] = []
    for record in records:
        if record.kind == _TEXT_HEADER:
            texts.append((record.number(0), []))
        elif texts and record.kind == _WIDE_TEXT:  # fields count a pair of surrogates as two
            texts[-1][1].extend(map(chr, record.data[: len(record.data) & ~1].cast("H")))
        elif texts and record.kind == _NARROW_TEXT:
            texts[-1][1].extend(map(chr, record.data))
        elif texts and record.kind in _FIELDS and record.number(0) < len(texts[-1][1]):
            texts[-1][1][record.number(0)] = GAP
    for kind, characters in texts:
        text = join_surrogates("".join(characters))
        for paragraph in [text] if kind in _TITLES else text.split("\r"):
            flow.add(paragraph)
            flow.end_paragraph(is_heading=kind in _TITLES)


def _header_footer_texts(margins: PptRecord) -> Iterator[str]:
    flags = next((atom.number(2, size=2) for atom in margins.children(_HEADERS_FOOTERS_ATOM)), 0)
    return (
        _string(margins, instance) for instance, on in _HEADER_FOOTER_FLAGS.items() if flags & on
    )


def _string(container: PptRecord, instance: int) -> str:
    strings = container.children(_STRING)
    return next((string.text for string in strings if string.instance == instance), "")
