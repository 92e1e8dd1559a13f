"""Turn an index and a fresh reading into the index's next version."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NEW, Ints, find_sorted
from lsi_cli.errors import option_name
from lsi_cli.factor.dense import row_blocks
from lsi_cli.factor.space import MOST_FACTORED, Coordinates, Space, wanted_rank
from lsi_cli.indexing.changes import Changes
from lsi_cli.indexing.read.intake import Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.write.difference import compare
from lsi_cli.indexing.write.drafting import main_language
from lsi_cli.indexing.write.folding import (
    column_origins,
    fold_in,
    orthogonality_loss,
    renumbered_basis,
)
from lsi_cli.indexing.write.merging import merge, merge_floor, segments_to_keep
from lsi_cli.indexing.write.methods import Choice, Situation, choose_method, is_outgrown
from lsi_cli.indexing.write.versions import current_analyzer, current_controls, why_outdated
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.writer import ROW_BYTES, Draft, IndexWriter, TopSegments, segment_sizes
from lsi_cli.text.analyzer import ANALYZER_VERSION, stemmer_version
from lsi_cli.text.passages import passage_counts
from lsi_cli.threads import own_threads


class _Folded(NamedTuple):
    terms: Ints  # per term of the draft: its number at present, or -1
    coordinates: Coordinates
    new_columns: Ints


class Update:
    """One change to an index: `preview` reports it, and `commit` also writes it."""

    def __init__(
        self, old: IndexReader, reading: Reading, method: str, resources: Resources
    ) -> None:
        reading.tell_guesses()
        self._old = old
        self._reading = reading
        self._resources = resources
        self._difference = compare(old, reading)
        self._lost, _ = old.documents.columns_of(self._difference.lost)
        self._sizes = segment_sizes(old, self._difference.leaving)
        self._controls = old.controls
        self._situation = self._predict_situation(method)
        self._metadata = old.metadata._replace(
            sources=reading.plan.sources,
            analyzer=current_analyzer(old),
            analyzer_version=ANALYZER_VERSION,
            stemmer_version=stemmer_version(old.settings.stemmer),
            folded=self._situation.folded,
            updated=self._situation.updated,
        )

    def preview(self) -> Changes:
        choice = choose_method(self._situation)
        kept = self._segments_kept(choice) if self._is_needed(choice) else self._old.segment_count
        return self._report(choice, kept)

    def commit(self, writer: IndexWriter) -> Changes:
        """Draft the new documents, give them coordinates, and write them.

        The method is chosen again as more is known. Under "auto", a fold-in is tried first, and
        given up if it loses too much orthogonality.
        """
        choice = choose_method(self._situation)
        if not self._is_needed(choice):
            return self.preview()
        top = TopSegments(self._old, self._segments_kept(choice))
        draft, origins = self._draft(top)
        choice = choose_method(self._situation)  # again, since the language may have changed
        folded = None
        if choice.method != "rebuild":
            folded = self._fold_in(draft, origins)
        if folded and choice.method == "fold-in" and self._situation.asked == "auto":
            choice = choose_method(self._situation, self._loss(folded))
        if choice.refactors and top.kept:  # a new space needs all the documents in one draft
            top = TopSegments(self._old, 0)
            draft, origins = self._draft(top)
            choice = choose_method(self._situation, self._loss(folded)) if folded else choice
            folded = self._fold_in(draft, origins) if choice.method == "svd" else None

        if folded and top.kept:
            self._resources.progress("Saving", 0, 0)
            terms, coordinates, _ = folded
            leaving = self._difference.leaving
            writer.replace_top(self._metadata, top, draft, terms, coordinates, leaving)
        else:
            with own_threads(self._resources.jobs):
                self._replace_all(writer, draft, choice, folded)
        if self._old.has_older_format:
            notice("converted the index to the present format, which an older lsi cannot open.")
        if choice.method == "fold-in" and is_outgrown(self._situation):
            rank = self._situation.rank
            notice(
                f"folding in keeps the rank at {rank}; "
                f"`{option_name('method', 'rebuild')}` raises it."
            )
        return self._report(choice, top.kept)

    def _predict_situation(self, method: str) -> Situation:
        """The figures that choose a method, estimated before anything is tokenized."""
        old = self._old
        difference = self._difference
        lost = self._lost
        sizes = self._reading.fresh.texts.sizes()[difference.arriving[difference.origins == NEW]]
        added = int(passage_counts(sizes).sum()) if old.settings.passages else len(sizes)
        columns = old.matrix.width - len(lost) + added
        # A changed document counts once, not as a removal and an addition. One that was already
        # folded in has been counted before.
        already_folded = min(added, int(np.count_nonzero(old.space.are_folded(lost))))
        affected = max(added, len(lost))
        space = old.space
        folded = old.metadata.folded + affected - already_folded
        terms = min(old.matrix.term_end, MOST_FACTORED)
        fits = self._resources.can_update_svd(
            terms, folded if space.basis.compact else columns, space.rank
        )
        return Situation(
            asked=method,
            columns=columns,
            text_bytes=sum(size.live for size in self._sizes) + int(sizes.sum()),
            affected=affected,
            folded=folded,
            updated=old.metadata.updated + affected - already_folded,
            rank=space.rank,
            wanted_rank=wanted_rank(old.settings.rank, columns),
            space_survives=_space_survives(old, lost),
            can_update_svd=space.is_svd and fits,
            new_terms_because=why_outdated(old),
        )

    def _is_needed(self, choice: Choice) -> bool:
        """Whether there is anything to write."""
        old = self._old
        difference = self._difference
        steps = self._reading.plan.steps
        return bool(
            choice.method != "none"
            or len(difference.leaving) + len(difference.arriving)
            or self._metadata != old.metadata
            or old.needs_migration
            or any(step.after != step.before for step in steps.values())
        )

    def _segments_kept(self, choice: Choice) -> int:
        """How many segments, from the oldest, stay as they are. The rest are merged."""
        old = self._old
        difference = self._difference
        # Which pairs of words are phrases depends on all the documents, even when one is renamed.
        new_phrases = old.settings.phrases and len(difference.leaving) + len(difference.arriving)
        if (
            choice.refactors
            or new_phrases
            or self._situation.new_terms_because
            or old.needs_migration
        ):
            return 0
        rows = len(difference.arriving) + len(difference.leaving) + len(self._reading.files)
        texts = int(self._reading.fresh.texts.sizes()[difference.arriving].sum())
        size = max(texts + ROW_BYTES * rows, merge_floor(self._sizes))
        return segments_to_keep(self._sizes, size, old.metadata.base_segments)

    def _draft(self, top: TopSegments) -> tuple[Draft, Ints]:
        """The new segment, and for each of its documents the old one with that text, or NEW."""
        top.verify()
        old = self._old
        merged = merge(top, self._reading, self._difference, self._resources)
        # A thesaurus was written for the first language, and ties the index to it.
        if not top.kept and not old.controls and len(merged.documents):
            self._follow_language(main_language(merged.drafter.words(), old.settings))
        self._controls = old.controls if top.kept else current_controls(old)
        parts = merged.documents, merged.files, merged.file_places
        return merged.drafter.finish(self._metadata, self._controls, *parts), merged.origins

    def _follow_language(self, language: str) -> None:
        """Adopt a new main language, if the method allows the rebuild that this takes."""
        analyzer = self._metadata.analyzer
        if language == analyzer.language:
            return
        if self._situation.asked not in ("auto", "rebuild"):
            notice(f"most of the text is now {language.title()}, which the next rebuild adopts.")
            return
        self._metadata = self._metadata._replace(analyzer=analyzer.in_language(language))
        reason = f"the text is now {language.title()}"
        self._situation = self._situation._replace(new_terms_because=reason)

    def _fold_in(self, draft: Draft, origins: Ints) -> _Folded:
        old = self._old
        columns = column_origins(self._old, draft, origins)
        terms = old.lexicon.find_terms(draft.vocabulary.terms.tolist())
        if len(self._lost) or (columns == NEW).any() or self._situation.new_terms_because:
            self._metadata = self._metadata._replace(scales_are_current=False)
        coordinates = fold_in(old, draft, terms, columns, self._resources.spill)
        return _Folded(terms, coordinates, np.flatnonzero(columns == NEW))

    def _loss(self, folded: _Folded) -> float:
        gained = folded.coordinates.vectors[folded.new_columns]
        return orthogonality_loss(self._old, gained, self._old.space.column_vectors(self._lost))

    def _replace_all(
        self, writer: IndexWriter, draft: Draft, choice: Choice, folded: _Folded | None
    ) -> None:
        """Write one segment in place of all, with a space that is rebuilt, updated or kept."""
        old = self._old
        metadata = self._metadata
        resources = self._resources
        if choice.refactors:
            # Imported here to save start-up time: a fold-in does not need the solvers.
            from lsi_cli.indexing.write.factoring import absorb, factor

            metadata = metadata._replace(folded=0, scales_are_current=True)
        if not folded or choice.method == "rebuild":
            space = factor(draft, old.settings, resources)
            metadata = metadata._replace(updated=0)
        else:
            space = Space(renumbered_basis(old.space.basis, folded.terms), folded.coordinates)
        if choice.method == "svd":
            resources.progress("Updating", 0, 0)
            space = absorb(space, draft, old.settings, resources)
        resources.progress("Saving", 0, 0)
        writer.replace_all(metadata, draft, space, self._controls, old.word_lists)

    def _report(self, choice: Choice, kept: int) -> Changes:
        merged = self._old.segment_count - kept
        return replace(self._difference.changes, **choice._asdict(), merged=merged)


def _space_survives(old: IndexReader, lost: Ints) -> bool:
    """Whether any column that stays has a nonzero projection. The first block usually tells."""
    for some in row_blocks(old.matrix.width):
        columns = np.arange(*some.indices(old.matrix.width))
        if old.space.has_nonzero_projection(columns[find_sorted(lost, columns) < 0]).any():
            return True
    return False
