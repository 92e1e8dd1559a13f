"""The plan for `lsi remove`."""

from typing import NamedTuple

from lsi_cli.documents.files import REMOVED_WHOLE, FileKey, FileRow, Kind, Source
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.removals import Removal
from lsi_cli.indexing.plan.steps import Outcome, Plan, Step, Steps


class Targets(NamedTuple):
    """What the user's names stand for."""

    sources: set[int]  # to be forgotten
    files: dict[FileKey, FileRow]  # to go whole; those of the forgotten sources too
    parts: dict[FileRow, list[Removal]]  # for files that stay: the outermost documents that go
    ids: list[str]  # all the documents in those parts, and those without a file


def removal_plan(sources: dict[int, Source], targets: Targets) -> Plan:
    """Mark the targets as removed, and forget the sources among them."""
    remaining = {number: s for number, s in sources.items() if number not in targets.sources}
    steps: Steps = {
        row.key: Step(
            Outcome.UNCHANGED,
            row,
            row._replace(removed=removals.united(row.removed, removals.encoded(parts))),
        )
        for row, parts in targets.parts.items()
    }
    for key, row in targets.files.items():
        marked = row._replace(removed=REMOVED_WHOLE, problem="")
        if row.source in remaining:
            steps[key] = Step(Outcome.REMOVED, row, marked)
            continue
        steps[key] = Step(Outcome.REMOVED, row, None)
        if row.kind != Kind.OTHER and (heir := _other_key(sources, remaining, key)):
            steps[heir] = Step(
                Outcome.UNCHANGED,
                None,
                marked._replace(source=heir[0], name=heir[1], prefix=remaining[heir[0]].prefix),
            )
    return Plan(remaining, dict(sorted(steps.items())), tuple(targets.ids))


def _other_key(
    sources: dict[int, Source], remaining: dict[int, Source], key: FileKey
) -> FileKey | None:
    """The key that a forgotten source's file has in a source around it, if any.

    It must be marked as removed there, or the next update would index it again.
    """
    path = sources[key[0]].path / key[1]
    holders = ((n, source) for n, source in remaining.items() if path.is_relative_to(source.path))
    return next(((number, source.name_of(path) or "") for number, source in holders), None)
