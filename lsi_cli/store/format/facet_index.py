"""A segment's facets: sorted strings, each with the documents that have it. Dates go with them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

import numpy as np

from lsi_cli.arrays import Ints, Strings, bounds_of, slices
from lsi_cli.documents import facets
from lsi_cli.documents.dates import NO_DATE, own_date
from lsi_cli.documents.definitions import defined_names, may_define
from lsi_cli.documents.files import NO_FILE
from lsi_cli.documents.records import Layout
from lsi_cli.documents.table import Details
from lsi_cli.matrix.counts import Postings
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.format.array_file import Arrays, strings_as
from lsi_cli.store.format.postings import encode_postings
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.characters import unaccented

SLICE_BYTES = 1 << 22

_STEMS = {facets.NAME_WORD: facets.NAME_STEM, facets.FOLDER_WORD: facets.FOLDER_STEM}


def encode_facets(
    documents: DocumentStore,
    homes: Ints,
    formats: list[str],
    known: dict[str, Ints],
    analyzer: Analyzer,
) -> Arrays:
    """`formats` are those of the files. `known` has the facets that tokenizing has found."""
    formats = [*formats, "text"]  # the last is for NO_FILE
    is_named = (documents.layouts != Layout.RECORD) & (homes != NO_FILE)
    is_plain = ~is_named & (documents.details.sizes() == 0)
    listed = defaultdict[str, dict[int, int]](dict)
    dates = np.full(len(documents), NO_DATE)

    @cache
    def spelt_and_stemmed(facet: str) -> list[str]:
        if facet[0] not in _STEMS:
            return [facet]
        (stem,) = analyzer.terms([facet[1:]])
        return [unaccented(facet), *([_STEMS[facet[0]] + stem] if stem else [])]

    for row, id, details in _with_details(documents, np.flatnonzero(~is_plain)):
        name, format = id * bool(is_named[row]), details.format or formats[homes[row]]
        found: list[Iterable[facets.Facet]] = [((t, 1) for t in facets.type_facets(name, format))]
        found.append(facets.field_facets(details.fields or {}))
        if name:
            found.append(facets.name_facets(name))
        if may_define(name):
            defined = defined_names(name, documents.texts.take(np.array([row]))[0])
            found.append((facets.DEFINITION + facets.identifier_key(own), 1) for own in defined)
        for facet, number in chain.from_iterable(found):
            for key in spelt_and_stemmed(facet) if facet[0] in _STEMS else [facet]:
                if number > listed[key].get(row, 0):
                    listed[key][row] = number
        dates[row] = own_date(details.fields)

    # The records of a large collection mostly have a type and no more, and go by whole arrays.
    in_bulk = defaultdict(list, {key: [rows] for key, rows in known.items()})
    for format in set(formats):
        rows = np.flatnonzero(is_plain & (np.array(formats) == format)[homes])
        for key in facets.type_facets("", format) if len(rows) else ():
            in_bulk[key].append(rows)
    keys = sorted(listed.keys() | in_bulk.keys())
    return {
        **strings_as("facets.keys", Strings.of(keys)),
        **encode_postings("facets", [_postings(keys, listed, in_bulk, len(documents))], IN_MEMORY),
        "documents.dates": dates[: None if (dates != NO_DATE).any() else 0],
    }


def _with_details(documents: DocumentStore, rows: Ints) -> Iterator[tuple[int, str, Details]]:
    for first, end in slices(bounds_of(documents.details.sizes()[rows] + 100), SLICE_BYTES):
        some = rows[first:end]
        details = map(Details.decode, documents.details.take(some).tolist())
        yield from zip(some.tolist(), documents.ids.take(some).tolist(), details, strict=True)


def _postings(
    keys: list[str], listed: dict[str, dict[int, int]], in_bulk: dict[str, list[Ints]], width: int
) -> Postings:
    one_by_one = [listed.get(key, {}) for key in keys]
    owners = [np.repeat(np.arange(len(keys)), list(map(len, one_by_one)))]
    columns: list[Ints] = [np.fromiter(chain.from_iterable(one_by_one), np.int64)]
    numbers = np.fromiter(chain.from_iterable(map(dict.values, one_by_one)), np.float32)
    for place, key in enumerate(keys):
        for rows in in_bulk.get(key, ()):
            owners.append(np.full(len(rows), place))
            columns.append(rows)
    rows_of_keys, documents = np.concatenate(owners), np.concatenate(columns).astype(np.int32)
    order = np.lexsort((documents, rows_of_keys))
    counts = np.pad(numbers, (0, len(order) - len(numbers)), constant_values=1)
    bounds = bounds_of(np.bincount(rows_of_keys, minlength=len(keys)))
    return Postings(bounds, documents[order], counts[order], width)
