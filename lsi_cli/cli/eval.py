"""`lsi eval`."""

from pathlib import Path
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.bars import progress_bars
from lsi_cli.cli.terminal import show_json, show_notice, show_table
from lsi_cli.evaluation.judgments import QRELS_FORMATS
from lsi_cli.evaluation.queries import QUERY_FORMATS
from lsi_cli.evaluation.runs import Run
from lsi_cli.evaluation.topics import JOINS
from lsi_cli.index import Index
from lsi_cli.search.models import MODELS

LAYOUTS_HELP = options.listing(
    "Layouts of judgments", {name: layout.columns for name, layout in QRELS_FORMATS.items()}
)


@click.command(epilog=LAYOUTS_HELP)
@click.option("--queries", required=True, type=options.PATH, metavar="FILE", help="The queries.")
@click.option("--qrels", required=True, type=options.PATH, metavar="FILE", help="The judgments.")
@options.named("--model", MODELS, "To compare", type=options.CommaList(click.STRING), metavar="A,B")
@click.option(
    "-k", "--rank", type=options.CommaList(click.INT), metavar="50,100", help="Ranks to compare."
)
@click.option("--run", type=options.PATH, metavar="FILE", help="Write a TREC run, 1,000 deep.")
@options.named("--queries-format", ["auto", *QUERY_FORMATS], "Their layout", default="auto")
@options.named("--qrels-format", ["auto", *QRELS_FORMATS], "See below", default="auto")
@options.named("--join", JOINS, "How judgments name queries", default="auto")
@options.config
@options.common
def command(run: str | None, path: str | None, as_json: bool, **settings: Any) -> None:
    """Measure the ranking against relevance judgments, as `trec_eval -c` does."""
    index = Index.open(path)
    with progress_bars() as progress:
        runs = index.evaluate(progress=progress, **settings)
    if run:
        _write(runs, Path(run))
    if as_json:
        keys = "model", "rank", "queries", "metrics"
        show_json({"runs": [{key: getattr(one, key) for key in keys} for one in runs]})
        return
    rows = [
        [one.model, str(one.rank or "-"), str(one.queries)]
        + [f"{value:.4f}" for value in one.metrics.values()]
        for one in runs
    ]
    show_table([["model", "rank", "queries", *runs[0].metrics], *rows])


def _write(runs: list[Run], path: Path) -> None:
    if len(runs) == 1:
        runs[0].write(path)
        return
    # trec_eval reads one run from a file.
    paths = [path.with_stem(f"{path.stem}.{run.name}") for run in runs]
    for run, own_path in zip(runs, paths, strict=True):
        run.write(own_path)
    show_notice(f"wrote one file for each run: {', '.join(map(str, paths))}.")
