"""Settle the ids of fresh documents, and leave out those that the user has removed."""

from collections.abc import Callable
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings, bounds_of, bundle, slices
from lsi_cli.documents.files import NO_FILE, FileRow, Source, as_text, shown_path
from lsi_cli.documents.records import Layout, MalformedError, first_repeat
from lsi_cli.documents.table import DocumentTable
from lsi_cli.formats.extract import repeated_id
from lsi_cli.formats.table import FORMATS
from lsi_cli.indexing.plan.removals import Candidate, apply_removals, fingerprints
from lsi_cli.indexing.plan.steps import Outcome, Plan, Step
from lsi_cli.indexing.read.ids import Ids
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.reader import IndexReader

SLICE_BYTES = 1 << 22


@bundle
class Fresh:
    """The documents that were just read. Their ids have no prefix yet."""

    documents: DocumentStore
    file_places: Ints  # per document: its file's place among the plan's steps, or NO_FILE
    numbered: Mask  # per document: whether its id is only its position, as in "inbox#2"

    def rows_of(self, place: int) -> Ints:
        """The documents of the file at this index in `plan.steps`, ascending."""
        order, file_places = self._by_file
        first, end = file_places.searchsorted(np.array([place, place + 1], file_places.dtype))
        return order[first:end]

    @cached_property
    def _by_file(self) -> tuple[Ints, Ints]:
        order = self.file_places.argsort(kind="stable")
        return order, self.file_places[order]


class Named(NamedTuple):
    plan: Plan  # with the prefixes of its sources and files
    ids: Strings  # per fresh document
    wanted: Ints  # the fresh documents that are to be indexed
    leaving: Ints  # with the old documents without a file that fresh ones replace


def duplicate_id_error(
    source: Source, fresh: Fresh, rows: Ints, before: FileRow | None, old: IndexReader | None
) -> MalformedError | None:
    """The error for an id that a collection has twice, which no single block could see.

    `rows` are the file's fresh documents. If they were appended to it, `before` is its old row.
    """
    ids = fresh.documents.ids.take(rows).tolist()
    lines = fresh.documents.lines[rows]
    if repeat := first_repeat(ids):
        return repeated_id(shown_path(source.path), ids[repeat[0]], *lines[list(repeat)])
    if before and old:
        found = old.documents.find([before.prefix + id for id in ids])
        for place in np.flatnonzero(found >= 0).tolist():
            earlier = old.documents.one(int(found[place]))
            if earlier.file and earlier.file.key == before.key:
                return repeated_id(
                    shown_path(source.path), ids[place], earlier.first_line, lines[place]
                )
    return None


class Naming:
    def __init__(self, fresh: Fresh, old: IndexReader | None, leaving: Ints) -> None:
        """`leaving` are the old documents, and files without text, whose ids are free."""
        self._fresh = fresh
        self._old = old
        self._ids = Ids(old.with_unread_files if old else None, leaving)
        self._names = fresh.documents.ids.tolist()
        self._is_renamed = False
        self._wanted = np.zeros(len(self._names), bool)

    def named(self, plan: Plan) -> Named:
        """Give each document that was read an id that no other has, and leave out removed ones."""
        self._name_fileless()
        sources = dict(plan.sources)
        steps = list(plan.steps.values())
        keys = list(plan.steps)
        indexed = self._old.metadata.sources if self._old else {}
        # Files that were indexed before go first, so that they keep their ids.
        places = [place for place, step in enumerate(steps) if step.has_new_documents]
        places.sort(key=lambda place: steps[place].before is None)
        for number, group in groupby(places, lambda place: keys[place][0]):
            rows = {}
            for place in group:
                steps[place], rows[place] = self._without_removed(
                    sources[number], steps[place], place
                )
            if number not in indexed:
                every = self._ids_at(np.concatenate(list(rows.values())))
                sources[number] = self._ids.prefixed(sources[number], every)
            for place in rows:
                steps[place] = self._claim(sources[number], steps[place], rows[place])
        for place, step in enumerate(steps):
            if step.outcome == Outcome.NO_TEXT and step.after and step.after.is_unread:
                steps[place] = self._claim(sources[keys[place][0]], step, None)
        plan = plan._replace(sources=sources, steps=dict(zip(keys, steps, strict=True)))
        ids = Strings.of(self._names) if self._is_renamed else self._fresh.documents.ids
        return Named(plan, ids, np.flatnonzero(self._wanted), self._ids.leaving)

    def _name_fileless(self) -> None:
        """Settle the ids of documents from standard input or from a program."""
        rows = self._fresh.rows_of(NO_FILE)
        is_piped = self._fresh.numbered[rows]
        self._wanted[rows] = True
        self._ids.replace(self._ids_at(rows[~is_piped]))
        self._rename(rows[is_piped], self._ids.for_piped(self._ids_at(rows[is_piped])))

    def _claim(self, source: Source, step: Step, rows: Ints | None) -> Step:
        """Reserve the ids of a file's documents `rows`, adding a prefix if they clash.

        For a file without text `rows` is None, and the file's id is reserved.
        """
        assert step.after
        row = step.after
        ids = [source.id_of(row.name)] if rows is None else self._ids_at(rows)
        holds_records = row.name and row.format and FORMATS[row.format].layout == Layout.RECORD
        label = source.prefix + as_text(row.name) if holds_records else as_text(source.path.name)
        prefix = self._ids.claim(ids, row.prefix if step.before else source.prefix, label)
        if prefix and rows is not None:
            self._rename(rows, [prefix + id for id in ids])
        return step._replace(after=row._replace(prefix=prefix))

    def _without_removed(self, source: Source, step: Step, place: int) -> tuple[Step, Ints]:
        """The step with its removals brought up to date, and the file's documents that remain."""
        rows = self._fresh.rows_of(place)
        row = step.after
        old = self._old
        self._wanted[rows] = True
        if not (old and row and row.removed and step.outcome == Outcome.READ):
            return step, rows
        documents = self._fresh.documents
        numbered = self._fresh.numbered[rows]
        candidates = [Candidate(id) for id in self._ids_at(rows)]
        indexed = []
        if numbered.any():
            found = _candidates(documents.take, rows, documents.texts.sizes(rows), "")
            candidates = [
                c._replace(is_numbered=n) for c, n in zip(found, numbered.tolist(), strict=True)
            ]
        if numbered.any() and step.before and not step.appended:
            stored = old.documents.of_files([row.key])
            indexed = _candidates(
                old.documents.table, stored, old.documents.sizes(stored), step.before.prefix
            )
        file_id = source.id_of(row.name)
        self._wanted[rows], removed = apply_removals(
            row.removed, file_id, candidates, indexed, step.has_new_reader
        )
        step = step if step.appended else step._replace(after=row._replace(removed=removed))
        return step, rows[self._wanted[rows]]

    def _ids_at(self, rows: Ints) -> list[str]:
        return list(map(self._names.__getitem__, rows.tolist()))

    def _rename(self, rows: Ints, ids: list[str]) -> None:
        for row, id in zip(rows.tolist(), ids, strict=True):
            self._names[row] = id
            self._is_renamed = True


def _candidates(
    table_of: Callable[[Ints], DocumentTable], documents: Ints, sizes: Ints, prefix: str
) -> list[Candidate]:
    """With their fingerprints. Few of their texts are unpacked at a time."""
    tables = (table_of(documents[a:b]) for a, b in slices(bounds_of(sizes), SLICE_BYTES))
    return [
        Candidate(id.removeprefix(prefix), fingerprints(text))
        for table in tables
        for id, text in zip(table.ids.tolist(), table.texts.tolist(), strict=True)
    ]
