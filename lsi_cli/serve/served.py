"""An index as the servers see it: always the newest version, and documents by id alone."""

from copy import copy
from typing import Any, Self

from lsi_cli.arrays import Ints
from lsi_cli.errors import InputError
from lsi_cli.index import Index
from lsi_cli.search.retrieve.query import Query
from lsi_cli.store.reader import IndexReader

MAX_QUERY_LENGTH = 2000  # characters: a pasted paragraph fits, and the work stays small
MAX_HITS = 200  # each costs a snippet


class UnknownIdError(InputError):
    """No document has an id that a request named."""


class ServedIndex(Index):
    def newest(self) -> Self:
        """The newest version, which stays the same for all the steps of one request."""
        self.refresh()
        return copy(self)

    @property
    def reader(self) -> IndexReader:
        return self._reader

    def documents(self, ids: list[str]) -> Ints:
        """`Index` also takes a path for an id, and `similar` reads it. A request may not."""
        documents = self.reader.documents.find(ids)
        for id, document in zip(ids, documents.tolist(), strict=True):
            if document < 0:
                raise UnknownIdError(f"no document has the id '{id}'. Take ids from a search.")
        return documents

    def understood(self, query: str, **settings: Any) -> Query:
        """The query's terms, with its typos corrected."""
        return self._searcher(settings).prepare(query)
