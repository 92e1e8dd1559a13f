"""Cut a segment's stored texts into windows, and read the text of a window back."""

from collections.abc import Callable, Iterator
from hashlib import blake2b
from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Ints, Mask, bounds_of, slices
from lsi_cli.encoder.cutting import SLICE_BYTES, cut_windows, window_texts
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.progress import Progress
from lsi_cli.store.fields import LANGUAGE
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.texts import CompressedTexts
from lsi_cli.store.format.windows import FILE_WINDOWS, WindowFile
from lsi_cli.threads import in_parallel


def cut_segment(
    segment: Segment,
    main_language: str,
    record: EncoderRecord,
    progress: Progress,
    release: Callable[[], None],
) -> Iterator[WindowFile]:
    """The segment's files of windows, as yet without vectors. There is at least one.

    `release` is called between blocks, to give back the pages that were read.
    """
    documents = np.flatnonzero(_are_readable(segment, main_language, record.languages))
    store = segment.documents

    def cut(run: tuple[int, int]) -> tuple[Ints, Ints, Ints]:
        rows = documents[slice(*run)]
        texts = store.texts.take(rows)
        owners, spans = cut_windows(texts)
        data = texts.data.data

        def read(ranges: Ints) -> list[bytes]:
            starts, ends = (ranges + texts.bounds[owners, None]).T.tolist()
            return [data[start:end].tobytes() for start, end in zip(starts, ends, strict=True)]

        keys = window_keys(window_texts(read, spans, store.titles[rows[owners]]))
        return _columns(segment, rows[owners], spans[:, 0]), spans, keys

    runs = list(slices(bounds_of(store.texts.sizes(documents)), SLICE_BYTES))
    none: Ints = np.empty(0, np.int64)
    pieces: list[tuple[Ints, Ints, Ints]] = [(none, none.reshape(0, 2), none)]
    for piece in in_parallel(cut, runs):
        progress("Windows", len(pieces), len(runs))
        pieces.append(piece)
        release()
    columns, spans, keys = map(np.concatenate, zip(*pieces, strict=True))
    del pieces

    bounds = bounds_of(np.bincount(columns, minlength=segment.column_count))
    file_count = max(1, -(-len(keys) // FILE_WINDOWS))
    for first, end in list(slices(bounds, len(keys) // file_count + 1)) or [(0, 0)]:
        inside = slice(bounds[first], bounds[end])
        column_bounds = bounds[first : end + 1] - bounds[first]
        yield WindowFile.without_vectors(
            column_bounds, spans[inside], keys[inside], record.dimensions
        )


def stored_window_texts(segment: Segment, columns: Ints, spans: Ints) -> list[bytes]:
    """What is encoded for these windows. Only the blocks of text that they lie in are unpacked."""
    texts = segment.documents.texts
    documents = segment.owners(columns)
    assert isinstance(texts, CompressedTexts)

    def read(ranges: Ints) -> list[bytes]:
        starts, ends = (ranges + texts.bounds[documents, None]).T
        strings = texts.between(starts, ends + 1)
        data = strings.data.tobytes()
        bounds = strings.bounds.tolist()
        return [data[start : end - 1] for start, end in pairwise(bounds)]

    return window_texts(read, spans, segment.documents.titles[documents])


def window_keys(texts: list[bytes]) -> Ints:
    """A 64-bit hash of each window's text."""
    return np.frombuffer(b"".join(blake2b(text, digest_size=8).digest() for text in texts), "<i8")


def _are_readable(segment: Segment, main_language: str, known: tuple[str, ...]) -> Mask:
    """Per document, whether the encoder knows its language."""
    readable = np.full(segment.document_count, main_language in known)
    for row in segment.field_keys.starting_with(LANGUAGE.code):
        language = segment.field_keys[row].removeprefix(LANGUAGE.code)
        readable[segment.field_postings.take(np.array([row])).columns] = language in known
    return readable


def _columns(segment: Segment, documents: Ints, starts: Ints) -> Ints:
    """The column of each byte `starts[i]` of `documents[i]`: the last passage to start by then."""
    passages = segment.arrays["passages.spans"]
    if not len(passages) or not len(documents):
        return documents
    first, end = segment.first_columns(np.array([documents[0], documents[-1] + 1])).tolist()
    owners = segment.owners(np.arange(first, end)).astype(np.int64)
    stride = int(passages[first:end].max()) + 1  # so that one number orders by document and byte
    places = owners * stride + passages[first:end, 0]
    columns: Ints = first + places.searchsorted(documents * stride + starts, "right") - 1
    return columns
