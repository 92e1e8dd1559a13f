"""lsi and its peers as whole processes, on a corpus in BEIR's JSON Lines. Needs the bench extra."""

import argparse
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from judged import print_table
from timing import Command, Cost, compare, run

LSI = Path(sys.executable).with_name("lsi")
PEERS = [sys.executable, Path(__file__).with_name("peers.py")]
PARTS = "build", "accuracy", "query", "batch", "update", "scale"

Rows = Iterator[tuple[str, list[str]]]


def versus(ours: Cost, theirs: Cost, peer: str, target: str) -> list[str]:
    return [str(ours), f"{peer} {theirs}", f"{ours.seconds / theirs.seconds:.2f}", target]


class Bench:
    def __init__(self, corpus: Path, folder: Path, repeats: int) -> None:
        self.corpus, self.folder, self.repeats = corpus, folder, repeats
        self.lines = corpus.read_text("utf-8").split("\n")[:-1]
        self.index = folder / "index"
        self.queries = [self._some_words(random.Random(seed)) for seed in range(1000)]
        run(self.indexing(corpus, self.index))

    def indexing(self, source: Path, index: Path, *options: object) -> Command:
        return Command([LSI, "index", source, "-i", index, *options], lambda: self._empty(index))

    def peer(self, name: str) -> Command:
        return Command(
            [*PEERS, name, self.corpus, self.folder / name], lambda: self._empty(self.folder / name)
        )

    def build(self) -> Rows:
        commands = {
            "lsi": self.indexing(self.corpus, self.index),
            "qr": self.indexing(self.corpus, self.folder / "qr", "--factorizer", "qr"),
            **{name: self.peer(name) for name in ("sklearn", "bm25s", "tantivy")},
        }
        costs = compare(commands, self.repeats, watch=True) | {
            "gensim": run(self.peer("gensim"), True)
        }
        for name, target in {"sklearn": "0.33", "bm25s": "1", "gensim": "", "tantivy": ""}.items():
            yield f"Build, beside {name}", versus(costs["lsi"], costs[name], name, target)
        ours, theirs = costs["lsi"].megabytes, costs["sklearn"].megabytes
        yield (
            "Its peak memory",
            [f"{ours:.0f} MB", f"sklearn {theirs:.0f} MB", f"{ours / theirs:.2f}", "1"],
        )
        yield "Build with QR", versus(costs["qr"], costs["lsi"], "SVD", "1")

    def accuracy(self) -> Rows:
        def energy(index: Path) -> float:
            info = json.loads(subprocess.check_output([LSI, "info", "--json", "-i", index]))
            return sum(value**2 for value in info["singular_values"])

        run(self.indexing(self.corpus, self.folder / "exact", "--solver", "exact"))
        ours, exact = energy(self.index), energy(self.folder / "exact")
        yield (
            "Sum of squared singular values",
            [f"{ours:,.0f}", f"ARPACK {exact:,.0f}", f"{ours / exact:.3f}", "≥ 0.987"],
        )

    def query(self) -> Rows:
        asking = [LSI, "query", "-i", self.index, self.queries[0]]
        commands = {
            "numpy": Command([sys.executable, "-c", "import numpy"]),
            "Query": Command(asking),
            "Query on a terminal": Command(asking, on_terminal=True),
            "`lsi --help`": Command([LSI, "--help"]),
        }
        costs = compare(commands, 10 * self.repeats)
        for name, target in zip(list(commands)[1:], ("2", "2.5", "1"), strict=True):
            yield name, versus(costs[name], costs["numpy"], "`import numpy`", target)

    def batch(self) -> Rows:
        path = self.folder / "queries.jsonl"
        path.write_text(
            "".join(json.dumps({"_id": n, "text": q}) + "\n" for n, q in enumerate(self.queries))
        )
        if not (self.folder / "gensim").exists():
            run(self.peer("gensim"))
        ours = Command([LSI, "query", "-i", self.index, "--batch", path, "--model", "lsi"])
        costs = compare(
            {
                "lsi": ours,
                "gensim": Command([*PEERS, "gensim_batch", path, self.folder / "gensim"]),
            },
            self.repeats,
        )
        yield "1,000 queries, `--model lsi`", versus(costs["lsi"], costs["gensim"], "gensim", "0.5")

    def update(self) -> Rows:
        copy = self.folder / "copy"
        tree = self.folder / "files"
        for number in range(8000):
            path = tree / str(number % 100) / f"{number}.txt"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(
                "\n".join(json.loads(line)["text"] for line in self.lines[number::8000]), "utf-8"
            )
            os.utime(path, (1e9, 1e9))
        commands = {
            "build": self.indexing(tree, copy),
            "update": Command([LSI, "update", "-i", copy]),
        }
        costs = compare(commands, self.repeats)
        yield (
            "Update: no change in 8,000 files",
            versus(costs["update"], costs["build"], "build", "0.1"),
        )

    def scale(self) -> Rows:
        large, index = self.tenfold_corpus(), self.folder / "large"
        commands = {
            "once": self.indexing(self.corpus, self.index),
            "bounded": self.indexing(large, index, "--memory", "1.5GB"),
            "tenfold": self.indexing(large, index),
        }
        costs = compare(commands, 1, watch=True)  # these take minutes
        yield "Ten times the documents", versus(costs["tenfold"], costs["once"], "once", "12")
        yield (
            "The same, `--memory 1.5GB`",
            versus(costs["bounded"], costs["tenfold"], "unbounded", "1.5"),
        )
        peaks = [f"{costs[name].megabytes:,.0f} MB" for name in ("bounded", "tenfold")]
        yield "Their peak memory", [peaks[0], f"unbounded {peaks[1]}", "", "1,500 MB"]
        indexes = {"tenfold": index, "once": self.index}
        facts = [
            json.loads(subprocess.check_output([LSI, "info", "--json", "-i", path]))
            for path in indexes.values()
        ]
        sizes = [f"{info['size_bytes'] / 1e6:,.0f} MB, {info['terms']:,} terms" for info in facts]
        yield "Their index", [sizes[0], f"once {sizes[1]}", "", ""]
        costs = compare(
            {
                n: Command([LSI, "query", "-i", path, self.queries[0]])
                for n, path in indexes.items()
            },
            9,
        )
        yield "A query on it", versus(costs["tenfold"], costs["once"], "once", "")

    def in_process(self, searches: dict[object, Callable[[str], object]]) -> dict[object, Cost]:
        """The median time of each way to search, in turn, over queries that it has not seen."""
        seconds: dict[object, list[float]] = {name: [] for name in searches}
        for query in self.queries[:200]:
            for name, search in searches.items():
                started = time.perf_counter()
                search(query)
                seconds[name].append(time.perf_counter() - started)
        return {name: Cost(statistics.median(own), 0) for name, own in seconds.items()}

    def tenfold_corpus(self) -> Path:
        with open(self.folder / "large.jsonl", "w", encoding="utf-8") as file:
            file.writelines(self._tenfold())
        return self.folder / "large.jsonl"

    def _tenfold(self) -> Iterator[str]:
        """Ten copies. In each later one, a quarter of the long words are new ones."""
        for copy in range(10):
            mark = "bcdfghjklm"[copy]

            def altered(word: re.Match[str], mark: str = mark) -> str:
                return (
                    f"{mark}q{word[0]}"
                    if zlib.crc32(word[0].encode()) % 4 == ord(mark) % 4
                    else word[0]
                )

            for row in map(json.loads, self.lines):
                text = re.sub(r"[a-zA-Z]{6,}", altered, row["text"]) if copy else row["text"]
                yield json.dumps(row | {"_id": f"{copy}-{row['_id']}", "text": text}) + "\n"

    def _some_words(self, rng: random.Random) -> str:
        while (
            len(words := re.findall(r"\b[a-z]{4,}\b", json.loads(rng.choice(self.lines))["text"]))
            < 4
        ):
            pass
        return " ".join(rng.sample(words, 4))

    @staticmethod
    def _empty(folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.corpus, Path(scratch), options.repeats)
        rows = dict(row for part in options.only for row in getattr(bench, part)())
    print_table(["", "lsi", "Beside", "Ratio", "Target"], rows)
