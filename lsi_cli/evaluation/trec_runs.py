"""TREC run files: `query Q0 document rank score tag` on each line, or a `#` comment."""

import re
from collections.abc import Iterable
from urllib.parse import quote

import numpy as np

from lsi_cli.config import StrPath
from lsi_cli.documents.records import MalformedError
from lsi_cli.errors import InputError, counted
from lsi_cli.evaluation.topics import Joined, match_ids
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice
from lsi_cli.search.ranking import NOTHING, Rankings


def column(id: str) -> str:
    """An id without white space, which would start another column."""
    return id if id.isalnum() else re.sub(r"\s", lambda space: quote(space[0]), id)


def run_lines(query: str, hits: Iterable[tuple[str, float]], tag: str) -> str:
    start, tag = f"{column(query)} Q0", column(tag)
    # Nine digits tell any two float32 apart, so ties stay as they were.
    return "".join(
        [
            f"{start} {column(id)} {rank} {score:.9g} {tag}\n"
            for rank, (id, score) in enumerate(hits, 1)
        ]
    )


def read_run(path: StrPath, joined: Joined) -> tuple[Rankings, list[str]]:
    """Another system's rankings for the topics, and the names of the documents in them."""
    by_query = _parse(path)
    rows = match_ids(by_query, [column(topic.id) for topic in joined.topics])
    if not rows:
        raise InputError(f"{path} has none of the judged queries, such as '{joined.topics[0].id}'.")
    if len(rows) < len(joined.topics):
        missing = counted(len(joined.topics) - len(rows), "judged query", "judged queries")
        notice(f"{path} lacks {missing}, scored as 0. Are its query ids those of the judgments?")

    names = list(joined.names)
    mentioned = dict.fromkeys(name for query in rows for name in by_query[query])
    numbers = match_ids(mentioned, list(map(column, names)))
    if strangers := [name for name in mentioned if name not in numbers]:
        notice(
            f"{path} names {counted(len(strangers), 'unknown document')}, such as '{strangers[0]}'."
        )
        numbers |= {name: len(names) + position for position, name in enumerate(strangers)}
    shape = len(joined.topics), max(len(by_query[query]) for query in rows)
    rankings = Rankings(np.full(shape, NOTHING, np.int32), np.zeros(shape, np.float32))
    for query, row in rows.items():
        ordered = sorted(((score, name) for name, score in by_query[query].items()), reverse=True)
        rankings.documents[row, : len(ordered)] = [numbers[name] for _, name in ordered]
        rankings.scores[row, : len(ordered)] = [score for score, _ in ordered]
    return rankings, names + strangers


def _parse(path: StrPath) -> dict[str, dict[str, float]]:
    by_query: dict[str, dict[str, float]] = {}
    for number, line in SourceFile.named(path).lines():
        if not (cells := line.strip("\x1a").split()) or cells[0].startswith("#"):
            continue
        if cells[6:] and cells[6].startswith("#"):
            del cells[6:]
        try:
            query, _, document, _, score, _ = cells
            if not abs(float(score)) < 1e38:
                raise ValueError
        except ValueError:
            raise MalformedError(
                path, number, "expected: query Q0 document rank score tag."
            ) from None
        if document in by_query.setdefault(query, {}):
            raise MalformedError(path, number, f"query {query} lists document {document} twice.")
        by_query[query][document] = float(score)
    return by_query
