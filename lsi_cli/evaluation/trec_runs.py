"""TREC run files: `query Q0 document rank score tag` on each line, or a `#` comment.

MS MARCO's runs, which are read too, have only `query document rank`.
"""

import re
from collections.abc import Iterable
from urllib.parse import quote

import numpy as np

from lsi_cli.config import StrPath
from lsi_cli.documents.records import MalformedError
from lsi_cli.errors import InputError, counted
from lsi_cli.evaluation.topics import JoinedTopics, match_ids
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice
from lsi_cli.search.ranking import NOTHING, Rankings

TREC_COLUMNS = "query Q0 document rank score tag"
MS_MARCO_COLUMNS = "query document rank"


def escaped_id(id: str) -> str:
    """The id with its white space as %20 and the like, so that it stays one column."""
    return id if id.isalnum() else re.sub(r"\s", lambda space: quote(space[0]), id)


def run_lines(query: str, hits: Iterable[tuple[str, float]], tag: str) -> str:
    """One query's lines of a TREC run. `hits` are ids and scores, best first."""
    start = f"{escaped_id(query)} Q0"
    tag = escaped_id(tag)
    # Nine digits tell any two float32 apart, so ties stay as they were.
    return "".join(
        [
            f"{start} {escaped_id(id)} {rank} {score:.9g} {tag}\n"
            for rank, (id, score) in enumerate(hits, 1)
        ]
    )


def read_run(
    path: StrPath, joined: JoinedTopics, needs_scores: bool = False
) -> tuple[Rankings, list[str]]:
    """Another system's rankings for the topics, and the names of the documents in them."""
    by_query = _parse(path, needs_scores)
    rows = match_ids(by_query, [escaped_id(topic.id) for topic in joined.topics])
    if not rows:
        raise InputError(f"{path} has none of the judged queries, such as '{joined.topics[0].id}'.")
    if len(rows) < len(joined.topics):
        missing = counted(len(joined.topics) - len(rows), "judged query", "judged queries")
        notice(f"{path} lacks {missing}, scored as 0. Are its query ids those of the judgments?")

    names = list(joined.names)
    mentioned = dict.fromkeys(name for query in rows for name in by_query[query])
    numbers = match_ids(mentioned, list(map(escaped_id, names)))
    if unknown := [name for name in mentioned if name not in numbers]:
        notice(f"{path} names {counted(len(unknown), 'unknown document')}, such as '{unknown[0]}'.")
        numbers |= {name: len(names) + position for position, name in enumerate(unknown)}
    shape = len(joined.topics), max(len(by_query[query]) for query in rows)
    rankings = Rankings(np.full(shape, NOTHING, np.int32), np.zeros(shape, np.float32))
    for query, row in rows.items():
        ordered = sorted(((score, name) for name, score in by_query[query].items()), reverse=True)
        rankings.documents[row, : len(ordered)] = [numbers[name] for _, name in ordered]
        rankings.scores[row, : len(ordered)] = [score for score, _ in ordered]
    return rankings, names + unknown


def _parse(path: StrPath, needs_scores: bool) -> dict[str, dict[str, float]]:
    """Scores by query and document. Without scores, the negated ranks stand in."""
    by_query: dict[str, dict[str, float]] = {}
    has_scores: bool | None = None
    for number, line in SourceFile.named(path).lines():
        if not (cells := line.strip("\x1a").split()) or cells[0].startswith("#"):
            continue
        if has_scores is None:
            has_scores = len(cells) != len(MS_MARCO_COLUMNS.split())
        try:
            query, document, score = _scored_row(cells) if has_scores else _ranked_row(cells)
        except ValueError:
            expected = TREC_COLUMNS if has_scores else MS_MARCO_COLUMNS
            other = f"; or {MS_MARCO_COLUMNS}" if has_scores and not by_query else ""
            raise MalformedError(path, number, f"expected: {expected}{other}.") from None
        if document in by_query.setdefault(query, {}):
            raise MalformedError(path, number, f"query {query} lists document {document} twice.")
        by_query[query][document] = score
    if has_scores is False:
        _check_ranks(path, by_query, needs_scores)
    return by_query


def _scored_row(cells: list[str]) -> tuple[str, str, float]:
    has_comment = cells[6:] and cells[6].startswith("#")
    query, _, document, _, score, _ = cells[:6] if has_comment else cells
    if not abs(float(score)) < 1e38:  # as float32 holds
        raise ValueError
    return query, document, float(score)


def _ranked_row(cells: list[str]) -> tuple[str, str, float]:
    query, document, rank = cells
    if not re.fullmatch(r"[0-9]{1,7}(\.0+)?", rank):  # pandas writes ranks as 1.0
        raise ValueError
    return query, document, -float(rank)


def _check_ranks(path: StrPath, by_query: dict[str, dict[str, float]], needs_scores: bool) -> None:
    """Refuse a third column that holds scores or grades, which would rank the wrong way round."""
    if needs_scores:
        raise InputError(f"{path} has ranks and no scores, so no threshold applies to it.")
    for query, negated in by_query.items():
        if max(negated.values()) < -1 or len(set(negated.values())) < len(negated):
            raise InputError(
                f"the third column of {path} is no rank: for query {query} it must start at 1, "
                f"and not repeat. A run with scores has the columns {TREC_COLUMNS}."
            )
