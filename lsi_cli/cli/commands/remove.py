"""`lsi remove`."""

import click

from lsi_cli.cli import options
from lsi_cli.cli.commands.update import METHODS_HELP, changing, show_changes
from lsi_cli.cli.output.bars import progress_bars
from lsi_cli.index import Index


@click.command(epilog=METHODS_HELP)
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@changing
@options.common
def command(
    ids: tuple[str, ...], method: str, dry_run: bool, path: str | None, as_json: bool
) -> None:
    """Take documents out of the index, by id or by path. Their files are not touched.

    They stay out, with all inside them and under any new name, until you name them to `lsi update`.
    The path of a whole source makes the index forget that source.
    """
    index = Index.open(path)
    with progress_bars() as progress:
        changes = index.remove(ids, method=method, dry_run=dry_run, progress=progress)
    show_changes(changes, len(index), dry_run, as_json)
