"""What an index takes on disk and what an update costs, beside tantivy. Needs the bench extra."""

import argparse
import json
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
from judged import print_table
from speed import LSI, NUMPY, PEERS, Bench, Rows, versus
from timing import Command, compare, run

from lsi_cli import Index

PARTS = "size", "note", "growth", "wear", "tenfold"
SINGLE_UPDATES = 1000


def files_in(folder: Path) -> dict[str, tuple[int, int]]:
    return {entry.name: (entry.inode(), entry.stat().st_size) for entry in os.scandir(folder)}


def size_of(folder: Path) -> int:
    return sum(size for _, size in files_in(folder).values())


class StoreBench(Bench):
    def size(self) -> Rows:
        folder_index = self.folder / "documentation"
        run(self.indexing(self.documentation, folder_index))
        for name, path in {"the kernel docs": folder_index, "the speed corpus": self.index}.items():
            documents = Index.open(path)._reader.documents
            texts = documents.table(np.arange(len(documents))).texts
            rows = (json.dumps({"text": text}) + "\n" for text in texts.tolist())
            (self.folder / "texts.jsonl").write_text("".join(rows))
            self._empty(self.folder / "tantivy")
            run(Command([*PEERS, "tantivy", self.folder / "texts.jsonl", self.folder / "tantivy"]))
            ours, text, theirs = (
                size_of(path),
                texts.sizes().sum(),
                size_of(self.folder / "tantivy"),
            )
            beside = f"text {text / 1e6:.1f} MB; tantivy {theirs / 1e6:.1f} MB"
            yield f"Index of {name}", [f"{ours / 1e6:.1f} MB", beside, f"{ours / text:.2f}"]

    def adding_a_note(self, index: Path) -> Command:
        """Each run adds the note to the index as it was built."""
        note, copy = self.folder / "note.txt", index.with_name(f"{index.name}-copy")
        note.write_text(json.loads(self.lines[len(self.lines) // 2])["text"] + " A zzyzx note.")
        return Command([LSI, "update", note, "-i", copy], lambda: self._linked(index, copy))

    def note(self) -> Rows:
        run(self.peer("tantivy"))
        before = files_in(self.folder / "tantivy")
        theirs = Command([*PEERS, "tantivy_add", self.folder / "note.txt", self.folder / "tantivy"])
        commands = {"lsi": self.adding_a_note(self.index), "numpy": NUMPY, "tantivy": theirs}
        run(commands["lsi"])
        run(theirs)
        written = [
            sum(size for inode, size in set(files_in(folder).values()) - set(old.values()))
            for folder, old in (
                (self.folder / "index-copy", files_in(self.index)),
                (self.folder / "tantivy", before),
            )
        ]
        cells = f"{written[0] / 1e3:.0f} kB", f"tantivy {written[1] / 1e3:.0f} kB"
        yield "Bytes written to add a note", [*cells, ""]
        costs = compare(commands, 5 * self.repeats)
        yield "Adding a note", versus(costs["lsi"], costs["numpy"], "`import numpy`")
        yield "Adding a note, beside tantivy", versus(costs["lsi"], costs["tantivy"], "tantivy")

    def growth(self) -> Rows:
        late = self.lines[::101]
        early = [line for number, line in enumerate(self.lines) if number % 101]
        grown, added, base, copy = (
            self.folder / name for name in ("grown.jsonl", "added.jsonl", "base", "copy")
        )
        added.write_text("\n".join([*late, ""]), "utf-8")
        grown.write_text("\n".join([*early, ""]), "utf-8")
        run(self.indexing(grown, base))
        grown.write_text("\n".join([*early, *late, ""]), "utf-8")

        def restore() -> None:
            self._linked(base, copy)

        commands = {
            "build": self.indexing(self.corpus, self.index),
            "Adding 1% in a new file": Command([LSI, "update", added, "-i", copy], restore),
            "Adding 1% to the same file": Command([LSI, "update", "-i", copy], restore),
        }
        costs = compare(commands, self.repeats)
        for name in list(commands)[1:]:
            yield name, versus(costs[name], costs["build"], "build")

    def wear(self) -> Rows:
        """Each tenth update removes an entry, each fifth writes over a note, the rest add one."""
        notes, worn, fresh = (self.folder / name for name in ("notes", "worn", "fresh"))
        notes.mkdir()
        self._linked(self.index, worn)
        index, removed = Index.open(worn), []
        index.update(notes)
        for number in range(SINGLE_UPDATES):
            entry = json.loads(self.lines[number * 97])
            if number % 10 == 9:
                removed += index.remove(entry["_id"]).removed
                continue
            note = notes / f"{number // 2 if number % 5 == 3 else number}.txt"
            note.write_text(entry["text"] + f" Note {number}.", "utf-8")
            index.update(note)
        Index.build([self.corpus, notes], fresh).remove(removed, method="rebuild")
        label, segments = f"After {SINGLE_UPDATES:,} updates", index.info(rescan=False).segments
        sizes = size_of(worn), size_of(fresh)
        cells = f"{sizes[0] / 1e6:.1f} MB in {segments} segments", f"fresh {sizes[1] / 1e6:.1f} MB"
        yield f"{label}, the index", [*cells, f"{sizes[0] / sizes[1]:.2f}"]
        asking = {n: Command([LSI, "query", "-i", n, self.queries[0]]) for n in (worn, fresh)}
        costs = compare(asking, 10 * self.repeats)
        yield f"{label}, a query", versus(costs[worn], costs[fresh], "fresh")
        times = self.in_process({path: Index.open(path).search for path in (worn, fresh)})
        yield f"{label}, a query in a running program", versus(times[worn], times[fresh], "fresh")

    def tenfold(self) -> Rows:
        large = self.folder / "large"
        if not large.exists():
            run(self.indexing(self.altered_copies(10), large))
        commands = {"once": self.adding_a_note(self.index), "tenfold": self.adding_a_note(large)}
        costs = compare(commands, 5 * self.repeats)
        yield (
            "Adding a note to ten copies",
            versus(costs["tenfold"], costs["once"], "one copy"),
        )

    @staticmethod
    def _linked(index: Path, copy: Path) -> None:
        """An index's files never change, so links make a copy."""
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(index, copy, copy_function=os.link)
        os.sync()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="in BEIR's JSON Lines")
    parser.add_argument("documentation", type=Path, help="the kernel's Documentation folder")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = StoreBench(options.corpus, Path(scratch), options.repeats)
        bench.documentation = options.documentation
        rows = dict(row for part in options.only for row in getattr(bench, part)())
    print_table(["", "lsi", "Beside", "Ratio"], rows)
