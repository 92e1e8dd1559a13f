"""What a user asks to have evaluated: check it, read its files, and run it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lsi_cli.config import OFF, QuerySettings, StrPath, at_least, several
from lsi_cli.errors import SettingError, first_few, option_name
from lsi_cli.evaluation import bench
from lsi_cli.evaluation.judgments import read_judgments
from lsi_cli.evaluation.metrics import DEFAULT_METRICS, SET_METRICS, each_with_a_cutoff, usual_name
from lsi_cli.evaluation.queries import read_queries
from lsi_cli.evaluation.runs import Run
from lsi_cli.evaluation.topics import ignoring_self
from lsi_cli.evaluation.variants import combinations
from lsi_cli.progress import Progress
from lsi_cli.store.reader import IndexReader
from lsi_cli.threads import own_threads


class Experiment(NamedTuple):
    """The arguments of `Index.evaluate`."""

    queries: StrPath
    qrels: StrPath
    queries_format: str
    qrels_format: str
    join: str
    metrics: Sequence[str] | None
    compare: StrPath | Sequence[StrPath] | None
    simulate_feedback: int
    ignore_self: bool
    relevance_level: int

    def run(
        self,
        reader: IndexReader,
        defaults: QuerySettings,
        settings: dict[str, Any],
        progress: Progress,
    ) -> list[Run]:
        """Evaluate on this index. `settings` override `defaults`, and some may be lists."""
        at_least(0, simulate_feedback=self.simulate_feedback)
        at_least(1, relevance_level=self.relevance_level)
        variants = combinations(reader, defaults, settings, self.simulate_feedback)
        metrics = each_with_a_cutoff(several(self.metrics or DEFAULT_METRICS))
        has_set_metric = any(usual_name(name) in SET_METRICS for name in metrics)
        if settings.get("threshold") not in (None, OFF) and not has_set_metric:
            metrics += SET_METRICS
        queries = read_queries(self.queries, self.queries_format)
        judgments = read_judgments(self.qrels, self.qrels_format)
        best = max(grade for grades in judgments.values() for grade in grades.values())
        if self.relevance_level > max(best, 1):
            level = option_name("relevance_level", self.relevance_level)
            raise SettingError(f"nothing is relevant under {level}: the best grade is {best}.")
        joined = bench.joined_topics(reader, queries, judgments, self.join)
        joined = joined._replace(level=self.relevance_level)
        if self.ignore_self:
            joined = ignoring_self(joined)
        joined = joined._replace(origin=self._origin(reader))
        others = several(self.compare)
        with own_threads():
            return bench.evaluate(
                reader, joined, variants, metrics, others, self.simulate_feedback, progress
            )

    def _origin(self, reader: IndexReader) -> str:
        """The names of the sources, the queries and the judgments, for a report."""
        sources = [source.path.name for source in reader.metadata.sources.values()]
        documents = first_few(sources) or reader.folder.name
        return f"{documents}, with {Path(self.queries).name} and {Path(self.qrels).name}"
