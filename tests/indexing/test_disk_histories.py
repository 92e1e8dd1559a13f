"""After every change to a disk, by `update` or `watch`, an index answers as a fresh build does."""

import os
import time

import pytest

from lsi_cli import Index
from lsi_cli.formats import jobs
from lsi_cli.formats.table import FORMATS
from lsi_cli.search.rerank.signals import SIGNALS
from lsi_cli.watch import events
from lsi_cli.watch.watcher import Watcher
from tests.indexing.disk_model import SOURCES, WORDS, Disk
from tests.serve.running import PATIENCE

SEEDS = int(os.environ.get("LSI_TEST_SEEDS", 3))
STEPS = 25


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Starting a worker for each archive and mailbox would take most of the time."""
    for name in ("zip", "mbox"):
        monkeypatch.setitem(FORMATS, name, FORMATS[name]._replace(fragile=False))
    monkeypatch.setattr(jobs, "SAMPLE_ROWS", 1)  # so that rows are appended to a short file too


def contents(index):
    """The line and the text of each document, and of each file without text why it has none."""
    index.refresh()
    documents = index._reader.with_unread_files.documents
    stored = map(documents.one, range(len(documents)))
    found = {one.id: (one.first_line, one.text[:], one.facts().unread) for one in stored}
    assert len(found) == len(documents)
    return found


def signals_of(index, query):
    """The default model's, but for one: rounding decides which of two copies is a neighbour."""
    names = {signal.name for signal in SIGNALS} - {"neighbours"}
    return {
        (hit.id, name): value
        for hit in index.search(query, 999, explain=True, threshold=-1)
        for name, value in (hit.explanation["parts"] | hit.explanation["words"]).items()
        if name in names or name in hit.explanation["words"]
    }


def assert_agrees(index, fresh, rng, has_fresh_space):
    index.check()
    expected = contents(fresh)
    assert contents(index) == expected
    for key in ("documents", "passages", "terms", "nonzeros"):
        assert getattr(index.info(rescan=False), key) == getattr(fresh.info(rescan=False), key)
    queries = " ".join(rng.choices(WORDS, k=2)), rng.choice(sorted(expected)).rpartition("/")[2]
    texts = [text for _, text, _ in expected.values() if text]
    has_copies = len(set(texts)) < len(texts)
    for model in ["bm25", "vector"] + ["hybrid"] * (has_fresh_space and not has_copies):
        ours, theirs = (one.rank_many(queries, 999, model=model) for one in (index, fresh))
        for query, scores, others in zip(queries, ours, theirs, strict=True):
            for id in scores | others:
                assert scores.get(id, 0) == pytest.approx(others.get(id, 0), abs=1e-3), (
                    model,
                    query,
                    id,
                )
    for query in queries:
        assert index.search(query, 1).total == fresh.search(query, 1).total, query
    if has_fresh_space and has_copies:
        ours, theirs = (signals_of(one, queries[0]) for one in (index, fresh))
        for key in ours | theirs:
            assert ours.get(key, 0) == pytest.approx(theirs.get(key, 0), abs=1e-3), key


def options_for(seed):
    # With all the dimensions, the space does not depend on how ties between them are broken.
    return {"phrases": seed % 4 == 1, "passages": seed % 4 == 2, "rank": 1000}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_by_update(seed):
    disk = Disk(seed)
    options = options_for(seed)
    method = "fold-in" if seed % 2 else "auto"
    index = Index.build(SOURCES, **options)
    history = []
    for _ in range(STEPS):
        history.append(disk.step(index))
        print(history[-1])
        index.update(method=method)
        fresh = Index.build(disk.write_as_indexed("model"), "fresh", **options)
        assert_agrees(index, fresh, disk.rng, has_fresh_space=method == "auto")
    assert not index.update()
    assert index.info().changed_files == 0


@pytest.mark.parametrize("seed", range(100, 100 + (SEEDS + 1) // 2))
def test_by_watch(seed, monkeypatch):
    for name, value in {"TICK_MS": 50, "QUIET_MS": 20, "POLL_SECONDS": 0.1}.items():
        monkeypatch.setattr(events, name, value)
    monkeypatch.setattr(events, "SWEEP_SECONDS", 1000)  # events alone must do
    disk = Disk(seed)
    options = options_for(seed)
    index = Index.build(SOURCES, **options)
    with Watcher(index.path, lambda *news: None).in_background():
        for _ in range(STEPS):
            print(disk.step(index))
            fresh = Index.build(disk.write_as_indexed("model"), "fresh", **options)
            deadline = time.monotonic() + PATIENCE
            while contents(index) != contents(fresh) and time.monotonic() < deadline:
                time.sleep(0.02)
            assert_agrees(Index.open(), fresh, disk.rng, has_fresh_space=True)
