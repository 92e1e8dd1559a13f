"""`lsi serve`."""

import json
import os

import click

from lsi_cli.cli import options
from lsi_cli.cli.commands.watch import until_stopped, watch_flag, watching
from lsi_cli.cli.output.terminal import show_notice
from lsi_cli.errors import counted, missing_extra


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="0 takes any free one.  [default: 8573, or else a free one]",
)
@click.option(
    "--host", default="127.0.0.1", metavar="ADDRESS", help="Where to listen.  [default: 127.0.0.1]"
)
@click.option(
    "--originals/--no-originals",
    default=True,
    help="Give the indexed files themselves, and views of them.  [default: on]",
)
@watch_flag
@options.common
def command(
    port: int | None, host: str, originals: bool, watch: bool, path: str | None, as_json: bool
) -> None:
    """Serve a search page and a JSON API, until Ctrl-C or SIGTERM.

    Open the address that is printed. It holds a random token, or else $LSI_TOKEN, which programs
    send as `Authorization: Bearer TOKEN`.
    """
    # Imported here, so that --help starts fast, and works without the extra.
    try:
        from lsi_cli.serve.listener import Listener
    except ModuleNotFoundError:
        raise missing_extra("serve", "`lsi serve`") from None
    from lsi_cli.serve.served import ServedIndex

    index = ServedIndex.open(path)
    index.gives_originals = originals
    with until_stopped(), Listener(host, port, os.environ.get("LSI_TOKEN")) as listener:
        if not listener.is_loopback:
            show_notice(
                f"other machines can reach {host}. Nothing is encrypted, and whoever sees the "
                "token can read every indexed document. An SSH tunnel is safer."
            )
        with watching(index, watch):
            if as_json:
                print(json.dumps({"url": listener.url, "token": listener.token}), flush=True)
            else:
                print(f"Serving {counted(len(index), 'document')} at {listener.url}", flush=True)
            listener.serve(index)
