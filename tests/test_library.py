"""Index as a long-running program uses it: shared, refreshed, closed, and with typed keywords."""

import gc
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from lsi_cli import Document, Index, LsiError, SettingError
from lsi_cli.arrays import Strings


def test_it_stays_on_its_version_until_refreshed_and_ends_when_closed(index_of):
    other = index_of(["ant", "bee"])
    with Index.open() as index:
        other.update(Document("new", "cow"))
        assert len(index) == 2
        assert (index.refresh(), index.refresh(), other.refresh()) == (True, False, False)
        assert index.text("new") == "cow"
    for call in (index.refresh, index.update, index.check, lambda: index.search("ant")):
        with pytest.raises(LsiError, match="closed"):
            call()
    index.close()


def test_threads_share_it_while_another_process_writes(index_of):
    index = index_of({"a": "running ants v0", "b": "running bees v0", "c": "cows"})
    script = """from lsi_cli import Document, Index
for n in range(1, 13):
    Index.open().update([Document(id, f"running {id} v{n}") for id in "ab"], method="fold-in")"""

    def versions_seen(writer):
        seen = []
        is_last = False
        while not is_last:
            is_last = writer.poll() is not None
            index.refresh()
            one, other = (hit.snippet.split("v")[-1] for hit in index.search("+runs"))
            assert one == other
            seen.append(int(one))
        return seen

    with subprocess.Popen([sys.executable, "-c", script]) as writer, ThreadPoolExecutor() as pool:
        for seen in pool.map(versions_seen, [writer] * 4):
            assert (seen, seen[-1]) == (sorted(seen), 12)


def test_a_lookup_by_id_reads_no_whole_table(index_of, monkeypatch):
    index = index_of([f"word{n % 9} text" for n in range(3000)], rank=2)
    sizes = [0]
    tolist = Strings.tolist
    monkeypatch.setattr(Strings, "tolist", lambda self: sizes.append(len(self)) or tolist(self))
    assert index.text("2001") == "word3 text"
    assert max(sizes) <= 1


@pytest.mark.parametrize(
    ("settings", "flags"),
    [
        ({"expand_terms": 3}, "--expand-terms needs --expand."),
        ({"pseudo_feedback": -1}, "--pseudo-feedback must be from 0 to 1000, not -1."),
    ],
)
def test_errors_name_keywords_to_programs_and_flags_to_people(sample, lsi, settings, flags):
    ((keyword, value),) = settings.items()
    lsi("query", "car", "-i", sample.path, flags.split()[0], value).failed(flags)
    with pytest.raises(SettingError, match=f"^{keyword} ") as refusal:
        sample.search("car", **settings)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize("unread", [{}, {"photo.jpg": b"\xff\xd8\xff\xe0\0\x10JFIF\0"}])
def test_an_old_version_is_freed_without_waiting_for_the_cycle_collector(write, unread):
    index = Index.build(write({"a.txt": "ant bee", "b.txt": "bee cow"} | unread))
    gc.disable()
    try:
        assert index.search('"ant bee" photo', explain=True)
        readers = [weakref.ref(index._reader), weakref.ref(index._reader.with_unread_files)]
        write({"c.txt": "cow"})
        index.update()
        assert [reader() for reader in readers] == [None, None]
    finally:
        gc.enable()
