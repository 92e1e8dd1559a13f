"""`lsi clusters`."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.terminal import printable, show_json, show_list, show_notice, styled
from lsi_cli.errors import counted
from lsi_cli.explore.clusters import ITEMS, METHODS, SIMILARITIES
from lsi_cli.index import Index

SHOWN = {"documents": 5, "terms": 16}


@click.command(epilog=options.listing("Similarities", SIMILARITIES))
@options.named("--items", ITEMS, "What to class", default="documents")
@options.named("--method", METHODS, "How")
@options.named("--similarity", SIMILARITIES, "See below")
@click.option("--classes", type=int, metavar="N", help="How many centroids.")
@options.repeated(
    "--start",
    metavar="A,B",
    help="A class for the centroids to start from: ids or words. Repeatable.",
)
@click.option(
    "--threshold",
    type=float,
    metavar="X",
    help="From where items are related, for the other methods.",
)
@click.option(
    "--max-items",
    type=int,
    metavar="N",
    help="The heaviest terms [default: 2000], or an even sample of documents.",
)
@click.option("-k", "--rank", type=int, metavar="N", help="The dimensions to use.")
@click.option(
    "-n",
    type=click.IntRange(1),
    default=20,
    metavar="N",
    help="Classes to print; JSON has all.  [default: 20]",
)
@click.option(
    "--save-thesaurus",
    type=options.PATH,
    metavar="FILE",
    help="Write term classes for `lsi index --thesaurus`.",
)
@options.common
def command(
    n: int, save_thesaurus: str | None, path: str | None, as_json: bool, **settings: Any
) -> None:
    """Sort documents or terms into classes, and label each."""
    items = settings["items"]
    if save_thesaurus and items != "terms":
        raise click.UsageError("--save-thesaurus needs --items terms.")
    clusters = Index.open(path).clusters(**settings)
    groups = [cluster for cluster in clusters if len(cluster.members) > 1]
    if save_thesaurus:
        with open(save_thesaurus, "w", encoding="utf-8") as file:
            file.writelines(", ".join(cluster.members) + "\n" for cluster in groups)
        show_notice(f"wrote {counted(len(groups), 'class', 'classes')} to {save_thesaurus}.")
    if as_json:
        show_json({"items": items, "clusters": list(map(vars, clusters))})
        return
    for number, cluster in enumerate(groups[:n], 1):
        size = counted(len(cluster.members), items[:-1])
        print(f"{number}.", styled(printable(cluster.label), bold=True), f"({size})")
        more = ["…"] * (len(cluster.members) > SHOWN[items])
        show_list("   ", cluster.members[: SHOWN[items]] + more)
    alone = len(clusters) - len(groups)
    print(
        f"{counted(len(groups), 'class', 'classes')}"
        + f", and {counted(alone, items[:-1])} alone" * bool(alone)
        + "."
    )
