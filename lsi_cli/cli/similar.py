"""`lsi similar`."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.hits import show_results
from lsi_cli.cli.ranking import filters
from lsi_cli.explore.related import SIMILAR_MODELS
from lsi_cli.index import Index


@click.command()
@click.argument("document", metavar="ID|FILE", type=options.PATH)
@click.option("-n", type=int, metavar="N", help="How many hits.  [default: 10]")
@options.named("--model", SIMILAR_MODELS, "By meaning or by words", default="lsi")
@click.option("-k", "--rank", type=int, metavar="N", help="The dimensions to use.")
@options.threshold()
@filters
@click.option("-l", "--list", "names_only", is_flag=True, help="Print only paths, or records' ids.")
@options.common
def command(
    document: str, names_only: bool, path: str | None, as_json: bool, **settings: Any
) -> int:
    """List the documents that are most like one in the index, or like any file."""
    results = Index.open(path).similar(document, **settings)
    return show_results(results, as_json, names_only, settings["threshold"])
