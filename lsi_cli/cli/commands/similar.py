"""`lsi similar`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.hits import open_for_reading, show_results
from lsi_cli.cli.ranking_options import filters
from lsi_cli.errors import InputError
from lsi_cli.explore.similar import SIMILAR_MODELS
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.index import Index
from lsi_cli.search.present.results import Results


@click.command()
@click.argument("document", metavar="ID|FILE", type=options.PATH)
@click.option("-n", type=int, metavar="N", help="How many hits.  [default: 10]")
@options.named(
    "--model",
    SIMILAR_MODELS,
    "By default neural if the index has it, or else lsi",
)
@click.option("-k", "--rank", type=int, metavar="N", help="The dimensions to use.")
@options.threshold()
@filters
@click.option("-l", "--list", "names_only", is_flag=True, help="Print only paths, or records' ids.")
@options.showing
@options.common
def command(
    document: str, names_only: bool, path: str | None, as_json: bool, **settings: Any
) -> int:
    """List the documents that are most like one in the index, or like any file.

    The file `-` is standard input.
    """
    if names_only and settings["matches"]:
        raise click.UsageError("-l has no room for --matches.")
    index = open_for_reading(path, is_plain=as_json or names_only)
    results = (
        _like_piped(index, settings) if document == "-" else index.similar(document, **settings)
    )
    return show_results(index, results, as_json, names_only, settings["threshold"])


def _like_piped(index: Index, settings: dict[str, Any]) -> Results:
    """The documents like standard input. It is saved first, so that it is read as any file is."""
    from tempfile import TemporaryDirectory  # here, to save start-up time

    piped = SourceFile.named_or_piped("-")
    with TemporaryDirectory() as folder:
        file = Path(folder, "piped")
        file.write_bytes(piped.content or b"")
        try:
            return replace(index.similar(file, **settings), query="-")
        except InputError as error:
            raise InputError(str(error).replace(str(file), str(piped.path))) from None
