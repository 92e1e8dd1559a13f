"""Kill writers at random moments while other processes query, and see that nothing is lost.

Version n of the index has the document "clock" with the text "zebra vn", and notes 1 to n. After
each kill the index must be sound, and hold the last version that was reported or the next.
"""

import argparse
import logging
import multiprocessing
import os
import random
import shutil
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

from lsi_cli import Document, Index

FORMAT_1 = Path(__file__).parent.parent / "tests/store/formats/1/index"
KEPT = 5  # documents that it has
KILLS_PER_INDEX = 10  # then it is back in format 1, so that migrations are killed too
LONGEST_LIFE = 0.12  # seconds: a migration and a few commits


def version_of(index: Index) -> int:
    """Raises unless the index is wholly of one version."""
    hits = index.search("zebra", model="bm25")
    version = int(hits[0].snippet.removeprefix("zebra v")) if hits else 0
    notes = {hit.id for hit in index.search("okapi", 10**6, model="bm25")}
    assert notes == {f"note{n}" for n in range(1, version + 1)}, (version, notes)
    assert len(index) == KEPT + version + bool(version)
    assert "crème brûlée" in index.text("no file").lower()
    return version


def write(folder: Path, reported, seed: int) -> None:
    index, rng = Index.open(folder), random.Random(seed)
    while True:
        n = reported.value + 1
        method = rng.choice(["fold-in"] * 8 + ["svd", "rebuild"])
        index.update(
            [Document("clock", f"zebra v{n}"), Document(f"note{n}", "okapi")], method=method
        )
        reported.value = n


def query(link: Path, answered, failed) -> None:
    while True:
        try:
            version_of(Index.open(link.resolve()))
            answered.value += 1
        except Exception as error:
            failed.value += 1
            print("a query failed:", repr(error))


def main(kills: int, scratch: Path) -> None:
    logging.disable()  # every query of the old format has a note
    forks, rng, outcomes = multiprocessing.get_context("fork"), random.Random(0), Counter()
    reported, answered, failed = (forks.RawValue("i") for _ in range(3))
    Index.build([Document("a", "load the writer's modules")], scratch / "warm").update(method="svd")
    link, reader = scratch / "index", None
    for kill in range(kills):
        if kill % KILLS_PER_INDEX == 0:
            folder, reported.value = shutil.copytree(FORMAT_1, scratch / str(kill)), 0
            (scratch / "next").symlink_to(folder)
            (scratch / "next").replace(link)
        if not reader:
            reader = forks.Process(target=query, args=[link, answered, failed], daemon=True)
            reader.start()
        writer = forks.Process(target=write, args=[folder, reported, kill])
        writer.start()
        time.sleep(rng.uniform(0, LONGEST_LIFE))
        os.kill(writer.pid, signal.SIGKILL)
        writer.join()
        assert writer.exitcode == -signal.SIGKILL

        index = Index.open(folder)
        index.check()
        version = version_of(index)
        assert version in (reported.value, reported.value + 1)
        named = len(index._reader._stack.files) + 3  # the manifest, the lock and .gitignore
        outcomes[
            "left the version under way" if version > reported.value else "left the last one"
        ] += 1
        outcomes["came in the midst of writing files"] += len(os.listdir(folder)) > named
        outcomes["came before a migration had ended"] += index._reader.needs_migration
        reported.value = version
    reader.kill()
    print(f"{kills:,} kills, each of which left a sound index:")
    for outcome, count in outcomes.items():
        print(f"{count:>7,} {outcome}")
    print(f"{answered.value:,} queries were answered meanwhile, and {failed.value} failed.")
    raise SystemExit(bool(failed.value))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    with tempfile.TemporaryDirectory() as temporary:
        main(parser.parse_args().kills, Path(temporary))
