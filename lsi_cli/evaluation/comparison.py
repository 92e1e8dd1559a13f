"""The same systems on several collections, as one table with each system's mean ratio."""

from statistics import fmean
from typing import NamedTuple

from lsi_cli.evaluation.runs import Run, marked, query_texts

RATIO_LEGEND = "mean ratio: to the first row, over the collections where that is above 0"


class RunComparison(NamedTuple):
    """The same runs, grouped by collection and by system."""

    collections: dict[str, list[Run]]
    systems: dict[str, dict[str, Run]]  # by the system's name as asked for, then by collection

    @classmethod
    def of(cls, runs: list[Run]) -> "RunComparison":
        comparison = cls({}, {})
        origins: dict[object, str] = {}  # runs on the same queries compare, whatever their index
        for run in runs:
            queries = frozenset(query_texts(run).items())
            collection = run.collection or origins.setdefault(queries, run._details.origin)
            comparison.collections.setdefault(collection, []).append(run)
        # Start with the collection that has the most runs. In a small one, several ranks may have
        # become one run, which loses the order in which they were asked for.
        for collection, listed in sorted(comparison.collections.items(), key=lambda c: -len(c[1])):
            for run in listed:
                for name in run._details.asked_as:
                    comparison.systems.setdefault(name, {})[collection] = run
        return comparison

    @property
    def metrics(self) -> list[str]:
        """The metrics that every run has."""
        runs = [run for listed in self.collections.values() for run in listed]
        return [name for name in runs[0].metrics if all(name in run.metrics for run in runs)]

    def mean_ratio(self, system: str, metric: str) -> float | None:
        """The mean over collections of the system's value divided by the first run's.

        None if the first run's value is 0 in all of them.
        """
        ratios = [
            run.metrics[metric] / first
            for collection, run in self.systems[system].items()
            if (first := self.collections[collection][0].metrics[metric])
        ]
        return fmean(ratios) if ratios else None

    def table(self) -> list[list[str]]:
        """A heading, and a row for each metric and system."""
        rows = [["metric", "run", *self.collections, "mean ratio"]]
        for metric in self.metrics:
            for system, by_collection in self.systems.items():
                cells = [
                    marked(by_collection[name], runs, metric) if name in by_collection else "-"
                    for name, runs in self.collections.items()
                ]
                ratio = self.mean_ratio(system, metric)
                rows.append([metric, system, *cells, "-" if ratio is None else f"{ratio:.3f}"])
        return rows
