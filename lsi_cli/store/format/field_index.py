"""Encode a segment's fields and per-document arrays, as store/fields.py declares them.

All fields share one sorted table, in which each key starts with its field's code.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain, count
from operator import itemgetter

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
from lsi_cli.text.characters import all_unaccented
from lsi_cli.text.ordering import numbered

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
    """The arrays "facets.*", which are the inverted index of all fields, and DOCUMENT_ARRAYS.

    `formats` has the format of each file. `file_rows` has, for each document, the index of its file
    in `formats`, or NO_FILE.
    """
    formats = [*formats, "text"]  # the last is for NO_FILE
    has_path = (documents.layouts != Layout.RECORD) & (file_rows != NO_FILE)
    has_only_text = ~has_path & (documents.details.sizes() == 0)
    entries = _Entries(analyzer)
    values = {array: np.full(len(documents), array.default) for array in DOCUMENT_ARRAYS}

    sizes = documents.texts.sizes() + documents.details.sizes() + ROW_BYTES
    for first, end in spill.in_turn(slices(bounds_of(sizes), SLICE_BYTES)):
        table = documents.take(np.arange(first, end))
        entries.add_texts(table.texts, first)
        places = np.flatnonzero(~has_only_text[first:end])
        rows = first + places
        described = [
            Described(
                path=id if id_is_path else "",
                format=details.format or formats[file_row],
                properties=details.fields or {},
                links=details.links or [],
                text=text,
            )
            for id, details, text, id_is_path, file_row in zip(
                table.ids.pick(places),
                map(Details.decode, table.details.pick(places)),
                (table.texts.view(place).tobytes() for place in places.tolist()),
                has_path[rows].tolist(),
                file_rows[rows].tolist(),
                strict=True,
            )
        ]
        entries.add_documents(described, rows)
        for array, numbers in values.items():
            numbers[rows] = list(map(array.of_document, described))

    # The records of a large collection differ only in their formats, and go by whole arrays.
    for format in set(formats):
        rows = np.flatnonzero(has_only_text & (np.array(formats) == format)[file_rows])
        for field in FIELDS if len(rows) else ():
            bare = Described("", format, {}, [], b"")
            for key, _ in field.of_document(bare) if field.of_document else ():
                entries.add_rows(field, key, rows)
    for (field, key), key_rows in counted.items():
        entries.add_rows(field, key, key_rows)

    keys, postings = entries.inverted(len(documents))
    return {
        **strings_as("facets.keys", keys),
        **encode_postings("facets", [postings], IN_MEMORY),
        **{
            array.name: numbers if (numbers != array.default).any() else numbers[:0]
            for array, numbers in values.items()
        },
    }


class _Entries:
    """Triples of a key, a document and a number, in no order.

    Each distinct key of a field is put in its stored form once, at the end.
    """

    def __init__(self, analyzer: Analyzer) -> None:
        self._places = count()  # of all fields' keys, in the order in which they are met
        self._keys: dict[Field, dict[str, int]] = {
            field: defaultdict(self._places.__next__) for field in FIELDS
        }
        self._triples: list[Ints] = [np.empty((3, 0), np.int32)]
        self._runs: list[tuple[int, Ints]] = []  # a key, and documents whose number for it is 1
        self._forms: dict[str, Callable[[list[str]], list[str]]] = {
            "as given": list,
            "unaccented": all_unaccented,
            "stem": analyzer.terms,
        }

    def add_documents(self, documents: list[Described], rows: Ints) -> None:
        """Add the keys of the fields that have `of_document`. `rows` are the documents' numbers."""
        found: dict[object, tuple[list[tuple[str, int]], Ints]] = {}  # some fields share a function
        for field in FIELDS:
            if not field.of_document:
                continue
            if field.of_document not in found:
                by_document = list(map(list, map(field.of_document, documents)))
                pair_rows = rows.repeat(list(map(len, by_document))) if by_document else rows
                found[field.of_document] = list(chain.from_iterable(by_document)), pair_rows
            pairs, pair_rows = found[field.of_document]
            places = list(map(self._keys[field].__getitem__, map(itemgetter(0), pairs)))
            numbers = list(map(itemgetter(1), pairs))
            self._triples.append(np.array([places, pair_rows, numbers], np.int32))

    def add_texts(self, texts: Strings, first_row: int) -> None:
        """Add the keys of the fields that have `in_text`, for documents from `first_row` on."""
        data = texts.data.tobytes()
        for field in FIELDS:
            offsets = defaultdict(list)
            for offset, key in field.in_text(data) if field.in_text else ():
                offsets[key].append(offset)
            for key, found in offsets.items():
                rows = distinct(texts.bounds.searchsorted(found, "right") - 1)
                self.add_rows(field, key, rows + first_row)

    def add_rows(self, field: Field, key: str, rows: Ints) -> None:
        """Record that the documents `rows` have `key`, each with the number 1."""
        self._runs.append((self._keys[field][key], rows))

    def inverted(self, width: int) -> tuple[Strings, Postings]:
        """The sorted keys, and a row for each. A document keeps its largest number for a key."""
        keys, ranks = self._stored_keys()
        places, rows, numbers = np.concatenate(self._triples, axis=1)
        in_runs = (ranks[place] << 32 | documents for place, documents in self._runs)
        pairs = np.concatenate([ranks[places] << 32 | rows, *in_runs])
        numbers = np.pad(numbers, (0, len(pairs) - len(numbers)), constant_values=1)
        order = pairs.argsort()[np.count_nonzero(pairs < 0) :]
        firsts = run_starts(pairs[order]).nonzero()[0]
        counts = np.maximum.reduceat(numbers[order], firsts).astype(np.float32)
        pairs = pairs[order[firsts]]
        bounds = bounds_of(np.bincount(pairs >> 32, minlength=len(keys)))
        return keys, Postings(bounds, pairs.astype(np.int32), counts, width)

    def _stored_keys(self) -> tuple[Strings, Ints]:
        """The sorted keys as they are stored, and a map to them from the keys as they were met.

        The map has -1 for a key whose stored form is empty, such as the stem of a stop word.
        """
        stored = [
            form and field.code + form
            for field, keys in self._keys.items()
            for form in (self._forms[field.form](list(keys)) if keys else ())
        ]
        keys, numbers = numbered(Strings.of(stored))
        ranks = np.empty(len(stored), np.int64)
        ranks[[place for met in self._keys.values() for place in met.values()]] = numbers
        return keys, ranks
