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

SEEDS = int(os.environ.get("LSI_TEST_SEEDS", 4))
STEPS = 20


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Starting a worker for each archive and mailbox would take most of the time."""
    for name in ("zip", "mbox"):
        monkeypatch.setitem(FORMATS, name, FORMATS[name]._replace(fragile=False))
    monkeypatch.setattr(jobs, "SAMPLE_ROWS", 1)  # so that rows are appended to a short file too


def contents(index):
    """The text of each document, and "" for each file without text."""
    index.refresh()
    reader = index._reader.with_unread_files
    ids = reader.documents.ids()
    assert len(set(ids)) == len(ids)
    return {id: index.text(id) if number < len(index) else "" for number, id in enumerate(ids)}


def hits_of(index, query, model):
    """What each hit shows, and its score."""
    hits = index.search(query, 999, model=model)
    shown = {hit.id: (hit.line, hit.title, hit.snippet, hit.type) for hit in hits}
    return shown, {hit.id: hit.score for hit in hits}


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
    assert contents(index) == contents(fresh)
    for key in ("documents", "passages", "terms", "nonzeros"):
        assert getattr(index.info(rescan=False), key) == getattr(fresh.info(rescan=False), key)
    words = " ".join(rng.choices(WORDS, k=2))
    name = rng.choice(sorted(contents(fresh))).rpartition("/")[2]
    for model in ("bm25", "vector"):
        (ours, our_scores), (theirs, scores) = (
            hits_of(one, words, model) for one in (index, fresh)
        )
        assert (ours, our_scores) == (theirs, pytest.approx(scores, abs=1e-5)), (words, model)
    for query in (words, name):
        ours, theirs = (
            [hit.id for hit in one.search(query, 999, sort="name")] for one in (index, fresh)
        )
        assert ours == theirs, query
        if has_fresh_space:
            ours, theirs = (signals_of(one, query) for one in (index, fresh))
            for key in ours | theirs:
                assert ours.get(key, 0) == pytest.approx(theirs.get(key, 0), abs=1e-3), (query, key)


def options_for(seed):
    # With all the dimensions, the space does not depend on how ties between them are broken.
    return {"phrases": seed % 4 == 1, "passages": seed % 4 == 2, "rank": 1000}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_by_update(seed):
    disk, options = Disk(seed), options_for(seed)
    method = "fold-in" if seed % 2 else "auto"
    index, history = Index.build(SOURCES, **options), []
    for _ in range(STEPS):
        history.append(disk.step(index))
        print(history[-1])
        index.update(method=method)
        fresh = Index.build(disk.write_as_indexed("model"), "fresh", **options)
        assert_agrees(index, fresh, disk.rng, has_fresh_space=method == "auto")
    assert not index.update()
    assert index.info().changed_files == 0


@pytest.mark.parametrize("seed", range(100, 100 + SEEDS // 2))
def test_by_watch(seed, monkeypatch):
    for name, value in {"TICK_MS": 50, "QUIET_MS": 20, "POLL_SECONDS": 0.1}.items():
        monkeypatch.setattr(events, name, value)
    monkeypatch.setattr(events, "SWEEP_SECONDS", 1000)  # events alone must do
    disk, options = Disk(seed), options_for(seed)
    index = Index.build(SOURCES, **options)
    with Watcher(index.path, lambda *news: None).in_background():
        for _ in range(STEPS):
            print(disk.step(index))
            fresh = Index.build(disk.write_as_indexed("model"), "fresh", **options)
            deadline = time.monotonic() + PATIENCE
            while contents(index) != contents(fresh) and time.monotonic() < deadline:
                time.sleep(0.02)
            assert_agrees(Index.open(), fresh, disk.rng, has_fresh_space=True)
