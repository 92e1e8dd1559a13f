"""Documents with their texts compressed: those of a segment, or those that were just read."""

import numpy as np

from lsi_cli.arrays import Ints, Strings, bundle
from lsi_cli.documents.table import DocumentTable
from lsi_cli.spill import SpillStore, StringsWriter
from lsi_cli.store.format.texts import DETAILS_BLOCK, Texts, TextsWriter


@bundle
class DocumentStore:
    """As a DocumentTable, but its texts and details may be compressed."""

    ids: Strings
    texts: Texts
    details: Texts
    titles: Ints
    lines: Ints
    layouts: Ints

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Ints) -> DocumentTable:
        """These documents, unpacked."""
        return DocumentTable(
            ids=self.ids.take(rows),
            texts=self.texts.take(rows),
            details=self.details.take(rows),
            titles=self.titles[rows].astype(np.int64),
            lines=self.lines[rows].astype(np.int64),
            layouts=self.layouts[rows],
        )


class DocumentWriter:
    """Builds a DocumentStore from batches of documents."""

    def __init__(self, spill: SpillStore) -> None:
        empty = DocumentTable.of([])
        self._ids = StringsWriter(spill)
        self._texts = TextsWriter(spill)
        self._details = TextsWriter(spill, DETAILS_BLOCK)
        self._titles = spill.writer(empty.titles)
        self._lines = spill.writer(empty.lines)
        self._layouts = spill.writer(empty.layouts)

    def append(self, table: DocumentTable) -> None:
        self._ids.append(table.ids)
        self._texts.append(table.texts)
        self._details.append(table.details)
        self._titles.append(table.titles)
        self._lines.append(table.lines)
        self._layouts.append(table.layouts)

    def finish(self) -> DocumentStore:
        return DocumentStore(
            ids=self._ids.finish(),
            texts=self._texts.finish(),
            details=self._details.finish(),
            titles=self._titles.finish(),
            lines=self._lines.finish(),
            layouts=self._layouts.finish(),
        )
