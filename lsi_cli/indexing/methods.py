"""The ways to bring the reduced space up to date, and the choice among them."""

from typing import NamedTuple

from lsi_cli.errors import SettingError, choose
from lsi_cli.factor.space import Space
from lsi_cli.factor.update import BATCH

METHODS = {
    "auto": "choose by cost and drift",
    "fold-in": "place new documents in the space as it is",
    "svd": "update the SVD exactly",
    "rebuild": "factor the stored counts anew",
}

SMALL_INDEX = 500  # documents; up to here a rebuild costs what an update does
MOST_FOLDED = 0.02
MOST_ORTHOGONALITY_LOSS = 0.1
MOST_UPDATED = 0.5
MOST_BATCHES = 4  # more of them take longer than a rebuild


class Choice(NamedTuple):
    method: str
    reason: str


def check_method(method: str, space: Space) -> None:
    choose(METHODS, method, "method")
    if method == "svd" and not space.is_svd:
        raise SettingError("this is a QR index, with no SVD to update. Use fold-in or rebuild.")


def choose_method(
    space: Space, documents: int, rank: int, folded: int, updated: int, memory: int
) -> Choice:
    """For an index that will have so many documents, and should have this rank."""
    if documents <= SMALL_INDEX:
        return Choice("rebuild", "the index is small")
    if space.rank < 0.8 * rank:
        return Choice("rebuild", f"the index has outgrown rank {space.rank}")
    if updated > MOST_UPDATED * documents:
        return Choice("rebuild", "half the documents have changed since the last rebuild")
    if folded <= MOST_FOLDED * documents:
        return Choice("fold-in", f"only {folded / documents:.1%} of the documents are affected")
    reason = f"{folded / documents:.0%} of the documents are affected"
    return beyond_folding(space, folded, reason, memory)


def beyond_folding(space: Space, folded: int, reason: str, memory: int) -> Choice:
    fits = 5 * (space.document_vectors.nbytes + space.term_vectors.nbytes) <= memory
    can_update = space.is_svd and fits and folded <= MOST_BATCHES * BATCH
    return Choice("svd" if can_update else "rebuild", reason)
