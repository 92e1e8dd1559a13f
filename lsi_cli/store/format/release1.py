"""Format 1, seen as a stack of one segment. It is read where it lies, and a write migrates it.

It has one .npy file for each array, nothing packed, and a text for each passage.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Ints, Strings, encode, lengths_of
from lsi_cli.documents.records import Layout
from lsi_cli.matrix.counts import ColumnSizes, Postings
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.format.array_file import ArrayFile, Arrays, strings_as, strings_in
from lsi_cli.store.format.manifest import Manifest
from lsi_cli.store.format.mapping import Bytes
from lsi_cli.store.format.postings import gaps_of
from lsi_cli.store.format.release2 import file_arrays
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.format.vectors import no_ivf_lists
from lsi_cli.text.analyzer import Analyzer

_NPY_HEADER_BYTES = 128
_RENAMED = {
    **{
        f"{new}.{part}": f"{old}.{part}"
        for part in ("data", "bounds")
        for new, old in {
            "files.names": "files.names",
            "files.prefixes": "files.prefixes",
            "files.problems": "files.problems",
            "files.removed": "files.removed",
            "words.spellings": "tokens.spellings",
            "terms.texts": "vocabulary.terms",
        }.items()
    },
    "words.terms": "vocabulary.word_terms",
    "words.compounds": "vocabulary.compounds",
    "pairs.keys": "vocabulary.pair_keys",
    "pairs.terms": "vocabulary.pair_terms",
    "tokens.bounds": "tokens.bounds",
    "tokens.words.codes": "tokens.words",
    "tokens.amounts": "tokens.amounts",
    "postings.bounds": "postings.bounds",
    "postings.counts.codes": "postings.counts",
    "titles.bounds": "titles.bounds",
    "titles.counts.codes": "titles.counts",
    "columns.lengths": "postings.lengths",
    "columns.title_lengths": "titles.lengths",
    "vectors.codes": "space.document_vectors",
    "vectors.lengths": "space.document_norms",
    "vectors.column_norms": "weights.norms",
}
_FILE_ARRAYS = "files.sizes", "files.problems.data", "files.problems.bounds"
_FLOAT_ARRAYS = "counts.values", "vectors.steps"
# How release 1 found the start of a passage, from the end of the one before.
_STEP_BACK = 450
_REACH = 300
_CUTS = r"\n\s*\n|\f", r"[.!?]\s|[。！？]", r"(?<!-)\s"


def open_format_1(folder: Path, manifest: Manifest) -> Stack:
    """Open an index of format 1, with its arrays under the names of the current schema."""
    files = {name: _NpyFile(folder, entry) for name, entry in manifest["files"].items()}
    old = {name: file["array"] for name, file in files.items()}
    header = manifest["header"]
    values = old["space.singular_values"]
    rank = old["space.document_vectors"].shape[1]
    space = {
        "terms": old["space.terms"],
        "term_vectors": old["space.term_vectors"],
        "term_weights": old["space.term_weights"],
        "singular_values": values[:rank],
        "next_singular_value": values[rank:],
    }
    controls = {
        **strings_as("synonyms", strings_in(old, "aids.synonyms")),
        **strings_as("heads", strings_in(old, "aids.heads")),
        **strings_as("keep_words", strings_in(old, "aids.allowed")),
        **strings_as("listed.synonyms", Strings.of([])),  # only their stems were kept
        **strings_as("listed.keep_words", Strings.of([])),
    }
    header = header | {
        "analyzer_version": 1,
        "stemmer_version": "",
        "base_segments": 1,
        "scales_are_current": not header["folded"],
        "sources": [source | {"number": n} for n, source in enumerate(header["sources"])],
    }
    stop_words = frozenset(header["stop_words"])
    segment = _Segment(old, Analyzer(header["language"], header["settings"]["stemmer"], stop_words))
    stack = Stack(manifest, header, [segment], space, controls, list(files.values()))
    stack.limitation = (
        "this index knows only files' times and extensions, until `lsi update` reads them anew."
    )
    return stack


class _NpyFile(ArrayFile):
    """A .npy file, whose one array is named "array"."""

    def __init__(self, folder: Path, entry: dict[str, Any]) -> None:
        array = entry["dtype"][1:], entry["shape"], _NPY_HEADER_BYTES
        super().__init__(folder, entry | {"arrays": {"array": array}})

    def in_checksum_order(self) -> list[Bytes]:
        return [self.content[_NPY_HEADER_BYTES:], self.content[:_NPY_HEADER_BYTES]]


class _Arrays(Arrays):
    """The arrays of today's segments, each made from the old ones when it is first asked for."""

    def __init__(self, old: Arrays, fields: Callable[[], Arrays]) -> None:
        self._fields = fields
        self._made = {new: old[name] for new, name in _RENAMED.items()}
        parts, scales, numbers = (
            old[name] for name in ("catalog.parts", "space.document_scales", "files.numbers")
        )
        heads = self.heads = np.flatnonzero(parts == 0)
        file_rows = old["catalog.files"][heads]
        words = len(old["vocabulary.word_terms"])

        def postings(name: str) -> Postings:
            bounds, columns, counts = (
                old[f"{name}.{part}"] for part in ("bounds", "documents", "counts")
            )
            return Postings(bounds, columns, counts, len(parts))

        self._makers: dict[str, Callable[[], NDArray[Any]]] = {
            "files.sources": lambda: numbers[:, 0],
            "files.sizes": lambda: numbers[:, 1],
            "files.times": lambda: numbers[:, 2],
            "files.digests": lambda: numbers[:, 3],
            "files.forgotten": lambda: np.zeros(len(numbers), bool),
            "files.document_bounds": lambda: np.searchsorted(
                file_rows, np.arange(len(numbers) + 1)
            ),
            "documents.id_order": lambda: strings_in(old, "catalog.ids").take(heads).sorted_order(),
            "documents.titles": lambda: old["catalog.titles"][heads],
            "documents.lines": lambda: old["catalog.lines"][heads],
            "documents.layouts": lambda: np.append(numbers[:, 4], Layout.FLOW)[file_rows].astype(
                "u1"
            ),
            "passages.bounds": lambda: np.append(heads, len(parts)),
            "words.counts": lambda: np.bincount(old["tokens.words"], minlength=words),
            "words.by_count": lambda: np.arange(words, dtype=np.int32),
            "words.by_term": lambda: old["vocabulary.word_terms"].argsort(kind="stable"),
            "postings.gaps.codes": lambda: gaps_of(postings("postings")),
            "titles.gaps.codes": lambda: gaps_of(postings("titles")),
            "columns.peaks": lambda: (
                ColumnSizes.of(old["postings.documents"], old["postings.counts"], len(parts)).peaks
            ),
            "vectors.column_scales": lambda: np.where(scales > 0, scales, old["weights.scales"]),
            "vectors.folded": lambda: scales == 0,
        }
        for name in ("files.formats", "files.readers"):
            self._made |= strings_as(name, Strings.of([""] * len(numbers)))
        of_files = {name: self[name] for name in (*_FILE_ARRAYS, "files.times")}
        self._made |= file_arrays(of_files)
        self._made |= strings_as("languages", Strings.of([]))
        self._made |= no_ivf_lists(old["space.document_vectors"].shape[1])

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._made and name.startswith("facets."):
            self._made |= self._fields()
        if name not in self._made:
            # Whatever is not listed has no rows: exceptions, steps, deletions, terms' numbers.
            kind = np.float32 if name.endswith(_FLOAT_ARRAYS) else np.int32
            self._made[name] = self._makers.get(name, lambda: np.empty(0, kind))()
        return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._made.keys() | self._makers.keys())

    def __len__(self) -> int:
        return len(set(self))


class _Segment(Segment):
    def __init__(self, old: Arrays, analyzer: Analyzer) -> None:
        arrays = _Arrays(old, lambda: self._find_fields(analyzer))
        super().__init__(arrays)
        self._ids = strings_in(old, "catalog.ids")
        self._heads = arrays.heads
        self._texts = _JoinedPassages(strings_in(old, "catalog.texts"), arrays["passages.bounds"])

    @cached_property
    def documents(self) -> DocumentStore:
        in_passages = self.document_count < self.column_count
        return DocumentStore(
            ids=self._ids.take(self._heads) if in_passages else self._ids,
            texts=self._texts if in_passages else self._texts.passages,
            details=Strings(np.zeros(len(self._heads), np.uint8), np.arange(len(self._heads) + 1)),
            titles=self.arrays["documents.titles"],
            lines=self.arrays["documents.lines"],
            layouts=self.arrays["documents.layouts"],
        )

    def _find_fields(self, analyzer: Analyzer) -> Arrays:
        """Compute the fields that come from ids. Those from texts would slow every query."""
        from lsi_cli.store.format.field_index import encode_fields  # saves start-up time

        file_rows = self.files.of_documents(np.arange(self.document_count))
        without_texts = replace(self.documents, texts=self.documents.details)
        formats = [""] * len(self.files)
        return encode_fields(without_texts, file_rows, formats, {}, analyzer, IN_MEMORY)

    def passage(self, column: int) -> slice:
        first = int(self.first_columns(self.owners(np.array([column])))[0])
        start = sum(len(encode(self._texts.unshared(before))) for before in range(first, column))
        return slice(start, start + len(self._texts.passages.view(column)))


class _JoinedPassages:
    """Documents' texts, put together from the overlapping passages that format 1 stored."""

    def __init__(self, passages: Strings, bounds: Ints) -> None:
        self.passages = passages
        self._bounds = bounds

    def unshared(self, column: int) -> str:
        """The part of a passage that the next one does not repeat."""
        text = self.passages[column]
        earliest = len(text) - _STEP_BACK
        found = (re.compile(cut).search(text, earliest, earliest + _REACH) for cut in _CUTS)
        return text[: next((match.end() for match in found if match), earliest)]

    def take(self, rows: Ints) -> Strings:
        spans = zip(self._bounds[rows].tolist(), (self._bounds[rows + 1] - 1).tolist(), strict=True)
        return Strings.of(
            "".join(map(self.unshared, range(first, last))) + self.passages[last]
            for first, last in spans
        )

    def sizes(self, rows: Ints | None = None) -> Ints:
        """Each document's bytes. Overlaps count twice, which is near enough to plan a merge."""
        return lengths_of(self.passages.bounds[self._bounds], rows) - 1

    def total_size(self) -> int:
        return int(self.sizes().sum())
