"""The live documents that have a facet, a title or a date. See documents/facets.py."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from lsi_cli.arrays import Ints, Strings, distinct
from lsi_cli.documents.dates import NO_DATE, local_time, seconds
from lsi_cli.documents.facets import LANGUAGE
from lsi_cli.matrix.counts import Postings, side_by_side
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.reader.documents import DocumentReader
from lsi_cli.store.reader.listing import FileReader


class FacetReader:
    def __init__(self, stack: Stack, documents: DocumentReader, files: FileReader) -> None:
        self._segments, self._numbering = stack.segments, stack.documents
        self._documents, self._files = documents, files

    def postings(self, facets: list[str]) -> Postings:
        """A row for each facet, whose columns are documents."""
        blocks = [s.facets.take(s.facet_keys.find_all(facets)) for s in self._segments]
        postings = side_by_side(blocks) if blocks[1:] else blocks[0]
        live = self._numbering.live(postings.columns)
        return replace(postings, columns=live, width=len(self._numbering)).where(live >= 0)

    def having_any(self, facets: list[str]) -> Ints:
        return distinct(self.postings(facets).columns)

    def starting_with(self, start: str) -> list[str]:
        """The facets, sorted. Only deleted documents may have some of them."""
        found = (keys.take(rows).tolist() for keys, rows in self.tables(start))
        return sorted({facet for own in found for facet in own})

    def tables(self, start: str) -> Iterator[tuple[Strings, Ints]]:
        """For each segment its sorted facets, and the rows of those that start so."""
        return ((s.facet_keys, s.facet_keys.starting_with(start)) for s in self._segments)

    @cached_property
    def other_languages(self) -> dict[str, Ints]:
        """The documents in each language but the index's main one."""
        if not any(segment.vocabulary.languages for segment in self._segments):
            return {}
        facets = self.starting_with(LANGUAGE)
        postings = self.postings(facets)
        documents = np.split(postings.columns, postings.bounds[1:-1])
        return {facet[1:]: own for facet, own in zip(facets, documents, strict=False) if len(own)}

    def titled(self, title_key: int) -> Ints:
        stored = [
            np.flatnonzero(segment.arrays["documents.title_keys"] == title_key) + start
            for segment, start in zip(self._segments, self._numbering.starts, strict=False)
        ]
        live = self._numbering.live(np.concatenate(stored))
        return live[live >= 0]

    @cached_property
    def dates(self) -> Ints:
        """Each document's own date, or else its file's, or NO_DATE."""
        own = [
            dates
            if len(dates := s.arrays["documents.dates"])
            else np.full(s.document_count, NO_DATE)
            for s in self._segments
        ]
        dates = self._numbering.join(own).astype(np.int64)
        homes, files = self._documents.homes(np.arange(len(dates))), self._files.all()
        times = (local_time(files[key].modified) for key in homes.files)
        of_files = np.array([*(seconds(time) if time else NO_DATE for time in times), NO_DATE])
        return np.where(dates == NO_DATE, of_files[homes.places], dates)
