"""Encode a segment's fields and per-document arrays, as store/fields.py declares them.

All fields share one sorted table, in which each key starts with its field's code.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import count

import numpy as np

from lsi_cli.arrays import Ints, Strings, bounds_of, distinct, run_starts, slices
from lsi_cli.documents.files import NO_FILE
from lsi_cli.documents.keys import Described
from lsi_cli.documents.records import Layout
from lsi_cli.documents.table import Details
from lsi_cli.matrix.counts import Postings
from lsi_cli.spill import IN_MEMORY, SpillStore
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.fields import DOCUMENT_ARRAYS, FIELDS, Field
from lsi_cli.store.format.array_file import Arrays, strings_as
from lsi_cli.store.format.postings import encode_postings
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.characters import unaccented

SLICE_BYTES = 1 << 22
ROW_BYTES = 100  # what a document takes in a slice, besides its text and its details

CountedKeys = dict[tuple[Field, str], Ints]
"""The keys that counting the tokens has found, each with its documents."""


def encode_fields(
    documents: DocumentStore,
    file_rows: Ints,
    formats: list[str],
    counted: CountedKeys,
    analyzer: Analyzer,
    spill: SpillStore,
) -> Arrays:
    """`file_rows` gives each document's place in `formats`, which has the files', or NO_FILE."""
    formats = [*formats, "text"]  # the last is for NO_FILE
    is_named = (documents.layouts != Layout.RECORD) & (file_rows != NO_FILE)
    is_bare = ~is_named & (documents.details.sizes() == 0)
    entries = _Entries(analyzer)
    values = {kept: np.full(len(documents), kept.default) for kept in DOCUMENT_ARRAYS}

    sizes = documents.texts.sizes() + documents.details.sizes() + ROW_BYTES
    for first, end in spill.in_turn(slices(bounds_of(sizes), SLICE_BYTES)):
        table = documents.take(np.arange(first, end))
        entries.add_texts(table.texts, first)
        for place in np.flatnonzero(~is_bare[first:end]).tolist():
            row, details = first + place, Details.decode(table.details[place])
            described = Described(
                path=table.ids[place] if is_named[row] else "",
                format=details.format or formats[file_rows[row]],
                properties=details.fields or {},
                links=details.links or [],
                text=table.texts.view(place).tobytes(),
            )
            entries.add_document(described, row)
            for kept, numbers in values.items():
                numbers[row] = kept.of_document(described)

    # The records of a large collection differ only in their formats, and go by whole arrays.
    for format in set(formats):
        rows = np.flatnonzero(is_bare & (np.array(formats) == format)[file_rows])
        for field in FIELDS if len(rows) else ():
            bare = Described("", format, {}, [], b"")
            for key, _ in field.of_document(bare) if field.of_document else ():
                entries.add_rows(field, key, rows)
    for (field, key), holders in counted.items():
        entries.add_rows(field, key, holders)

    keys, postings = entries.inverted(len(documents))
    return {
        **strings_as("facets.keys", keys),
        **encode_postings("facets", [postings], IN_MEMORY),
        **{
            kept.name: numbers if (numbers != kept.default).any() else numbers[:0]
            for kept, numbers in values.items()
        },
    }


class _Entries:
    """Triples of a key, a document and a number, in no order."""

    def __init__(self, analyzer: Analyzer) -> None:
        self._key_numbers: dict[str, int] = defaultdict(count().__next__)
        self._triples = array("i")
        self._runs: list[tuple[int, Ints]] = []  # a key, and documents whose number for it is 1
        self._forms: dict[str, Callable[[str], str]] = {
            "as given": str,
            "unaccented": unaccented,
            "stem": cache(lambda word: analyzer.terms([word])[0]),
        }

    def add_document(self, document: Described, row: int) -> None:
        for field in FIELDS:
            if field.of_document:
                self._add(field, row, field.of_document(document))

    def add_texts(self, texts: Strings, first_row: int) -> None:
        data = texts.data.tobytes()
        for field in FIELDS:
            offsets = defaultdict(list)
            for offset, key in field.in_text(data) if field.in_text else ():
                offsets[key].append(offset)
            for key, found in offsets.items():
                rows = distinct(texts.bounds.searchsorted(found, "right") - 1)
                self.add_rows(field, key, rows + first_row)

    def add_rows(self, field: Field, key: str, rows: Ints) -> None:
        if key := self._forms[field.form](key):
            self._runs.append((self._key_numbers[field.code + key], rows))

    def _add(self, field: Field, row: int, keys: Iterable[tuple[str, int]]) -> None:
        in_form = self._forms[field.form]
        for key, number in keys:
            if key := in_form(key):
                self._triples.extend((self._key_numbers[field.code + key], row, number))

    def inverted(self, width: int) -> tuple[Strings, Postings]:
        """The sorted keys, and a row for each. A document keeps its largest number for a key."""
        keys = sorted(self._key_numbers)
        ranks = np.empty(len(keys), np.int64)
        ranks[list(map(self._key_numbers.__getitem__, keys))] = np.arange(len(keys))
        key_numbers, rows, numbers = np.array(self._triples, np.int32).reshape(-1, 3).T
        in_runs = (ranks[key] << 32 | documents for key, documents in self._runs)
        pairs = np.concatenate([ranks[key_numbers] << 32 | rows, *in_runs])
        numbers = np.pad(numbers, (0, len(pairs) - len(numbers)), constant_values=1)
        order = np.lexsort((-numbers, pairs))
        order = order[run_starts(pairs[order])]
        bounds = bounds_of(np.bincount(pairs[order] >> 32, minlength=len(keys)))
        documents, counts = pairs[order].astype(np.int32), numbers[order].astype(np.float32)
        return Strings.of(keys), Postings(bounds, documents, counts, width)
