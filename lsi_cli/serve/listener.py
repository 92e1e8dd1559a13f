"""The socket, the token, and the HTTP server."""

import errno
import ipaddress
import os
import re
import secrets
import socket
from typing import Self
from urllib.parse import quote

import uvicorn

from lsi_cli.errors import LsiError, SettingError
from lsi_cli.serve.access import Access
from lsi_cli.serve.app import App
from lsi_cli.serve.served import ServedIndex

USUAL_PORT = 8573  # the same each time, so that bookmarks last
TOKEN_BYTES = 24  # beyond guessing
CLOSING_SECONDS = 2  # for requests that are under way when the server is stopped


class Listener:
    """It listens from the start, so its address can be told before it serves."""

    def __init__(self, host: str, port: int | None, token: str | None) -> None:
        if token and not re.fullmatch(r"[!-~]+", token):
            raise SettingError("LSI_TOKEN must be printable ASCII, without spaces.")
        self.token = token or secrets.token_urlsafe(TOKEN_BYTES)
        self._host = host
        self._socket = _listening(host, port)
        address, self._port = self._socket.getsockname()[:2]
        self._address = ipaddress.ip_address(address)
        self.is_loopback = self._address.is_loopback

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._socket.close()

    @property
    def url(self) -> str:
        host = socket.gethostname() if self._address.is_unspecified else self._host
        host = f"[{host}]" if ":" in host else host
        return f"http://{host}:{self._port}/?token={quote(self.token, safe='')}"

    def serve(self, index: ServedIndex) -> None:
        """Until SIGINT or SIGTERM."""
        names = {"localhost", self._host.lower()}
        if not self.is_loopback:
            names |= {socket.gethostname().lower(), f"{socket.gethostname().lower()}.local"}
        config = uvicorn.Config(
            App(index, Access(self.token, frozenset(names), self.is_loopback)),
            lifespan="off",
            ws="none",
            log_level="error",
            access_log=False,  # it would hold the queries and the token
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=CLOSING_SECONDS,
        )
        uvicorn.Server(config).run([self._socket])


def _listening(host: str, port: int | None) -> socket.socket:
    """A bound socket. Without a `port`, the usual one, or any free one if that is taken."""
    wanted = USUAL_PORT if port is None else port
    try:
        family, *_, address = socket.getaddrinfo(host, wanted, type=socket.SOCK_STREAM)[0]
        listening = socket.create_server(address[:2], family=family)
    except (socket.gaierror, UnicodeError):
        raise SettingError(f"'{host}' is no address of this machine.") from None
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return _listening(host, 0)
        cause = os.strerror(error.errno) if error.errno else error
        raise LsiError(f"cannot listen on {host}, port {wanted}: {cause}.") from None
    # Else each answer's body waits some 40 ms for the client to acknowledge its headers.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening
