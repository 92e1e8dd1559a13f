"""`lsi topics`."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.terminal import show_json, show_list, styled
from lsi_cli.index import Index


@click.command()
@click.option("-n", type=int, default=10, metavar="N", help="How many dimensions.  [default: 10]")
@click.option("--words", type=int, default=8, metavar="N", help="At each end.  [default: 8]")
@click.option("--documents", type=int, default=2, metavar="N", help="At each end.  [default: 2]")
@options.common
def command(path: str | None, as_json: bool, **settings: Any) -> None:
    """Show the words and documents that mark both ends of each dimension."""
    topics = Index.open(path).topics(**settings)
    if as_json:
        show_json({"topics": list(map(vars, topics))})
        return
    for topic in topics:
        print(styled(f"Dimension {topic.dimension}", bold=True), f"({topic.strength:.3f})")
        ends = {
            "+": (topic.words, topic.documents),
            "-": (topic.opposite_words, topic.opposite_documents),
        }
        for sign, (words, documents) in ends.items():
            show_list(f"  {sign} ", list(words))
            show_list("    in ", list(documents), dim=True)
