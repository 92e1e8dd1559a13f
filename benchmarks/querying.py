"""The time of a query with ten snippets, beside release 2 and tantivy. Needs the bench extra."""

import argparse
import io
import json
import logging
import random
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from timing import Command, Cost, compare

HERE = Path(__file__).resolve().parent
LSI = Path(sys.executable).with_name("lsi")
RELEASE_2 = "6902e4b"
QUERIES, WORDS = 200, 4
SHELL_QUERIES = 30

Row = list[str]


def searching(kind: str, folder: Path) -> Callable[[str], object]:
    if kind == "tantivy":
        import peers

        return peers.tantivy_search(folder)
    from lsi_cli import Index

    logging.getLogger("lsi_cli").setLevel(logging.ERROR)
    return Index.open(folder).search


def serve(kind: str, folder: str) -> None:
    """Answer each line of standard input with the seconds that its search took."""
    search = searching(kind, Path(folder))
    for query in sys.stdin:
        started = time.perf_counter()
        search(query.strip())
        print(time.perf_counter() - started, flush=True)


class Corpus:
    """One source, indexed by today's code, by release 2 and by tantivy."""

    def __init__(self, source: Path, folder: Path, release: Path) -> None:
        from lsi_cli import Index

        self.folder, self.as_released = folder, ["env", f"PYTHONPATH={release}"]
        (folder / "tantivy").mkdir(parents=True)
        for prefix, name in ([], "now"), (self.as_released, "then"):
            indexing = [*prefix, LSI, "index", source, "-i", folder / name]
            subprocess.run(indexing, check=True, capture_output=True)
        documents = Index.open(folder / "now")._reader.documents
        texts = [documents.one(n).text[:].decode(errors="replace") for n in range(len(documents))]
        (folder / "texts").write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
        peer = [sys.executable, HERE / "peers.py", "tantivy", folder / "texts", folder / "tantivy"]
        subprocess.run(peer, check=True)
        self.queries = [some_words(texts, random.Random(seed)) for seed in range(QUERIES)]

    def in_a_program(self) -> Row:
        """Three running programs take turns at each query, which none has seen before."""
        me = [sys.executable, __file__, "--serve"]
        commands = [
            [*me, "lsi", self.folder / "now"],
            [*self.as_released, *me, "lsi", self.folder / "then"],
            [*me, "tantivy", self.folder / "tantivy"],
        ]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        programs = {subprocess.Popen(command, **pipes): [] for command in commands}
        for query in self.queries:
            for program, seconds in programs.items():
                print(query, file=program.stdin, flush=True)
                seconds.append(float(program.stdout.readline()))
        for program in programs:
            program.communicate()
        return row(*(Cost(statistics.median(seconds), 0) for seconds in programs.values()))

    def from_the_shell(self) -> Row:
        costs = [
            compare(
                {
                    "now": Command([LSI, "query", "-i", self.folder / "now", query]),
                    "then": Command(
                        [*self.as_released, LSI, "query", "-i", self.folder / "then", query]
                    ),
                    "numpy": Command([sys.executable, "-c", "import numpy"]),
                },
                repeats=1,
            ).values()
            for query in self.queries[:SHELL_QUERIES]
        ]
        return row(
            *(
                Cost(statistics.median(c.seconds for c in way), 0)
                for way in zip(*costs, strict=True)
            )
        )


def some_words(texts: list[str], rng: random.Random) -> str:
    while len(words := re.findall(r"\b[a-z]{4,}\b", rng.choice(texts))) < WORDS:
        pass
    return " ".join(rng.sample(words, WORDS))


def row(ours: Cost, *peers: Cost) -> Row:
    return [
        str(ours),
        *(c for peer in peers for c in (str(peer), f"{ours.seconds / peer.seconds:.2f}")),
    ]


def main() -> None:
    from judged import print_table

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, nargs="+", help="folders, or files of JSON Lines")
    sources = parser.parse_args().sources
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", RELEASE_2, "lsi_cli"], cwd=HERE.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release := Path(scratch, "release"), filter="data")
        corpora = {s.name: Corpus(s, Path(scratch, str(n)), release) for n, s in enumerate(sources)}
        rows = {name: corpus.in_a_program() for name, corpus in corpora.items()}
        print_table(["In a running program", "lsi", "Release 2", "Ratio", "tantivy", "Ratio"], rows)
        rows = {name: corpus.from_the_shell() for name, corpus in corpora.items()}
        print()
        print_table(
            ["From the shell", "lsi", "Release 2", "Ratio", "`import numpy`", "Ratio"], rows
        )


if __name__ == "__main__":
    serve(*sys.argv[2:]) if sys.argv[1:2] == ["--serve"] else main()
