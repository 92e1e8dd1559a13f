"""Real processes of lsi, and patience with them."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import pytest

PATIENCE = 60  # seconds; only a failing test waits so long


@contextmanager
def running(*arguments, **options):
    """It must then stop cleanly on SIGTERM."""
    command = [sys.executable, "-m", "lsi_cli", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
            process.terminate()
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)


class Server(NamedTuple):
    url: str
    token: str

    def request(self, target, headers=None, method="GET"):
        headers = {"Authorization": f"Bearer {self.token}"} | (headers or {})
        with closing(HTTPConnection("127.0.0.1", urlsplit(self.url).port, PATIENCE)) as connection:
            connection.request(method, target, headers=headers)
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def get(self, route, **parameters):
        status, body, _ = self.request(f"/api/{route}?{urlencode(parameters, doseq=True)}")
        assert status == 200, body
        return json.loads(body)

    def ids(self, q, **parameters):
        return [hit["id"] for hit in self.get("search", q=q, **parameters)["hits"]]


@contextmanager
def serving(*arguments, **options):
    with running("serve", "--port", 0, "--json", *arguments, **options) as process:
        yield Server(**json.loads(process.stdout.readline()))


def in_namespace(script, *arguments):
    """A command that runs a shell script with mounts and limits of its own, or else a skip."""
    unshare = ["unshare", "--user", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.call(
        [*unshare, "true"], stderr=subprocess.DEVNULL
    ):
        pytest.skip("needs Linux's user namespaces")
    return [*unshare, "sh", "-c", script, "sh", *map(str, arguments)]
