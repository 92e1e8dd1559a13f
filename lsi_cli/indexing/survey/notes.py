"""Tell the user what a plan leaves undone, or does that they may not expect."""

import os
from collections.abc import Iterator

from lsi_cli.config import IndexSettings
from lsi_cli.crawl.listing import Listing
from lsi_cli.crawl.patterns import EVERYTHING, matches_any
from lsi_cli.documents.files import REMOVED_WHOLE, FileKey, Kind, shown_path, within
from lsi_cli.errors import first_few, one_line, option_name
from lsi_cli.indexing.plan.steps import Outcome, Plan, Step
from lsi_cli.progress import notice


def note_unmatched_globs(typed: IndexSettings, listings: dict[int, Listing]) -> None:
    """Print a note for the `include` and `exclude` globs that match nothing, or everything."""
    for key in ("include", "exclude"):
        unmatched = [
            glob
            for glob in getattr(typed, key)
            if not glob.startswith("!")
            and not any(
                matches_any(glob, found.source, _names(found, key)) for found in listings.values()
            )
        ]
        if unmatched and listings:
            notice(f"{option_name(key)} {', '.join(unmatched)} matches nothing in the sources.")
    covered = [
        found.source for found in listings.values() if EVERYTHING in found.source.settings.exclude
    ]
    if covered and typed.exclude:
        names = first_few([shown_path(source.path) for source in covered])
        notice(f"{option_name('exclude')} leaves out all of {names}.")


def absent_places(plan: Plan, listings: dict[int, Listing]) -> list[str]:
    """The paths of the sources and devices that are unplugged, and that the index has files of."""
    held = [
        key
        for key, step in plan.steps.items()
        if step.outcome == Outcome.ABSENT and step.after and step.after.removed != REMOVED_WHOLE
    ]

    def matters(number: int, top: str) -> bool:
        is_missing = not top and not os.path.lexists(listings[number].source.path)
        return is_missing or any(source == number and within(name, [top]) for source, name in held)

    return [
        listing.source.location_of(top)
        for number, listing in listings.items()
        for top in listing.absent
        if matters(number, top)
    ]


def absence_message(path: str, consequence: str) -> str:
    name = shown_path(path)
    state = "empty or unreadable" if os.path.isdir(path) else "missing"
    return (
        f"{name} is {state}, so {consequence}. If it has moved, name its new place to "
        f"`lsi update`; `lsi remove {name}` drops its documents."
    )


def note_unreadable_files(plan: Plan) -> None:
    """Print a note for the files that could not be read this time, and keep their old text."""
    failures = [
        f"{shown_path(plan.sources[number].location_of(name))} ({one_line(step.reason)})"
        for (number, name), step in plan.steps.items()
        if step.outcome == Outcome.KEPT and step.after and step.after.has_text
    ]
    if failures:
        notice(f"could not read {first_few(failures)}: the old text stays until the next try.")


def note_removals(plan: Plan) -> None:
    """Print notes where a removal ends, or comes to hold for a file that it did not hold for."""

    def path_of(key: FileKey) -> str:
        return shown_path(plan.sources[key[0]].location_of(key[1]))

    def is_newly_out(step: Step) -> bool:
        if not (step.outcome == Outcome.REMOVED and step.after and step.after.kind == Kind.FILE):
            return False
        if step.origin:
            return step.origin.removed != REMOVED_WHOLE
        return not (step.before and step.before.kind == Kind.FILE)

    if plan.restored:
        notice(f"this undoes `lsi remove` for {first_few(list(map(path_of, plan.restored)))}.")
    kept_out = [path_of(key) for key, step in plan.steps.items() if is_newly_out(step)]
    if kept_out:
        notice(
            f"left out {first_few(kept_out)}, since `lsi remove` took out a file of that name or "
            "content. Name a file to `lsi update` to add it."
        )


def _names(listing: Listing, key: str) -> Iterator[str]:
    """The names in a listing that a glob of the setting `key` may have matched."""
    yield from listing.excluded
    if key == "include":
        yield from (entry.name for entry in listing.entries)
