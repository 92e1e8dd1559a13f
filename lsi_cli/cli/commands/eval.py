"""`lsi eval`."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.commands.index import show_skipped
from lsi_cli.cli.output.bars import progress_bars
from lsi_cli.cli.output.spreadsheet import show_csv
from lsi_cli.cli.output.terminal import show_json, show_notice, show_table
from lsi_cli.cli.ranking_options import FILTER_FLAGS, RANKING_GROUPS, ranking_options
from lsi_cli.drawing import check_can_draw
from lsi_cli.errors import counted
from lsi_cli.evaluation.collections import Collection, find_collections
from lsi_cli.evaluation.comparison import RATIO_LEGEND, RunComparison
from lsi_cli.evaluation.judgments import QRELS_FORMATS
from lsi_cli.evaluation.metrics import METRIC_NAMES, RECALL_LEVELS
from lsi_cli.evaluation.queries import QUERY_FORMATS
from lsi_cli.evaluation.runs import LEGEND, Run, marked, query_texts
from lsi_cli.evaluation.topics import JOINS
from lsi_cli.factor.space import FACTORIZERS
from lsi_cli.index import Index
from lsi_cli.progress import notice

NAMES: dict[str, Any] = options.comma_list(click.STRING, "A,B")
FILE: dict[str, Any] = {"type": options.PATH, "metavar": "FILE"}
GROUPS = {
    "Output": "--per-query --curve --run --report --plot --csv --json",
    "Reading the files": "--queries-format --qrels-format --join --syntax --correct",
    "Filters": FILTER_FLAGS,
    **RANKING_GROUPS,
    "Settings": "--config --debug",
}
LAYOUTS_HELP = options.listing(
    "Layouts of judgments", {name: layout.columns for name, layout in QRELS_FORMATS.items()}
)


@click.command(cls=options.GroupedCommand, groups=GROUPS, epilog=LAYOUTS_HELP)
@click.option("--queries", help="The queries.", **FILE)
@click.option("--qrels", help="The judgments.", **FILE)
@options.repeated(
    "--collection",
    "folders",
    type=options.PATH,
    metavar="FOLDER",
    help="Index this folder's test collection aside, and evaluate that. Repeatable.",
)
@options.named("--metrics", METRIC_NAMES, "In place of the usual six", **NAMES)
@click.option(
    "-l",
    "--relevance-level",
    type=int,
    default=1,
    metavar="N",
    help="The least grade that counts as relevant.  [default: 1]",
)
@options.threshold("Add precision, recall and F1 of the hits that score X or more.")
@click.option("--per-query", is_flag=True, help="Give every query's figures.")
@click.option("--curve", is_flag=True, help="Give precision at the 11 levels of recall.")
@options.repeated("--compare", help="Add a TREC or MS MARCO run. Repeatable.", **FILE)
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
@click.option("--ignore-self", is_flag=True, help="Leave out the document that has the query's id.")
@click.option("--syntax", is_flag=True, default=None, help="Read operators in the queries.")
@options.named("--queries-format", ["auto", *QUERY_FORMATS], "Their layout", default="auto")
@options.named("--qrels-format", ["auto", *QRELS_FORMATS], "See below", default="auto")
@options.named("--join", JOINS, "How judgments name queries", default="auto")
@options.config
@options.common
def command(
    folders: tuple[str, ...] | None,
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
    """Measure rankings against relevance judgments, as trec_eval 9 does with -c.

    Lists give one run for each combination that differs. The index is left as it is.
    With --collection, --queries and --qrels are needed only where a folder's file names leave
    doubt. They are then globs within each folder.
    """
    if as_csv and as_json:
        raise click.UsageError("--csv and --json exclude each other.")
    others = settings["compare"] or ()
    collections = _collections(folders, path, settings)
    inputs = [file for one in collections for file in (one.queries, one.qrels, *one.documents)]
    inputs = [*(inputs or (settings["queries"], settings["qrels"])), *others]
    if run and Path(run).exists() and any(Path(run).resolve() == Path(p).resolve() for p in inputs):
        raise click.UsageError(f"--run would overwrite {run}, which is an input.")
    if report:
        check_can_draw(report, (".html", ".htm"))
    if plot:
        check_can_draw(plot)
    if collections:
        runs = [run for one in collections for run in _evaluate_in_temporary_index(one, settings)]
    else:
        with Index.open(path) as index, progress_bars() as progress:
            runs = index.evaluate(progress=progress, **settings)

    if run:
        _write_runs(runs[: len(runs) - len(others)], Path(run))
    for target in filter(None, (report, plot)):
        # Imported here, to save start-up time when nothing is drawn.
        from lsi_cli.evaluation.report import write_report

        write_report(runs, target)
    if as_json:
        _show_json(runs, per_query)
    elif as_csv:
        _show_csv(runs, per_query, curve)
    else:
        _show_tables(runs, per_query, curve)


def _collections(
    folders: tuple[str, ...] | None, path: str | None, settings: dict[str, Any]
) -> list[Collection]:
    """The collections that --collection names, or [] if an existing index is evaluated."""
    if not folders:
        if missing := [f"--{name}" for name in ("queries", "qrels") if not settings[name]]:
            raise click.UsageError(f"Give {' and '.join(missing)}, or --collection FOLDER.")
        return []
    if path:
        raise click.UsageError("--collection builds an index of its own, so it takes no -i.")
    if settings["compare"] and folders[1:]:
        raise click.UsageError("--compare adds a run of one collection, so give only that one.")
    return find_collections(folders, settings["queries"], settings["qrels"])


def _evaluate_in_temporary_index(collection: Collection, settings: dict[str, Any]) -> list[Run]:
    settings = settings | {"queries": collection.queries, "qrels": collection.qrels}
    with (
        collection.named_in_messages(),
        TemporaryDirectory(prefix="lsi-") as folder,
        progress_bars() as progress,
    ):
        notice(f"{collection}.")
        sources = collection.documents
        config = settings["config"]
        with Index.build(sources, folder, config=config, progress=progress) as index:
            show_skipped(index.info(rescan=False).skipped)
            runs = index.evaluate(progress=progress, **settings)
    return [replace(run, collection=collection.name) for run in runs]


def _write_runs(runs: list[Run], path: Path) -> None:
    if len(runs) == 1:
        runs[0].write(path)
        return
    # trec_eval reads one run from a file.
    names = (".".join(filter(None, (run.collection, run.name))) for run in runs)
    paths = [path.with_stem(path.stem + "." + re.sub(r"[ /\\]", "-", name)) for name in names]
    for run, target in zip(runs, paths, strict=True):
        run.write(target)
    show_notice(f"wrote one file for each run: {', '.join(map(str, paths))}.")


def _show_json(runs: list[Run], per_query: bool) -> None:
    left_out = {"_details"} if per_query else {"_details", "per_query"}
    comparison = RunComparison.of(runs)
    ratios = {
        system: {metric: comparison.mean_ratio(system, metric) for metric in comparison.metrics}
        for system in comparison.systems
    }
    listed = [{key: v for key, v in vars(run).items() if key not in left_out} for run in runs]
    show_json({"runs": listed} | ({"mean_ratios": ratios} if runs[0].collection else {}))


def _show_tables(runs: list[Run], per_query: bool, curve: bool) -> None:
    comparison = RunComparison.of(runs)
    first = runs[0]
    for of_collection in comparison.collections.values():
        _show_details(of_collection, per_query, curve)
    if len(comparison.collections) > 1:
        rows = comparison.table()
        show_table(rows, left=len(rows[0]), keys=2)
        print(LEGEND, RATIO_LEGEND, sep="\n")
        return
    rows = [[run.name, *(marked(run, runs, metric) for metric in run.metrics)] for run in runs]
    corner = _of_collection(first, counted(first.queries, "query", "queries"))
    show_table([[corner, *first.metrics], *rows], left=len(rows[0]))
    if runs[1:]:
        print(LEGEND)


def _show_details(runs: list[Run], per_query: bool, curve: bool) -> None:
    """The tables of --per-query and --curve, for one collection's runs."""
    first = runs[0]
    if per_query:
        rows = [
            [id, run.name, *(f"{value:.4f}" for value in run.per_query[id].values())]
            for id in first.per_query
            for run in runs
        ]
        show_table([[_of_collection(first, "query"), "run", *first.metrics], *rows], left=2, keys=2)
        print()
    if curve:
        rows = [
            [f"{level:.1f}", *(f"{run.curve[n]:.4f}" for run in runs)]
            for n, level in enumerate(RECALL_LEVELS)
        ]
        show_table([[_of_collection(first, "recall"), *(run.name for run in runs)], *rows])
        print()


def _of_collection(run: Run, heading: str) -> str:
    return f"{run.collection}: {heading}" if run.collection else heading


def _show_csv(runs: list[Run], per_query: bool, curve: bool) -> None:
    """A row for each run, or with `per_query` for each run and query."""
    keys = list(dict.fromkeys(key for run in runs for key in run.settings))
    is_tested = any(run.p_values for run in runs)
    rows: list[dict[str, object]] = []
    for run in runs:
        about: dict[str, object] = {"collection": run.collection} if run.collection else {}
        about |= {"run": run.name, "model": run.model, "rank": run.rank}
        about |= {key: run.settings.get(key) for key in keys}
        if per_query:
            rows += [
                about | {"query": id, "text": text, **run.per_query[id]}
                for id, text in query_texts(run).items()
            ]
            continue
        rows.append(about | {"queries": run.queries, **run.metrics})
        rows[-1] |= {f"p {metric}": run.p_values.get(metric) for metric in run.metrics if is_tested}
        rows[-1] |= {
            f"IPrec@{level:.1f}": run.curve[n] for n, level in enumerate(RECALL_LEVELS) if curve
        }
    show_csv([rows[0], *(row.values() for row in rows)])
