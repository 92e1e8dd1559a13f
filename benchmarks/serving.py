"""Time `lsi serve` on loopback: one client against the library, then eight during updates.

python benchmarks/serving.py speed.jsonl [--index FOLDER] [--seconds 40]

It works on an index of its own: a new one, or a copy of the one that is named.
"""

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import numpy as np
import psutil

from lsi_cli import Document, Index

CLIENTS, QUERIES, QUERY_WORDS = 8, 200, 3
UPDATE_PAUSE = 0.5  # seconds: far busier than a person who saves files
REQUEST_SECONDS = 15  # beyond the server's own limit


class Client:
    def __init__(self, address: dict[str, str]) -> None:
        self._connection = HTTPConnection(
            "127.0.0.1", urlsplit(address["url"]).port, REQUEST_SECONDS
        )
        self._headers = {"Authorization": f"Bearer {address['token']}"}

    def search(self, query: str) -> dict:
        self._connection.request(
            "GET", f"/api/search?{urlencode({'q': query})}", None, self._headers
        )
        response = self._connection.getresponse()
        answer = json.load(response)
        if response.status != 200:
            raise HTTPException(answer["error"])
        return answer

    def close(self) -> None:
        self._connection.close()


def queries_from(corpus: Path) -> list[str]:
    rng, lines = random.Random(0), corpus.read_text("utf-8").splitlines()
    texts = (json.loads(line)["text"] for line in rng.sample(lines, len(lines)))
    words = (re.findall(r"\b[a-z]{4,}\b", text) for text in texts)
    queries = (
        " ".join(rng.sample(choices, QUERY_WORDS))
        for choices in words
        if len(choices) >= QUERY_WORDS
    )
    return list(islice(queries, QUERIES))


def milliseconds(search, query: str) -> float:
    started = time.perf_counter()
    search(query)
    return 1000 * (time.perf_counter() - started)


def row(name: str, times) -> None:
    print(f"| {name} | {len(times):,} | {np.median(times):.1f} | {np.percentile(times, 99):.1f} |")


def alone(index: Index, address: dict[str, str], queries: list[str]) -> float:
    """Taking turns spreads the machine's noise over both alike. Gives the medians' difference."""
    with closing(Client(address)) as client:
        both = (index.search, client.search)
        for search in both:  # the first search reads the vectors from the disk
            search(queries[0])
        library, served = np.array([[milliseconds(s, q) for s in both] for q in queries]).T
    row("`Index.search`", library)
    row("One client", served)
    return float(np.median(served) - np.median(library))


def ask_until(end: float, address: dict[str, str], queries: list[str]) -> tuple[list, list]:
    times, errors = [], []
    with closing(Client(address)) as client:
        for query in cycle(queries):
            if time.monotonic() > end:
                break
            try:
                times.append(milliseconds(client.search, query))
            except (OSError, HTTPException) as error:
                errors.append(repr(error))
                client.close()
                time.sleep(UPDATE_PAUSE)
    return times, errors


def under_load(
    index: Index,
    server: psutil.Process,
    address: dict[str, str],
    queries: list[str],
    seconds: float,
) -> list[str]:
    """Gives the errors."""
    end, memory, errors = time.monotonic() + seconds, [], []
    with ThreadPoolExecutor(CLIENTS) as pool, closing(Client(address)) as checker:
        clients = [
            pool.submit(ask_until, end, address, queries[n::CLIENTS]) for n in range(CLIENTS)
        ]
        while time.monotonic() < end:
            name = f"freshnote{len(memory)}"
            index.update(Document(name, f"{name} {queries[len(memory) % len(queries)]}"))
            if name not in [hit["id"] for hit in checker.search(f"+{name}")["hits"]]:
                errors.append(f"{name} was not found straight after its update")
            checker.close()  # the server drops a connection that idles through a long update
            memory.append(server.memory_info().rss / 1e6)
            time.sleep(UPDATE_PAUSE)
    row(
        f"{CLIENTS} clients, during {len(memory)} updates",
        [t for c in clients for t in c.result()[0]],
    )
    quarters = [f"{np.median(part):.0f}" for part in np.array_split(memory, min(4, len(memory)))]
    print(f"\nThe server's resident memory in each quarter of the run: {', '.join(quarters)} MB.")
    return errors + [error for client in clients for error in client.result()[1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--index", type=Path, help="an index of the corpus, to spare the build")
    parser.add_argument("--seconds", type=float, default=40, help="of load")
    given = parser.parse_args()
    queries = queries_from(given.corpus)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "index")
        if given.index:
            index = Index.open(shutil.copytree(given.index, folder))
        else:
            index = Index.build(given.corpus, folder)
        command = [sys.executable, "-m", "lsi_cli", "serve", "-i", folder, "--port", "0", "--json"]
        with psutil.Popen(command, stdout=subprocess.PIPE) as server:
            try:
                address = json.loads(server.stdout.readline())
                print(f"{len(index):,} documents\n")
                print(
                    "| | Requests | Median, ms | 99th percentile, ms |\n| --- | --- | --- | --- |"
                )
                overhead = alone(index, address, queries)
                errors = under_load(index, server, address, queries, given.seconds)
            finally:
                server.terminate()
    print(f"One client's median is {overhead:.1f} ms above the library's. Errors: {len(errors)}.")
    sys.exit("\n".join(sorted(set(errors))) or 0)


if __name__ == "__main__":
    main()
