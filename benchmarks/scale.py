"""Millions of documents, as altered copies of a corpus. Eighty copies take 30 GB of disk."""

import argparse
import json
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from judged import print_table
from speed import LSI, Rows, versus
from store import StoreBench, size_of
from timing import Command, compare, run

from lsi_cli import Index
from lsi_cli.search.retrieve import shortlist
from lsi_cli.search.retrieve.top_scores import best_first

PARTS = "million", "cluster", "most"
MILLION, BUDGET = 8, "4GB"  # copies; for the most
ASKED = 300


class ScaleBench(StoreBench):
    copies: int

    def million(self) -> Rows:
        large, path = self.altered_copies(MILLION), self.folder / "million"
        run(self.indexing(large, path))
        index, queries = Index.open(path), self.queries[:ASKED]
        searcher, latent = index._searcher({}), []
        for scored in searcher.score(map(searcher.prepare, queries)):
            cosines = scored.retrieval.cosines
            nominated = shortlist.by_cosine(scored.retrieval, shortlist.size_of(scored.query, 10))
            latent += list(np.isin(best_first(cosines, cosines > 0, 10), nominated))
        quick = index.rank_many(queries)
        usual, shortlist.LARGE_INDEX = shortlist.LARGE_INDEX, len(index) + 1
        pairs = zip(quick, index.rank_many(queries), strict=True)
        shortlist.LARGE_INDEX = usual
        hybrid = [id in hits for hits, exhaustive in pairs for id in exhaustive]
        for name, found in {"`hybrid`": hybrid, "latent candidates alone": latent}.items():
            label = f"Of the exhaustive first ten in {len(index):,}, {name}"
            yield label, [f"{statistics.mean(map(float, found)):.1%}", "", ""]

        added = self.folder / "added.jsonl"
        rows = (json.loads(line) for line in self.lines[::60])
        added.write_text("".join(json.dumps(r | {"_id": f"+{r['_id']}"}) + "\n" for r in rows))
        updating = [LSI, "update", added, "-i", path, "--method", "svd", "--memory", "1.2GB"]
        cost = run(Command(updating), watch=True)
        yield (
            "Peak memory of `update --method svd --memory 1.2GB` on a million",
            [f"{cost.megabytes:,.0f} MB", "", ""],
        )

    def cluster(self) -> Rows:
        large, paths = (
            self.altered_copies(MILLION),
            [self.folder / name for name in ("one", "dask")],
        )
        costs = [
            run(self.indexing(large, path, *options), watch=True)
            for path, options in zip(paths, ([], ["--scheduler", "local"]), strict=True)
        ]
        yield "A million on Dask's workers", versus(costs[1], costs[0], "without")
        yield "Peak memory with Dask, all processes", [f"{costs[1].megabytes:,.0f} MB", "", ""]
        asking = {path: Command([LSI, "query", "-i", path, self.queries[0]]) for path in paths}
        times, segments = compare(asking, 15), Index.open(paths[1])._reader.segment_count
        yield (
            f"A query on Dask's {segments} segments",
            versus(times[paths[1]], times[paths[0]], "one"),
        )
        for path in paths:
            subprocess.run([LSI, "check", "-i", path], check=True, stdout=subprocess.DEVNULL)
            shutil.rmtree(path)

    def most(self) -> Rows:
        large, path = self.altered_copies(self.copies), self.folder / "most"
        once = self.indexing(self.corpus, self.index)
        before, cost = run(once), run(self.indexing(large, path, "--memory", BUDGET), watch=True)
        typical = sorted([before, run(once), run(once)])[1]
        large.unlink()
        label = f"Building {len(Index.open(path)):,} under `--memory {BUDGET}`"
        yield label, versus(cost, typical, "one copy")
        yield f"Peak memory under `--memory {BUDGET}`", [f"{cost.megabytes:,.0f} MB", "", ""]
        terms = Index.open(path)._reader.matrix.term_end
        yield (
            "The size of the largest index",
            [f"{size_of(path) / 1e9:.1f} GB, {terms:,} terms", "", ""],
        )
        ratios = []
        for query in self.queries[:10]:
            asking = {ix: Command([LSI, "query", "-i", ix, query]) for ix in (path, self.index)}
            compare(asking, 1)  # so that neither waits for the disk
            times = compare(asking, 5)
            ratios.append((times[path].seconds / times[self.index].seconds, *times.values()))
        for name, (_, *times) in {"median": sorted(ratios)[5], "slowest": max(ratios)}.items():
            yield f"A query from the shell, the {name} of ten", versus(*times, "one copy")
        times = compare({ix: self.adding_a_note(ix) for ix in (path, self.index)}, 9)
        yield "Adding a note", versus(*times.values(), "one copy")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="in BEIR's JSON Lines")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--copies", type=int, default=80)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = ScaleBench(options.corpus, Path(scratch), 1)
        bench.copies = options.copies
        rows = dict(row for part in options.only for row in getattr(bench, part)())
    print_table(["", "lsi", "Beside", "Ratio"], rows)
