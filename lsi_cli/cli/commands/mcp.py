"""`lsi mcp`."""

import click

from lsi_cli.cli import options
from lsi_cli.cli.commands.watch import until_stopped, watch_flag, watching
from lsi_cli.errors import missing_extra


@click.command()
@watch_flag
@click.option(
    "-i",
    "--index",
    "path",
    type=options.PATH,
    help="The index's folder.  [default: $LSI_INDEX, or .lsi]",
)
@click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback on errors.")
def command(watch: bool, path: str | None) -> None:
    """Give an assistant the read-only tools search, read, similar and info.

    It speaks the Model Context Protocol on standard input and output, so the assistant starts it.
    """
    # Imported here, so that --help starts fast, and works without the extra.
    try:
        from lsi_cli.serve.tools import serve_tools
    except ModuleNotFoundError:
        raise missing_extra("mcp", "`lsi mcp`") from None
    from lsi_cli.serve.served import ServedIndex

    index = ServedIndex.open(path)
    with until_stopped(), watching(index, watch):
        serve_tools(index)
