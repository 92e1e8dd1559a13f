"""What an update reports."""

from dataclasses import dataclass, field

from lsi_cli.documents.files import Kind, Source, shown_path
from lsi_cli.errors import reworded
from lsi_cli.indexing.plan.steps import Outcome, Plan, Step


@dataclass(frozen=True)
class Changes:
    """What an update did, or with `dry_run` would do. Documents are given by their ids."""

    added: list[str]
    changed: list[str]
    removed: list[str]
    renamed: dict[str, str]  # old id to new id; the text is the same
    method: str = "none"  # fold-in, svd, rebuild, or none when the space needed nothing
    reason: str = ""  # why that method
    merged: int = 0  # how many of the index's segments were written anew as one
    encoded: int = 0  # how many windows the encoder was run on
    # By path, the outcomes of files that the lists above do not tell: "no text", "kept", "absent",
    # or for a file without text "removed". A reason may follow, after a colon.
    files: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.added) + len(self.changed) + len(self.removed) + len(self.renamed)


def file_outcomes(plan: Plan, old_sources: dict[int, Source]) -> dict[str, str]:
    """The value of `Changes.files`: by path, the outcomes that its lists of ids do not show."""
    sources = old_sources | plan.sources
    return {
        shown_path(sources[number].location_of(name)): (
            f"{step.outcome}: {reworded(step.reason)}" if step.reason else str(step.outcome)
        )
        for (number, name), step in plan.steps.items()
        if _needs_file_outcome(step)
    }


def _needs_file_outcome(step: Step) -> bool:
    before = step.before
    after = step.after
    if step.outcome == Outcome.NO_TEXT and after:
        return after.kind == Kind.FILE and not (before and before.problem == after.problem)
    if step.outcome == Outcome.REMOVED:
        return bool(before and before.is_unread)
    return step.outcome in (Outcome.KEPT, Outcome.ABSENT) and bool(before and before.has_text)


def without_text(changes: Changes) -> list[str]:
    """The paths of the files that have come, or lost their text, and are found by name."""
    return [path for path, outcome in changes.files.items() if outcome.startswith(Outcome.NO_TEXT)]
