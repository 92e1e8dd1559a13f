"""A renamed file is not read: its stored documents come in again under new ids."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Strings, bounds_of, slices
from lsi_cli.documents.table import DocumentTable
from lsi_cli.indexing.plan.removals import renamed_id
from lsi_cli.indexing.plan.steps import Outcome, Plan
from lsi_cli.store.reader import IndexReader


class _Rename(NamedTuple):
    place: int  # of the new name, among the plan's steps
    prefix: str  # that the stored ids have
    old_id: str
    new_id: str

    def of(self, stored_id: str) -> str:
        return renamed_id(stored_id.removeprefix(self.prefix), self.old_id, self.new_id)


def carried(plan: Plan, old: IndexReader, size: int) -> Iterator[tuple[DocumentTable, Ints]]:
    """The stored documents of the renamed files, about `size` bytes at a time.

    Yields a table whose ids are the new ones, without a prefix yet, and for each of its documents
    the index of its file in `plan.steps`.
    """
    by_origin = {
        origin.key: _Rename(
            place,
            origin.prefix,
            old.metadata.sources[origin.source].id_of(origin.name),
            plan.sources[number].id_of(name),
        )
        for place, ((number, name), step) in enumerate(plan.steps.items())
        if step.outcome == Outcome.RENAMED and (origin := step.origin)
    }
    if not by_origin:
        return
    documents = old.documents.of_files(list(by_origin))
    files = old.documents.files_of(documents)
    for first, end in slices(bounds_of(old.documents.sizes(documents)), size):
        table = old.documents.table(documents[first:end])
        renames = [by_origin[files.files[place]] for place in files.places[first:end].tolist()]
        ids = Strings.of(map(_Rename.of, renames, table.ids.tolist()))
        yield replace(table, ids=ids), np.array([rename.place for rename in renames], np.int32)
