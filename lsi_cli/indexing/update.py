"""Turn a snapshot and a fresh reading into the next snapshot."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from lsi_cli.arrays import NEW, positions_in, slices
from lsi_cli.errors import InputError
from lsi_cli.factor.follow import absorb, fold_in, orthogonality_loss
from lsi_cli.indexing.build import language_of
from lsi_cli.indexing.changes import Changes, Merged, merge
from lsi_cli.indexing.counting import Counted, count, vocabulary_of
from lsi_cli.indexing.factoring import factor, wanted_rank
from lsi_cli.indexing.methods import MOST_ORTHOGONALITY_LOSS, Choice, beyond_folding, choose_method
from lsi_cli.indexing.reading import Reading, scanner_for
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.progress import notice
from lsi_cli.sources.blocks import SCANNERS
from lsi_cli.sources.catalog import Files
from lsi_cli.store.snapshot import Snapshot
from lsi_cli.text.languages import stop_words
from lsi_cli.text.tokens import TokenStack, Words


def apply(
    old: Snapshot, folder: Path, reading: Reading, method: str, dry_run: bool, resources: Resources
) -> tuple[Snapshot | None, Changes]:
    """The next snapshot, or None if there is nothing to write."""
    reading.tell_guesses()
    merged = merge(old.catalog, reading, resources.shelf)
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
        choice = choose_method(
            old.space, size, rank, recipe.folded, recipe.updated, resources.spare
        )
    else:
        choice = Choice("none", "")

    same = merged.catalog is old.catalog and recipe == old.recipe
    if dry_run or (same and choice.method == "none" and reading.rows == old.files.tolist()):
        return None, replace(changes, method=choice.method, reason=choice.reason)
    new = replace(old, files=Files.of(reading.rows), catalog=merged.catalog, recipe=recipe)
    same_texts = np.array_equal(merged.origins, np.arange(len(old.catalog)))
    with _verifying(old, folder):
        if (
            choice.method != "none"
            or not same_texts
            or not np.array_equal(merged.catalog.titles, old.catalog.titles)
        ):
            new, counted = _recount(new, merged, method in ("auto", "rebuild"), resources)
            new, choice = _fold(old, new, merged, choice, method == "auto", resources)
            new, choice = _refactor(new, counted, choice, resources)
    if choice.method == "fold-in" and new.space.rank < 0.8 * rank:
        notice(f"folding in keeps the rank at {new.space.rank}; `--method rebuild` raises it.")
    return new, replace(changes, method=choice.method, reason=choice.reason)


@contextmanager
def _verifying(old: Snapshot, folder: Path) -> Iterator[None]:
    """Else damage would be copied under new checksums. It outranks any error that it caused."""
    assert old.stored
    with ThreadPoolExecutor(1) as thread:
        verdict = thread.submit(old.stored.verify, folder)
        try:
            yield
        finally:
            verdict.result()


def _words(snapshot: Snapshot, merged: Merged, resources: Resources) -> Words:
    """The old tokens where the text is as it was, and new ones elsewhere, in the new order."""
    old, origins, catalog = snapshot.tokens, merged.origins, merged.catalog
    scan, stack = (
        SCANNERS[scanner_for(snapshot.recipe.settings)],
        TokenStack(resources.shelf, old.spellings),
    )
    for first, end in slices(catalog.texts.bounds, resources.job_size(0)):
        resources.progress("Tokenizing", first, len(catalog))
        added = np.flatnonzero(origins[first:end] == NEW) + first
        stack.append_spliced(old, scan(catalog.texts.take(added)), origins[first:end])
    return stack.finish()


def _recount(
    snapshot: Snapshot, merged: Merged, may_rebuild: bool, resources: Resources
) -> tuple[Snapshot, Counted]:
    """The words, counts and weights, just as a fresh build would have them."""
    recipe, analyzer = snapshot.recipe, snapshot.recipe.analyzer
    words = _words(snapshot, merged, resources)
    known: list[str | None] | None = snapshot.vocabulary.stems(words.first_seen)
    # A thesaurus was stemmed in the first language, and ties the index to it.
    language = analyzer.language if snapshot.aids else language_of(recipe.settings, words)
    if language != analyzer.language and may_rebuild:
        stopped = (
            stop_words(language) if recipe.settings.stopwords == "auto" else analyzer.stop_words
        )
        recipe, known = (
            replace(recipe, analyzer=replace(analyzer, language=language, stop_words=stopped)),
            None,
        )
    elif language != analyzer.language:
        notice(f"most of the text is now {language.title()}, which the next `auto` update adopts.")
    vocabulary, tokens = vocabulary_of(words, recipe, snapshot.aids, known, resources), words.tokens
    del words, known
    counted = count(
        snapshot.catalog, tokens, vocabulary, Weighting.parse(recipe.settings.weighting), resources
    )
    parts = {key: value for key, value in counted._asdict().items() if key != "blocks"}
    return replace(snapshot, tokens=tokens, recipe=recipe, **parts), counted


def _fold(
    old: Snapshot,
    new: Snapshot,
    merged: Merged,
    choice: Choice,
    automatic: bool,
    resources: Resources,
) -> tuple[Snapshot, Choice]:
    """Fold the changes in, which an SVD update starts from too, and see whether that will do."""
    if new.recipe.analyzer != old.recipe.analyzer:
        return new, Choice("rebuild", f"the text is now {new.recipe.analyzer.language.title()}")
    if choice.method == "rebuild":
        return new, choice
    numbers = positions_in(new.vocabulary.terms.tolist(), old.vocabulary.terms.tolist())
    if (numbers[old.space.terms] < 0).all() or (merged.origins == NEW).all():
        return new, Choice("rebuild", "nothing is left of the old space")
    space = fold_in(old.space, new.weighted(), numbers, merged.origins, resources.shelf)
    if automatic and choice.method == "fold-in":
        none_left = np.count_nonzero(merged.origins != NEW) == len(old.catalog)
        loss = orthogonality_loss(space, only_added=none_left and not old.recipe.folded)
        if loss > MOST_ORTHOGONALITY_LOSS:
            reason = f"folding in would lose {loss:.2f} of orthogonality"
            choice = beyond_folding(space, new.recipe.folded, reason, resources.spare)
    return replace(new, space=space), choice


def _refactor(
    snapshot: Snapshot, counted: Counted, choice: Choice, resources: Resources
) -> tuple[Snapshot, Choice]:
    recipe = snapshot.recipe
    if choice.method == "svd":
        resources.progress("Updating", 0, 0)
        rank = max(wanted_rank(recipe.settings, len(snapshot.catalog)), snapshot.space.rank)
        space = absorb(snapshot.space, snapshot.weighted(), rank)
        if space.rank:
            return replace(snapshot, space=space, recipe=replace(recipe, folded=0)), choice
        choice = Choice("rebuild", "nothing is left of the old space")
    if choice.method != "rebuild":
        return snapshot, choice
    space = factor(counted, recipe.settings, resources)
    return replace(snapshot, space=space, recipe=replace(recipe, folded=0, updated=0)), choice
