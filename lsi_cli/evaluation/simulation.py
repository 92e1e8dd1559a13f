"""A user who marks the first hits as the judgments say, scored on the residual collection."""

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.config import QuerySettings
from lsi_cli.errors import InputError
from lsi_cli.evaluation.metrics import DEPTH
from lsi_cli.evaluation.topics import Topic
from lsi_cli.search.batch import NOTHING, Batch, Rankings
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.feedback import with_feedback
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.ranking import ranked, score, top


class Simulation:
    """The user sees the first run's hits. All runs then share one residual collection."""

    def __init__(
        self, batch: Batch, settings: QuerySettings, topics: list[Topic], depth: int, ties: Ints
    ) -> None:
        self._marks: dict[int, tuple[Ints, Ints]] = {}
        self.residual_topics: list[Topic] = []
        for number, (topic, search) in enumerate(zip(topics, batch.under(settings), strict=True)):
            among = ranked(search) & (_owners(search) != topic.ignored)
            rows = top(search, search.total(score(search)), among, depth, ties).columns
            seen = search.reader.documents.owners(rows).tolist()
            rest = {
                document: grade for document, grade in topic.grades.items() if document not in seen
            }
            if any(grade > 0 for grade in rest.values()):  # else nothing is left to find
                good = np.array([topic.grades.get(document, 0) > 0 for document in seen], bool)
                self._marks[number] = rows[good], rows[~good]
                self.residual_topics.append(topic._replace(grades=rest))
        if not self._marks:
            raise InputError(f"the first {depth} hits hold every relevant document. Show fewer.")

    def rank(self, batch: Batch, settings: QuerySettings, ties: Ints) -> tuple[Rankings, Rankings]:
        """The unseen documents, before feedback and after it."""
        shape = len(self._marks), min(DEPTH, len(ties))
        both = [
            Rankings(np.full(shape, NOTHING, np.int32), np.zeros(shape, np.float32)) for _ in "ab"
        ]
        searches = Batch([batch.searches[number] for number in self._marks]).under(settings)
        for row, (search, marks) in enumerate(zip(searches, self._marks.values(), strict=True)):
            heads = _owners(search)
            seen = np.append(heads[np.concatenate(marks)], self.residual_topics[row].ignored)
            unseen = ~np.isin(heads, seen)
            for rankings, own in zip(both, (search, _marked(search, *marks)), strict=True):
                documents, scores = top(
                    own, own.total(score(own)), ranked(own) & unseen, DEPTH, ties
                )
                rankings.documents[row, : len(scores)] = heads[documents]
                rankings.scores[row, : len(scores)] = scores
        return both[0], both[1]


def _owners(search: Search) -> Ints:
    return search.reader.documents.owners(np.arange(search.width))


def _marked(search: Search, relevant: Ints, irrelevant: Ints) -> Search:
    takes_marks = "relevant" in MODELS[search.settings.model].options
    return with_feedback(search, relevant, irrelevant) if takes_marks else search
