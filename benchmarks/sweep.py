"""The cost of `lsi eval` on CRAN at ten ranks, as a multiple of one rank."""

import sys
import tempfile
from pathlib import Path

from judged import collections, print_table
from timing import Command, compare, run

if __name__ == "__main__":
    (cran,), lsi, rows = collections(__doc__, ["CRAN"]), Path(sys.executable).with_name("lsi"), {}
    with tempfile.TemporaryDirectory() as index:
        run(Command([lsi, "index", cran.corpus, "-i", index]))
        for model in ("lsi", "hybrid"):
            command = [lsi, "eval", "-i", index, "--queries", cran.queries, "--qrels", cran.qrels]
            ranks = {"one": "200", "ten": ",".join(map(str, range(20, 201, 20)))}
            commands = {
                name: Command([*command, "--model", model, "-k", k]) for name, k in ranks.items()
            }
            one, ten = compare(commands, 7).values()
            rows[f"`{model}`"] = [str(one), str(ten), f"{ten.seconds / one.seconds:.2f}"]
    print_table(["`--model`", "One rank", "Ten ranks", "Ratio"], rows)
