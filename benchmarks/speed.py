"""lsi and its peers as whole processes, on a corpus in BEIR's JSON Lines. Needs the bench extra."""

import argparse
import io
import json
import random
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from hashlib import md5
from itertools import product
from pathlib import Path

from judged import print_table
from timing import Command, Cost, compare, run

LSI = Path(sys.executable).with_name("lsi")
HERE = Path(__file__).parent
PEERS = [sys.executable, HERE / "peers.py"]
NUMPY = Command([sys.executable, "-c", "import numpy"])
RELEASE_2 = "6902e4b"
PARTS = "build", "folder_build", "accuracy", "query", "batch"

Rows = Iterator[tuple[str, list[str]]]


def versus(ours: Cost, theirs: Cost, peer: str) -> list[str]:
    return [str(ours), f"{peer} {theirs}", f"{ours.seconds / theirs.seconds:.2f}"]


class Bench:
    documentation: Path
    other_folders: list[Path]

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
        for name in "sklearn", "bm25s", "gensim", "tantivy":
            yield f"Build, beside {name}", versus(costs["lsi"], costs[name], name)
        ours, theirs = costs["lsi"].megabytes, costs["sklearn"].megabytes
        yield (
            "Peak memory of a build",
            [f"{ours:.0f} MB", f"sklearn {theirs:.0f} MB", f"{ours / theirs:.2f}"],
        )
        yield "Build with QR", versus(costs["qr"], costs["lsi"], "SVD")

    def accuracy(self) -> Rows:
        def energy(index: Path) -> float:
            info = json.loads(subprocess.check_output([LSI, "info", "--json", "-i", index]))
            return sum(value**2 for value in info["singular_values"])

        run(self.indexing(self.corpus, self.folder / "exact", "--solver", "exact"))
        ours, exact = energy(self.index), energy(self.folder / "exact")
        yield (
            "Sum of squared singular values",
            [f"{ours:,.0f}", f"ARPACK {exact:,.0f}", f"{ours / exact:.3f}"],
        )

    def query(self) -> Rows:
        words = self.queries[0].split()
        text = next(
            t for t in (json.loads(line)["text"] for line in self.lines[5000:]) if len(t) > 200
        )
        phrase = next(iter(re.findall(r"\b[a-z]{5,} [a-z]{2,} [a-z]{5,}\b", text)))
        asking = [LSI, "query", "-i", self.index]
        misspelt = words[0][:3] + words[0][4:]
        commands = {
            "Query from the shell": Command([*asking, *words]),
            "Query on a terminal": Command([*asking, *words], on_terminal=True),
            "Query with a typo": Command([*asking, misspelt, *words[1:]]),
            "Query with a phrase": Command([*asking, f'"{phrase}"']),
            "`lsi --help`": Command([LSI, "--help"]),
        }
        costs = compare(commands | {"numpy": NUMPY}, 10 * self.repeats)
        for name in commands:
            yield name, versus(costs[name], costs["numpy"], "`import numpy`")

    def folder_build(self) -> Rows:
        archive = subprocess.check_output(["git", "archive", RELEASE_2, "lsi_cli"], cwd=HERE.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(self.folder / "release", filter="data")
        folders = {"the kernel docs": self.documentation}
        folders |= {f"`{folder.name}`": folder for folder in self.other_folders}
        for name, folder in folders.items():
            ours = self.indexing(folder, self.folder / "of-folder")
            old = ["env", f"PYTHONPATH={self.folder / 'release'}", *ours.arguments]
            commands = {"now": ours, "then": ours._replace(arguments=old)}
            run(commands["then"])  # which compiles its modules, and fills the system's cache
            costs = compare(commands, self.repeats)
            yield f"Build of {name}", versus(costs["now"], costs["then"], "release 2")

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
        yield "1,000 queries, `--model lsi`", versus(costs["lsi"], costs["gensim"], "gensim")

    def in_process(self, searches: dict[object, Callable[[str], object]]) -> dict[object, Cost]:
        """The median time of each way to search, in turn, over queries that it has not seen."""
        seconds: dict[object, list[float]] = {name: [] for name in searches}
        for query in self.queries[:200]:
            for name, search in searches.items():
                started = time.perf_counter()
                search(query)
                seconds[name].append(time.perf_counter() - started)
        return {name: Cost(statistics.median(times), 0) for name, times in seconds.items()}

    def altered_copies(self, count: int) -> Path:
        """In each copy after the first, a quarter of the long words are new ones."""
        path = self.folder / f"{count}-copies.jsonl"
        if path.exists():
            return path
        rows = (json.dumps(json.loads(line), ensure_ascii=False) + "\n" for line in self.lines)
        pieces = re.split(r"(?<![\\a-zA-Z])([a-zA-Z]{6,})", "".join(rows))
        words, marks = pieces[1::2], map("".join, product("bcdfghjklm", repeat=3))
        with open(path, "w", encoding="utf-8") as file:
            for copy, mark in zip(range(count), marks, strict=False):
                chosen = (
                    w
                    for w in set(words)
                    if copy and md5((mark + w.lower()).encode()).digest()[0] < 64
                )
                altered = {word: mark + word.lower() for word in chosen}
                pieces[1::2] = map(altered.get, words, words)
                file.write("".join(pieces).replace('"_id": "', f'"_id": "{copy}-'))
        return path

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
    parser.add_argument("documentation", type=Path, help="the kernel's Documentation folder")
    parser.add_argument("folders", type=Path, nargs="*", help="others to build, beside release 2")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.corpus, Path(scratch), options.repeats)
        bench.documentation = options.documentation
        bench.other_folders = options.folders
        rows = dict(row for part in options.only for row in getattr(bench, part)())
    print_table(["", "lsi", "Beside", "Ratio"], rows)
