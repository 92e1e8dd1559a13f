"""The pretrained encoder: its vectors and speed beside sentence-transformers', and its costs.

The part `folder` needs sentence-transformers, and `million` a corpus in BEIR's JSON Lines.
"""

import argparse
import json
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from judged import print_table
from speed import LSI, Bench, Rows, versus
from store import size_of
from timing import Command, Cost, compare, run

from lsi_cli import Index
from lsi_cli.encoder import query_encoder
from lsi_cli.encoder.codes import quantize, restore
from lsi_cli.encoder.model import batch_encoder
from lsi_cli.factor.dense import unit
from lsi_cli.store.reader.windows import ESTIMATED, WindowReader
from lsi_cli.threads import in_parallel, own_threads

PEER = "sentence-transformers/all-MiniLM-L6-v2"
SAMPLE = 400  # windows
MILLION, BUDGET = 8, "4GB"  # copies of the corpus
ASKED = 100


def indexing(source: Path, index: Path, *options: str) -> Command:
    """Into an empty folder, since a build would take over the vectors that are there."""
    command = [LSI, "index", source, "-i", index, *options]
    return Command(command, lambda: shutil.rmtree(index, ignore_errors=True))


def timed(work: Callable[[], object]) -> tuple[float, np.ndarray]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, np.asarray(result)


def cosines(label: str, ours: np.ndarray, theirs: np.ndarray) -> tuple[str, list[str]]:
    values = (unit(ours) * unit(theirs)).sum(axis=1)
    return label, [f"mean {values.mean():.3f}, least {values.min():.3f}", "", "", ""]


def median_search(windows: WindowReader, queries: list[str]) -> Cost:
    def search(query: str) -> int:
        vector = query_encoder(windows.encoder).encode_query(query)
        return len(windows.best(vector, windows.nearest(vector, 100)[0]).cosines)

    return Cost(statistics.median(timed(lambda q=q: search(q))[0] for q in queries), 0)


def folder(collection: Path, scratch: Path) -> Rows:
    files, plain, neural = collection / "files", scratch / "plain", scratch / "neural"
    run(indexing(files, neural, "--neural", "--encode", "0"))  # which fills the user's cache
    run(indexing(files, plain))
    build = run(indexing(files, neural, "--neural"), watch=True)
    windows = Index.open(neural)._reader.windows
    (file,) = windows.files
    estimated = np.flatnonzero(file.states == ESTIMATED)
    sample = np.random.default_rng(0).choice(estimated, SAMPLE, replace=False)
    texts, encoder = windows.texts(0, sample), batch_encoder(windows.encoder)

    from sentence_transformers import SentenceTransformer

    peer = SentenceTransformer(PEER, device="cpu")
    peer.encode(texts[:8])
    rounds = []
    for _ in range(3):  # in turn, so that the machine's noise falls on both
        with own_threads():
            our_seconds, ours = timed(lambda: list(in_parallel(encoder.encode_window, texts)))
        their_seconds, theirs = timed(lambda: peer.encode(texts))
        rounds.append((our_seconds, their_seconds))
    our_rate, their_rate = SAMPLE / np.median(rounds, axis=0)

    yield cosines("The cosine of a window's vector with sentence-transformers'", ours, theirs)
    stored = restore(quantize(ours, windows.centre), windows.centre)
    yield cosines("The same, as the index stores the vector", stored, theirs)
    yield cosines("The same, for its estimate", restore(file.codes(sample), windows.centre), theirs)
    rates = [f"{our_rate:.0f}", f"sentence-transformers {their_rate:.0f}"]
    yield "Windows encoded in a second", [*rates, f"{our_rate / their_rate:.2f}", "at least 2"]
    label = f"A build, beside {len(file):,} windows at sentence-transformers' rate"
    yield label, versus(build, Cost(len(file) / their_rate, 0), "sentence-transformers", "0.12")
    yield "Its peak memory", [f"{build.megabytes:,.0f} MB", "", "", ""]
    sizes = size_of(neural) / 1e6, size_of(plain) / 1e6
    ratio = f"{sizes[0] / sizes[1]:.2f}"
    yield "Its index", [f"{sizes[0]:.1f} MB", f"plain {sizes[1]:.1f} MB", ratio, "1.5"]
    queries = [need["query"] for need in json.loads((collection / "needs.json").read_text("utf-8"))]
    yield (
        "Encoding a query and finding its windows",
        [str(median_search(windows, queries)), "", "", ""],
    )
    asking = {path: Command([LSI, "query", "-i", path, queries[60]]) for path in (neural, plain)}
    yield "A query from the shell", versus(*compare(asking, 15).values(), "plain", "1.7")


def million(corpus: Path, scratch: Path) -> Rows:
    bench = Bench(corpus, scratch, 1)
    large, path = bench.altered_copies(MILLION), scratch / "million"
    plain = run(indexing(large, path, "--memory", BUDGET))
    neural = run(indexing(large, path, "--memory", BUDGET, "--neural"), watch=True)
    index, queries = Index.open(path), bench.queries[:ASKED]
    windows = index._reader.windows
    label = f"Building {len(index):,} documents, with {windows.counts().windows:,} windows"
    yield label, versus(neural, plain, "plain", "5")
    yield "Its peak memory", [f"{neural.megabytes:,.0f} MB", "", "", "4,000 MB"]
    found = []
    for vector in map(query_encoder(windows.encoder).encode_query, queries):
        tenth = np.sort(windows.all_cosines(vector)[0])[-10]
        found += list(windows.nearest(vector, 10)[1] >= tenth - 1e-5)  # copies tie
    yield (
        "Of the exhaustive first ten by the encoder alone",
        [f"{np.mean(found):.1%}", "", "", "95%"],
    )
    yield (
        "Encoding a query and finding its windows there",
        [str(median_search(windows, queries)), "", "", ""],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="a collection with files/ and needs.json")
    parser.add_argument("--million", type=Path, metavar="CORPUS", help="to be copied eight times")
    options = parser.parse_args()
    parts = {folder: options.folder, million: options.million}
    if not any(parts.values()):
        sys.exit(parser.format_help())
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for part, path in parts.items() if path for row in part(path, Path(scratch))]
    print_table(["", "lsi", "Beside", "Ratio", "Target"], dict(rows))
