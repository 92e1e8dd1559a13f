"""However the work is cut up and wherever it runs, the index is the same."""

import gzip
import json
import os
import random
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import Document, Index, InputError, SettingError
from lsi_cli.factor import svd
from lsi_cli.formats import jobs
from lsi_cli.indexing import resources
from lsi_cli.indexing.cluster import client as cluster
from lsi_cli.indexing.cluster import local, sharding
from lsi_cli.store import writer
from lsi_cli.store.format import commit, scratch, vectors


def rows(numbers):
    def text(rng):
        return " ".join(f"w{int(rng.paretovariate(0.4)) % 500}" for _ in range(rng.randint(0, 40)))

    return [
        {"_id": f"d{n}", "title": f"é t{n % 7}", "text": text(random.Random(n))} for n in numbers
    ]


def jsonl(records):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


@pytest.fixture
def in_pieces(monkeypatch):
    """From the call on, a small corpus is many jobs and blocks, and nothing stays in memory."""

    def call():
        monkeypatch.setattr(jobs, "LARGE_FILE", 1000)
        monkeypatch.setattr(resources, "SMALLEST_JOB", 15_000)
        monkeypatch.setattr(resources, "USUAL_JOB", 15_000)
        monkeypatch.setattr(resources, "USUAL_SLICE", 3000)
        monkeypatch.setattr(
            scratch.Scratch, "room", property(lambda _: -1, lambda *_: None), raising=False
        )

    monkeypatch.setattr(svd, "LAPACK_SIDE", 0)
    return call


def arrays_of(index):
    files = enumerate(index._reader._stack.files)
    return {(number, name): array for number, file in files for name, array in file.items()}


def assert_same(index, expected):
    index.check()
    ours, theirs = arrays_of(index), arrays_of(expected)
    assert ours.keys() == theirs.keys()
    for key in (
        key for key in ours if key[1] not in ("files.dates", "files.stamps", "files.records")
    ):
        assert ours[key].dtype == theirs[key].dtype, key
        if ours[key].dtype.kind == "f":
            assert np.allclose(ours[key], theirs[key], atol=2e-3), key
        else:
            assert np.array_equal(ours[key], theirs[key]), key
    assert not list(index.path.glob("*.tmp"))


def assert_alike(index, expected):
    """In all that a reader tells, however many segments each has."""
    index.check()
    ours, theirs = index._reader, expected._reader
    everything = np.arange(len(expected))
    assert ours.documents.ids() == theirs.documents.ids()
    for document in range(len(expected)):
        assert ours.documents.one(document).facts() == theirs.documents.one(document).facts()
    assert ours.documents.table(everything).texts.tolist() == (
        theirs.documents.table(everything).texts.tolist()
    )
    assert ours.files.all().keys() == theirs.files.all().keys()
    orders = [reader.lexicon.alphabetical(reader.matrix.terms) for reader in (ours, theirs)]
    terms = [
        reader.matrix.terms[order] for reader, order in zip((ours, theirs), orders, strict=True)
    ]
    assert ours.lexicon.labels(terms[0]) == theirs.lexicon.labels(terms[1])
    pairs = [
        (ours.weights.sparse()[orders[0]].toarray(), theirs.weights.sparse()[orders[1]].toarray()),
        (ours.space.singular_values, theirs.space.singular_values),
        (ours.space.term_vectors(terms[0]), theirs.space.term_vectors(terms[1])),
        (ours.space.column_vectors(everything), theirs.space.column_vectors(everything)),
    ]
    for found, wanted in pairs:
        assert np.allclose(found, wanted, atol=2e-3)
    assert not list(index.path.glob("*.tmp"))


SOURCES = {
    "lines": lambda write, records: write({"c.jsonl": jsonl(records)}) / "c.jsonl",
    "gzip": lambda write, records: (
        write({"c.jsonl.gz": gzip.compress(jsonl(records).encode())}) / "c.jsonl.gz"
    ),
    "folder": lambda write, records: write({record["_id"]: record["text"] for record in records}),
    "documents": lambda write, records: [
        Document(r["_id"], r["text"], r["title"]) for r in records
    ],
}


@pytest.mark.parametrize("kind", SOURCES)
def test_a_build_in_pieces_on_disk(write, in_pieces, kind):
    source = SOURCES[kind](write, rows(range(600)))
    whole = Index.build(source, "whole", rank=8, phrases=True, jobs=1)
    in_pieces()
    assert_same(Index.build(source, rank=8, phrases=True, jobs=3), whole)


@pytest.mark.parametrize("method", ["rebuild", "fold-in", "svd"])
def test_an_update_in_pieces_on_disk(in_pieces, method):
    def history(path):
        index = Index.build(SOURCES["documents"](None, rows(range(500))), path, rank=8)
        index.remove(["d3", "d400"], method=method)
        index.update(SOURCES["documents"](None, rows(range(490, 600))), method=method)
        return index

    whole = history("whole")
    in_pieces()
    assert_same(history(".lsi"), whole)


def test_faults_in_a_later_piece_name_their_line(write, in_pieces):
    in_pieces()
    for last, message in (
        ("{broken", "line 601: not valid"),
        ('{"_id": "d0", "text": "x"}', "line 601.*line 1"),
    ):
        with pytest.raises(InputError, match=message):
            Index.build(write({"c.jsonl": jsonl(rows(range(600))) + last}) / "c.jsonl")
    assert not os.path.exists(".lsi")


def test_of_a_file_that_only_grew_only_the_new_lines_are_read(write, in_pieces, monkeypatch):
    in_pieces()
    path = write({"c.jsonl": jsonl(rows(range(500)))}) / "c.jsonl"
    index = Index.build(path, rank=8)
    spans = []
    real = jobs.JsonLinesPart
    monkeypatch.setattr(
        jobs, "JsonLinesPart", lambda *parts: spans.append(parts[1]) or real(*parts)
    )
    write({"c.jsonl": jsonl(rows(range(510)))})
    assert (len(index.update(method="rebuild").added), spans) == (10, [501])
    assert_same(index, Index.build(path, "fresh", rank=8))
    write({"c.jsonl": jsonl(rows([*range(510), 5]))})
    with pytest.raises(InputError, match="d5"):
        index.update()
    write({"c.jsonl": jsonl(rows(range(1, 520)))})
    assert index.update().removed == ["d0"]


def test_a_budget_that_is_too_small_says_what_would_fit(lsi, index_of):
    texts = [" ".join(f"w{n}x{m}" for m in range(300)) for n in range(300)]
    stages = []
    with pytest.raises(SettingError, match=r"memory='\d+MB', or rank=\d+") as refusal:
        index_of(texts, rank=200, memory="260MB", progress=lambda stage, *_: stages.append(stage))
    assert "Factoring" not in stages
    assert index_of(texts, rank=int(str(refusal.value).split("=")[-1][:-1]), memory="260MB")
    lsi("index", ".", "--memory", "lots").failed("1.5GB")
    lsi("index", ".", "--memory", "1MB").failed("at least")


def test_ids_and_an_svd_update_count_towards_the_budget(index_of, monkeypatch):
    index = index_of([f"w{n % 50} w{n % 7}" for n in range(700)], memory="260MB")
    monkeypatch.setattr(resources, "SVD_COPIES", 5000)
    with pytest.raises(SettingError, match=r"SVD update.*memory='\d+MB', or method='rebuild'"):
        index.update(Document("new", "w1"), method="svd")
    assert index.update([Document(f"n{n}", "w1 w2") for n in range(50)]).method == "rebuild"
    monkeypatch.setattr(resources, "BYTES_PER_ID", 200_000)
    with pytest.raises(SettingError, match="the ids of 800 documents"):
        index_of(["word"] * 800, memory="260MB")


def test_an_svd_update_of_a_compact_space_by_blocks_is_that_of_the_whole(in_pieces, monkeypatch):
    def history(path):
        index = Index.build(SOURCES["documents"](None, rows(range(500))), path, rank=8)
        index.remove(["d3", "d400"], method="fold-in")
        index.update(SOURCES["documents"](None, rows(range(490, 600))), method="svd")
        space = index._reader.space
        return space, space.term_vectors(np.arange(20)) @ space.column_vectors(np.arange(598)).T

    in_pieces()
    whole, expected = history("whole")
    monkeypatch.setattr(vectors, "WHOLE_BYTES", 0)
    compact, approximation = history("compact")
    assert compact.basis.compact and not whole.basis.compact
    assert compact.singular_values == pytest.approx(whole.singular_values, rel=0.005)
    assert np.linalg.norm(approximation - expected) < 0.03 * np.linalg.norm(expected)


def local_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def two_workers():
    yield from local_cluster()


@pytest.fixture
def disposable_workers():
    """For a test that harms them."""
    yield from local_cluster()


def test_a_cluster_gives_the_same_index_though_a_worker_is_killed(
    write, in_pieces, disposable_workers
):
    sources = [SOURCES["lines"](write, rows(range(600))), write({"a.html": "<p>w1 w2"}, "pages")]
    whole = Index.build(sources, "whole", rank=8)
    in_pieces()
    victims = list(disposable_workers.run(os.getpid).values())[:1]

    def progress(stage, done, total):
        if (stage, done) == ("Factoring", 2):
            os.kill(victims.pop(), 9)

    index = Index.build(
        sources, rank=8, scheduler=disposable_workers.scheduler.address, progress=progress
    )
    assert_alike(index, whole)
    assert not victims


def test_workers_write_the_segments_and_updates_leave_them_be(
    write, in_pieces, two_workers, monkeypatch
):
    files = {record["_id"]: record["text"] for record in rows(range(300))} | {"zz.png": b"\x89PNG"}
    sources = [
        write(files),
        SOURCES["lines"](lambda content: write(content, "more"), rows(range(250, 900))),
    ]
    whole = Index.build(sources, "whole", rank=8)
    in_pieces()
    monkeypatch.setattr(sharding, "SHARD_TOKENS", 4000)
    written = []
    real = commit.Transaction.write
    monkeypatch.setattr(
        commit.Transaction, "write", lambda *given: written.append(given[1]) or real(*given)
    )
    index = Index.build(sources, rank=8, scheduler=two_workers.scheduler.address)
    assert (written, (segments := index.info().segments) > 3) == (["space"], True)
    assert index.info().skipped == whole.info().skipped
    assert_alike(index, whole)
    for built in (index, whole):
        built.remove(["d7", "c.jsonl/d800"], method="fold-in")
        for number in range(5):
            built.update(Document(f"new{number}", f"w1 w2 okapi{number}"), method="fold-in")
    assert index._reader.metadata.base_segments == segments < index.info().segments
    assert_alike(index, whole)
    for built in (index, whole):
        built.update(method="svd")
    assert_alike(index, whole)


def test_workers_that_do_not_share_the_index_send_their_segments(
    in_pieces, two_workers, monkeypatch
):
    documents = SOURCES["documents"](None, rows(range(600)))
    real = writer.IndexWriter.for_workers
    whole = Index.build(documents, "whole", rank=8)
    in_pieces()
    monkeypatch.setattr(
        writer.IndexWriter, "for_workers", lambda *given: real(*given)._replace(beacon=Path("gone"))
    )
    assert_alike(Index.build(documents, rank=8, scheduler=two_workers.scheduler.address), whole)


def test_a_cluster_updates_an_index(in_pieces, two_workers):
    def history(path, **options):
        index = Index.build(SOURCES["documents"](None, rows(range(400))), path, rank=8)
        index.update(SOURCES["documents"](None, rows(range(390, 600))), method="rebuild", **options)
        return index

    whole = history("whole")
    in_pieces()
    assert_same(history(".lsi", scheduler=two_workers.scheduler.address), whole)


def test_a_cluster_that_cannot_do_the_work_says_why(lsi, write, disposable_workers):
    lsi("index", write({"a": "zebra"}))
    command = (
        "index",
        write({"b": "okapi"}, "new"),
        "--scheduler",
        disposable_workers.scheduler.address,
    )
    lsi(*command, "--factorizer", "qr").failed("QR")
    lsi("index", write({"c.jsonl": "{broken"}) / "c.jsonl", *command[2:]).failed("line 1")

    def go_blind():
        real = os.stat
        os.stat = lambda path, **options: real(
            "/nowhere" if str(path).endswith("new") else path, **options
        )

    disposable_workers.run(go_blind)
    lsi(*command).failed("cannot see", "new")
    disposable_workers.run(lambda: setattr(__import__("lsi_cli"), "__version__", "0.0.1"))
    lsi(*command).failed("lsi-cli 0.0.1")
    assert lsi("query", "zebra").status == 0


def test_no_scheduler_and_no_extra(lsi, write, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:  # ours, and not listening
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        lsi("index", write({"a": "zebra"}), "--scheduler", address).failed("cannot reach", address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    lsi("index", "docs", "--scheduler", "local").failed('pip install ".[dask]"')


def test_a_local_cluster_from_a_script_without_a_guard(root):
    call = f"Index.build({str(root / 'corpora/sample')!r}, scheduler='local', jobs=2)"
    Path("run.py").write_text(f"from lsi_cli import Index\nprint(len({call}))")
    done = subprocess.run([sys.executable, "run.py"], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("60\n", "")


def test_three_ways_to_build_scifact_agree(collections, collection_index, two_workers, monkeypatch):
    folder = collections / "scifact"
    built = [
        collection_index("scifact"),
        Index.build(folder, "dask", scheduler=two_workers.scheduler.address),
    ]
    monkeypatch.setattr(resources, "USUAL_SLICE", 300_000)
    built.append(Index.build(folder, "disk", memory="280MB"))
    values = [index.info().singular_values for index in built]
    runs = [
        index.evaluate(folder / "queries.jsonl", folder / "qrels/test.tsv")[0] for index in built
    ]
    for singular_values, run in zip(values[1:], runs[1:], strict=True):
        assert singular_values == pytest.approx(values[0], rel=1e-3)
        assert run.metrics["nDCG@10"] == pytest.approx(runs[0].metrics["nDCG@10"], abs=0.005)


def test_a_local_cluster_lets_no_one_in_without_its_certificate():
    distributed = pytest.importorskip("distributed")
    with local.local_cluster(1) as (address, security):
        with distributed.Client(address, security=security, set_as_default=False) as client:
            assert client.submit(abs, -1).result() == 1
        for scheme, other in (("tcp", None), ("tls", distributed.Security.temporary())):
            with pytest.raises(OSError):
                distributed.Client(
                    scheme + address[3:], security=other, timeout=0.5, set_as_default=False
                )
