"""The ways to bring the reduced space up to date, and every rule for choosing among them."""

from typing import NamedTuple

from lsi_cli.errors import SettingError, choose

METHODS = {
    "auto": "choose by cost and drift",
    "fold-in": "place new documents in the space as it is",
    "svd": "update the SVD exactly",
    "rebuild": "factor the stored documents anew",
}

SMALL_INDEX, SMALL_TEXT = 500, 4_000_000  # columns, bytes: a rebuild takes about a second
LEAST_RANK_SHARE = 0.8  # of the rank that a fresh build would have
MOST_FOLDED = 0.02  # share of the columns; beyond it the SVD is updated
MOST_ORTHOGONALITY_LOSS = 0.1
MOST_UPDATED = 0.5  # share of the columns; beyond it the index is rebuilt
MOST_ABSORBED = 4000  # columns; more take an SVD update longer than a rebuild


class Choice(NamedTuple):
    method: str
    reason: str

    @property
    def refactors(self) -> bool:
        return self.method in ("svd", "rebuild")


class Situation(NamedTuple):
    """The index as it will be. Counts are of columns."""

    asked: str
    columns: int
    text_bytes: int
    affected: int  # added, changed or removed by this update
    folded: int  # since the factors were last orthogonal
    updated: int  # since the matrix was last factored whole
    rank: int
    wanted_rank: int
    space_survives: bool  # whether any column that stays has a nonzero projection
    can_update_svd: bool  # it is an SVD, and memory allows
    new_terms_because: str  # why the same texts give other terms than before, if they do


def check_method(method: str, is_svd: bool) -> None:
    choose(METHODS, method, "method")
    if method == "svd" and not is_svd:
        raise SettingError("this is a QR index, with no SVD to update. Use fold-in or rebuild.")


def choose_method(now: Situation, orthogonality_loss: float = 0) -> Choice:
    """Apply the rules of docs/updating.md, and say which one decided.

    The loss of orthogonality is known only after folding in, so the caller then asks again.
    """
    if now.asked == "rebuild":
        return Choice("rebuild", "as asked")
    if now.asked == "auto" and now.new_terms_because:
        return Choice("rebuild", now.new_terms_because)
    if not now.affected and not (now.asked == "svd" and now.folded):
        return Choice("none", "")
    if now.asked == "auto" and now.columns <= SMALL_INDEX and now.text_bytes <= SMALL_TEXT:
        return Choice("rebuild", "the index is small")
    if not now.space_survives:
        return Choice("rebuild", "nothing is left of the old space")
    if now.asked != "auto":
        return Choice(now.asked, "as asked")
    if is_outgrown(now):
        return Choice("rebuild", f"the index has outgrown rank {now.rank}")
    if now.updated > MOST_UPDATED * now.columns:
        return Choice("rebuild", "half the documents have changed since the last rebuild")

    beyond_folding = "svd" if now.can_update_svd and now.folded <= MOST_ABSORBED else "rebuild"
    if now.folded > MOST_FOLDED * now.columns:
        return Choice(
            beyond_folding, f"{now.folded / now.columns:.0%} of the documents are affected"
        )
    if orthogonality_loss > MOST_ORTHOGONALITY_LOSS:
        reason = f"folding in would lose {orthogonality_loss:.2f} of orthogonality"
        return Choice(beyond_folding, reason)
    return Choice("fold-in", f"only {now.folded / now.columns:.1%} of the documents are affected")


def is_outgrown(now: Situation) -> bool:
    """Whether the rank is well below what a fresh build would choose."""
    return now.rank < LEAST_RANK_SHARE * now.wanted_rank
