"""The web application: check who asks, then give a file of the page or an answer of the API."""

import json
import logging
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from lsi_cli.errors import InputError, LsiError, SettingError, naming
from lsi_cli.progress import listener
from lsi_cli.serve.access import Access
from lsi_cli.serve.deadline import run_within
from lsi_cli.serve.originals.files import ChangedFileError, NoOriginalError
from lsi_cli.serve.originals.isolation import UnshowableError
from lsi_cli.serve.parameters import read_parameters
from lsi_cli.serve.routes import ROUTES, Route
from lsi_cli.serve.served import ServedIndex, UnknownIdError

MAX_SECONDS = 10.0  # for one request, its wait for a thread included
THREADS = 4  # enough that a slow request holds up no other; more only contend for the interpreter
FILE_THREADS = 2  # for the routes that open files, which must not hold up searches

STATUSES: dict[type[LsiError], int] = {  # the first that fits
    UnknownIdError: 404,
    NoOriginalError: 404,
    ChangedFileError: 409,
    UnshowableError: 422,
    InputError: 400,
    SettingError: 400,
    LsiError: 503,  # the index is gone or damaged, and may be built anew
}

PAGE = Path(__file__).with_name("page")
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
MEDIA_TYPES[".svg"] = "image/svg+xml"
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-DNS-Prefetch-Control": "off",  # for the links in a document
}


class App:
    def __init__(self, index: ServedIndex, access: Access) -> None:
        self._index = index
        self._access = access
        self._threads = ThreadPoolExecutor(THREADS, initializer=_ignore_notices)
        self._file_threads = ThreadPoolExecutor(FILE_THREADS, initializer=_ignore_notices)
        # Read once, so that no path of a request ever reaches the file system.
        self._files = {
            f"/{file.name}".replace("/index.html", "/"): (file.read_bytes(), media_type)
            for file in PAGE.iterdir()
            if (media_type := MEDIA_TYPES.get(file.suffix))
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        response = await self._respond(Request(scope))
        response.headers.update(HEADERS)
        await response(scope, receive, send)

    async def _respond(self, request: Request) -> Response:
        path = request.scope["path"]
        headers = request.headers
        if not self._access.admits_host(host := headers.get("host", "")):
            return _error(403, "this Host is not ours. Use the address that `lsi serve` printed.")
        if not self._access.admits_origin(headers.get("origin"), host):
            return _error(403, "requests from another Origin are refused.")
        if request.method not in ("GET", "HEAD"):
            return _error(405, "only GET is served.", {"Allow": "GET, HEAD"})
        if path in self._files:  # they hold nothing of the user's
            content, media_type = self._files[path]
            return Response(content, media_type=media_type)
        if not self._access.admits_token(headers.get("authorization", "")):
            message = "send the token that `lsi serve` printed, as `Authorization: Bearer TOKEN`."
            return _error(401, message, {"WWW-Authenticate": "Bearer"})
        if path not in ROUTES:
            return _error(404, f"no such route. The routes are {', '.join(ROUTES)}.")
        route = ROUTES[path]
        if route.opens_files and not self._index.gives_originals:
            return _error(403, "this server gives no files: it was started with --no-originals.")
        threads = self._file_threads if route.opens_files else self._threads
        work = partial(self._answer, route, request.scope["query_string"])
        try:
            return await run_within(MAX_SECONDS, threads, work)
        except TimeoutError:
            return _error(503, f"no answer within {MAX_SECONDS:g} seconds. Ask for less.")

    def _answer(self, route: Route, query: bytes) -> Response:
        try:
            given = read_parameters(query, route.parameters)
            with naming(flags=True):  # a remedy is for whoever runs lsi, as `--ocr` is
                answer = route.answer(self._index.newest(), **given)
            return answer if isinstance(answer, Response) else _json(answer)
        except LsiError as error:
            status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
            return _error(status, str(error))
        except Exception as error:
            logging.getLogger("lsi_cli").exception("a request failed")
            return _error(500, f"unexpected {type(error).__name__}. Try `lsi check`.")


def _ignore_notices() -> None:
    """They would put what people search for into the server's log."""
    listener.set(lambda message: None)


def _json(value: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(json.dumps(value, allow_nan=False), status, headers, "application/json")


def _error(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    return _json({"error": message}, status, headers)
