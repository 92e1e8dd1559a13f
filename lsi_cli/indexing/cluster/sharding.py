"""A build on a cluster. Each worker drafts, weighs and writes whole segments of its own blocks.

This machine sees their ids, their words, and the basis; no text, token, posting or coordinate.
"""

import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import count
from operator import getitem
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lsi_cli.arrays import Floats, Ints, Sparse, Strings, bounds_of, find_sorted, slices
from lsi_cli.config import IndexSettings
from lsi_cli.documents.files import NO_FILE
from lsi_cli.factor.products import BlockMatrix
from lsi_cli.factor.space import Basis, Coordinates, terms_to_factor, wanted_rank
from lsi_cli.factor.svd import left_factors
from lsi_cli.formats.blocks import Block, Job
from lsi_cli.indexing.cluster.client import DaskCluster
from lsi_cli.indexing.read.intake import Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.write.drafting import Drafter
from lsi_cli.indexing.write.factoring import statistics_of, weigh
from lsi_cli.matrix.controls import Controls, WordLists
from lsi_cli.matrix.weighting import Scheme, TermStatistics, Weighting
from lsi_cli.progress import silent
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.document_store import DocumentWriter
from lsi_cli.store.metadata import Metadata
from lsi_cli.store.writer import (
    Draft,
    FileRows,
    IndexWriter,
    SegmentWriter,
    WrittenSegment,
    as_stored,
)
from lsi_cli.text.tokens import WordMerger, Words

SHARD_TOKENS = 50_000_000
"""About 300 MB of text, which takes a worker some 3 GB. More segments would slow each query."""


class Weigher(NamedTuple):
    """All that it takes to turn a shard into its columns of the matrix to factor."""

    scheme: Scheme
    term_weights: Floats  # per term of the shard
    rows: Ints  # per term of the shard: its row in that matrix, or -1
    height: int

    def weigh(self, draft: Draft) -> tuple[Sparse, Floats, Floats]:
        """The columns, and their scales and norms."""
        kept = np.flatnonzero(self.rows >= 0)
        blocks, scales, norms = weigh(draft, self.scheme, self.term_weights, kept, IN_MEMORY)
        matrix = sparse.hstack(blocks, "csc")
        arrays = (
            matrix.data,
            self.rows[kept].astype(matrix.indices.dtype)[matrix.indices],
            matrix.indptr,
        )
        return sparse.csc_array(arrays, shape=(self.height, draft.width)), scales, norms


class Shards:
    """A Drafter for a cluster: the tokenized blocks stay on the workers that read them."""

    def __init__(self, cluster: DaskCluster, resources: Resources) -> None:
        self._cluster = cluster
        self._resources = resources
        self._merger = WordMerger()
        self._blocks: list[Any] = []  # futures
        self._sizes: list[tuple[int, int]] = []  # per block: its documents, and its tokens

    def read(self, jobs: Iterator[Job]) -> Iterator[Block]:
        """The blocks, without their texts."""
        for future in self._cluster.read_in_place(jobs):
            outline, spellings, counts = self._cluster.submit(_outline, future).result()
            if len(outline.documents):
                self._blocks.append(future)
                self._sizes.append((len(outline.documents), int(counts.sum())))
                self._merger.add(spellings, counts)
                self._resources.check_words(len(self._merger))
            yield outline

    def words(self) -> Words:
        return self._merger.finish()

    def draft(self, metadata: Metadata, controls: Controls, reading: Reading) -> "Drafts":
        """Group the blocks into shards, and have a worker draft a segment from each."""
        sizes = np.array(self._sizes)
        documents = bounds_of(sizes[:, 0])
        tokens = bounds_of(sizes.sum(axis=1))
        size = min(SHARD_TOKENS, -(-int(tokens[-1]) // self._cluster.size))
        files = list(reading.files.items())
        file_places = reading.fresh_files.places
        futures = []
        for first, end in slices(tokens, size):
            rows = np.arange(documents[first], documents[end])
            # A file without a document goes with the next shard, or else with the last.
            start = max(min(file_places[rows[0] - 1] + 1, file_places[rows[0]]), 0) if first else 0
            stop = len(files) if end == len(sizes) else file_places[rows[-1]] + 1
            places = np.where(file_places[rows] == NO_FILE, NO_FILE, file_places[rows] - start)
            parts = (
                metadata,
                controls,
                reading.fresh.ids.take(rows),
                dict(files[start:stop]),
                places,
            )
            blocks = self._blocks[first:end]
            futures.append(self._cluster.submit(_draft, blocks, self._cluster.share(parts)))
        self._blocks = []
        self._resources.progress("Counting", 0, 0)
        return Drafts(self._cluster, futures)


class Drafts:
    """The shards' drafts, which stay on the workers, and one numbering of all their terms."""

    def __init__(self, cluster: DaskCluster, futures: list[Any]) -> None:
        self._cluster = cluster
        self._futures = futures
        found = [cluster.submit(_terms, draft) for draft in futures]
        tables, statistics = zip(*(future.result() for future in found), strict=True)
        terms = sorted({term for table in tables for term in table.tolist()})
        everywhere = dict(zip(terms, count()))
        self._numbers = [
            np.fromiter(map(everywhere.get, shard.tolist()), np.int32) for shard in tables
        ]
        self._widths = [shard.columns for shard in statistics]
        spread = (
            shard.moved(rows, len(terms))
            for shard, rows in zip(statistics, self._numbers, strict=True)
        )
        self._statistics = reduce(TermStatistics.plus, spread)
        self.frequencies: Ints = self._statistics.frequencies.astype(np.int64)
        self._weighed: list[Any] = []  # futures

    def factor(self, settings: IndexSettings, resources: Resources) -> Basis:
        """Weigh each shard on its worker, and factor the matrix that they form together."""
        cluster = self._cluster
        width = sum(self._widths)
        scheme = Weighting.parse(settings.weighting).documents
        rank = wanted_rank(settings.rank, width)
        weights = scheme.term_weights(self._statistics)
        terms = np.flatnonzero(terms_to_factor(self.frequencies, width, rank))
        resources.check_factoring(len(terms), rank, None)
        for draft, shard in zip(self._futures, self._numbers, strict=True):
            weigher = Weigher(scheme, weights[shard], find_sorted(terms, shard), len(terms))
            self._weighed.append(cluster.submit(Weigher.weigh, cluster.share(weigher), draft))
        blocks = cluster.blocks([cluster.submit(getitem, shard, 0) for shard in self._weighed])
        matrix = BlockMatrix(blocks, len(terms), self._widths, int(self.frequencies[terms].sum()))
        vectors, values, following = left_factors(matrix, rank, settings.solver, resources.progress)
        return Basis(terms.astype(np.int32), vectors, weights[terms], values, following)

    def write(
        self,
        writer: IndexWriter,
        metadata: Metadata,
        basis: Basis,
        controls: Controls,
        lists: WordLists,
    ) -> None:
        """Have the workers project and write their segments, and commit them."""
        cluster = self._cluster
        stored = as_stored(basis, self.frequencies, sum(self._widths), metadata)
        how = cluster.share((writer.for_workers(metadata, stored.compact), basis.vectors))
        shards = zip(self._futures, map(cluster.share, self._numbers), self._weighed, strict=True)
        written = deque(cluster.submit(_write, how, *shard) for shard in shards)
        segments = (written.popleft().result() for _ in self._futures)
        writer.replace_all_with(metadata, segments, stored, controls, lists)


def _outline(block: Block) -> tuple[Block, Strings, Ints]:
    """The block without its texts; its words, and how many tokens each has."""
    assert block.tokenized
    spellings = block.tokenized.spellings
    empty = Strings.of([""] * len(block.documents))
    documents = replace(block.documents, texts=empty, details=empty)
    counts = block.tokenized.word_counts()
    return block._replace(documents=documents, tokenized=None), spellings, counts


def _draft(blocks: list[Block], parts: tuple[Metadata, Controls, Strings, FileRows, Ints]) -> Draft:
    metadata, controls, ids, files, file_places = parts
    drafter = Drafter(Resources(sys.maxsize, 1, IN_MEMORY, silent))
    documents = DocumentWriter(IN_MEMORY)
    for block in blocks:
        assert block.tokenized
        drafter.add(block.tokenized)
        documents.append(block.documents)
    return drafter.finish(
        metadata, controls, replace(documents.finish(), ids=ids), files, file_places
    )


def _terms(draft: Draft) -> tuple[Strings, TermStatistics]:
    return draft.vocabulary.terms, statistics_of(draft, IN_MEMORY)


def _write(
    how: tuple[SegmentWriter, Floats],
    draft: Draft,
    numbers: Ints,
    weighed: tuple[Sparse, Floats, Floats],
) -> WrittenSegment:
    writer, basis = how
    columns, scales, norms = weighed
    vectors = next(BlockMatrix.of(columns, jobs=1).project(basis))
    return writer.write(
        draft, numbers, Coordinates(vectors, scales, norms, np.zeros(len(scales), bool))
    )
