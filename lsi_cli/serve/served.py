"""An index as the servers see it: always the newest version, and documents by id alone."""

from copy import copy
from typing import Any, Self

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.errors import InputError
from lsi_cli.index import Index
from lsi_cli.search.models import MODELS
from lsi_cli.search.present.highlighting import Highlighter
from lsi_cli.search.present.results import Results, highlighter_of
from lsi_cli.search.present.total import matching_columns
from lsi_cli.search.retrieve.query import Query
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import StoredDocument

MAX_QUERY_LENGTH = 2000  # characters: a pasted paragraph fits, and the work stays small
MAX_HITS = 200  # each costs a snippet


class UnknownIdError(InputError):
    """No document has an id that a request named."""


class ServedIndex(Index):
    gives_originals = True  # whether a request may have a document's file

    def newest(self) -> Self:
        """The newest version, which stays the same for all the steps of one request."""
        self.refresh()
        return copy(self)

    @property
    def reader(self) -> IndexReader:
        """With the files that have no text, since a hit may be one."""
        return self._reader.with_unread_files

    def documents(self, ids: list[str]) -> Ints:
        """`Index` also takes a path for an id, and `similar` reads it. A request may not."""
        documents = self.reader.documents.find(ids)
        for id, document in zip(ids, documents.tolist(), strict=True):
            if document < 0:
                raise UnknownIdError(f"no document has the id '{id}'. Take ids from a search.")
        return documents

    def document(self, id: str) -> StoredDocument:
        return self.reader.documents.one(int(self.documents([id])[0]))

    def like(self, id: str, **settings: Any) -> Results:
        """As `similar`, which would take the id of a file without text for a path, and open it."""
        if why := self.document(id).facts().unread:
            raise InputError(f"'{id}' has no text to compare: {why}.")
        return self.similar(id, **settings)

    def understood(self, query: str, **settings: Any) -> Query:
        """The query's terms, with its typos corrected."""
        return self._searcher(settings).prepare(query)

    def highlighter(self, query: str) -> Highlighter | None:
        """None if the query has nothing to mark."""
        understood = self.understood(query)
        return highlighter_of(understood) if understood.can_rank else None

    def matching(self, query: str, **settings: Any) -> Mask:
        """For each document, whether it counts in the `total` of this search."""
        searcher = self._searcher(settings)
        columns = matching_columns(searcher.prepare(query), MODELS[searcher.settings.model])
        mask = np.zeros(len(self.reader.documents), bool)
        mask[self.reader.documents.owners(np.flatnonzero(columns))] = True
        return mask
