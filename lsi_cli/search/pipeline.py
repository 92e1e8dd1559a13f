"""From what the user typed and marked to a Search that is ready to be scored."""

import re
from functools import cached_property

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.config import QuerySettings
from lsi_cli.errors import InputError, SettingError
from lsi_cli.progress import notice
from lsi_cli.search.candidates.filters import Filter, selects, under_paths
from lsi_cli.search.candidates.named import find_documents
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.expansion import expanded
from lsi_cli.search.scoring.feedback import with_feedback
from lsi_cli.search.scoring.ranking import leading, score
from lsi_cli.search.understand.interpreter import Interpreter
from lsi_cli.search.understand.syntax import Node, QuerySyntaxError, parse, plain
from lsi_cli.store.reader import IndexReader

MAX_QUERY_LENGTH = 100_000


class Pipeline:
    """Prepares any number of queries under the same settings."""

    def __init__(self, reader: IndexReader, settings: QuerySettings) -> None:
        self.reader, self.settings = reader, settings
        self.interpreter = Interpreter(reader)

    def prepare(self, text: str) -> Search:
        return refined(self.interpret(text))

    def interpret(self, text: str) -> Search:
        """The search as typed, without expansion or feedback."""
        if not isinstance(text, str):
            raise InputError(f"a query must be one string, not a {type(text).__name__}.")
        if len(text) > MAX_QUERY_LENGTH:
            raise InputError(
                f"the query has {len(text):,} characters; the limit is {MAX_QUERY_LENGTH:,}."
            )
        strict = self.settings.model == "boolean"
        tree = self._tree(text, strict)
        allowed = Filter(self.interpreter, strict).allowed(tree)
        selected = allowed is not None and (strict or selects(tree))
        query = self.interpreter.query(tree)
        return Search(self.reader, query, self.settings, self.filtered(allowed), selected)

    def filtered(self, allowed: Mask | None) -> Mask | None:
        """Less the columns that the settings rule out."""
        if not self.settings.paths:
            return allowed
        return self._under_paths if allowed is None else allowed & self._under_paths

    def _tree(self, text: str, strict: bool) -> Node:
        if not self.settings.syntax or not text.strip():
            return plain(text)
        try:
            return parse(text)
        except QuerySyntaxError as error:
            if strict:
                raise
            if re.search(r"\b(AND|OR|NOT)\b|\w\^\d", text):  # stray quotes and brackets are prose
                notice(f"searched as plain words, since {error}")
            return plain(text)

    @cached_property
    def _under_paths(self) -> Mask:
        mask = under_paths(self.reader, self.settings.paths)
        if not mask.any():
            notice(f"no indexed file matches --path {', '.join(self.settings.paths)}.")
        return mask


def refined(search: Search) -> Search:
    """With the expansion and the feedback that its settings ask for."""
    settings = search.settings
    if settings.expand:
        search = expanded(search)
    if not (settings.relevant or settings.irrelevant or settings.pseudo_feedback):
        return search
    relevant, irrelevant = _marked(search, settings.relevant), _marked(search, settings.irrelevant)
    if len(both := np.intersect1d(relevant, irrelevant)):
        (id,) = search.reader.documents.ids(search.reader.documents.owners(both[:1]))
        raise SettingError(f"'{id}' is marked both relevant and irrelevant.")
    if settings.pseudo_feedback:
        first = leading(search, settings.pseudo_feedback).columns
        relevant = np.union1d(relevant, np.setdiff1d(first, irrelevant))
    return with_feedback(search, relevant, irrelevant)


def _marked(search: Search, names: tuple[str, ...]) -> Ints:
    """Of a document in passages, the mark goes to the passage that the user was shown."""
    if not names:
        return np.empty(0, np.int64)
    scores = search.total(score(search))
    columns, bounds = search.reader.documents.columns_of(find_documents(search.reader, names))
    return np.unique([own[scores[own].argmax()] for own in np.split(columns, bounds[1:-1])])
