"""Who may ask: a client that has the token, and is no page of another site."""

import hmac
import ipaddress
import re
from typing import NamedTuple

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")


class Access(NamedTuple):
    token: str
    names: frozenset[str]  # of this machine, in lower case
    is_loopback: bool

    def admits_host(self, header: str) -> bool:
        """Whether the Host header names this machine. This guards against DNS rebinding."""
        if not (match := _HOST.fullmatch(header.lower())):
            return False
        name = match[1] or match[2]
        try:
            return ipaddress.ip_address(name).is_loopback or not self.is_loopback
        except ValueError:
            return name in self.names

    def admits_origin(self, origin: str | None, host: str) -> bool:
        return origin is None or origin.lower() == f"http://{host.lower()}"

    def admits_token(self, authorization: str) -> bool:
        scheme, _, token = authorization.partition(" ")
        is_ours = hmac.compare_digest(token.strip().encode(), self.token.encode())
        return scheme.lower() == "bearer" and is_ours
