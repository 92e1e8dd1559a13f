"""Join queries, judgments and the index's documents, whose ids need not be spelt alike."""

import posixpath
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lsi_cli.errors import InputError, choose, counted, first_few, option_name
from lsi_cli.evaluation.judgments import Judgments
from lsi_cli.progress import notice
from lsi_cli.search.ranking import NOTHING

JOINS = {"auto": "", "id": "by the ids in the query file", "position": "by position, from 1"}
_SAMPLE = 40  # queries that are searched to tell the two joins apart


class JudgedQuery(NamedTuple):
    """A query with its judgments, which TREC calls a topic."""

    id: str  # as the judgments spell it
    text: str
    grades: dict[int, int]  # by document number, which is a position in `JoinedTopics.names`
    ignored: int = NOTHING  # a document that is left out of its rankings


JoinQuality = Callable[[list[JudgedQuery]], float]
"""The mean average precision of a quick search for these queries, from 0 to 1."""


class JoinedTopics(NamedTuple):
    """The judged queries, with their documents numbered as in the index."""

    topics: list[JudgedQuery]
    names: list[str]  # every document's id, as the judgments spell it; then those that are missing
    origin: str = ""  # the files that all this came from, for a report to name
    level: int = 1  # the least grade that is relevant


def join(
    queries: dict[str, str], judgments: Judgments, ids: list[str], how: str, quality: JoinQuality
) -> JoinedTopics:
    """Pair each judged query with its text, and each judged document with its number.

    `ids` are those of the index's documents, and `how` is a key of JOINS.
    """
    choose(JOINS, how, "join")
    judged = list(dict.fromkeys(name for grades in judgments.values() for name in grades))
    documents = match_ids(judged, ids)
    unknown = [name for name in judged if name not in documents]
    if not documents:
        raise InputError(
            f"no judged document is in the index: the judgments name '{judged[0]}', and the index "
            f"has ids such as '{ids[0]}'. Check the index, and {option_name('qrels_format')}."
        )
    numbers = documents | {name: len(ids) + position for position, name in enumerate(unknown)}

    texts = list(queries.values())
    by_id = match_ids(judgments, list(queries))
    by_position = match_ids(judgments, [str(n + 1) for n in range(len(queries))])

    def topics(positions: dict[str, int]) -> list[JudgedQuery]:
        return [
            JudgedQuery(
                id, texts[position], {numbers[name]: g for name, g in judgments[id].items()}
            )
            for id, position in positions.items()
        ]

    if how == "auto":
        how = _detect_join(by_id, by_position, len(judgments), lambda some: quality(topics(some)))
    positions = by_position if how == "position" else by_id
    if not positions:
        raise InputError(
            f"no judged query is in the query file: the judgments name '{next(iter(judgments))}', "
            f"and the queries have ids such as '{next(iter(queries))}'. "
            f"Check the files, or use {option_name('join', 'position')}."
        )
    if len(set(positions.values())) < len(positions):
        twice = Counter(positions.values()).most_common(1)[0][0]
        spellings = " and ".join(f"'{id}'" for id in positions if positions[id] == twice)
        raise InputError(f"the judgments spell one query in two ways, {spellings}. Use one.")
    _warn_of_unknown(judgments, [id for id in judgments if id not in positions], unknown)
    names = list(ids)
    for name, document in documents.items():
        names[document] = name
    return JoinedTopics(topics(positions), names + unknown)


def ignoring_self(joined: JoinedTopics) -> JoinedTopics:
    """Leave out of each ranking the document with the query's id, as ArguAna needs."""
    numbers = {name: number for number, name in enumerate(joined.names)}
    topics = [topic._replace(ignored=numbers.get(topic.id, NOTHING)) for topic in joined.topics]
    if all(topic.ignored == NOTHING for topic in topics):
        notice(f"no document has a query's id, so {option_name('ignore_self')} leaves none out.")
    if lost := [t.id for t in topics if t.grades.get(t.ignored, 0) >= joined.level]:
        notice(
            f"{option_name('ignore_self')} leaves out a relevant document for "
            f"{counted(len(lost), 'query', 'queries')} ({first_few(lost)}). "
            "Do the ids agree only by chance?"
        )
    return joined._replace(topics=topics)


def _detect_join(
    by_id: dict[str, int],
    by_position: dict[str, int],
    judged_count: int,
    quality: Callable[[dict[str, int]], float],
) -> str:
    """Whether the judgments name queries by "id" or, as Cranfield's do, by "position".

    `by_id` and `by_position` map a judged id to a position in the query file. Where they disagree,
    both are tried in a search, and "position" must find clearly more.
    """
    disputed = [id for id in by_position if by_id.get(id) != by_position[id]][-_SAMPLE:]
    if not disputed:
        return "id"
    position_quality = quality({id: by_position[id] for id in disputed})
    if same_by_id := {id: by_id[id] for id in disputed if id in by_id}:
        needed = 2 * quality(same_by_id)
    else:
        needed = quality(dict(list(by_id.items())[-_SAMPLE:])) / 2
    if position_quality <= needed + 0.1:
        return "id"
    if len(by_id) < len(by_position) == judged_count:
        notice(
            "the judgments number the queries by position, not by the ids in the query file: "
            "joined by position."
        )
        return "position"
    raise InputError(
        f"the judgments for query {disputed[-1]} may mean the query at that position, not the one "
        f"with that id. Say which with {option_name('join', 'position')} "
        f"or {option_name('join', 'id')}."
    )


def _warn_of_unknown(judgments: Judgments, queries: list[str], documents: list[str]) -> None:
    if queries:
        rows = sum(len(judgments[id]) for id in queries)
        notice(
            f"left out {counted(rows, 'judgment')} of {counted(len(queries), 'query', 'queries')} "
            f"that the query file lacks ({first_few(queries)})."
        )
    if documents:
        missing = set(documents)
        rows = sum(name in missing for grades in judgments.values() for name in grades)
        notice(
            f"the index lacks {counted(len(documents), 'judged document')} "
            f"({first_few(documents)}), named in {counted(rows, 'judgment')}: "
            "they count as not found."
        )


def match_ids(names: Iterable[str], ids: list[str]) -> dict[str, int]:
    """Each name's position in `ids`, for the names that are there.

    Without an exact match, "007" finds "7" and "7" finds "7.txt", if only one id fits.
    """
    exact = {id: position for position, id in enumerate(ids)}
    found = {name: exact.get(name) for name in names}
    for loosen in (_unpadded, _without_extension):
        if missing := [name for name, position in found.items() if position is None]:
            keys: dict[str, int | None] = {}
            for position, key in enumerate(map(loosen, ids)):
                keys[key] = None if key in keys else position
            found |= {name: keys.get(_unpadded(name)) for name in missing}
    return {name: position for name, position in found.items() if position is not None}


def _unpadded(id: str) -> str:
    return (id.lstrip("0") or "0") if id.isdecimal() else id


def _without_extension(id: str) -> str:
    """ "007.txt" gives "7". The end of "1.2" is no extension."""
    return _unpadded(id if id.rpartition(".")[2].isdecimal() else posixpath.splitext(id)[0])
