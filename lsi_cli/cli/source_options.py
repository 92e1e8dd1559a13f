"""The options that `lsi index` and `lsi update` share."""

import re
from typing import TYPE_CHECKING

import click

from lsi_cli.cli import options
from lsi_cli.formats.table import FORMATS

if TYPE_CHECKING:
    from lsi_cli.crawl.path_list import PathList

reading = options.together(
    click.option(
        "--files-from",
        type=options.PATH,
        metavar="FILE",
        help="Read the paths that FILE or `-` lists, on lines or between NULs.",
    ),
    options.named("--format", ["auto", *FORMATS], "How to read the sources"),
    click.option("--encoding", metavar="NAME", help="Of text files, such as cp1250."),
    click.option("--id-field", metavar="NAME", help="The column that holds records' ids."),
    click.option("--title-field", metavar="NAME", help="The column that holds their titles."),
    click.option("--text-field", metavar="A,B", help="The columns that hold their text."),
    click.option(
        "--no-header", "header", flag_value=False, default=None, help="A table's first row is data."
    ),
    options.repeated(
        "--include", metavar="GLOB", help="Read only such files or paths. Repeatable."
    ),
    options.repeated(
        "--exclude", metavar="GLOB", help="Leave such files or paths out. Repeatable."
    ),
    click.option("--hidden", is_flag=True, default=None, help="Read hidden files too."),
    click.option(
        "--no-gitignore",
        "gitignore",
        flag_value=False,
        default=None,
        help="Read ignored files too.",
    ),
    click.option("--max-file-mb", type=int, metavar="N", help="Skip larger files.  [default: 256]"),
    click.option("--ocr", is_flag=True, default=None, help="Read scans and images with Tesseract."),
)


encoder = options.together(
    click.option(
        "--neural/--no-neural",
        default=None,
        help="Also search by a pretrained encoder, a download of 24 MB. Stays with the index.",
    ),
    click.option(
        "--encoder",
        type=options.PATH,
        metavar="NAME|FOLDER",
        help="Another ONNX sentence encoder. Implies --neural.",
    ),
    click.option(
        "--encode",
        callback=lambda _, __, text: int(text) if re.fullmatch(r"-?[0-9]+", text or "") else text,
        metavar="N|all",
        help="Encode so many windows, and estimate the rest.  [default: 2000, of new text]",
    ),
)


limits = options.together(
    click.option("--jobs", type=int, metavar="N", help="Cores to use.  [default: all]"),
    click.option(
        "--memory", metavar="SIZE", help="A budget, such as 1GB.  [default: most of what is free]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Work on a Dask cluster, or on `local`."),
)


def with_listed(
    sources: tuple[str, ...], files_from: str | None, must_exist: bool
) -> "list[str | PathList]":
    """The sources, followed by the list of paths that --files-from names, if any."""
    if files_from is None:
        return list(sources)
    if files_from == "-" and "-" in sources:
        raise click.UsageError("Standard input is either a source or --files-from, not both.")
    # Few commands are given a list, and the others start faster without these.
    from lsi_cli.crawl.path_list import read_path_list
    from lsi_cli.formats.file.source_file import SourceFile

    return [*sources, read_path_list(SourceFile.named_or_piped(files_from), must_exist)]
