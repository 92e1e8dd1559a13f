"""`lsi terms`."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.hits import NO_HITS
from lsi_cli.cli.output.terminal import show_json, show_notice, show_table, typed
from lsi_cli.explore.related import TERM_METHODS
from lsi_cli.index import Index


@click.command(epilog=options.listing("Methods", TERM_METHODS))
@click.argument("words", metavar="WORD...", nargs=-1, required=True)
@click.option("-n", type=int, default=10, metavar="N", help="How many words.  [default: 10]")
@options.named("--method", TERM_METHODS, "How to judge", default="latent")
@click.option("-k", "--rank", type=int, metavar="N", help="The dimensions to use.")
@options.common
def command(words: tuple[str, ...], path: str | None, as_json: bool, **settings: Any) -> int:
    """List the words that this corpus uses as it uses these."""
    related = Index.open(path).terms(typed(words), **settings)
    if as_json:
        terms = [{"word": word, "similarity": value} for word, value in related.items()]
        show_json({"query": typed(words), "method": settings["method"], "terms": terms})
    else:
        show_table([[word, f"{value:.3f}"] for word, value in related.items()], heading=False)
    if not related:
        show_notice("no related words.")
    return 0 if related else NO_HITS
