"""`lsi check`."""

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.terminal import show_json
from lsi_cli.errors import counted
from lsi_cli.index import Index


@click.command()
@options.common
def command(path: str | None, as_json: bool) -> None:
    """Verify the index's checksums, and that its parts agree. Damage is an error."""
    index = Index.open(path)
    index.check()
    if as_json:
        show_json({"ok": True, "documents": len(index)})
    else:
        print(f"The index is sound: {counted(len(index), 'document')}.")
