"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import overload

from lsi_cli.search.context import Search
from lsi_cli.search.ranking import listed
from lsi_cli.search.snippets import excerpts
from lsi_cli.sources.catalog import NO_FILE, shown_path
from lsi_cli.sources.records import Layout


@dataclass(frozen=True)
class Hit:
    rank: int
    id: str
    path: str | None  # opens from the current folder; None for a document without a file
    line: int | None
    page: int | None
    title: str
    score: float
    cosine: float  # in the reduced space
    snippet: str
    title_marks: list[tuple[int, int]]  # the matching words, as character ranges
    snippet_marks: list[tuple[int, int]]
    related: bool  # it shares no word with the query
    record: bool  # it is one of many in its file
    stale: bool  # its file has changed or gone since it was indexed


@dataclass(frozen=True)
class Results(Sequence[Hit]):
    """The hits, best first. It can be used as a list of them."""

    query: str
    model: str
    unknown_terms: list[str]
    stop_words: list[str]  # those that the query had
    hits: list[Hit]

    def __len__(self) -> int:
        return len(self.hits)

    @overload
    def __getitem__(self, position: int) -> Hit: ...
    @overload
    def __getitem__(self, position: slice) -> list[Hit]: ...
    def __getitem__(self, position: int | slice) -> Hit | list[Hit]:
        return self.hits[position]


def find_hits(search: Search) -> list[Hit]:
    documents, scores = listed(search)
    if not len(documents):
        return []
    snapshot, catalog = search.snapshot, search.snapshot.catalog
    cosines = search.projection.cosines(documents) * search.cosine_scale
    if search.settings.model == "lsi":
        cosines = scores  # the same, but for the last digit

    @cache
    def is_stale(file: int) -> bool:
        return not snapshot.files[file].holds(snapshot.path_of(snapshot.files[file]))

    hits = []
    for position, document in enumerate(documents.tolist()):
        title, snippet, offset = excerpts(snapshot, document, search.query.terms, search.weights)
        if part := int(catalog.parts[document]):
            title, _, _ = excerpts(snapshot, document - part, search.query.terms, search.weights)
        file = int(catalog.files[document])
        row = None if file == NO_FILE else snapshot.files[file]
        layout = row.layout if row else Layout.FLOW
        before = catalog.texts.view(document)[:offset]
        line = page = None
        if layout == Layout.RECORD:
            line = int(catalog.lines[document])
        elif layout == Layout.LINES:
            line = int(catalog.lines[document]) + before.tobytes().count(b"\n")
        elif layout == Layout.PAGES:
            page = int(catalog.lines[document]) + before.tobytes().count(b"\f")
        hits.append(
            Hit(
                rank=position + 1,
                id=catalog.ids[document],
                path=shown_path(snapshot.path_of(row)) if row else None,
                line=line,
                page=page,
                title=title.text,
                score=round(float(scores[position]), 6),
                cosine=round(float(cosines[position]), 6),
                snippet=snippet.text,
                title_marks=title.marks,
                snippet_marks=snippet.marks,
                related=not search.matches[document],
                record=layout == Layout.RECORD,
                stale=row is not None and is_stale(file),
            )
        )
    return hits
