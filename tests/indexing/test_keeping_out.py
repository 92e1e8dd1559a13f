"""What was meant to be out of an index is out."""

import io
import os
import unicodedata
import zipfile
from itertools import pairwise
from pathlib import Path

import pytest

from lsi_cli import Index
from tests.indexing.disk_model import Part, message

NOTES = {"one.txt": "garden roses", "two.txt": "engine oil"}
NFD = unicodedata.normalize("NFD", "privé")


def having(word):
    return sorted(hit.id for hit in Index.open().search(word, 99, model="bm25"))


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def mailbox(*texts):
    return b"".join(message(Part(text, text, f"{text}file"), False) for text in texts)


@pytest.mark.parametrize(
    "later",
    [b"\x85\x02\x0c\x03" + bytes(range(256)), b"", b"%PDF-1.4 cut", b"okapi " * 200_000],
    ids=["encrypted", "emptied", "damaged", "too large"],
)
def test_text_that_has_left_a_file_leaves_the_index(lsi, write, later):
    lsi("index", write(NOTES | {"diary.txt": "okapi"}), "--max-file-mb", 1)
    write({"diary.txt": later})
    outcome = lsi("update", "--json").json
    assert outcome["ids"]["removed"] == ["diary.txt"]
    assert outcome["files"]["docs/diary.txt"].startswith("no text: ")
    assert having("okapi") == []
    assert lsi("query", "diary", "--json").json["hits"][0]["unread"]


@pytest.mark.parametrize("command", ["index", "update"])
@pytest.mark.parametrize(
    ("folder", "typed"),
    [
        (".", "docs/app/privé/"),
        (".", "./docs/app/privé"),
        (".", "{here}/docs/app/privé"),
        (".", "docs/*/privé/*.txt"),
        (".", f"{NFD}/"),
        ("docs/app", "./privé/"),
        ("docs/other", "../app/privé/s [1].txt"),
    ],
)
def test_an_exclusion_is_taken_as_the_shell_completes_it(
    lsi, write, monkeypatch, command, folder, typed
):
    here = Path.cwd()
    docs = write(NOTES | {f"app/{NFD}/s [1].txt": "okapi", "other/o.txt": "okapi"}).absolute()
    if command == "update":
        lsi("index", docs)
    monkeypatch.chdir(folder)
    outcome = lsi(command, docs, "-i", here / ".lsi", "--exclude", typed.format(here=here))
    assert (outcome.status, outcome.err) == (0, "")
    monkeypatch.chdir(here)
    lsi("update")
    assert having("okapi") == ["other/o.txt"]


def test_an_inclusion_and_a_filter_take_such_paths_too(lsi, write, monkeypatch):
    lsi("index", write(NOTES | {f"a/{NFD}/s.txt": "oil", "a/t.txt": "oil"}), "--include", "docs/a/")
    assert having("oil") == [f"a/{NFD}/s.txt", "a/t.txt"]
    monkeypatch.chdir("docs/a")
    for path in ("privé/s.txt", os.path.abspath("privé"), "./privé/"):
        assert lsi("query", "oil", "--path", path, "--json").ids == [f"a/{NFD}/s.txt"]


def test_an_exclusion_may_name_a_source_and_holds_in_an_enclosing_one(lsi, write):
    write(NOTES | {"a/x.txt": "oil", "a/key/y.txt": "okapi", "b/z.txt": "okapi"})
    assert "leaves out all of docs/b" in lsi("index", "docs/a", "docs/b", "--exclude", "docs/b").err
    lsi("update", "docs/a", "--exclude", "key/")
    lsi("update", "docs")
    assert (having("okapi"), having("roses")) == ([], ["one.txt"])


def test_a_pattern_that_matches_nothing_gets_a_note(lsi, write):
    outcome = lsi("index", write(NOTES), "--exclude", "docs/privte", "--exclude", "one.*")
    assert outcome.err == "note: --exclude docs/privte matches nothing in the sources.\n"
    assert (
        "--include *.pdf matches" in lsi("update", "--include", "*.txt", "--include", "*.pdf").err
    )


def test_a_name_that_is_an_id_and_another_path_is_refused(lsi, write, monkeypatch):
    lsi("index", write({"README": "walrus", "private/README": "okapi"}, "."))
    monkeypatch.chdir("private")
    lsi("remove", "README").failed("./README", "../README")
    assert lsi("remove", "./README", "--json").json["ids"]["removed"] == ["private/README"]
    lsi("remove", "README").failed("./README")  # the second time too
    assert Index.open().remove("README").removed == ["README"]  # a program gives ids


@pytest.mark.parametrize("is_gone", [False, True])
def test_remove_takes_either_normal_form(lsi, write, is_gone):
    lsi("index", write(NOTES | {f"{NFD}.txt": "okapi"}))
    if is_gone:
        os.remove(f"docs/{NFD}.txt")
    assert lsi("remove", "docs/privé.txt", "--json").json["removed"] == 1


@pytest.mark.parametrize("name", ["in.mbox#2", "docs/in.mbox#2"])
def test_a_removed_message_takes_its_attachment_through_renames_and_compacting(lsi, write, name):
    lsi("index", write({"in.mbox": mailbox("ant", "bee", "cow")}))
    assert lsi("remove", name, "--json").json["ids"]["removed"] == [
        "in.mbox#2",
        "in.mbox#2/plans.txt",
    ]
    os.rename("docs/in.mbox", "docs/old.mbox")
    lsi("update")
    write({"old.mbox": mailbox("bee", "cow")})
    lsi("update")
    assert having("bee beefile cow") == ["old.mbox#2"]


@pytest.mark.parametrize("name", ["a.zip/in.zip", "docs/a.zip/in.zip/"])
def test_an_archive_inside_another_can_be_removed(lsi, write, name):
    inner = zipped({"x.txt": "okapi", "y.txt": "okapi too"})
    lsi("index", write({"a.zip": zipped({"in.zip": inner, "z.txt": "okapi stays"})}))
    assert lsi("remove", name, "--json").json["removed"] == 2
    lsi("update", "--hidden")  # which reads it again
    assert having("okapi") == ["a.zip/z.txt"]


def test_what_comes_into_a_removed_file_stays_out(lsi, write):
    lsi("index", write(NOTES | {"in.mbox": mailbox("ant")}))
    lsi("remove", "docs/in.mbox")
    write({"in.mbox": mailbox("ant", "bee")})
    lsi("update")
    os.rename("docs/in.mbox", "outside")
    lsi("update")
    os.rename("outside", "docs/back")
    lsi("update")
    assert having("ant bee") == []


def test_a_removal_holds_in_an_enclosing_source(lsi, write):
    write(NOTES | {"sub/s.txt": "okapi", "sub/t.txt": "tapir"})
    lsi("index", "docs/sub")
    lsi("remove", "s.txt")
    lsi("update", "docs")
    assert having("okapi tapir") == ["t.txt"]
    lsi("remove", "docs/sub")  # which forgets that source
    lsi("update")
    assert (having("okapi tapir"), having("roses")) == ([], ["one.txt"])
    lsi("update", "docs/sub/t.txt")
    assert having("okapi tapir") == ["sub/t.txt"]


@pytest.mark.parametrize(
    ("header", "is_deleted"),
    [
        ("X-Mozilla-Status: 100b", True),
        ("X-Mozilla-Status2: 10200000", True),
        ("X-Status: AD", True),
        ("X-Mozilla-Status: 8007", False),
        ("X-Mozilla-Status2: 10010000", False),
        ("X-Status: read", False),
        ("X-Status: Delivered", False),
        ("Subject: s\n\nX-Mozilla-Status: 0008", False),
    ],
)
def test_mail_that_is_marked_as_deleted_is_left_out(lsi, write, header, is_deleted):
    marked = f"From a@b.org Mon Jan  1 10:00:00 2024\nFrom: a@b.org\n{header}\n\nokapi\n\n"
    lsi("index", write({"Inbox": marked.encode() + mailbox("bee")}))
    assert having("okapi bee") == ["Inbox#1", "Inbox#2"][is_deleted:]


def test_a_maildir_message_goes_when_it_is_flagged_as_trashed(lsi, write):
    mail = "From: a@b.org\nSubject: okapi\n\ntext"
    lsi("index", write({"cur/1.host:2,S": mail, "cur/2.host:2,S": mail, "new/3.host": mail}))
    os.rename("docs/cur/1.host:2,S", "docs/cur/1.host:2,ST")
    lsi("update")
    assert having("okapi") == ["cur/2.host:2,S", "new/3.host"]


def test_backups_locks_and_bins_are_left_out_unless_lsiignore_wants_them(lsi, write):
    clutter = [
        "a.md~",
        "#a.md#",
        "a.md.bak",
        "~$a.docx",
        "~WRL01.tmp",
        ".a.md.swp",
        ".~lock.a.odt#",
    ]
    clutter += ["$Recycle.Bin/S-1/$R1.md", ".Trash-1000/files/a.md", "#recycle/a.md"]
    wanted = ["#tags.md", "Recycled/a.md", "recycle/a.md", "~home.txt"]
    lsi("index", write(dict.fromkeys(clutter + wanted, "okapi")), "--hidden")
    assert having("okapi") == wanted
    write({".lsiignore": "!*~\n!\\#recycle/\n"})
    lsi("update")
    assert having("okapi") == sorted([*wanted, "a.md~", "#recycle/a.md"])


@pytest.mark.parametrize(
    "copy",
    [
        "plan.sync-conflict-20240301-101500-ABCDEFG.md",
        "plan (Ann's conflicted copy 2024-03-01).md",
        "plan (conflicted copy 2024-03-01 101500).md",
        "plan_conflict-20240301-101500.md",
        "plan-DESKTOP-4F2K9QX.md",
        "plan (In Konflikt stehende Kopie von Ann 2024-03-01).md",
        "plan.md.conflict1",
    ],
)
@pytest.mark.parametrize("passages", [False, True])
def test_a_conflict_copy_ranks_after_the_live_file_unless_it_has_more(write, copy, passages):
    files = {"plan.md": "The okapi eats leaves, and much else besides.", copy: "Okapi okapi tapir."}
    index = Index.build(write(NOTES | files), passages=passages)
    hits = index.search("okapi", explain=True)
    assert [hit.id for hit in hits] == ["plan.md", copy]
    assert hits[1].explanation["parts"]["conflict copy"] < 0
    for query in ("okapi tapir", copy):
        assert index.search(query)[0].id == copy
    assert index.search("okapi", model="bm25")[0].id == copy


@pytest.mark.parametrize("named", ["docs", "docs/a"])
@pytest.mark.parametrize("sources", [("docs", "docs/a"), ("docs/a", "docs")])
def test_an_exclusion_holds_whichever_of_two_sources_has_the_file(lsi, write, sources, named):
    write(NOTES | {"a/x.txt": "oil", "a/key/y.txt": "okapi"})
    lsi("index", *sources)
    lsi("update", named, "--exclude", "docs/a/key")
    assert having("okapi") == []
    lsi("update")
    assert (having("okapi"), Index.open().has_changed()) == ([], False)


@pytest.mark.parametrize(
    "rules",
    [
        "./a/privé",
        "\ufeff./a/privé/\r\n",
        "*.log\ra/privé\r",
        "a\\privé",
        ".\\a\\privé\\",
        "a\\privé\\*.txt",
        "*.txt\n!./a/open.txt\n!b\\privé\\x.txt",
    ],
)
def test_an_lsiignore_takes_paths_as_they_are_typed(write, rules):
    folder = write({"a/privé/x.txt": "okapi", "a/open.txt": "okapi", "b/privé/x.txt": "okapi"})
    (folder / ".lsiignore").write_bytes(rules.encode())
    Index.build(folder)
    assert having("okapi") == ["a/open.txt", "b/privé/x.txt"]


def test_an_lsiignore_keeps_the_escapes_of_git(write):
    folder = write({"a[1].txt": "okapi", "a1.txt": "okapi", "#b.txt": "okapi", "c d.txt": "okapi"})
    (folder / ".lsiignore").write_text("a\\[1\\].txt\n\\#b.txt\nc\\ d.txt\n\\*\n")
    Index.build(folder)
    assert having("okapi") == ["a1.txt"]


@pytest.mark.parametrize("outer_is_a_source", [True, False])
def test_sources_move_with_the_folder_around_them_and_keep_out_what_they_did(
    lsi, write, outer_is_a_source
):
    names = "top.txt", "a/open.txt", "a/secret.txt", "b/c/kept.txt", "b/c/removed.txt"
    write({name: f"okapi {name}" for name in names}, "disk")
    Index.build(["disk/a", "disk/b/c"]).remove(["removed.txt"])
    assert lsi("update", "disk/a", "--exclude", "secret.txt").status == 0
    if outer_is_a_source:
        Index.open().update("disk")
    os.rename("disk", "usb")
    for arguments in (["usb"], []):
        assert lsi("update", *arguments).status == 0
        assert having("okapi") == ["kept.txt", "open.txt", "top.txt"]
    assert Index.open().info().missing_sources == []


def test_a_removal_follows_a_log_through_its_rotations_and_takes_no_other(lsi, write):
    lsi("index", write({"log": "ant", "log.1": "okapi"}))
    lsi("remove", "log.1")
    for turn, word in enumerate(["bee", "cow"], 2):
        names = ["log", *(f"log.{n}" for n in range(1, turn + 1))]
        for old, new in reversed(list(pairwise(names))):
            os.rename(f"docs/{old}", f"docs/{new}")
        write({"log": word})
        lsi("update")
    assert having("ant bee cow okapi") == ["log", "log.1", "log.2"]
    assert lsi("info", "--json").json["removed"] == ["docs/log.3"]


def test_removals_follow_a_renamed_folder_to_files_that_were_edited_meanwhile(lsi, write):
    old = {"a/b/kept.txt": "ant", "a/c/diary.txt": "okapi", "a/inbox": mailbox("okapi", "bee")}
    lsi("index", write(NOTES | old))
    lsi("remove", "a/c/diary.txt", "a/inbox#1")
    os.rename("docs/a", "docs/z")
    write({"z/c/diary.txt": "an okapi again", "z/inbox": mailbox("okapi", "bee", "cow")})
    write({"other/c/diary.txt": "another okapi, of another diary"})
    lsi("update")
    assert having("okapi cow") == ["other/c/diary.txt", "z/inbox#3"]
    os.rename("docs/z/c/diary.txt", "docs/journal.txt")
    lsi("update")
    assert having("okapi") == ["other/c/diary.txt"]


def test_the_start_and_the_end_of_a_removal_are_told(lsi, write):
    lsi("index", write(NOTES | {"s.txt": "okapi"}))
    lsi("remove", "s.txt")
    os.remove("docs/s.txt")
    lsi("update")
    write({"s.txt": "another okapi"})
    assert "left out docs/s.txt" in lsi("update").err
    assert (lsi("update", "docs", "--exclude", "two.*").err, having("okapi")) == ("", [])
    assert "undoes `lsi remove` for docs/s.txt" in lsi("update", "docs").err
    assert having("okapi") == ["s.txt"]


def test_an_id_is_refused_where_it_is_the_path_of_a_file_that_is_not_indexed(
    lsi, write, monkeypatch
):
    lsi(
        "index", write({"README": "walrus", "private/README": "okapi"}, "."), "--exclude", "private"
    )
    monkeypatch.chdir("private")
    lsi("remove", "README").failed("./README", "../README")


def test_clutter_and_deleted_mail_are_left_out_wherever_they_lie(lsi, write):
    mail = "From: a@b.org\nTo: a@b.org\nDate: 1 Jan 2024\nSubject: okapi\n{}\ntext"
    deleted = mail.format("X-Mozilla-Status: 0009\n")
    files = {
        "a.zip": zipped(dict.fromkeys(["n.md", "n.md~", "$Recycle.Bin/a.txt"], "okapi")),
        "1.eml": deleted,
        "old": f"From a@b.org Mon Jan  1 10:00:00 2024\n{deleted}".replace("\n", "\r").encode(),
        **dict.fromkeys(["m/cur/1", "m/new/2:2,T"], mail.format("")),
    }
    lsi("index", write(files))
    assert having("okapi") == ["a.zip/n.md", "m/cur/1"]


def test_a_conversion_takes_out_what_older_releases_left_in(lsi, write, monkeypatch):
    docs = write(NOTES | {"in.mbox": mailbox("ant", "bee"), "key/s.txt": "okapi"}).absolute()
    with monkeypatch.context() as as_they_did:
        for module in ("survey.looking", "write.build"):
            as_they_did.setattr(f"lsi_cli.indexing.{module}.with_paths_inside", lambda s: s)
        as_they_did.setattr("lsi_cli.indexing.survey.targets.lies_in", lambda *_: False)
        lsi("index", docs, "--exclude", docs / "key", "--exclude", "*.typo")
        lsi("remove", "in.mbox#2")
    assert having("okapi beefile") == ["in.mbox#2/plans.txt", "key/s.txt"]
    monkeypatch.setattr("lsi_cli.store.reader.IndexReader.needs_migration", True)
    os.rename(docs, "away")
    assert "*.typo matches nothing" in lsi("update").err
    assert having("okapi beefile antfile") == ["in.mbox#1/plans.txt"]


@pytest.mark.parametrize(
    ("name", "removed", "content"),
    [("s.txt", "s.txt", b"okapi"), ("Inbox", "Inbox#2", mailbox("ant", "okapi"))],
)
def test_a_removal_outlasts_a_save_through_another_name(lsi, write, name, removed, content):
    lsi("index", write(NOTES | {name: content}))
    lsi("remove", removed)
    write({"draft": content + b"\n" + mailbox("cow")})
    lsi("update")
    os.replace("docs/draft", f"docs/{name}")
    lsi("update")
    assert having("okapi") == []


def test_hard_links_keep_their_own_removals_when_their_folder_moves(lsi, write):
    write(NOTES | {"f/a.txt": "okapi"})
    os.link("docs/f/a.txt", "docs/f/b.txt")
    lsi("index", "docs")
    lsi("remove", "f/a.txt")
    os.rename("docs/f", "docs/g")
    lsi("update")
    assert having("okapi") == ["g/b.txt"]
