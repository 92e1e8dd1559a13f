"""The JSON API: each route's parameters, and the function that answers it."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from lsi_cli.config import FILTERS
from lsi_cli.errors import SettingError
from lsi_cli.search.models import MODELS
from lsi_cli.search.present.explain import meanings
from lsi_cli.search.present.results import Results
from lsi_cli.search.query.syntax import TEXT_FIELDS, Node
from lsi_cli.serve import file_routes, overview
from lsi_cli.serve.completion import search_as_typed
from lsi_cli.serve.facets import facets, folder_counts, type_counts
from lsi_cli.serve.originals.files import inner_path
from lsi_cli.serve.parameters import MAX_FILTERS, Parameter, flag, number, text, whole
from lsi_cli.serve.served import MAX_HITS, ServedIndex
from lsi_cli.serve.viewing import Viewed
from lsi_cli.serve.views.kinds import view_of
from lsi_cli.serve.views.pictures import MOST_WIDTH

MAX_MATCHES = 20  # in each hit
MAX_OFFSET = 1000  # the hits before it are found too, and dropped
MAX_COUNT = 1 << 40  # beyond the bytes of any text, and the pages of any file
USUAL_HITS = 10


class Route(NamedTuple):
    answer: Callable[..., Any]  # takes the index and the parameters; gives JSON or a Response
    parameters: dict[str, Parameter]
    opens_files: bool = False


def search(
    index: ServedIndex, q: str | None = None, prefix: bool = False, offset: int = 0, **given: Any
) -> Any:
    settings = _settings(index, given, offset)
    if q is None and not settings.keys() & {*FILTERS, "sort"}:
        raise SettingError("give the query as q, or a filter to list documents.")
    if prefix:
        return _json_from_offset(offset, search_as_typed(index, q or "", settings))
    return _json_from_offset(offset, index.search(q or "", **settings))


def similar(index: ServedIndex, id: str, offset: int = 0, **given: Any) -> Any:
    return _json_from_offset(offset, index.like(id, **_settings(index, given, offset)))


def document(
    index: ServedIndex,
    id: str,
    q: str = "",
    start: int | None = None,
    length: int | None = None,
    **place: int,
) -> Any:
    """A document's facts, and a part of its text with the words of the query `q` marked."""
    viewed = Viewed(index, id, q, **place)
    facts = viewed.facts()
    file = viewed.document.file
    inner = inner_path(index.reader, viewed.document)
    return (
        facts
        | viewed.part(start, length)
        | {
            "full_path": index.reader.metadata.location_of(file.key) if file else None,
            "inner_path": inner or None,
            "view": view_of(id, facts["type"]),
            "has_original": index.gives_originals and inner is not None,
        }
    )


def info(index: ServedIndex) -> Any:
    """The description of the index, without a look at its sources."""
    return asdict(index.info(rescan=False))


def choices(index: ServedIndex) -> Any:
    """What the page's menus offer: types, folders, fields and models."""
    has_encoder = index.reader.windows is not None
    models = {name: m.summary for name, m in MODELS.items() if has_encoder or not m.needs_encoder}
    return facets(index.reader) | {"models": models, "meanings": meanings()}


def counts(index: ServedIndex, q: str = "", **given: Any) -> Any:
    """A type's count heeds every filter but that of types, and likewise a folder's."""
    settings = _settings(index, given)
    reader = index.reader

    def matching(ignored: str) -> Any:
        rest = {name: value for name, value in settings.items() if name != ignored}
        return index.matching(q, **rest, sort="name")  # with which an empty query lists all

    return {
        "total": int(np.count_nonzero(matching(""))),
        "types": type_counts(reader, matching("type")),
        "folders": folder_counts(reader, matching("paths")),
        "filters": _typed_filters(index.understood(q, **settings).analysis.tree),
    }


def around(index: ServedIndex, id: list[str], q: str = "") -> Any:
    """A map of these documents, and words related to them."""
    documents = index.documents(id)
    searched = index.understood(q).bag.terms
    return {
        "places": overview.places(index.reader, documents),
        "words": overview.related_words(index.reader, documents, searched),
    }


def _settings(index: ServedIndex, given: dict[str, Any], offset: int = 0) -> dict[str, Any]:
    """A request's parameters as keywords of `Index.search`. An unknown marked id is an error."""
    index.documents([*given.get("relevant", ()), *given.get("irrelevant", ())])
    more = {"n": offset + given.get("n", USUAL_HITS)} if offset else {}
    return {"paths" if name == "path" else name: value for name, value in given.items()} | more


def _json_from_offset(offset: int, results: Results) -> Any:
    return asdict(replace(results, hits=results.hits[offset:]))


def _typed_filters(node: Node, is_excluded: bool = False) -> list[dict[str, Any]]:
    """Each `name:value` filter in a query's tree, and whether it is negated."""
    if node.kind == "field" and node.text not in TEXT_FIELDS:
        value = " ".join(leaf.text for leaf in node.walk() if not leaf.children)
        return [{"name": node.text, "value": value, "excluded": is_excluded}]
    is_excluded ^= node.kind == "not"
    return [found for child in node.children for found in _typed_filters(child, is_excluded)]


_ID = {"id": Parameter(str, is_required=True)}
_QUERY = {"q": Parameter(text)}
_READING = _QUERY | dict.fromkeys(["correct", "syntax"], Parameter(flag))
_FILTERS = {
    **dict.fromkeys(["type", "path", "where"], Parameter(text, MAX_FILTERS)),
    **dict.fromkeys(["since", "until", "model"], Parameter(text)),
}
_LISTING = _FILTERS | {
    "n": Parameter(whole(1, MAX_HITS)),
    "offset": Parameter(whole(0, MAX_OFFSET)),
    "threshold": Parameter(number),
    "sort": Parameter(text),
    **dict.fromkeys(["relevant", "irrelevant"], Parameter(str, MAX_HITS)),
    **dict.fromkeys(["explain", "group_copies", "group_threads"], Parameter(flag)),
    "matches": Parameter(whole(1, MAX_MATCHES)),
}
_COUNT = Parameter(whole(1, MAX_COUNT))
_PART = {"start": Parameter(whole(0, MAX_COUNT)), "length": _COUNT}
_PLACE = {"line": _COUNT, "page": _COUNT}
_PICTURE = {"page": _COUNT, "width": Parameter(whole(16, MOST_WIDTH))}

ROUTES = {
    "/api/search": Route(search, _READING | _LISTING | {"prefix": Parameter(flag)}),
    "/api/similar": Route(similar, _ID | _LISTING),
    "/api/counts": Route(counts, _READING | _FILTERS),
    "/api/document": Route(document, _ID | _QUERY | _PLACE | _PART),
    "/api/info": Route(info, {}),
    "/api/facets": Route(choices, {}),
    "/api/around": Route(around, _QUERY | {"id": Parameter(str, MAX_HITS, is_required=True)}),
    "/api/original": Route(file_routes.original, _ID | {"attachment": _COUNT}, opens_files=True),
    "/api/page": Route(file_routes.page, _ID | _QUERY | _PICTURE, opens_files=True),
    "/api/view": Route(file_routes.view, _ID | _QUERY | _PLACE, opens_files=True),
}
