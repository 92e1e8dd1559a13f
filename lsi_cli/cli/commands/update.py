"""`lsi update`."""

from collections import defaultdict
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.output.bars import progress_bars
from lsi_cli.cli.output.terminal import printable, show_json
from lsi_cli.cli.source_options import encoder, limits, reading, with_listed
from lsi_cli.errors import counted, one_line
from lsi_cli.index import Index
from lsi_cli.indexing.changes import Changes
from lsi_cli.indexing.write.methods import METHODS

LISTED = 10  # more changes than this are only counted, except in a dry run
FILE_SUMMARIES = {"no text": "without text", "removed": "without text removed"}
"""The outcomes of files that the summary counts. Any other has been reported in a note."""
METHODS_HELP = options.listing("Methods", METHODS)
changing = options.together(
    options.named("--method", METHODS, "How the space follows", default="auto"),
    click.option("--dry-run", is_flag=True, help="List the changes, and make none."),
)


@click.command(epilog=METHODS_HELP)
@click.argument("sources", metavar="[SOURCE...]", nargs=-1, type=options.PATH)
@changing
@reading
@encoder
@limits
@options.common
def command(sources: tuple[str, ...], path: str | None, as_json: bool, **settings: Any) -> None:
    """Follow added, changed, renamed and deleted files, or add the given sources.

    Naming a file or folder also brings back what `lsi remove` took out of it. Options for reading
    are remembered for the sources that they are used with. Name the new place of a source that has
    moved, and it keeps its documents.
    """
    index = Index.open(path)
    inputs = with_listed(sources, settings.pop("files_from"), must_exist=False)
    with progress_bars() as progress:
        changes = index.update(inputs or None, progress=progress, **settings)
    show_changes(changes, len(index), settings["dry_run"], as_json)


def show_changes(changes: Changes, documents: int, dry_run: bool, as_json: bool) -> None:
    """Print what an update or a removal did. `documents` is how many the index now has."""
    ids = {kind: getattr(changes, kind) for kind in ("added", "changed", "renamed", "removed")}
    counts = {kind: len(ids[kind]) for kind in ids}
    if as_json:
        how = {"method": changes.method, "reason": changes.reason, "merged": changes.merged}
        show_json(counts | how | {"encoded": changes.encoded, "ids": ids, "files": changes.files})
        return
    ids["renamed"] = [f"{old} -> {new}" for old, new in changes.renamed.items()]
    if dry_run or len(changes) <= LISTED:
        for kind in ids:
            for id in ids[kind]:
                print(f"{kind:<8} {printable(id)}")
    by_outcome = defaultdict(list)
    for file, outcome in changes.files.items():
        kind, _, reason = outcome.partition(": ")
        by_outcome[kind].append(f"{file} ({one_line(reason)})" if reason else file)
    for kind, files in by_outcome.items():
        if dry_run or (kind in FILE_SUMMARIES and len(files) <= LISTED):
            print(*(f"{kind:<8} {printable(file)}" for file in files), sep="\n")
    parts = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    parts += [
        f"{counted(len(files), 'file')} {FILE_SUMMARIES[kind]}"
        for kind, files in by_outcome.items()
        if kind in FILE_SUMMARIES
    ]
    summary = ", ".join(parts)
    if dry_run:
        print(f"Dry run: {summary or 'no changes'}.")
    else:
        print(f"{summary or 'No changes'}; the index has {counted(documents, 'document')}.")
    if changes.method != "none":
        print(f"Method: {changes.method} ({changes.reason}).")
    if changes.merged and changes.method not in ("svd", "rebuild"):  # which always merge them all
        print(f"{'Would merge' if dry_run else 'Merged'} {counted(changes.merged, 'segment')}.")
    if changes.encoded:
        print(f"Encoded {counted(changes.encoded, 'window')}.")
