"""What the pretrained encoder adds to the ranking, on the judged collections and a real folder.

Encoding everything takes a quarter of an hour on two cores. `--keep` saves it for another run.
"""

import argparse
import json
import logging
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from everyday import reciprocal_ranks
from judged import FILES, Collection, print_table
from ranking import peer

from lsi_cli import Index
from lsi_cli.search.rerank.signals import SIGNALS

TRIED_WEIGHTS = 3, 4.5, 6
WAYS = {  # whether all windows are encoded, and the settings
    "`bm25`": (False, {"model": "bm25"}),
    "`hybrid --no-neural`": (False, {"neural": False}),
    "`hybrid`, the default budget": (False, {}),
    "`hybrid`, all encoded": (True, {}),
    "`neural`, the default budget": (False, {"model": "neural"}),
    "`neural`, all encoded": (True, {"model": "neural"}),
}


def indexes(source: Path, folder: Path) -> tuple[Index, Index]:
    """One at the default budget, and one with all its windows encoded."""
    sampled, whole = folder / "sampled", folder / "whole"
    if not whole.exists():
        Index.build(source, sampled, neural=True)
        shutil.copytree(sampled, whole)
    Index.open(whole).update(encode="all")
    return Index.open(sampled), Index.open(whole)


@contextmanager
def weighted(weight: float) -> Iterator[None]:
    row = [signal.name for signal in SIGNALS].index("neural")
    usual, SIGNALS[row] = SIGNALS[row], SIGNALS[row]._replace(weight=weight)
    yield
    SIGNALS[row] = usual


def ratios(collection: Collection, folder: Path) -> tuple[list[float], list[float]]:
    """To bm25s's nDCG@10: for each of the WAYS, and with all encoded for each weight."""
    both = indexes(collection.corpus, folder)
    base = peer(collection, both[0], folder)
    by_way = [collection.measure(both[is_whole], "nDCG@10", **s) for is_whole, s in WAYS.values()]
    by_weight = []
    for weight in TRIED_WEIGHTS:
        with weighted(weight):
            by_weight.append(collection.measure(both[True], "nDCG@10"))
    return [value / base for value in by_way], [value / base for value in by_weight]


def judged(collections: Path, scratch: Path) -> None:
    found = [
        ratios(Collection(name, *(collections / file for file in files)), scratch / name)
        for name, files in FILES.items()
    ]
    by_way, by_weight = (np.array(table) for table in zip(*found, strict=True))
    best_of_the_others = (by_weight.sum(axis=0) - by_weight).argmax(axis=1)
    rows = dict(zip(WAYS, by_way.T, strict=True))
    rows["`hybrid`, all encoded, its weight left out"] = best_of_the_others.choose(by_weight.T)
    cells = {name: [f"{r:.3f}" for r in (*row, row.mean())] for name, row in rows.items()}
    print_table(["nDCG@10, as a ratio to bm25s", *FILES, "Mean"], cells)


def everyday(folder: Path, scratch: Path) -> None:
    both = indexes(folder / "files", scratch / "everyday")
    needs = json.loads((folder / "needs.json").read_text("utf-8"))
    found = {n: reciprocal_ranks(both[is_whole], needs, **s) for n, (is_whole, s) in WAYS.items()}
    rows = {n: [f"{np.mean(ranks):.3f}" for ranks in kinds.values()] for n, kinds in found.items()}
    print_table(["MRR@10", *next(iter(found.values()))], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("collections", type=Path, help="holds everyday/, med/ and the like")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the indexes")
    options = parser.parse_args()
    logging.getLogger("lsi_cli").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as temporary:
        everyday(options.collections / "everyday", options.keep or Path(temporary))
        print()
        judged(options.collections, options.keep or Path(temporary))
