"""The JSON API: each route's parameters, and the function that answers it."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

from lsi_cli.config import FILTERS
from lsi_cli.errors import SettingError
from lsi_cli.serve import overview
from lsi_cli.serve.completion import search_as_typed
from lsi_cli.serve.parameters import MAX_FILTERS, Parameter, flag, number, text, whole
from lsi_cli.serve.served import MAX_HITS, ServedIndex
from lsi_cli.serve.viewing import Viewed

MAX_MATCHES = 20  # in each hit
MAX_BYTE = 1 << 40  # beyond any text


class Route(NamedTuple):
    answer: Callable[..., Any]  # takes the index, and the parameters as keywords
    parameters: dict[str, Parameter]


def search(index: ServedIndex, q: str | None = None, prefix: bool = False, **given: Any) -> Any:
    settings = _settings(index, given)
    if q is None and not settings.keys() & {*FILTERS, "sort"}:
        raise SettingError("give the query as q, or a filter to list documents.")
    if prefix:
        return asdict(search_as_typed(index, q or "", settings))
    return asdict(index.search(q or "", **settings))


def similar(index: ServedIndex, id: str, **given: Any) -> Any:
    index.documents([id])
    return asdict(index.similar(id, **_settings(index, given)))


def document(
    index: ServedIndex, id: str, q: str = "", start: int | None = None, length: int | None = None
) -> Any:
    viewed = Viewed(index, id, q)
    return viewed.facts() | viewed.part(start, length)


def info(index: ServedIndex) -> Any:
    return asdict(index.info(rescan=False))


def facets(index: ServedIndex) -> Any:
    return overview.facets(index.reader)


def around(index: ServedIndex, id: list[str], q: str = "") -> Any:
    documents, searched = index.documents(id), index.understood(q).bag.terms
    return {
        "places": overview.places(index.reader, documents),
        "words": overview.related_words(index.reader, documents, searched),
    }


def _settings(index: ServedIndex, given: dict[str, Any]) -> dict[str, Any]:
    index.documents([*given.get("relevant", ()), *given.get("irrelevant", ())])
    return {"paths" if name == "path" else name: value for name, value in given.items()}


_ID = Parameter(str, is_required=True)
_LISTING = {
    "n": Parameter(whole(1, MAX_HITS)),
    "model": Parameter(text),
    "threshold": Parameter(number),
    **dict.fromkeys(["type", "path", "where"], Parameter(text, MAX_FILTERS)),
    **dict.fromkeys(["since", "until", "sort"], Parameter(text)),
    **dict.fromkeys(["relevant", "irrelevant"], Parameter(str, MAX_HITS)),
    **dict.fromkeys(["explain", "group_copies"], Parameter(flag)),
    "matches": Parameter(whole(1, MAX_MATCHES)),
}
_TYPED = {"q": Parameter(text), **dict.fromkeys(["prefix", "correct", "syntax"], Parameter(flag))}
_PART = {"start": Parameter(whole(0, MAX_BYTE)), "length": Parameter(whole(1, MAX_BYTE))}

ROUTES = {
    "/api/search": Route(search, _TYPED | _LISTING),
    "/api/similar": Route(similar, {"id": _ID} | _LISTING),
    "/api/document": Route(document, {"id": _ID, "q": Parameter(text)} | _PART),
    "/api/info": Route(info, {}),
    "/api/facets": Route(facets, {}),
    "/api/around": Route(around, {"id": _ID._replace(most=MAX_HITS), "q": Parameter(text)}),
}
