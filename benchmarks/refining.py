"""What feedback and expansion do to AP."""

import tempfile
from contextlib import ExitStack

from judged import collections, print_table

from lsi_cli import Index
from lsi_cli.search.rewrite.expansion import EXPANSIONS
from lsi_cli.search.rewrite.feedback import FEEDBACKS

MODELS = "vector", "hybrid"


def change(before: float, after: float) -> str:
    return f"{after / before - 1:+.1%}"


if __name__ == "__main__":
    chosen = collections(__doc__, ["MED", "CRAN", "CISI"])
    with ExitStack() as stack:
        indexes = [
            Index.build(c.corpus, stack.enter_context(tempfile.TemporaryDirectory()))
            for c in chosen
        ]
        cases = [
            (c, index, model) for model in MODELS for c, index in zip(chosen, indexes, strict=True)
        ]
        plain = [collection.measure(index, "AP", model=model) for collection, index, model in cases]
        rows = {"AP as typed": [f"{value:.3f}" for value in plain]}
        methods = {"`--pseudo-feedback 10`": {"pseudo_feedback": 10}}
        methods |= {f"`--expand {name}`": {"expand": name} for name in EXPANSIONS}
        for label, options in methods.items():
            found = [c.measure(index, "AP", model=model, **options) for c, index, model in cases]
            rows[label] = list(map(change, plain, found))
        for name in FEEDBACKS:
            pairs = (
                index.evaluate(c.queries, c.qrels, model=model, simulate_feedback=10, feedback=name)
                for c, index, model in cases
            )
            rows[f"Marks, `{name}`"] = [
                change(*(run.metrics["AP"] for run in pair)) for pair in pairs
            ]
    print_table(["", *(f"{collection.name}, {model}" for collection, _, model in cases)], rows)
