"""A comparison as one self-contained HTML page, or as one figure."""

import html
from pathlib import Path

from lsi_cli.config import StrPath
from lsi_cli.drawing import as_svg, save_figure
from lsi_cli.errors import SettingError, counted
from lsi_cli.evaluation.comparison import RATIO_LEGEND, RunComparison
from lsi_cli.evaluation.figures import compares_ranks, curves, wins_and_losses
from lsi_cli.evaluation.runs import LEGEND, Run, marked, query_texts

MOST_GAIN_PANELS = 24  # panels; each takes a tenth of a second to draw, and more are not read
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
    comparison = RunComparison.of(runs)
    if Path(path).suffix.lower() in (".html", ".htm"):
        Path(path).write_text(_page(comparison), "utf-8", "backslashreplace")
    else:
        save_figure(curves(comparison.collections), path)


def _page(comparison: RunComparison) -> str:
    collections = comparison.collections
    title = ", ".join(collections)
    body = []
    if len(collections) > 1:
        heading, *rows = comparison.table()
        cells = [[(row[0], ""), (row[1], ""), *map(_score_cell, row[2:])] for row in rows]
        body += [_tag("h1", title), _table(heading, cells), _note(f"{LEGEND}; {RATIO_LEGEND}")]
    for name, runs in collections.items():
        body += _section(name, runs)
    head = f'<meta charset="utf-8">{_tag("title", f"lsi eval: {title}")}<style>{_STYLE}</style>'
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n'
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def _section(name: str, runs: list[Run]) -> list[str]:
    """All about one collection. Where a panel is missing, a sentence says why."""
    first = runs[0]
    metric = next(iter(runs[0].metrics))
    size = f"{counted(len(runs), 'run')} on {counted(first.queries, 'query', 'queries')}"
    body = [_tag("h1", f"{name}: {size}")]
    body += [_note(f"From {first._details.origin}.")] if first.collection else []
    body += [_summary(runs), _note(LEGEND) if runs[1:] else ""]
    body += [_tag("h2", "Precision, recall and rank"), as_svg(curves({name: runs}))]
    if not compares_ranks(runs):
        body.append(_note(f"To see {metric} against the rank, give several, as in -k 20,50,100."))

    body.append(_tag("h2", f"Wins and losses against {first.name}"))
    others = sorted(runs[1:], key=lambda run: -run.metrics[metric])
    if others:
        body.append(as_svg(wins_and_losses(first, others[:MOST_GAIN_PANELS], metric)))
    else:
        body.append(_note("There is no other run. Give several, as in --model bm25,lsi."))
    if left_out := [run.name for run in others[MOST_GAIN_PANELS:]]:
        body.append(
            _note(f"These are the best {MOST_GAIN_PANELS}. Not drawn: {', '.join(left_out)}.")
        )
    table = _by_query(runs, metric)
    if first.collection:  # hundreds of rows would bury the next collection
        table = f"<details>{_tag('summary', 'Show the table')}{table}</details>"
    return [*body, _tag("h2", f"{metric} by query"), table]


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"


def _note(text: str) -> str:
    return f"<p>{_tag('small', text)}</p>"


def _score_cell(text: str) -> tuple[str, str]:
    """A cell for `_table`, which is highlighted if its text has the mark of the best run."""
    return text, "best" * ("*" in text)


def _table(heading: list[str], rows: list[list[tuple[str, str]]]) -> str:
    """An HTML table. Each cell is given as its text and its CSS class."""
    head = "".join(_tag("th", cell) for cell in heading)
    lines = (
        "".join(f'<td class="{kind}">{html.escape(text)}</td>' for text, kind in row)
        for row in rows
    )
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead>\n{body}</table></div>'


def _summary(runs: list[Run]) -> str:
    rows = [
        [(run.name, ""), *(_score_cell(marked(run, runs, metric)) for metric in run.metrics)]
        for run in runs
    ]
    return _table(["Run", *runs[0].metrics], rows)


def _by_query(runs: list[Run], metric: str) -> str:
    rows = []
    for id, text in query_texts(runs[0]).items():
        values = [run.per_query[id][metric] for run in runs]
        cells = [(f"{v:.3f}", "best" * (v == max(values) > min(values))) for v in values]
        rows.append([(id, ""), (text if len(text) <= 200 else text[:199] + "…", "text"), *cells])
    return _table(["Query", "Text", *(run.name for run in runs)], rows)
