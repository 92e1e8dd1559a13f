"""The result of an evaluation: one Run for each system that was compared."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lsi_cli.config import StrPath
from lsi_cli.errors import LsiError
from lsi_cli.evaluation.significance import LEVEL
from lsi_cli.evaluation.topics import JudgedQuery
from lsi_cli.evaluation.trec_runs import run_lines
from lsi_cli.search.ranking import NOTHING, Rankings


class RunDetails(NamedTuple):
    """What a run keeps for run files and reports, and leaves out of its JSON."""

    topics: list[JudgedQuery]
    rankings: Rankings
    names: list[str]  # the ids of the documents, by the numbers in `rankings`
    origin: str  # the files that it came from
    # The run's name with each rank that was asked for. A small collection lowers the rank, so
    # only these names are the same in every collection.
    asked_as: list[str]


@dataclass(frozen=True)
class Run:
    """One system's rankings for the judged queries, and how good they are."""

    name: str  # the model, and whatever sets this run apart from the others
    model: str  # for another system's run, its file
    rank: int | None  # None for a model that does not use the reduced space
    settings: dict[str, str]  # of measure, weighting, factorizer, expand and feedback: those in use
    queries: int
    metrics: dict[str, float]  # means over the queries
    p_values: dict[str, float]  # against the first run, corrected; empty for that one
    curve: list[float] = field(repr=False)  # mean precision at recall 0, 0.1 ... 1
    per_query: dict[str, dict[str, float]] = field(repr=False)
    _details: RunDetails = field(repr=False, compare=False)
    collection: str | None = None  # its folder's name, under `lsi eval --collection`

    def write(self, path: StrPath) -> None:
        """Save the rankings as a TREC run."""
        topics, rankings, names, *_ = self._details
        try:
            with open(path, "w", encoding="utf-8", errors="backslashreplace") as file:
                for topic, documents, scores in zip(topics, *rankings, strict=True):
                    ids = map(names.__getitem__, documents[documents != NOTHING].tolist())
                    hits = zip(ids, scores.tolist(), strict=False)
                    file.write(run_lines(topic.id, hits, self.name.replace(" ", "-")))
        except OSError as error:
            raise LsiError(f"cannot write {path}: {error.strerror}.") from None


def query_texts(run: Run) -> dict[str, str]:
    """Each query's text on one line, by its id."""
    return {topic.id: " ".join(topic.text.split()) for topic in run._details.topics}


def marked(run: Run, runs: list[Run], metric: str) -> str:
    """The run's mean as text, with the marks that LEGEND explains: "0.4120*+"."""
    marks = "*" * _is_best(run, runs, metric) + _verdict(run, runs[0], metric)
    return f"{run.metrics[metric]:.4f}{marks}"


def _is_best(run: Run, runs: list[Run], metric: str) -> bool:
    return len(runs) > 1 and run.metrics[metric] >= max(r.metrics[metric] for r in runs) - 1e-12


def _verdict(run: Run, first: Run, metric: str) -> str:
    """A plus or a minus when `run` is significantly better or worse than the first."""
    if run.p_values.get(metric, 1) >= LEVEL:
        return ""
    return "+" if run.metrics[metric] > first.metrics[metric] else "-"


LEGEND = f"* best; +/- better/worse than the first row (paired t-test, Holm, p < {LEVEL})"
