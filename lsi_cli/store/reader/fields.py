"""The live documents that have a key of a field, a title or a date. See store/fields.py."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, distinct
from lsi_cli.documents.dates import NO_DATE, local_time, seconds
from lsi_cli.documents.keys import SEPARATOR
from lsi_cli.matrix.counts import Postings, side_by_side
from lsi_cli.store.fields import COPY_OF, LANGUAGE, PROPERTY, STATED_DATE, DocumentArray, Field
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.reader.documents import DocumentReader
from lsi_cli.store.reader.listing import FileReader


class FieldReader:
    """Keys are given, and come back, in the form in which their field stores them."""

    def __init__(self, stack: Stack, documents: DocumentReader, files: FileReader) -> None:
        self._segments = stack.segments
        self._numbering = stack.documents
        self._documents = documents
        self._files = files

    def postings(self, keys: Iterable[tuple[Field, str]]) -> Postings:
        """A row for each (field, key), and a column for each document.

        An entry's count is the number that the field gave with the key, most often 1.
        """
        coded = [field.code + key for field, key in keys]
        blocks = [s.field_postings.take(s.field_keys.find_all(coded)) for s in self._segments]
        postings = side_by_side(blocks) if blocks[1:] else blocks[0]
        if not len(self._numbering.deleted):
            return postings
        live = self._numbering.live(postings.columns)
        return replace(postings, columns=live, width=len(self._numbering)).where(live >= 0)

    def having(self, field: Field, keys: Iterable[str]) -> Ints:
        """The documents that have any of these keys; ascending."""
        return distinct(self.postings((field, key) for key in keys).columns)

    def keys(self, field: Field, start: str = "", containing: str = "") -> list[str]:
        """A field's keys that begin with `start`, and have `containing` after that; sorted.

        Some may belong only to deleted documents.
        """
        found = set[str]()
        for segment in self._segments:
            table = segment.field_keys.part(segment.field_keys.starting_with(field.code + start))
            if len(table):
                found.update(table.pick(table.containing(containing)))
        return sorted(key[1:] for key in found if containing in key[1 + len(start) :])

    def frequencies(self, field: Field, keys: list[str]) -> dict[str, int]:
        """How many live documents have each key. Keys that none has are left out."""
        counts = self.postings((field, key) for key in keys).frequencies().tolist()
        return {key: count for key, count in zip(keys, counts, strict=True) if count}

    def has_property(self, name: str) -> bool:
        """Whether any document has this property. A deleted one counts until it is merged away."""
        start = PROPERTY.code + name + SEPARATOR
        return any(len(segment.field_keys.starting_with(start)) for segment in self._segments)

    def property_names(self) -> list[str]:
        """The names of the live documents' properties, such as "from" and "tags"; sorted."""
        keys = self.frequencies(PROPERTY, self.keys(PROPERTY))
        return sorted({key.partition(SEPARATOR)[0] for key in keys})

    @cached_property
    def other_languages(self) -> dict[str, int]:
        """The number of documents in each language other than the index's main one."""
        if not any(segment.vocabulary.languages for segment in self._segments):
            return {}
        return self.frequencies(LANGUAGE, self.keys(LANGUAGE))

    @cached_property
    def conflict_copies(self) -> tuple[Ints, Ints]:
        """Gives (copies, originals): documents that sync conflicts left, and what each copies."""
        if not (ids := self.keys(COPY_OF)):
            return NO_INTS, NO_INTS
        postings = self.postings((COPY_OF, id) for id in ids)
        live = self._documents.find(ids).repeat(postings.frequencies())
        return postings.columns[live >= 0], live[live >= 0]

    def titled(self, title_key: int) -> Ints:
        """The documents whose title has this key, as `text.columns.title_key` computes it."""
        stored = [
            np.flatnonzero(segment.arrays["documents.title_keys"] == title_key) + start
            for segment, start in zip(self._segments, self._numbering.starts, strict=False)
        ]
        live = self._numbering.live(np.concatenate(stored))
        return live[live >= 0]

    def values(self, array: DocumentArray) -> Ints:
        """The value of `array` for every live document: (documents,)."""
        by_segment = [
            stored
            if len(stored := segment.optional(array.name))
            else np.full(segment.document_count, array.default)
            for segment in self._segments
        ]
        return self._numbering.join(by_segment).astype(np.int64)

    @cached_property
    def dates(self) -> Ints:
        """For every document, in seconds: the date it states, or else its file's, or NO_DATE."""
        dates = self.values(STATED_DATE)
        document_files = self._documents.files_of(np.arange(len(dates)))
        files = self._files.all()
        times = (local_time(files[key].modified) for key in document_files.files)
        of_files = np.array([*(seconds(time) if time else NO_DATE for time in times), NO_DATE])
        return np.where(dates == NO_DATE, of_files[document_files.places], dates)
