"""MRR@10 on a folder of everyday files, for each kind of need and each model."""

import argparse
import json
import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from judged import print_table

from lsi_cli import Index

MODELS = "hybrid", "bm25", "lsi"


def reciprocal_ranks(index: Index, needs: list[dict], **settings: object) -> dict[str, list[float]]:
    return by_kind_of_need(
        needs, index.rank_many([need["query"] for need in needs], 10, **settings)
    )


def by_kind_of_need(needs: list[dict], rankings: Iterable[Iterable[str]]) -> dict[str, list[float]]:
    """The reciprocal rank in each need's ranking of ids. Any of its wanted files counts."""
    by_kind = defaultdict(list)
    for need, ids in zip(needs, rankings, strict=True):
        ranks = [rank for rank, id in enumerate(ids, 1) if id in need["wanted"]]
        by_kind[need["kind"]].append(1 / ranks[0] if ranks else 0)
    return by_kind


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds files/ and needs.json")
    folder = parser.parse_args().folder
    logging.getLogger("lsi_cli").setLevel(logging.ERROR)
    needs = json.loads((folder / "needs.json").read_text("utf-8"))
    with tempfile.TemporaryDirectory() as scratch:
        index = Index.build(folder / "files", scratch)
        found = {f"`{model}`": reciprocal_ranks(index, needs, model=model) for model in MODELS}
    rows = {
        name: [f"{np.mean(ranks):.3f}" for ranks in kinds.values()] for name, kinds in found.items()
    }
    print_table(["MRR@10", *next(iter(found.values()))], rows)
