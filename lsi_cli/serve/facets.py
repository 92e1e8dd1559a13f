"""What there is to narrow a search by: types and folders, each with its number of documents."""

from collections import Counter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from lsi_cli.arrays import Ints, Mask, owners_of, run_starts
from lsi_cli.documents.files import folders_of, shown_path
from lsi_cli.search.match.filters import of_types
from lsi_cli.store.fields import TYPE
from lsi_cli.store.reader import IndexReader

# Only the largest are listed: a longer menu helps nobody.
MOST_TYPES = 40
MOST_FOLDERS = 300
# The filter takes these too. The menu has each document under a closer name, or under "mail".
UNLISTED_TYPES = {"text", "code", "lines", "email", "eml", "emlx", "mbox", "msg"}


class Facets(NamedTuple):
    """The documents of one version of an index, by type and by folder."""

    types: dict[str, Mask]
    folders: list[str]
    folder_of: Ints  # per document: the folder that it lies directly in


_facets: WeakKeyDictionary[IndexReader, Facets] = WeakKeyDictionary()


def facets(reader: IndexReader) -> dict[str, Any]:
    """The types, folders and fields of the whole index."""
    every = np.ones(len(reader.documents), bool)
    return {
        "documents": reader.text_count,
        "types": type_counts(reader, every),
        "folders": folder_counts(reader, every),
        "fields": reader.fields.property_names(),
    }


def type_counts(reader: IndexReader, documents: Mask) -> dict[str, int]:
    """How many of these documents have each type, the commonest first."""
    types = _facets_of(reader).types
    counts = Counter({name: int(np.count_nonzero(types[name] & documents)) for name in types})
    return dict((+counts).most_common(MOST_TYPES))


def folder_counts(reader: IndexReader, documents: Mask) -> dict[str, int]:
    """How many of these documents lie in or below each folder, in order of name."""
    groups = _facets_of(reader)
    counts = Counter[str]()
    direct = np.bincount(groups.folder_of[documents])
    for number in np.flatnonzero(direct).tolist():
        for folder in filter(None, folders_of(groups.folders[number] + "/")):
            counts[folder] += int(direct[number])
    return dict(sorted(counts.most_common(MOST_FOLDERS)))


def _facets_of(reader: IndexReader) -> Facets:
    if reader not in _facets:
        _facets[reader] = Facets(_types(reader), *_folders(reader))
    return _facets[reader]


def _types(reader: IndexReader) -> dict[str, Mask]:
    """Of a document's names (md, markdown), the commonest is listed, or else the shortest."""
    names = [name for name in reader.fields.keys(TYPE) if name not in UNLISTED_TYPES]
    names.sort(key=lambda name: (name != "mail", len(name)))
    postings = reader.fields.postings((TYPE, name) for name in names)
    rows = owners_of(postings.bounds)
    sizes = postings.frequencies()
    order = np.lexsort((rows, -sizes[rows], postings.columns))
    listed = Counter(rows[order[run_starts(postings.columns[order])]].tolist())
    types: dict[str, Mask] = {}
    for row, _ in listed.most_common(4 * MOST_TYPES):  # a query's hits may be of the rarer ones
        mask = of_types(reader, names[row])
        if not any(np.array_equal(mask, other) for other in types.values()):  # as jpg and jpeg are
            types[names[row]] = mask
    return types


def _folders(reader: IndexReader) -> tuple[list[str], Ints]:
    """The folders' paths, and for each document the position of its folder among them."""
    document_files = reader.documents.files_of(np.arange(len(reader.documents)))
    sources = reader.metadata.sources
    # Several sources are the top folders, by a path that the filter knows them by.
    roots = {
        number: shown_path(source.path).strip("/") if len(sources) > 1 else ""
        for number, source in sources.items()
    }
    numbers = {"": 0}  # which also stands for no file
    of_files = [
        numbers.setdefault(
            f"{roots[source]}/{name.rpartition('/')[0]}".strip("/") if name else "", len(numbers)
        )
        for source, name in document_files.files
    ]
    return list(numbers), np.array([*of_files, 0])[document_files.places]
