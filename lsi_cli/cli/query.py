"""`lsi query`."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.hits import show_hits, show_names
from lsi_cli.cli.terminal import show_json, show_notice, typed
from lsi_cli.index import Index
from lsi_cli.search.hits import Results
from lsi_cli.search.latent import COSINES
from lsi_cli.search.models import MODELS

NO_HITS = 1

MODELS_HELP = options.listing("Models", {name: model.summary for name, model in MODELS.items()})


@click.command(epilog=MODELS_HELP)
@click.argument("words", metavar="TEXT...", nargs=-1, required=True)
@click.option("-n", type=int, metavar="N", help="How many hits.  [default: 10]")
@options.named("--model", MODELS, "How to rank")
@click.option("-k", "--rank", type=int, metavar="N", help="Use only the first N dimensions.")
@options.named("--cosine", COSINES, "Which cosine to show")
@click.option("--threshold", type=float, metavar="X", help="List the hits that score X or more.")
@click.option("-l", "--list", "names_only", is_flag=True, help="Print only paths, or records' ids.")
@options.config
@options.common
def command(
    words: tuple[str, ...], names_only: bool, path: str | None, as_json: bool, **settings: Any
) -> int:
    """Search the index. The exit status is 1 when nothing is found.

    A hit that shares no word with the query is marked as related. In a pipe each hit is one line,
    with tabs between rank, score, cosine, id, place, notes, title and snippet.
    """
    if names_only and as_json:
        raise click.UsageError("-l and --json exclude each other.")
    results = Index.open(path).search(typed(words), **settings)
    if as_json:
        show_json(vars(results) | {"hits": [vars(hit) for hit in results]})
    elif names_only:
        show_names(results.hits)
    else:
        show_hits(results.hits)
    show_notes(results, settings["threshold"])
    return 0 if results else NO_HITS


def show_notes(results: Results, threshold: float | None) -> None:
    if unknown := results.unknown_terms:
        more = f" and {len(unknown) - 10:,} more" if len(unknown) > 10 else ""
        show_notice(f"not in any document: {', '.join(unknown[:10])}{more}.")
    if any(hit.stale for hit in results):
        show_notice("some of these files have changed or gone. Run `lsi update`.")
    if results:
        return
    if threshold is not None:
        show_notice(f"no hits with a score of {threshold:g} or more.")
    elif results.stop_words and not unknown:
        show_notice(f"no hits: the query has only stop words ({', '.join(results.stop_words)}).")
    else:
        show_notice("no hits." if unknown else "no hits: the query has no words.")
