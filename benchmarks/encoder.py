"""The pretrained encoder: its vectors and speed beside sentence-transformers', and its costs.

The part `folder` needs sentence-transformers, and `million` a corpus in BEIR's JSON Lines.
"""

import argparse
import json
import logging
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from everyday import by_kind_of_need, reciprocal_ranks
from judged import print_table
from speed import LSI, Bench, Rows, versus
from store import size_of
from timing import Command, Cost, compare, run

from lsi_cli import Index
from lsi_cli.encoder.codes import quantize, restore
from lsi_cli.encoder.model import batch_encoder
from lsi_cli.factor.dense import unit
from lsi_cli.store.reader.windows import ESTIMATED
from lsi_cli.threads import in_parallel, own_threads

PEER = "sentence-transformers/all-MiniLM-L6-v2"
SAMPLE = 400  # windows
MILLION, BUDGET = 8, "4GB"  # copies of the corpus
ASKED = 100


def indexing(source: Path, index: Path, *options: str) -> Command:
    """Into an empty folder, since a build would take over the vectors that are there."""
    command = [LSI, "index", source, "-i", index, *options]
    return Command(command, lambda: shutil.rmtree(index, ignore_errors=True))


def timed(work: Callable[[], object]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def cosines(label: str, ours: np.ndarray, theirs: np.ndarray) -> tuple[str, list[str]]:
    values = (unit(ours) * unit(theirs)).sum(axis=1)
    return label, [f"mean {values.mean():.3f}, least {values.min():.3f}", "", ""]


def in_a_program(index: Index, queries: list[str]) -> list[str]:
    """Medians of a search with ten snippets, with and without the encoder in turn."""
    seconds = [
        [timed(partial(index.search, query, neural=neural))[0] for neural in (True, False)]
        for query in queries
    ]
    return versus(*(Cost(median, 0) for median in np.median(seconds, axis=0)), "`--no-neural`")


def peers_ranks(index: Index, vectors: np.ndarray, queries: np.ndarray, needs: list[dict]) -> str:
    """MRR@10 for each kind of need, when documents go by the best of these windows' vectors."""
    (file,) = index._reader.windows.files
    ids, owners = index._reader.documents.ids(), file.columns_of(np.arange(len(file)))
    best_first = (owners[np.argsort(-(vectors @ query))].tolist() for query in queries)
    rankings = ([ids[number] for number in dict.fromkeys(some)][:10] for some in best_first)
    return means(by_kind_of_need(needs, rankings))


def means(by_kind: dict[str, list[float]]) -> str:
    return ", ".join(f"{np.mean(ranks):.2f}" for ranks in by_kind.values())


def folder(collection: Path, scratch: Path) -> Rows:
    files, plain, neural = collection / "files", scratch / "plain", scratch / "neural"
    needs = json.loads((collection / "needs.json").read_text("utf-8"))
    queries = [need["query"] for need in needs]
    run(indexing(files, neural, "--neural", "--encode", "0"))  # which fills the user's cache
    plain_build = run(indexing(files, plain))
    build = run(indexing(files, neural, "--neural"), watch=True)
    index = Index.open(neural)
    yield "A build with `--neural`", versus(build, plain_build, "plain")
    yield "Peak memory of a build with `--neural`", [f"{build.megabytes:,.0f} MB", "", ""]
    sizes = size_of(neural) / 1e6, size_of(plain) / 1e6
    ratio = f"{sizes[0] / sizes[1]:.2f}"
    yield "The index with `--neural`", [f"{sizes[0]:.1f} MB", f"plain {sizes[1]:.1f} MB", ratio]
    yield "A query in a running program", in_a_program(index, queries)
    asking = {path: Command([LSI, "query", "-i", path, queries[60]]) for path in (neural, plain)}
    yield "A query from the shell", versus(*compare(asking, 15).values(), "plain")
    yield from beside_the_peer(index, build, needs)


def beside_the_peer(index: Index, build: Cost, needs: list[dict]) -> Rows:
    from sentence_transformers import SentenceTransformer

    windows, peer = index._reader.windows, SentenceTransformer(PEER, device="cpu")
    (file,) = windows.files
    texts, encoder = windows.texts(0, np.arange(len(file))), batch_encoder(windows.encoder)
    their_seconds, theirs = timed(lambda: peer.encode(texts))
    label = f"A build with `--neural`, beside encoding its {len(file):,} windows"
    yield label, versus(build, Cost(their_seconds, 0), "sentence-transformers")
    ranks = peers_ranks(index, theirs, peer.encode([need["query"] for need in needs]), needs)
    ours = reciprocal_ranks(index, needs)
    yield f"MRR@10 by {', '.join(ours)}", [means(ours), f"sentence-transformers {ranks}", ""]

    estimated = np.flatnonzero(file.states == ESTIMATED)
    sample = np.random.default_rng(0).choice(estimated, SAMPLE, replace=False)
    texts, theirs, rounds = [texts[window] for window in sample], theirs[sample], []
    for _ in range(3):  # in turn, so that the machine's noise falls on both
        with own_threads():
            seconds, ours = timed(lambda: list(in_parallel(encoder.encode_window, texts)))
        rounds.append((seconds, timed(lambda: peer.encode(texts))[0]))
    our_rate, their_rate = SAMPLE / np.median(rounds, axis=0)
    rates = [f"{our_rate:.0f}", f"sentence-transformers {their_rate:.0f}"]
    yield "Windows encoded in a second", [*rates, f"{our_rate / their_rate:.2f}"]
    stored = restore(quantize(np.array(ours), windows.centre), windows.centre)
    estimates = restore(file.codes(sample), windows.centre)
    kinds = {"vector": np.array(ours), "stored vector": stored, "estimate": estimates}
    for kind, vectors in kinds.items():
        yield cosines(f"Cosine of a window's {kind} with sentence-transformers'", vectors, theirs)


def million(corpus: Path, scratch: Path) -> Rows:
    bench = Bench(corpus, scratch, 1)
    large, path = bench.altered_copies(MILLION), scratch / "million"
    plain = run(indexing(large, path, "--memory", BUDGET))
    neural = run(indexing(large, path, "--memory", BUDGET, "--neural"), watch=True)
    index, queries = Index.open(path), bench.queries[:ASKED]
    windows = index._reader.windows
    label = f"Building {len(index):,} documents, with {windows.counts().windows:,} windows"
    yield label, versus(neural, plain, "plain")
    yield (
        f"Peak memory for a million under `--memory {BUDGET}`",
        [f"{neural.megabytes:,.0f} MB", "", ""],
    )
    yield "A query among a million, in a running program", in_a_program(index, queries)
    for model in "hybrid", "neural":
        searcher, found = index._searcher({"model": model}), []
        for query in map(searcher.prepare, queries):
            quick, exhaustive = (next(searcher.score([query], hits)) for hits in (10, 0))
            first = quick.top(quick.ranked(), 10).columns
            tenth = exhaustive.top(exhaustive.ranked(), 10).scores[-1]
            found += list(exhaustive.scores.total[first] >= tenth - 1e-5)  # copies tie
        label = f"Of the exhaustive first ten among a million, `{model}`"
        yield label, [f"{np.mean(found):.1%}", "", ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="a collection with files/ and needs.json")
    parser.add_argument("--million", type=Path, metavar="CORPUS", help="to be copied eight times")
    options = parser.parse_args()
    logging.getLogger("lsi_cli").setLevel(logging.ERROR)
    parts = {folder: options.folder, million: options.million}
    if not any(parts.values()):
        sys.exit(parser.format_help())
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for part, path in parts.items() if path for row in part(path, Path(scratch))]
    print_table(["", "lsi", "Beside", "Ratio"], dict(rows))
