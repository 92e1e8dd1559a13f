"""How often the default model puts a wanted file first, in real folders. The samples are seeded."""

import argparse
import logging
import random
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from judged import print_table

from lsi_cli import Index

SAMPLE = 300
IDENTIFIER = re.compile(r"\b(?:[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)+|[a-z]{2,}(?:[A-Z][a-z]+)+)\b")


def held_by_one(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From queries and the ids that they fit: those that fit one only, whatever their case."""
    holders, spelt = defaultdict(set), {}
    for query, id in pairs:
        holders[query.lower()].add(id)
        spelt[query.lower()] = query
    return {spelt[key]: min(ids) for key, ids in sorted(holders.items()) if len(ids) == 1}


def swapped(title: str, rng: random.Random) -> str:
    places = [match.start() for match in re.finditer(r"(?=([A-Za-z])(?!\1)[A-Za-z])", title)]
    at = rng.choice(places)
    return title[:at] + title[at + 1] + title[at] + title[at + 2 :]


def questions(index: Index, rng: random.Random) -> dict[str, dict[str, str]]:
    documents = index._reader.documents
    table = documents.table(np.arange(len(documents)))
    ids, texts = table.ids.tolist(), table.texts.tolist()
    names = [id.rpartition("/")[2].removesuffix(".gz") for id in ids]
    titles = [bytes(table.texts.view(n)[a:b]).decode() for n, (a, b) in enumerate(table.titles)]
    every = {
        "a file's name": held_by_one(zip(names, ids, strict=True)),
        "its name without the extension": held_by_one(
            zip((name.rpartition(".")[0] or name for name in names), ids, strict=True)
        ),
        "an identifier": held_by_one(
            (name, id)
            for id, text in zip(ids, texts, strict=True)
            for name in set(IDENTIFIER.findall(text))
        ),
        "a title": held_by_one(
            pair for pair in zip(titles, ids, strict=True) if re.search("[A-Za-z]{4}", pair[0])
        ),
    }
    chosen = {
        kind: dict(rng.sample([*wanted.items()], min(SAMPLE, len(wanted))))
        for kind, wanted in every.items()
    }
    mistyped = {swapped(title, rng): id for title, id in chosen["a title"].items()}
    return chosen | {"a title with two letters swapped": mistyped}


def measure(folder: Path, shows_misses: bool) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as scratch:
        index, shares = Index.build(folder, scratch, exclude=["site-packages", "__pycache__"]), {}
        for kind, wanted in questions(index, random.Random(0)).items():
            firsts = (next(iter(hits), None) for hits in index.rank_many(wanted, 1))
            misses = {q: id for q, id in zip(wanted, firsts, strict=True) if id != wanted[q]}
            shares[kind] = f"{1 - len(misses) / len(wanted):.1%}"
            for query, id in misses.items() if shows_misses else ():
                print(f"{kind}: {query!r} gives {id}, not {wanted[query]}")
        return shares


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--misses", action="store_true", help="list them")
    options = parser.parse_args()
    logging.getLogger("lsi_cli").setLevel(logging.ERROR)
    found = [measure(folder, options.misses) for folder in options.folders]
    rows = {kind: [*(shares[kind] for shares in found)] for kind in found[0]}
    print_table(["First hit for", *(folder.name for folder in options.folders)], rows)
