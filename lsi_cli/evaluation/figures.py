"""The figures of a comparison: precision and recall, quality against rank, wins and losses."""

from typing import Any

from lsi_cli.drawing import legend_below, new_figure, whole_ticks
from lsi_cli.evaluation.metrics import RECALL_LEVELS
from lsi_cli.evaluation.runs import Run

COLOURS = 10  # in matplotlib's cycle; further curves differ by their markers and dashes
MARKERS = "osD^vPX*"
DASHES = ("-", "--", ":", "-.")
PANEL_INCHES = 4.2
LEGEND_LINE_INCHES = 0.19
LONGEST_NAME_IN_TWO_COLUMNS = 32  # characters, in a legend
ROUNDING = 1e-9  # a smaller gain is a tie


def runs_by_family(runs: list[Run]) -> dict[str, list[Run]]:
    """The runs in groups that differ only in their rank, by their name without the rank."""
    found: dict[str, list[Run]] = {}
    for run in runs:
        found.setdefault(run.name.removesuffix(f" k{run.rank}"), []).append(run)
    return found


def compares_ranks(runs: list[Run]) -> bool:
    return len(runs_by_family(runs)) < len(runs)


def curves(collections: dict[str, list[Run]]) -> Any:
    """For each collection, precision against recall, and quality against rank if that varies."""
    columns = 1 + any(map(compares_ranks, collections.values()))
    longest = max(len(run.name) for runs in collections.values() for run in runs)
    legend_columns = 1 + (longest <= LONGEST_NAME_IN_TWO_COLUMNS)
    legend_lines = -(-max(map(len, collections.values())) // legend_columns)
    height = PANEL_INCHES + LEGEND_LINE_INCHES * legend_lines
    figure, panels = new_figure(len(collections), columns, height)
    for row, (name, runs) in enumerate(collections.items()):
        left, *right = panels[row * columns : (row + 1) * columns]
        _precision_by_recall(left, runs)
        for axes in right:
            _quality_by_rank(axes, runs)
        for axes in (left, *right):
            axes.set_title(name, fontsize="medium")
            legend_below(axes, legend_columns)
    return figure


def _style(number: int) -> dict[str, Any]:
    """The colour, marker and dashes of the curve with this number."""
    turn, colour = divmod(number, COLOURS)
    marker = MARKERS[turn % len(MARKERS)]
    dashes = DASHES[turn % len(DASHES)]
    return {"color": f"C{colour}", "marker": marker, "linestyle": dashes, "markersize": 4}


def _precision_by_recall(axes: Any, runs: list[Run]) -> None:
    for number, run in enumerate(runs):
        axes.plot(RECALL_LEVELS, run.curve, label=run.name, **_style(number))
    axes.set(xlabel="Recall", ylabel="Interpolated precision", xlim=(0, 1), ylim=(0, 1.02))


def _quality_by_rank(axes: Any, runs: list[Run]) -> None:
    metric = next(iter(runs[0].metrics))
    for name, family in runs_by_family(runs).items():
        style = _style(runs.index(family[0])) | {"label": name}
        if family[0].rank:
            points = sorted((run.rank or 0, run.metrics[metric]) for run in family)
            axes.plot(*zip(*points, strict=True), **style)
        else:  # a model without a reduced space is a level to compare with
            axes.axhline(family[0].metrics[metric], **style | {"linestyle": "--", "marker": ""})
    axes.set(xlabel="Rank k", ylabel=metric)
    whole_ticks(axes.xaxis)


def wins_and_losses(first: Run, others: list[Run], metric: str) -> Any:
    """A figure with a panel for each of `others`: every query's gain over the first run."""
    columns = min(len(others), 2)
    figure, panels = new_figure(-(-len(others) // columns), columns, height=2.6, sharey=True)
    for axes, run in zip(panels, others, strict=False):
        gains = sorted(
            (row[metric] - first.per_query[id][metric] for id, row in run.per_query.items()),
            reverse=True,
        )
        axes.stairs([max(gain, 0) for gain in gains], fill=True, color="C0")
        axes.stairs([min(gain, 0) for gain in gains], fill=True, color="C1")
        wins = sum(gain > ROUNDING for gain in gains)
        losses = sum(gain < -ROUNDING for gain in gains)
        axes.set(xlabel="Queries", ylabel=f"Gain in {metric}")
        axes.set_title(f"{run.name}: {wins} won, {losses} lost", fontsize="medium")
        whole_ticks(axes.xaxis)
    for axes in panels[len(others) :]:
        axes.set_visible(False)
    return figure
