"""What it costs to keep an index current: with no change, and after an append."""

import argparse
import json
import random
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from timing import Command, compare, run

LSI = shutil.which("lsi")
FILES, MESSAGES, ROWS = 8000, 20_000, 100_000
PARTS = "unchanged", "mbox", "jsonl"

_chance = random.Random(1)
_WORDS = ["".join(_chance.choices("bdgklmnprstaeiou", k=6)) for _ in range(20_000)]
_LINES = [" ".join(_chance.choices(_WORDS, k=12)) for _ in range(50_000)]


def text(lines: int) -> str:
    return "\n".join(_chance.choices(_LINES, k=lines))


def message(number: int) -> str:
    return (
        "From ann@example.org Mon Jan  1 10:00:00 2024\nFrom: ann@example.org\n"
        f"Subject: note {number}\nMessage-ID: <{number}@example.org>\n\n{text(25)}\n\n"
    )


def row(number: int) -> str:
    return json.dumps({"_id": f"d{number}", "text": text(6)}) + "\n"


def unchanged(scratch: Path, repeats: int) -> str:
    for number in range(FILES):
        path = scratch / "files" / str(number % 400) / f"{number}.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text(5))
    index = ["-i", scratch / "unchanged"]
    run(Command([LSI, "index", scratch / "files", *index]))
    commands = {
        "update": Command([LSI, "update", *index]),
        "numpy": Command([sys.executable, "-c", "import numpy"]),
    }
    run(commands["update"])  # which takes the stamps of files that were too new to have any
    update, numpy = compare(commands, 5 * repeats).values()
    ratio = update.seconds / numpy.seconds
    return f"No change among {FILES:,} files | {update} | `import numpy`, {numpy} | {ratio:.2f}"


def appended(path: Path, make: Callable[[int], str], count: int, repeats: int) -> str:
    path.write_text("".join(map(make, range(count))))
    index, numbers = ["-i", path.with_suffix(".index")], iter(range(count, 2 * count))
    build = run(Command([LSI, "index", path, *index]))

    def append() -> None:
        with path.open("a") as file:
            file.write(make(next(numbers)))

    (update,) = compare({"": Command([LSI, "update", *index], append)}, repeats).values()
    what = f"One more after {count:,} in {path.name}, {path.stat().st_size / 1e6:.0f} MB"
    return f"{what} | {update} | `lsi index`, {build} | {update.seconds / build.seconds:.3f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"among {', '.join(PARTS)}")
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    print("| Update | Time | Beside | Ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        measures = {
            "unchanged": lambda: unchanged(scratch, given.repeats),
            "mbox": lambda: appended(scratch / "inbox.mbox", message, MESSAGES, given.repeats),
            "jsonl": lambda: appended(scratch / "rows.jsonl", row, ROWS, given.repeats),
        }
        for part in given.parts:
            print(f"| {measures[part]()} |", flush=True)
