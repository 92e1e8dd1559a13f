"""The plan, as a pure function of what an index remembers and what the disk holds."""

import builtins
import os
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsi_cli.config import IndexSettings
from lsi_cli.crawl.entries import Entry, placeholder
from lsi_cli.crawl.listing import Listing
from lsi_cli.documents.files import REMOVED_WHOLE, FileRow, Kind, Source
from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.extract import FileContent
from lsi_cli.indexing.plan import removals
from lsi_cli.indexing.plan.compare import IndexState, Planner
from lsi_cli.indexing.plan.removals import Candidate, Removal, fingerprints
from lsi_cli.indexing.plan.steps import after_reading

SOURCE = Source(Path("/nowhere/docs"), IndexSettings())
READER = "1.1"


def row(name, digest=7, **fields):
    known = {"size": 10, "modified": 100, "stamp": 1, "format": "text", "reader": READER}
    return FileRow(0, name, digest=digest, **known | fields)


def entry(name, **fields):
    return Entry(name, **{"size": 10, "modified": 100, "stamp": 1} | fields)


def planned(rows, entries, contents=None, absent=(), tops=("",), restored=(), source=SOURCE):
    """`contents` has the digest that each file would give. Gives the steps by name."""
    listing = Listing(source, set(tops), entries, list(absent), [])
    known = IndexState({0: SOURCE}, {each.key: each for each in rows})
    with pytest.MonkeyPatch.context() as patch:
        for module, name in [(os, "stat"), (os, "lstat"), (os, "scandir"), (builtins, "open")]:
            patch.setattr(module, name, None)
        planner = Planner(known, {0: source}, {0: listing}, {0: list(restored)}, lambda _: READER)
        plan = planner.plan({key: (contents or {})[key[1]] for key in planner.in_doubt()})
    return {name: step for (_, name), step in plan.steps.items()}


def outcomes(*arguments, **options):
    return {name: step.outcome for name, step in planned(*arguments, **options).items()}


def test_the_same_size_and_stamp_need_no_digest():
    assert planned([row("a")], [entry("a")]) == {}


@pytest.mark.parametrize(("stored", "listed"), [(1, 2), (0, 0), (1, 0)])
def test_with_another_stamp_or_none_the_digest_decides(stored, listed):
    rows = [row("a", stamp=stored)]
    entries = [entry("a", stamp=listed)]
    assert outcomes(rows, entries, {"a": 8}) == {"a": "to read"}
    steps = planned(rows, entries, {"a": 7})
    assert [(s.outcome, s.after.stamp) for s in steps.values()] == [("unchanged", listed)] * (
        stored != listed
    )


def test_a_file_is_known_by_its_digest_at_another_path():
    steps = planned([row("a.txt")], [entry("sub/b.txt")], {"sub/b.txt": 7})
    assert (steps["a.txt"].after, steps["sub/b.txt"].outcome) == (None, "renamed")
    assert steps["sub/b.txt"].origin.name == "a.txt"
    assert outcomes([row("a.txt")], [entry("a.html")], {"a.html": 7})["a.html"] == "to read"


def test_two_files_may_swap_their_names():
    rows = [row("a", 7), row("b", 8)]
    entries = [entry("a", stamp=2), entry("b", stamp=2)]
    steps = planned(rows, entries, {"a": 8, "b": 7})
    assert {name: step.origin.name for name, step in steps.items()} == {"a": "b", "b": "a"}


def test_a_copy_is_a_new_file_even_of_one_that_was_removed():
    assert outcomes([row("a", removed=REMOVED_WHOLE)], [entry("a"), entry("b")]) == {"b": "to read"}


@pytest.mark.parametrize("kind", [Kind.FILE, Kind.GONE])
def test_a_removal_follows_a_rename_at_once_or_later(kind):
    steps = planned([row("a", kind=kind, removed=REMOVED_WHOLE)], [entry("b.md")], {"b.md": 7})
    assert (steps["a"].after, steps["b.md"].after.removed) == (None, REMOVED_WHOLE)


def test_a_removal_holds_for_both_when_a_file_is_set_aside_and_written_anew():
    entries = [entry("a", stamp=2, size=11), entry("a.1")]
    steps = planned([row("a", removed=REMOVED_WHOLE)], entries, {"a": 9, "a.1": 7})
    assert [(s.after.removed, s.after.digest) for s in steps.values()] == [("*", 9), ("*", 7)]


def test_removals_inside_a_file_take_its_new_name():
    removed = removals.encoded([Removal("a.zip/x.txt", "\1f")])
    steps = planned([row("a.zip", removed=removed)], [entry("b.zip")], {"b.zip": 7})
    assert removals.decoded(steps["b.zip"].after.removed) == [("b.zip/x.txt", "\1f")]


def test_naming_a_file_brings_it_back_and_no_other():
    rows = [row(name, removed=REMOVED_WHOLE) for name in ("a", "b")]
    steps = planned(rows, [entry("a"), entry("b")], restored=["a"])
    assert [(name, s.outcome, s.after.removed) for name, s in steps.items()] == [
        ("a", "to read", "")
    ]


@pytest.mark.parametrize(
    ("content", "outcome", "has_text", "is_tried_again"),
    [
        (FileContent([], digest=9, format="text"), "read", True, False),
        (FileContent([], digest=9, problem="locked PDF"), "no text", False, False),
        (FileContent([], problem="too slow to read", is_transient=True), "kept", True, True),
    ],
)
def test_only_a_passing_failure_keeps_old_text(content, outcome, has_text, is_tried_again):
    changed = [entry("a", size=11, stamp=2)]
    step = after_reading(planned([row("a")], changed)["a"], content, READER)
    assert (step.outcome, step.after.has_text) == (outcome, has_text)
    assert step.drops_documents == (outcome != "kept")
    assert bool(planned([step.after], changed)) == is_tried_again


def test_a_new_file_that_fails_for_now_is_found_by_name_and_tried_again():
    failure = FileContent([], problem="permission denied", is_transient=True)
    step = after_reading(planned([], [entry("a")])["a"], failure, READER)
    assert step.after.is_unread
    assert outcomes([step.after], [entry("a")]) == {"a": "to read"}


def test_a_placeholder_is_never_opened():
    evicted = placeholder("a")._replace(size=10, modified=100)
    assert planned([row("a")], [evicted]) == {}
    assert outcomes([row("a")], [evicted._replace(modified=200)]) == {"a": "kept"}
    assert outcomes([], [evicted]) == {"a": "no text"}


def test_what_is_absent_or_unlistable_stays_and_the_rest_goes():
    rows = [row(name) for name in ("gone", "locked/a", "usb/a", "usb2/a")]
    locked = Entry("locked/", Kind.OTHER, problem=UnreadableError("", "denied", is_transient=True))
    assert outcomes(rows, [locked], absent=["usb"]) == {
        "gone": "removed",
        "locked/": "no text",
        "locked/a": "kept",
        "usb/a": "absent",
        "usb2/a": "removed",
    }


def test_an_exclusion_holds_on_an_absent_source_too():
    excluding = SOURCE._replace(settings=replace(SOURCE.settings, exclude=("/private",)))
    found = outcomes([row("a"), row("private/b")], [], absent=[""], source=excluding)
    assert found == {"a": "absent", "private/b": "removed"}


def test_only_what_was_looked_at_can_be_gone():
    assert outcomes([row("a/x"), row("ab/x")], [], tops=["a"]) == {"a/x": "removed"}


@pytest.mark.parametrize(
    ("option", "expected"), [({"ocr": True}, {"a": "to read"}), ({"exclude": ("b",)}, {})]
)
def test_only_options_that_bear_on_parsing_have_files_read_again(option, expected):
    source = SOURCE._replace(settings=replace(SOURCE.settings, **option))
    assert outcomes([row("a")], [entry("a")], source=source) == expected
    assert outcomes([row("a", reader="0.9")], [entry("a")]) == {"a": "to read"}


def test_where_sources_overlap_a_file_stays_with_the_one_that_had_it():
    sources = {0: SOURCE, 1: SOURCE._replace(path=SOURCE.path / "sub")}
    had = row("a")._replace(source=1)
    listings = {
        0: Listing(sources[0], {""}, [entry("sub/a"), entry("sub/b")], [], []),
        1: Listing(sources[1], {""}, [entry("a"), entry("b")], [], []),
    }
    planner = Planner(IndexState(sources, {had.key: had}), sources, listings, {}, lambda _: READER)
    assert list(planner.plan({}).steps) == [(0, "sub/b")]


DISKS = st.dictionaries(st.sampled_from(["a", "b", "c/d", "c/e"]), st.integers(1, 3))


@settings(max_examples=150)
@given(st.lists(DISKS, min_size=2, max_size=4))
def test_a_plan_leads_to_the_disk_and_the_next_one_is_empty(disks):
    """Each file is one of three contents, which is its digest and gives its stamp."""
    rows = {}
    for disk in disks:
        entries = [entry(name, stamp=content) for name, content in disk.items()]
        for name, step in planned(rows.values(), entries, disk).items():
            if step.outcome == "to read":
                step = after_reading(
                    step, FileContent([], digest=disk[name], format="text"), READER
                )
            assert step.outcome != "renamed" or step.origin.digest == disk[name]
            rows[name] = step.after
        rows = {name: kept for name, kept in rows.items() if kept}
        assert {name: kept.digest for name, kept in rows.items()} == disk
        assert planned(rows.values(), entries) == {}


def messages(*texts):
    """Each with an attachment."""
    pairs = [
        (f"in#{n}{part}", text + part) for n, text in enumerate(texts, 1) for part in ("", "/a")
    ]
    return [Candidate(id, fingerprints(text), True) for id, text in pairs]


def unwanted(removed, candidates, has_new_reader=False):
    wanted, _ = removals.apply_removals(
        removals.encoded(removed), "in", candidates, [], has_new_reader
    )
    return [found.id for found, is_wanted in zip(candidates, wanted, strict=True) if not is_wanted]


def test_a_removed_message_is_known_by_its_text_and_takes_its_attachments_along():
    removed = [Removal("in#2", fingerprints("bee")[0])]
    assert unwanted(removed, messages("bee", "cow")) == ["in#1", "in#1/a"]
    assert unwanted(removed, messages("ant", "cow")) == []
    assert unwanted(removed, messages("ant", "Bee"), has_new_reader=True) == ["in#2", "in#2/a"]


def test_records_with_ids_of_their_own_do_not_hold_one_another():
    assert unwanted([Removal("a", "")], [Candidate("a"), Candidate("a/b")]) == ["a"]


def removals_after(rows, entries):
    """All the files are identical."""
    steps = planned(rows, entries, dict.fromkeys((each.name for each in entries), 7))
    return {name: step.after.removed for name, step in steps.items() if step.after}


@pytest.mark.parametrize("removed", ["a/r", "b/r"])
def test_identical_files_are_told_apart_by_their_stamps_or_else_all_stay_out(removed):
    rows = [
        row(name, stamp=n, removed="*" * (name == removed))
        for n, name in enumerate(["a/r", "b/r"], 1)
    ]
    moved = [entry("y/r", stamp=2), entry("z/r", stamp=1)]
    assert removals_after(rows, moved) == {"y/r": rows[1].removed, "z/r": rows[0].removed}
    assert removals_after(rows, [entry("y/r", stamp=3), entry("z/r", stamp=4)]) == {
        "y/r": "*",
        "z/r": "*",
    }


@pytest.mark.parametrize("name", ["keep/report", "keep/old"])
def test_a_duplicate_that_was_removed_and_deleted_does_not_take_the_original_along(name):
    rows = [row("inbox/old", kind=Kind.GONE, removed="*"), row("keep/r")]
    assert removals_after(rows, [entry(name, stamp=2)]) == {name: ""}


@pytest.mark.parametrize(
    ("now", "out"), [(("ant", "cow"), []), (("Bee", "cow"), ["in#1", "in#1/a"])]
)
def test_a_new_reader_takes_no_kept_message_for_the_removed_one(now, out):
    """The mailbox had ant, bee and cow, and one of the first two was deleted since."""
    indexed = [found for found in messages("ant", "bee", "cow") if "#2" not in found.id]
    candidates = messages(*now)
    removed = removals.encoded([Removal("in#2", fingerprints("bee")[0])])
    wanted, _ = removals.apply_removals(removed, "in", candidates, indexed, has_new_reader=True)
    assert [c.id for c, is_wanted in zip(candidates, wanted, strict=True) if not is_wanted] == out
