"""`lsi update`."""

from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.bars import progress_bars
from lsi_cli.cli.index import encoder, limits, reading, with_listed
from lsi_cli.cli.terminal import printable, show_json
from lsi_cli.errors import counted
from lsi_cli.index import Index
from lsi_cli.indexing.changes import Changes
from lsi_cli.indexing.write.methods import METHODS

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
    are remembered for the sources that they are used with.
    """
    index = Index.open(path)
    inputs = with_listed(sources, settings.pop("files_from"), must_exist=False)
    with progress_bars() as progress:
        changes = index.update(inputs or None, progress=progress, **settings)
    show_changes(changes, len(index), settings["dry_run"], as_json)


def show_changes(changes: Changes, documents: int, dry_run: bool, as_json: bool) -> None:
    ids = {kind: getattr(changes, kind) for kind in ("added", "changed", "renamed", "removed")}
    counts = {kind: len(ids[kind]) for kind in ids}
    if as_json:
        how = {"method": changes.method, "reason": changes.reason, "merged": changes.merged}
        show_json(counts | how | {"encoded": changes.encoded, "ids": ids})
        return
    ids["renamed"] = [f"{old} -> {new}" for old, new in changes.renamed.items()]
    if dry_run or len(changes) <= 10:
        for kind in ids:
            for id in ids[kind]:
                print(f"{kind:<8} {printable(id)}")
    summary = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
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
