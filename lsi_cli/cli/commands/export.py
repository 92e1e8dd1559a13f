"""`lsi export`."""

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.terminal import printable, show_json
from lsi_cli.explore.export import MATRIX_FORMATS
from lsi_cli.index import Index


@click.command()
@click.argument("folder", type=options.PATH)
@options.named("--format", MATRIX_FORMATS, "For the sparse matrices", default="mtx")
@click.option("--overwrite", is_flag=True, help="Replace files of the same names.")
@options.common
def command(folder: str, format: str, overwrite: bool, path: str | None, as_json: bool) -> None:
    """Write the matrices, the factors, the vocabulary and the ids into FOLDER."""
    files = list(map(str, Index.open(path).export(folder, format=format, overwrite=overwrite)))
    if as_json:
        show_json({"files": files})
    else:
        print(*map(printable, files), sep="\n")
