"""The JSON API of a real `lsi serve`."""

import asyncio
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from unittest.mock import AsyncMock, Mock
from urllib.parse import urlsplit

import pytest
import uvicorn

from lsi_cli import Index
from lsi_cli.serve import app
from lsi_cli.serve.access import Access
from lsi_cli.serve.facets import facets
from lsi_cli.serve.originals.isolation import in_worker
from lsi_cli.serve.routes import Route
from lsi_cli.serve.served import ServedIndex
from tests.serve.running import PATIENCE, eventually, serving


def test_it_answers_as_the_commands_do(server, library, lsi, monkeypatch):
    monkeypatch.chdir(library)
    found = server.get("search", q="baking bread", n=3, explain="true", path="cooking/")
    assert (
        found
        == lsi("query", "baking bread", "-n", 3, "--explain", "--path", "cooking/", "--json").json
    )
    assert len(found["hits"]) == 3
    like = "cars/brakes.txt"
    assert server.get("similar", id=like) == lsi("similar", like, "--json").json
    assert server.get("info")["documents"] == 64
    assert server.ids("", until=2002) == ["old.md"]


def test_the_last_word_may_be_unfinished(server):
    assert server.ids("quo") == []
    assert server.ids("quo", prefix=1)[0] == "log.txt"
    assert server.ids("quo ", prefix=1) == []
    assert server.ids("+quo", prefix=1)[0] == server.ids("name:lo", prefix=1)[0] == "log.txt"
    assert server.get("search", q="qoukka", prefix=1)["corrections"] == {"qoukka": "quokka"}
    assert server.get("search", q="bread -sour", prefix=1)["query"] == "bread -sour"


def test_a_document_comes_whole_or_around_its_match(server, library):
    whole = server.get("document", id="log.txt")
    assert whole["text"] == Index.open(library).text("log.txt")
    assert server.get("document", id="old.md")["fields"] == {"author": ["editor"]}
    part = server.get("document", id="log.txt", q="quokkas", length=600)
    assert part["text"][slice(*part["marks"][part["best_mark"]])] == "quokka"
    assert 0 < part["start"] < part["end"] < part["size"]
    rest = server.get("document", id="log.txt", start=part["end"])
    assert whole["text"].endswith(part["text"] + rest["text"])


def test_the_map_puts_a_subject_together(server):
    ids = ["cooking/bread.txt", "cooking/sourdough.txt", "space/stars.txt", "money/bonds.txt"]
    around = server.get("around", id=ids, q="bread")
    bread, *others = (complex(*place) for place in around["places"])
    assert min(others, key=lambda other: abs(other - bread)) == others[0]
    assert around["words"]
    assert "bread" not in around["words"]
    assert server.get("around", id=ids[:1])["places"] == [[0, 0]]


@pytest.mark.parametrize(
    ("target", "status", "word"),
    [
        ("search", 400, "q"),
        ("search?q=a&config=secret.txt", 400, "config"),
        ("search?q=a&n=0", 400, "from 1 to 200"),
        ("search?q=a&n=201", 400, "from 1 to 200"),
        ("search?q=a&q=b", 400, "once"),
        ("search?q=%ff", 400, "UTF-8"),
        ("search?q=a&since=soon", 400, "not a date"),
        ("search?q=a&threshold=nan", 400, "threshold"),
        ("search?q=a&explain=maybe", 400, "true or false"),
        ("search?q=a&model=bm52", 400, "bm25"),
        pytest.param("search?q=" + "a" * 2001, 400, "2,000", id="long"),
        ("document", 400, "id"),
        ("document?id=docs/log.txt", 404, "docs/log.txt"),
        ("similar?id=secret.txt", 404, "secret.txt"),
        ("search?q=a&relevant=docs/log.txt", 404, "docs/log.txt"),
        ("../app.py", 404, "route"),
    ],
)
def test_bad_requests(server, target, status, word):
    given, body, _ = server.request(f"/api/{target}")
    assert given == status
    assert word in json.loads(body)["error"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer wröng"}, 401),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
    ],
)
def test_who_may_ask(server, headers, status):
    given, _, answered = server.request("/api/info", headers)
    assert given == status
    assert "default-src 'none'" in answered["Content-Security-Policy"]


def test_it_is_read_only_and_on_loopback(server):
    assert server.request("/api/info", method="POST")[0] == 405
    assert urlsplit(server.url).hostname == "127.0.0.1"
    assert server.url.endswith(server.token)


def test_it_follows_the_index_and_with_watch_the_files(write):
    index = Index.build(write({"a.txt": "ant bee", "b.txt": "bee cow"}))
    with serving("--watch", env=os.environ | {"LSI_TOKEN": "chosen"}) as server:
        assert server.token == "chosen"
        write({"c.txt": "dingo"})
        eventually(lambda: server.ids("+dingo") == ["c.txt"])
        index.remove("a.txt")
        assert server.ids("+ant") == []
        shutil.move(".lsi", "away")
        assert server.request("/api/info")[0] == 503
        shutil.move("away", ".lsi")
        assert server.get("info")["documents"] == 2


def spin(*_):
    while True:
        pass


def test_a_request_that_is_past_its_time_frees_its_thread(sample, monkeypatch):
    routes = {
        "/api/spin": Route(spin, {}),
        "/api/hang": Route(lambda _: in_worker(time.sleep, 600), {}, opens_files=True),
        "/api/work": Route(lambda _: in_worker(abs, -7), {}, opens_files=True),
        "/api/crash": Route(lambda _: in_worker(os.abort), {}, opens_files=True),
        "/api/grow": Route(lambda _: in_worker(bytes, 3 << 30), {}, opens_files=True),
    }
    monkeypatch.setattr(app, "ROUTES", app.ROUTES | routes)
    monkeypatch.setattr(app, "THREADS", 1)
    monkeypatch.setattr(app, "FILE_THREADS", 1)
    application = app.App(ServedIndex(sample.path), Access("t", frozenset(), True))

    def status(path, seconds=PATIENCE):
        monkeypatch.setattr(app, "MAX_SECONDS", seconds)
        headers = [(b"host", b"127.0.0.1"), (b"authorization", b"Bearer t")]
        scope = {"type": "http", "method": "GET", "query_string": b"", "headers": headers}
        send = AsyncMock()
        asyncio.run(application(scope | {"path": f"/api/{path}"}, None, send))
        return send.call_args_list[0].args[0]["status"]

    assert (status("spin", 0.05), status("info")) == (503, 200)
    assert (status("hang", 0.05), status("crash"), status("work")) == (503, 422, 200)
    assert sys.platform != "linux" or status("grow") == 422


def test_what_stops_it_from_starting(lsi, sample, index_of, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        lsi("serve", "-i", sample.path, "--port", taken.getsockname()[1]).failed("in use")
    index_of(["ant", "bee"])
    lsi("serve", "--watch", "--port", 0).failed("no files or folders")
    monkeypatch.setenv("LSI_TOKEN", "two words")
    lsi("serve").failed("LSI_TOKEN")
    for command, module in (("serve", "listener"), ("mcp", "tools")):
        monkeypatch.setitem(sys.modules, f"lsi_cli.serve.{module}", None)
        lsi(command).failed(f'pip install ".[{command}]"')


@pytest.mark.parametrize(("host", "warns"), [("127.0.0.1", False), ("0.0.0.0", True)])
def test_it_warns_beyond_loopback(lsi, sample, monkeypatch, host, warns):
    def unbound(address, family):
        return Mock(getsockname=lambda: address)

    monkeypatch.setattr(socket, "create_server", unbound)
    monkeypatch.setattr(uvicorn.Server, "run", Mock())
    outcome = lsi("serve", "-i", sample.path, "--host", host)
    assert (outcome.status, outcome.out.split()[:2]) == (0, ["Serving", "60"])
    assert (f"other machines can reach {host}. Nothing is encrypted" in outcome.err) == warns


THREADS_WHILE_SERVING = """
import sys, threadpoolctl, uvicorn
from lsi_cli.cli.main import run
uvicorn.Server.run = lambda *_: print({p["num_threads"] for p in threadpoolctl.threadpool_info()})
run(["serve", "--port", "0", "-i", sys.argv[1]])
"""


def test_blas_has_one_thread_while_it_serves(sample, monkeypatch):
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(variable, raising=False)
    output = subprocess.check_output([sys.executable, "-c", THREADS_WHILE_SERVING, sample.path])
    assert output.split()[-1] == b"{1}"


@pytest.mark.parametrize(("q", "syntax"), [("sleepy :) quok", True), ("sleepy quok", False)])
def test_a_prefix_is_completed_where_the_syntax_is_not_read(server, q, syntax):
    answer = server.get("search", q=q, prefix="true", syntax=int(syntax))
    assert (answer["query"], answer["hits"][0]["id"]) == (f"{q}ka", "log.txt")


def test_several_sources_are_the_top_folders(write):
    index = Index.build(
        [write({"sky/a": "ant", "b": "bee"}, "Work"), write({"sky/c": "cow"}, "Notes")]
    )
    folders = facets(index._reader)["folders"]
    assert folders == {"Notes": 1, "Notes/sky": 1, "Work": 2, "Work/sky": 1}
    assert {name: len(index.search("", paths=f"/{name}/")) for name in folders} == folders


def test_a_threshold_can_be_turned_off(server):
    assert server.ids("bread", threshold="none") == server.ids("bread")


@pytest.mark.parametrize(
    "q", ["bread type:tx", "bread type:md,tx", "bread path:cooking/bre", "bread (author:edi"]
)
def test_a_filters_value_is_not_completed(server, q):
    assert server.get("search", q=q, prefix=1)["query"] == q


def test_a_word_after_a_filter_is_completed(server):
    assert server.ids("type:txt since:2005 quok", prefix=1) == ["log.txt"]


def test_counts_are_what_each_filter_would_give(file_server):
    types = file_server.get("facets")["types"]
    assert (types["md"], types["mail"]) == (2, 7)
    assert not {"markdown", "eml", "mbox", "text", "7c53336b37003a92"} & set(types)
    counts = file_server.get("counts", q="gazebo narwhal -type:md", path="/box/")
    assert counts["filters"] == [{"name": "type", "value": "md", "excluded": True}]
    assert (counts["total"], counts["types"]) == (4, {"pdf": 3, "txt": 1})
    for type, count in counts["types"].items():
        assert len(file_server.ids("gazebo narwhal", path="/box/", type=type, sort="name")) == count
    assert file_server.get("counts", q="gazebo pebble", path="/box/")["folders"]["many"] == 45


def test_an_offset_goes_on_where_a_page_ended(file_server):
    every = file_server.ids("pebble", n=45)
    assert file_server.ids("pebble", n=20, offset=20) == every[20:40]


def test_a_hits_place_decides_the_best_match(server):
    part = server.get("document", id="log.txt", q="quokka", line=77, length=40)
    assert part["text"][part["best_character"] :].startswith("entry 77\n")
    assert part["text"].startswith(f"entry {part['first_line']}\n")
