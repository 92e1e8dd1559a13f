"""The matrix a block of documents at a time, and the postings that the blocks make together."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, bounds_of, ranges, slices
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.matrix.weighting import Scheme
from lsi_cli.shelves import Shelf
from lsi_cli.text.tokens import Tokens


@dataclass(frozen=True)
class Weigher:
    """All that it takes to turn any block of tokens into its part of the matrix to factor."""

    vocabulary: Vocabulary
    scheme: Scheme
    term_weights: Floats
    terms: Ints  # those to factor

    def block(self, tokens: Tokens) -> Sparse:
        postings = Postings.count(tokens, self.vocabulary)
        return rows_to_factor(
            postings, self.scheme.columns(postings, self.term_weights).values, self.terms
        )


def rows_to_factor(postings: Postings, values: Floats, terms: Ints) -> Sparse:
    return postings.sparse(values)[terms].tocsc()


def join_postings(
    name: str, blocks: list[Postings], extra: dict[str, list[Floats]], shelf: Shelf, step: int
) -> tuple[Postings, list[Floats]]:
    """The blocks side by side, and likewise any `extra` values that go with their entries."""
    if len(blocks) == 1:
        return blocks[0], [values[0] for values in extra.values()]
    bounds = np.zeros(len(blocks[0].bounds), np.int64)
    for block in shelf.in_turn(blocks):
        bounds += block.bounds
    firsts = bounds_of(np.array([block.shape[1] for block in blocks]))
    names = f"{name}.documents", f"{name}.counts", *extra
    piles = [shelf.pile(own) for own in names]
    for first, end in slices(bounds, step):
        free = bounds[first:end] - bounds[first]  # where each term's next entry goes
        joined = [
            np.empty(bounds[end] - bounds[first], kind)
            for kind in (np.int32, *[np.float32] * len(names[1:]))
        ]
        for number, block in enumerate(blocks):
            entries, sizes = (
                slice(block.bounds[first], block.bounds[end]),
                np.diff(block.bounds[first : end + 1]),
            )
            places = ranges(free, sizes)
            free += sizes
            joined[0][places] = block.documents[entries] + firsts[number]
            for array, values in zip(
                joined[1:], [block.counts, *(own[number] for own in extra.values())], strict=True
            ):
                array[places] = values[entries]
        for pile, array in zip(piles, joined, strict=True):
            pile.append(array)
        shelf.release()
    documents, counts, *others = (pile.finish() for pile in piles)
    narrow: Any = bounds.astype(np.int32 if bounds[-1] < 2**31 else np.int64)  # or scipy would copy
    return Postings(narrow, documents, counts, np.concatenate([b.lengths for b in blocks])), others
