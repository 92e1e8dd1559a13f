"""`lsi query`."""

import json
import re
import sys
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.hits import NO_HITS, as_json, open_for_reading, show_results
from lsi_cli.cli.output.terminal import typed
from lsi_cli.cli.ranking_options import (
    FILTER_FLAGS,
    MODELS_HELP,
    RANKING_GROUPS,
    ranking_options,
    sort,
)
from lsi_cli.config import FILTERS
from lsi_cli.index import Index
from lsi_cli.threads import own_threads

GROUPS = {
    "Filters": FILTER_FLAGS,
    "Showing hits": "--matches --explain --group-copies --group-threads",
    "Reading queries": "--correct --syntax --batch --queries-format",
    **RANKING_GROUPS,
    "Settings": "--config --debug",
}
_NOT_IN_A_RUN = "explain", "matches", "group_copies", "group_threads"
# -lion, -I/O, -"red fox" or -(a OR b), but no short options run together, as in -n5, -lk or -i./x.
_EXCLUDED_WORD = re.compile(
    r"-(?!l?[nk]\d+$|l[nki]$|i[./~])([^\W\d_]{2}|[\"(/.@$~_]|[^-].*\s|[^-nlkih\d]\S).*", re.S
)


class QueryCommand(options.GroupedCommand):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`-lion` is a word to exclude, and not `-l -i on`. A space in front tells click so."""
        flags_with_value = {
            flag
            for p in self.params
            if isinstance(p, click.Option) and not p.is_flag
            for flag in p.opts
        }
        before = ["", *args]
        args = [
            f" {arg}" if _EXCLUDED_WORD.fullmatch(arg) and previous not in flags_with_value else arg
            for previous, arg in zip(before, args, strict=False)
        ]
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            message = f"{error.format_message()} To search for it, put `--` before the text."
            raise click.UsageError(message, ctx) from None


@click.command(cls=QueryCommand, groups=GROUPS, epilog=MODELS_HELP)
@click.argument("words", metavar="TEXT...", nargs=-1)
@click.option("-n", type=int, metavar="N", help="How many hits.  [default: 10]")
@options.threshold()
@click.option("-l", "--list", "names_only", is_flag=True, help="Print only paths, or records' ids.")
@options.showing
@click.option("--open", "opens", is_flag=True, help="Open the first hit, in $EDITOR or a viewer.")
@click.option("--explain/--no-explain", default=None, help="Show what each score is made of.")
@click.option(
    "--syntax/--no-syntax",
    default=None,
    help="Read operators.  [default: on; off in a ranked batch]",
)
@click.option(
    "--batch",
    type=options.PATH,
    metavar="FILE",
    help="Answer a file of queries, or `-`, with a TREC run, or with --json JSON Lines.",
)
@click.option(
    "--queries-format", default="auto", metavar="NAME", help="Of the batch, as for `lsi eval`."
)
@options.repeated("--relevant", metavar="ID", help="A good hit, to learn from. Repeatable.")
@options.repeated("--irrelevant", metavar="ID", help="A bad hit. Repeatable.")
@sort
@ranking_options(lists=False)
@options.config
@options.common
def command(
    words: tuple[str, ...], batch: str | None, names_only: bool, path: str | None, **settings: Any
) -> int:
    """Search the index. The exit status is 1 when nothing is found.

    \b
    "exact phrase"  +required  -excluded  word^2.5  prefix*  *suffix
    name:word  title:word  (a OR b) AND NOT c
    type:pdf  path:work  since:2024  tag:urgent  from:ann

    A hit that shares no word with the query is marked as related. In a pipe each hit is one line,
    with tabs between rank, score, cosine, id, place, notes, title and snippet.
    """
    wants_json = settings.pop("as_json")
    format = settings.pop("queries_format")
    opens = settings.pop("opens")
    if (words and batch) or not (words or batch or any(map(settings.get, (*FILTERS, "sort")))):
        raise click.UsageError("Give either TEXT or --batch FILE, or a filter to list documents.")
    if names_only and (wants_json or batch or settings["explain"] or settings["matches"]):
        raise click.UsageError("-l goes with none of --json, --batch, --explain and --matches.")
    if batch and opens:
        raise click.UsageError("--open takes one query, not a --batch.")
    if batch:
        with own_threads():
            return _answer_batch(Index.open(path), batch, format, wants_json, settings)
    index = open_for_reading(path, is_plain=wants_json or names_only)
    results = index.search(typed(tuple(map(str.strip, words))), **settings)
    status = show_results(index, results, wants_json, names_only, settings["threshold"])
    if opens and results:
        from lsi_cli.cli.output.opening import open_hit  # here, to save start-up time

        open_hit(results[0])
    return status


def _answer_batch(
    index: Index, path: str, format: str, wants_json: bool, settings: dict[str, Any]
) -> int:
    """Print a TREC run or JSON Lines for a file of queries, and give the exit status."""
    # Imported here, to save the start-up time of a single query.
    from lsi_cli.evaluation.queries import read_queries
    from lsi_cli.evaluation.smart_boolean import BooleanQuery, as_typed
    from lsi_cli.evaluation.trec_runs import run_lines
    from lsi_cli.formats.file.source_file import SourceFile

    file = SourceFile.named_or_piped(path)
    queries = read_queries(file, format, lines_by_default=True)
    found = False
    if any(isinstance(text, BooleanQuery) for text in queries.values()) and (
        settings["syntax"] or index.search("", **settings).model == "boolean"  # as a config may say
    ):
        queries = {id: as_typed(text) for id, text in queries.items()}
    if wants_json:
        for id, results in zip(
            queries, index.search_many(queries.values(), **settings), strict=True
        ):
            print(json.dumps({"id": id} | as_json(results), allow_nan=False))
            found |= bool(results)
    elif extras := [key for key in _NOT_IN_A_RUN if settings[key]]:
        flag = "--" + extras[0].replace("_", "-")
        raise click.UsageError(f"A TREC run has no room for {flag}: add --json.")
    else:
        for id, hits in zip(queries, index.rank_many(queries.values(), **settings), strict=True):
            sys.stdout.write(run_lines(id, hits.items(), settings["model"] or "lsi-cli"))
            found |= bool(hits)
    return 0 if found else NO_HITS
