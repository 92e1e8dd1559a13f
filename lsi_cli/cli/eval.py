"""`lsi eval`."""

import csv
import re
import sys
from pathlib import Path
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.bars import progress_bars
from lsi_cli.cli.ranking import ranking_options
from lsi_cli.cli.terminal import printable, show_json, show_notice, show_table
from lsi_cli.drawing import check_can_draw
from lsi_cli.evaluation.judgments import QRELS_FORMATS
from lsi_cli.evaluation.metrics import METRIC_NAMES, RECALL_LEVELS
from lsi_cli.evaluation.queries import QUERY_FORMATS
from lsi_cli.evaluation.runs import LEGEND, Run, is_best, query_texts, verdict
from lsi_cli.evaluation.topics import JOINS
from lsi_cli.factor.space import FACTORIZERS
from lsi_cli.index import Index

NAMES: dict[str, Any] = options.comma_list(click.STRING, "A,B")
FILE: dict[str, Any] = {"type": options.PATH, "metavar": "FILE"}
LAYOUTS_HELP = options.listing(
    "Layouts of judgments", {name: layout.columns for name, layout in QRELS_FORMATS.items()}
)


@click.command(epilog=LAYOUTS_HELP)
@click.option("--queries", required=True, help="The queries.", **FILE)
@click.option("--qrels", required=True, help="The judgments.", **FILE)
@options.named("--metrics", METRIC_NAMES, "In place of the usual six", **NAMES)
@options.threshold("Add precision, recall and F1 of the hits that score X or more.")
@click.option("--per-query", is_flag=True, help="Give every query's figures.")
@click.option("--curve", is_flag=True, help="Give precision at the 11 levels of recall.")
@options.repeated("--compare", help="Add another system's TREC run. Repeatable.", **FILE)
@click.option("--run", help="Write a TREC run, 1,000 deep.", **FILE)
@click.option("--report", help="Write an HTML page with curves.", **FILE)
@click.option("--plot", help="Draw the curves as PNG, SVG or PDF.", **FILE)
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@click.option("--weighting", help="As for `lsi index`.", **NAMES)
@options.named("--factorizer", FACTORIZERS, "As for `lsi index`", **NAMES)
@ranking_options(lists=True)
@click.option(
    "--simulate-feedback",
    type=int,
    default=0,
    metavar="N",
    help="Mark N hits by the judgments, and score the unseen documents.",
)
@click.option("--syntax", is_flag=True, default=None, help="Read operators in the queries.")
@options.named("--queries-format", ["auto", *QUERY_FORMATS], "Their layout", default="auto")
@options.named("--qrels-format", ["auto", *QRELS_FORMATS], "See below", default="auto")
@options.named("--join", JOINS, "How judgments name queries", default="auto")
@options.config
@options.common
def command(
    run: str | None,
    report: str | None,
    plot: str | None,
    per_query: bool,
    curve: bool,
    as_csv: bool,
    as_json: bool,
    path: str | None,
    **settings: Any,
) -> None:
    """Measure rankings against relevance judgments, as `trec_eval -c` does.

    Lists give one run for each combination that differs. The index is left as it is.
    """
    if as_csv and as_json:
        raise click.UsageError("--csv and --json exclude each other.")
    inputs = settings["queries"], settings["qrels"], *(settings["compare"] or ())
    if run and Path(run).exists() and any(Path(run).resolve() == Path(p).resolve() for p in inputs):
        raise click.UsageError(f"--run would overwrite {run}, which is an input.")
    if report:
        check_can_draw(report, (".html", ".htm"))
    if plot:
        check_can_draw(plot)
    index = Index.open(path)
    with progress_bars() as progress:
        runs = index.evaluate(progress=progress, **settings)

    if run:
        _write(runs[: len(runs) - len(settings["compare"] or ())], Path(run))
    for target in filter(None, (report, plot)):
        from lsi_cli.evaluation.report import write_report

        write_report(runs, target)
    if as_json:
        left_out = {"_details"} if per_query else {"_details", "per_query"}
        show_json(
            {"runs": [{k: v for k, v in vars(one).items() if k not in left_out} for one in runs]}
        )
    elif as_csv:
        _show_csv(runs, per_query, curve)
    else:
        _show_tables(runs, per_query, curve)


def _write(runs: list[Run], path: Path) -> None:
    if len(runs) == 1:
        runs[0].write(path)
        return
    # trec_eval reads one run from a file.
    paths = [path.with_stem(f"{path.stem}.{run.name.replace(' ', '-')}") for run in runs]
    for run, own_path in zip(runs, paths, strict=True):
        run.write(own_path)
    show_notice(f"wrote one file for each run: {', '.join(map(str, paths))}.")


def _show_tables(runs: list[Run], per_query: bool, curve: bool) -> None:
    first = runs[0]
    if per_query:
        rows = [
            [id, run.name, *(f"{value:.4f}" for value in run.per_query[id].values())]
            for id in first.per_query
            for run in runs
        ]
        show_table([["query", "run", *first.metrics], *rows], left=2, keys=2)
        print()
    if curve:
        rows = [
            [f"{level:.1f}", *(f"{run.curve[n]:.4f}" for run in runs)]
            for n, level in enumerate(RECALL_LEVELS)
        ]
        show_table([["recall", *(run.name for run in runs)], *rows])
        print()

    def cell(run: Run, metric: str) -> str:
        marks = "*" * is_best(run, runs, metric) + verdict(run, first, metric)
        return f"{run.metrics[metric]:.4f}{marks}"

    rows = [[run.name, *(cell(run, metric) for metric in run.metrics)] for run in runs]
    show_table([[f"{first.queries:,} queries", *first.metrics], *rows], left=len(rows[0]))
    if runs[1:]:
        print(LEGEND)


def _show_csv(runs: list[Run], per_query: bool, curve: bool) -> None:
    keys = list(dict.fromkeys(key for run in runs for key in run.settings))
    rows: list[dict[str, object]] = []
    for run in runs:
        about: dict[str, object] = {"run": run.name, "model": run.model, "rank": run.rank}
        about |= {key: run.settings.get(key) for key in keys}
        if per_query:
            rows += [
                about | {"query": id, "text": text, **run.per_query[id]}
                for id, text in query_texts(run).items()
            ]
            continue
        rows.append(about | {"queries": run.queries, **run.metrics})
        rows[-1] |= {f"p {metric}": run.p_values.get(metric) for metric in run.metrics if runs[1:]}
        rows[-1] |= {
            f"IPrec@{level:.1f}": run.curve[n] for n, level in enumerate(RECALL_LEVELS) if curve
        }
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows([list(rows[0]), *([_inert(cell) for cell in row.values()] for row in rows)])


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return re.sub(r"^(?=\s*[=+@-])", "'", printable(cell)) if isinstance(cell, str) else cell
