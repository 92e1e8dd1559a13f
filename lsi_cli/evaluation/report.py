"""A comparison as one self-contained HTML page, or as one figure."""

import html
from pathlib import Path
from typing import Any

from lsi_cli.config import StrPath
from lsi_cli.drawing import as_svg, new_figure, save_figure
from lsi_cli.errors import SettingError
from lsi_cli.evaluation.metrics import RECALL_LEVELS
from lsi_cli.evaluation.runs import LEGEND, Run, is_best, query_texts, verdict

MOST_DUELS = 6
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .7em; border-bottom: 1px solid #ddd; text-align: left; }
thead th { border-bottom: 2px solid #444; }
td { white-space: nowrap; } td.text { white-space: normal; min-width: 18em; }
.best { font-weight: bold; background: #eef6e8; } .wide { overflow-x: auto; }
svg { max-width: 100%; height: auto; } small { color: #555; }
"""


def write_report(runs: list[Run], path: StrPath) -> None:
    """Write runs from `Index.evaluate` as .html, or their curves as .png, .svg or .pdf."""
    if not runs:
        raise SettingError("there are no runs to report.")
    if Path(path).suffix.lower() in (".html", ".htm"):
        Path(path).write_text(_page(runs), "utf-8", "backslashreplace")
    else:
        save_figure(_curves(runs), path)


def _page(runs: list[Run]) -> str:
    first, metric = runs[0], next(iter(runs[0].metrics))
    body = [
        f"<h1>{len(runs)} run{'s' * (len(runs) > 1)} on {first.queries:,} queries</h1>",
        _summary(runs),
        f"<p><small>{html.escape(LEGEND)}</small></p>" if runs[1:] else "",
        "<h2>Precision, recall and rank</h2>",
        as_svg(_curves(runs)),
    ]
    if runs[1:]:
        body += [
            f"<h2>Wins and losses against {html.escape(first.name)}</h2>",
            as_svg(_duels(runs, metric)),
        ]
    body += [f"<h2>{html.escape(metric)} by query</h2>", _by_query(runs, metric)]
    head = f'<meta charset="utf-8"><title>lsi eval</title><style>{_STYLE}</style>'
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n'
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def _table(heading: list[str], rows: list[list[tuple[str, str]]]) -> str:
    """Each cell is its text and its class."""
    head = "".join(f"<th>{html.escape(cell)}</th>" for cell in heading)
    lines = (
        "".join(f'<td class="{kind}">{html.escape(text)}</td>' for text, kind in row)
        for row in rows
    )
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead>\n{body}</table></div>'


def _summary(runs: list[Run]) -> str:
    def cell(run: Run, metric: str) -> tuple[str, str]:
        best = is_best(run, runs, metric)
        return (
            f"{run.metrics[metric]:.4f}{'*' * best}{verdict(run, runs[0], metric)}",
            "best" * best,
        )

    rows = [[(run.name, ""), *(cell(run, metric) for metric in run.metrics)] for run in runs]
    return _table(["Run", *runs[0].metrics], rows)


def _by_query(runs: list[Run], metric: str) -> str:
    rows = []
    for id, text in query_texts(runs[0]).items():
        values = [run.per_query[id][metric] for run in runs]
        cells = [(f"{v:.3f}", "best" * (v == max(values) > min(values))) for v in values]
        rows.append([(id, ""), (text if len(text) <= 200 else text[:199] + "…", "text"), *cells])
    return _table(["Query", "Text", *(run.name for run in runs)], rows)


def _curves(runs: list[Run]) -> Any:
    """Precision against recall; and beside it, where ranks were compared, quality against rank."""
    families: dict[str, list[Run]] = {}
    for run in runs:
        families.setdefault(run.name.removesuffix(f" k{run.rank}"), []).append(run)
    sweeps = any(len(family) > 1 for family in families.values())
    figure, (left, *right) = new_figure(1, 1 + sweeps)
    metric = next(iter(runs[0].metrics))
    for number, (name, family) in enumerate(families.items()):
        colour = f"C{number % 10}"
        best = max(family, key=lambda run: run.metrics[metric])
        for run in family:  # a sweep's other ranks stay in the background
            style = {"marker": ".", "label": run.name} if run is best else {"alpha": 0.25}
            left.plot(RECALL_LEVELS, run.curve, color=colour, **style)
        points = sorted((run.rank or 0, run.metrics[metric]) for run in family)
        if right and best.rank:
            right[0].plot(*zip(*points, strict=True), marker="o", color=colour, label=name)
        elif right:
            right[0].axhline(points[0][1], linestyle="--", color=colour, label=name)
    left.set(xlabel="Recall", ylabel="Interpolated precision", xlim=(0, 1), ylim=(0, 1.02))
    for axes in right:
        axes.set(xlabel="Rank k", ylabel=metric)
    for axes in (left, *right):
        axes.legend(fontsize="small")
    return figure


def _duels(runs: list[Run], metric: str) -> Any:
    """For the best rivals, each query's gain over the first run."""
    first = runs[0]
    rivals = sorted(runs[1:], key=lambda run: -run.metrics[metric])[:MOST_DUELS]
    columns = min(len(rivals), 2)
    figure, panels = new_figure(-(-len(rivals) // columns), columns, height=2.6, sharey=True)
    for axes, run in zip(panels, rivals, strict=False):
        gains = sorted(
            (own[metric] - first.per_query[id][metric] for id, own in run.per_query.items()),
            reverse=True,
        )
        axes.stairs([max(gain, 0) for gain in gains], fill=True, color="C0")
        axes.stairs([min(gain, 0) for gain in gains], fill=True, color="C1")
        wins, losses = sum(gain > 1e-9 for gain in gains), sum(gain < -1e-9 for gain in gains)
        axes.set(xlabel="Queries", ylabel=f"Gain in {metric}")
        axes.set_title(f"{run.name}: {wins} won, {losses} lost", fontsize="medium")
    for axes in panels[len(rivals) :]:
        axes.set_visible(False)
    return figure
