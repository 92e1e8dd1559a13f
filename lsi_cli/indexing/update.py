"""Turn a snapshot and a fresh reading into the next snapshot."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lsi_cli.arrays import NEW, positions_in
from lsi_cli.errors import InputError
from lsi_cli.factor.follow import absorb, fold_in, orthogonality_loss
from lsi_cli.indexing.build import factor, language_of, tokenize, wanted_rank
from lsi_cli.indexing.changes import Changes, Merged, merge
from lsi_cli.indexing.counting import count
from lsi_cli.indexing.methods import MOST_ORTHOGONALITY_LOSS, Choice, beyond_folding, choose_method
from lsi_cli.indexing.reading import Reading
from lsi_cli.progress import Progress, notice
from lsi_cli.sources.catalog import Files
from lsi_cli.store.snapshot import Snapshot
from lsi_cli.text.languages import stop_words
from lsi_cli.text.tokens import splice_tokens


def apply(
    old: Snapshot, folder: Path, reading: Reading, method: str, dry_run: bool, progress: Progress
) -> tuple[Snapshot | None, Changes]:
    """The next snapshot, or None if there is nothing to write."""
    reading.tell_guesses()
    merged = merge(old.catalog, reading)
    changes, recipe, size = merged.changes, old.recipe, len(merged.catalog)
    if not size:
        raise InputError("that would leave no document in the index, so nothing was changed.")
    kept = int(np.count_nonzero(merged.origins != NEW))
    affected = max(size, len(old.catalog)) - kept  # a changed document leaves and comes, but once
    recipe = replace(
        recipe,
        sources=reading.sources,
        folded=recipe.folded + affected,
        updated=recipe.updated + affected,
    )
    rank = wanted_rank(recipe.settings, size)
    if (
        method == "rebuild"
        or (method == "svd" and recipe.folded)
        or (method != "auto" and affected)
    ):
        choice = Choice(method, "as asked")
    elif affected:
        choice = choose_method(old.space, size, rank, recipe.folded, recipe.updated)
    else:
        choice = Choice("none", "")

    same = merged.catalog is old.catalog and recipe == old.recipe
    if dry_run or (same and choice.method == "none" and reading.rows == old.files.tolist()):
        return None, replace(changes, method=choice.method, reason=choice.reason)
    new = replace(old, files=Files.of(reading.rows), catalog=merged.catalog, recipe=recipe)
    if old.stored:
        old.stored.verify(folder)  # else damage would be copied under new checksums
    same_texts = np.array_equal(merged.origins, np.arange(len(old.catalog)))
    if not same_texts or not np.array_equal(merged.catalog.titles, old.catalog.titles):
        new = _recount(new, merged, method in ("auto", "rebuild"), progress)
        new, choice = _fold(old, new, merged, choice, method == "auto")
    new = _refactor(new, choice.method, progress)
    if choice.method == "fold-in" and new.space.rank < 0.8 * rank:
        notice(f"folding in keeps the rank at {new.space.rank}; `--method rebuild` raises it.")
    return new, replace(changes, method=choice.method, reason=choice.reason)


def _recount(snapshot: Snapshot, merged: Merged, may_rebuild: bool, progress: Progress) -> Snapshot:
    """The words, counts and weights, just as a fresh build would have them."""
    recipe, analyzer = snapshot.recipe, snapshot.recipe.analyzer
    scanned = tokenize(merged.new_texts, recipe.settings, progress)
    tokens = splice_tokens(snapshot.tokens, scanned, merged.origins)
    progress("Weighting", 0, 0)
    stems = dict(zip(snapshot.tokens.spellings.tolist(), snapshot.vocabulary.stems(), strict=True))
    # A thesaurus was stemmed in the first language, and ties the index to it.
    language = analyzer.language if snapshot.aids else language_of(recipe.settings, tokens)
    if language != analyzer.language and may_rebuild:
        stopped = (
            stop_words(language) if recipe.settings.stopwords == "auto" else analyzer.stop_words
        )
        analyzer, stems = replace(analyzer, language=language, stop_words=stopped), {}
    elif language != analyzer.language:
        notice(f"most of the text is now {language.title()}, which the next `auto` update adopts.")
    recipe = replace(recipe, analyzer=analyzer)
    counted = count(snapshot.catalog, tokens, recipe, snapshot.aids, stems)
    return replace(snapshot, tokens=tokens, recipe=recipe, **counted._asdict())


def _fold(
    old: Snapshot, new: Snapshot, merged: Merged, choice: Choice, automatic: bool
) -> tuple[Snapshot, Choice]:
    """Fold the changes in, which an SVD update starts from too, and see whether that will do."""
    if new.recipe.analyzer != old.recipe.analyzer:
        return new, Choice("rebuild", f"the text is now {new.recipe.analyzer.language.title()}")
    if choice.method == "rebuild":
        return new, choice
    numbers = positions_in(new.vocabulary.terms.tolist(), old.vocabulary.terms.tolist())
    if (numbers[old.space.terms] < 0).all() or (merged.origins == NEW).all():
        return new, Choice("rebuild", "nothing is left of the old space")
    space = fold_in(old.space, new.weighted(), numbers, merged.origins)
    if automatic and choice.method == "fold-in":
        loss = orthogonality_loss(space)
        if loss > MOST_ORTHOGONALITY_LOSS:
            reason = f"folding in would lose {loss:.2f} of orthogonality"
            choice = beyond_folding(space, new.recipe.folded, reason)
    return replace(new, space=space), choice


def _refactor(snapshot: Snapshot, method: str, progress: Progress) -> Snapshot:
    recipe = snapshot.recipe
    if method == "svd":
        progress("Updating", 0, 0)
        rank = max(wanted_rank(recipe.settings, len(snapshot.catalog)), snapshot.space.rank)
        space = absorb(snapshot.space, snapshot.weighted(), rank)
        if space.rank:  # else all that remains lay outside the space
            return replace(snapshot, space=space, recipe=replace(recipe, folded=0))
    elif method != "rebuild":
        return snapshot
    space = factor(snapshot.weighted(), recipe.settings, progress)
    return replace(snapshot, space=space, recipe=replace(recipe, folded=0, updated=0))
