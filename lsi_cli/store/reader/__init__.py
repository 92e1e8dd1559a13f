"""The one way to read an index. It hides files, segments, deletions and encodings.

Documents, and the matrix's columns, are numbered from 0 without gaps. Terms keep their numbers
through updates, so a term that only deleted documents had is a gap.
"""

import os
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from lsi_cli.factor.space import Space
from lsi_cli.matrix.controls import Controls, WordLists
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.store.fields import FIELDS
from lsi_cli.store.format.manifest import OUR_DATA, data_files, read_manifest
from lsi_cli.store.format.opening import open_stack
from lsi_cli.store.format.schema import FORMAT_VERSION, OPTIONAL
from lsi_cli.store.format.stored_controls import decode_controls, decode_word_lists
from lsi_cli.store.metadata import decode_metadata
from lsi_cli.store.reader.documents import DocumentReader
from lsi_cli.store.reader.fields import FieldReader
from lsi_cli.store.reader.lexicon import Lexicon
from lsi_cli.store.reader.listing import FileReader
from lsi_cli.store.reader.matrix import MatrixReader
from lsi_cli.store.reader.reduced import SpaceReader
from lsi_cli.store.reader.weights import WeightReader

if TYPE_CHECKING:
    from lsi_cli.store.reader.windows import WindowReader


class IndexReader:
    """One version of an index. It never changes, so threads may share it."""

    def __init__(self, folder: Path) -> None:
        stack = self._stack = open_stack(folder)
        self.folder = folder
        self.metadata = decode_metadata(stack.header, folder)
        self.limitation = stack.limitation
        self._home = folder.absolute()  # the current folder may change
        self.settings = self.metadata.settings
        self.analyzer = self.metadata.analyzer
        self.files = FileReader(stack, self.metadata.sources)
        self.documents = DocumentReader(stack, self.files)
        self.text_count = len(self.documents)  # which `with_unread_files` leaves as it is
        self.lexicon = Lexicon(stack)
        self.matrix = MatrixReader(stack)
        self.fields = FieldReader(stack, self.documents, self.files)
        weighting = Weighting.parse(self.settings.weighting)
        current = stack if self.metadata.scales_are_current else None
        self.weights = WeightReader(self.matrix, weighting, current)
        self.space = SpaceReader.stored(stack, self.matrix, self.weights)

    @property
    def has_older_format(self) -> bool:
        return bool(self._stack.manifest["format"] < FORMAT_VERSION)

    @property
    def needs_migration(self) -> bool:
        """Whether the index has an older format, or lacks a field or an optional array.

        The next write then merges all segments, which fills in what is missing.
        """
        stack = self._stack
        return (
            self.has_older_format
            or any(field.name not in stack.header["fields"] for field in FIELDS)
            or any(name not in segment.arrays for segment in stack.segments for name in OPTIONAL)
        )

    @property
    def has_debris(self) -> bool:
        """Whether its folder holds files of a write that was killed, or that is under way."""
        named = {file["name"] for file in data_files(self._stack.manifest)}
        return any(OUR_DATA.fullmatch(name) for name in set(os.listdir(self._home)) - named)

    def is_current(self) -> bool:
        """Whether this is still the version on disk, which every commit replaces in one step."""
        return read_manifest(self._home) == self._stack.manifest

    @property
    def segment_count(self) -> int:
        return len(self._stack.segments)

    @property
    def size_bytes(self) -> int:
        return sum(len(file.content) for file in self._stack.files)

    @cached_property
    def languages(self) -> dict[str, int]:
        """The number of documents in each language, the commonest language first."""
        others = self.fields.other_languages
        counts = {self.analyzer.language: self.text_count - sum(others.values())} | others
        return dict(sorted(counts.items(), key=lambda pair: -pair[1]))

    @cached_property
    def windows(self) -> "WindowReader | None":
        """The encoder's vectors, or None for an index without an encoder."""
        if not self._stack.windows:
            return None
        from lsi_cli.store.reader.windows import WindowReader  # here, to save start-up time

        return WindowReader(self._stack)

    @cached_property
    def controls(self) -> Controls:
        """The synonyms and keep-words, stemmed."""
        return decode_controls(self._stack.controls)

    @property
    def word_lists(self) -> WordLists:
        """The synonyms and keep-words as the user wrote them."""
        return decode_word_lists(self._stack.controls)

    @property
    def with_unread_files(self) -> "IndexReader":
        """A reader that also has each file without text, as an empty document at the end.

        Documents with text keep their numbers, weights and vectors. `matrix.text_width` is the
        number of their columns.
        """
        return self._wider or self

    @cached_property
    def _wider(self) -> "IndexReader | None":
        """None stands for this reader: a reference to itself would keep its files mapped."""
        if not any(len(segment.optional("unread.files")) for segment in self._stack.segments):
            return None
        from lsi_cli.store.format.unread import with_unread  # here, to save start-up time

        if not (stack := with_unread(self._stack)):
            return None
        wider = copy(self)
        wider.__dict__["_wider"] = None
        wider.documents = DocumentReader(stack, self.files)
        wider.matrix = MatrixReader(stack, text_width=self.matrix.width)
        wider.fields = FieldReader(stack, wider.documents, self.files)
        current = stack if self.metadata.scales_are_current else None
        wider.weights = WeightReader(wider.matrix, self.weights.weighting, current)
        wider.space = SpaceReader.stored(stack, wider.matrix, wider.weights)
        return wider

    def with_weighting(self, weighting: Weighting) -> "IndexReader":
        """A reader with the same counts under another weighting. The space does not change."""
        other = copy(self)
        other.weights = WeightReader(self.matrix, weighting, None)
        return other

    def with_space(self, space: Space) -> "IndexReader":
        """A reader that uses `space`, which is in memory, in place of the stored one."""
        other = copy(self)
        other.space = SpaceReader.in_memory(space, self.matrix, self.weights)
        return other
