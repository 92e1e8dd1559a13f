"""Save every model's ranking of the sample corpus, for test_saved_runs.py to compare with.

Usage: make.py MODEL... The classic models' runs are never made anew. That of `hybrid` is, by the
commit that means to change its ranking.
"""

import sys
import tempfile
from pathlib import Path

from lsi_cli import Index

HERE = Path(__file__).parent
SAMPLE = HERE.parents[2] / "corpora" / "sample"
QUERIES = [
    "baking bread",
    "car repair",
    "heart attack",
    "how do I keep slugs off the lettuce in a wet summer",
    "interest on a loan from the bank",
    "sourdouhg starter",
    "mortgage.txt",
    "garden compost",
    "the",
    '"olive oil" garlic',
    "+engine oil -diesel",
    "water AND (soil OR flour) NOT yeast",
    "bak* oven^2",
    "*ing pressure",
    "title:blood name:health",
]
VARIANTS = {
    "plain": {},
    "feedback": {"pseudo_feedback": 3},
    "expanded": {"expand": "association"},
}


def run(index, model):
    """In TREC's format. A query's id is its place in QUERIES, and the variant."""
    lines = []
    for name, settings in VARIANTS.items():
        if (model == "boolean" and settings) or (model.startswith("lm-") and name == "feedback"):
            continue
        for number, query in enumerate(QUERIES, 1):
            hits = index.search(query, 5, model=model, **settings)
            lines += [f"{number}-{name} Q0 {h.id} {h.rank} {h.score:.5f} {model}" for h in hits]
    return lines


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sample = Index.build(SAMPLE, folder)
        for chosen in sys.argv[1:]:
            (HERE / f"{chosen}.run").write_text("\n".join([*run(sample, chosen), ""]))
