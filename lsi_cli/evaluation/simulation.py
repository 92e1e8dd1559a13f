"""A user who marks the first hits as the judgments say, scored on the residual collection."""

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.errors import InputError
from lsi_cli.evaluation.metrics import DEPTH
from lsi_cli.evaluation.topics import JoinedTopics, JudgedQuery
from lsi_cli.search.models import MODELS
from lsi_cli.search.ranking import NOTHING, Rankings
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.searcher import Searcher


class Simulation:
    """The user sees the first run's hits. All runs then share one residual collection."""

    def __init__(
        self, searcher: Searcher, queries: list[Query], joined: JoinedTopics, depth: int, ties: Ints
    ) -> None:
        topics = joined.topics
        level = joined.level
        # By query number: the columns marked relevant, and those marked not relevant.
        self._marks: dict[int, tuple[Ints, Ints]] = {}
        self.residual_topics: list[JudgedQuery] = []
        document_of = _document_of_column(searcher)
        for number, (topic, scored) in enumerate(zip(topics, searcher.score(queries), strict=True)):
            rows = scored.top(scored.ranked() & (document_of != topic.ignored), depth, ties).columns
            seen = document_of[rows].tolist()
            unseen_grades = {
                document: grade for document, grade in topic.grades.items() if document not in seen
            }
            if any(
                grade >= level for grade in unseen_grades.values()
            ):  # else nothing is left to find
                good = np.array([topic.grades.get(document, 0) >= level for document in seen], bool)
                self._marks[number] = rows[good], rows[~good]
                self.residual_topics.append(topic._replace(grades=unseen_grades))
        if not self._marks:
            raise InputError(f"the first {depth} hits hold every relevant document. Show fewer.")

    def rank(
        self, searcher: Searcher, queries: list[Query], ties: Ints
    ) -> tuple[Rankings, Rankings]:
        """The unseen documents, before feedback and after it."""
        shape = len(self._marks), min(DEPTH, len(ties))
        both = [
            Rankings(np.full(shape, NOTHING, np.int32), np.zeros(shape, np.float32))
            for _ in range(2)
        ]
        document_of = _document_of_column(searcher)
        takes_marks = "relevant" in MODELS[searcher.settings.model].options
        first_runs = searcher.score(queries[number] for number in self._marks)
        for row, (before, marks) in enumerate(zip(first_runs, self._marks.values(), strict=True)):
            seen = np.append(document_of[np.concatenate(marks)], self.residual_topics[row].ignored)
            unseen = ~np.isin(document_of, seen)
            after = searcher.rescored(before, *marks) if takes_marks else before
            for rankings, scored in zip(both, (before, after), strict=True):
                columns, scores = scored.top(scored.ranked() & unseen, DEPTH, ties)
                rankings.documents[row, : len(scores)] = document_of[columns]
                rankings.scores[row, : len(scores)] = scores
        return both[0], both[1]


def _document_of_column(searcher: Searcher) -> Ints:
    """Document numbers, of shape (columns,)."""
    return searcher.reader.documents.owners(np.arange(searcher.reader.matrix.width))
