"""From what the user typed and marked to a Search that is ready to be scored."""

import re
from functools import partial

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.config import QuerySettings
from lsi_cli.errors import InputError, SettingError
from lsi_cli.progress import notice
from lsi_cli.search.candidates.filters import Filter, selects
from lsi_cli.search.candidates.named import find_documents
from lsi_cli.search.candidates.settings_filter import allowed_columns
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.expansion import expanded
from lsi_cli.search.scoring.feedback import with_feedback
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.ranking import leading, score
from lsi_cli.search.understand.clues import read_clues
from lsi_cli.search.understand.interpreter import Interpreter
from lsi_cli.search.understand.precedence import is_a_name
from lsi_cli.search.understand.syntax import Node, QuerySyntaxError, parse, plain
from lsi_cli.store.reader import IndexReader

MAX_QUERY_LENGTH = 100_000


class Pipeline:
    """Prepares any number of queries under the same settings."""

    def __init__(self, reader: IndexReader, settings: QuerySettings) -> None:
        self.reader, self.settings = reader, settings
        self._allowed = allowed_columns(reader, settings)
        self._interpreter = partial(Interpreter, reader, known={})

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
        searched = typed = self._interpreter(self._tree(text, strict))
        clues = None
        if MODELS[self.settings.model].takes_clues and not self.reader.analyzer.reads_labels:
            searched, clues = read_clues(typed, self._interpreter, self.settings.correct)
        query = searched.query()
        allowed = Filter(searched, strict, by_clues=clues is not None).allowed(searched.tree)
        if clues:
            unknown = [
                *clues.corrections,
                *(w for w in query.unknown if w not in clues.found_words),
            ]
            query = query._replace(unknown=unknown)
        selected = allowed is not None and (strict or selects(searched.tree))
        if not text.strip() and (self._allowed is not None or self.settings.sort != "score"):
            allowed, selected = np.ones(self.reader.matrix.width, bool), True  # a list, no search
        return Search(self.reader, query, self.settings, self.filtered(allowed), selected, clues)

    def filtered(self, allowed: Mask | None) -> Mask | None:
        """Less the columns that the settings rule out."""
        if self._allowed is None or allowed is None:
            return self._allowed if allowed is None else allowed
        return allowed & self._allowed

    def _tree(self, text: str, strict: bool) -> Node:
        if not self.settings.syntax or not text.strip():
            return plain(text)
        may_be_name = MODELS[self.settings.model].takes_clues
        if may_be_name and " NOT " in text and is_a_name(self.reader, text):  # DO NOT DELETE.txt
            return plain(text)
        try:
            return parse(text)
        except QuerySyntaxError as error:
            if strict:
                raise
            if re.search(r"\b(AND|OR|NOT)\b|\w\^\d", text):  # stray quotes and brackets are prose
                notice(f"searched as plain words, since {error}")
            return plain(text)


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
