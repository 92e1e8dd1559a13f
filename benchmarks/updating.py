"""AP of `--model lsi` at rank 100, after half a collection is added in ten batches."""

import tempfile

import numpy as np
from judged import Collection, collections, print_table

from lsi_cli import Index


def grown(collection: Collection, method: str) -> float:
    documents = collection.documents()
    half = len(documents) // 2
    with tempfile.TemporaryDirectory() as folder:
        index = Index.build(documents[:half], folder, rank=100)
        for batch in np.array_split(np.arange(half, len(documents)), 10):
            index.update([documents[number] for number in batch], method=method)
        return collection.measure(index, "AP", model="lsi")


if __name__ == "__main__":
    chosen = collections(__doc__, ["MED", "CRAN", "CISI"])
    methods = "rebuild", "svd", "auto", "fold-in"
    found = {method: [grown(collection, method) for collection in chosen] for method in methods}
    rows = {
        f"`{method}`": [
            f"{ap:.3f} ({ap / best:.1%})" for ap, best in zip(row, found["rebuild"], strict=True)
        ]
        for method, row in found.items()
    }
    print_table(["`--method`", *(collection.name for collection in chosen)], rows)
