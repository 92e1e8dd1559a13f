"""Downloads, from a hub of our own on the loopback address."""

import hashlib
import json
import shutil
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from lsi_cli import Document, LsiError
from lsi_cli.encoder import MissingEncoderError, query_encoder
from lsi_cli.encoder.extra import import_extra
from lsi_cli.encoder.hub import fetch_again
from lsi_cli.encoder.inspection import inspect_encoder
from lsi_cli.encoder.model_files import recorded_files

NAME = "someone/tiny"
COMMIT = "c" * 40
GRAPH = "onnx/model.onnx"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        hub = self.server
        path = self.path.partition("?")[0]
        name = path.removeprefix(f"/{NAME}/resolve/{COMMIT}/")
        if path.startswith(f"/api/models/{NAME}"):
            siblings = [{"rfilename": file} for file in hub.files]
            body = json.dumps({"id": NAME, "sha": COMMIT, "siblings": siblings}).encode()
        elif name in hub.files:
            body = hub.files[name]
        else:
            return self.send_error(403 if "gated" in path else 404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("ETag", f'"{hashlib.sha256(body).hexdigest()}"')
        self.send_header("X-Repo-Commit", COMMIT)
        self.end_headers()
        if self.command == "GET":
            hub.served.append(name)
            self.wfile.write(hub.spoil(body) if name == GRAPH else body)
        return None

    do_HEAD = do_GET  # noqa: N815

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def server():
    """One for all tests, since an older client keeps the first address that it is given."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def hub(server, tiny, tmp_path, monkeypatch):
    server.files = {name: (tiny / name).read_bytes() for name in (GRAPH, "tokenizer.json")}
    server.files |= {"config.json": b"{}", "modeling.py": b"1/0", "pytorch_model.bin": b"pickle"}
    server.served = []
    server.spoil = bytes
    address = f"http://127.0.0.1:{server.server_port}"
    constants = import_extra("huggingface_hub.constants")
    monkeypatch.setattr(constants, "ENDPOINT", address)
    template = address + "/{repo_id}/resolve/{revision}/{filename}"
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setattr(time, "sleep", lambda seconds: None)  # between the client's retries
    return server


def test_only_onnx_and_json_are_downloaded_and_only_once(hub, caplog, capsys):
    record = inspect_encoder(NAME)
    assert (record.name, record.revision) == (NAME, COMMIT)
    assert [name for name in hub.served if name in hub.files] == [
        "config.json",
        "tokenizer.json",
        GRAPH,
    ]
    hub.served.clear()
    assert inspect_encoder(NAME) == record
    query_encoder(record).encode_query("car")
    assert hub.served == []
    notices = [entry.message for entry in caplog.records if entry.name == "lsi_cli"]
    assert notices == [f"downloading the encoder {NAME} (0 MB) from 127.0.0.1, once."]
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("spoil", [lambda body: body[:999], lambda body: body[::-1]])
def test_a_cut_or_damaged_download_is_an_error_and_can_be_repeated(hub, spoil):
    hub.spoil = spoil
    with pytest.raises(
        LsiError, match=f"cannot download the encoder {NAME} .* Try again"
    ) as caught:
        inspect_encoder(NAME)
    assert "\n" not in str(caught.value)
    hub.spoil = bytes
    assert inspect_encoder(NAME).dimensions


@pytest.mark.parametrize("lost", ["graph", "tokenizer", "all"])
def test_a_copy_that_was_lost_or_damaged_is_downloaded_again_on_request(hub, index_of, lost):
    index = index_of(["the soup", "the car"], encoder=NAME)
    record = index._reader.windows.encoder
    if lost == "all":
        shutil.rmtree("hub")
    else:
        getattr(recorded_files(record), lost).write_bytes(b"{}")
    hub.served.clear()
    with pytest.raises(MissingEncoderError, match="`lsi update --neural` downloads it again"):
        query_encoder(record)
    assert (index.update(Document("new", "the violin")).encoded, hub.served) == (0, [])
    assert index.update(neural=True).encoded == 1


def test_a_failed_download_leaves_the_index_as_it_was(hub, lsi, write):
    lsi("index", write({"a.txt": "the soup"}))
    before = Path(".lsi/lsi-manifest.json").read_bytes()
    write({"b.txt": "the car"})
    hub.spoil = lambda body: body[:999]
    for command in ["index", "docs"], ["update"]:
        lsi(*command, "--encoder", NAME).failed("cannot download the encoder")
    assert Path(".lsi/lsi-manifest.json").read_bytes() == before


def test_an_unknown_model_or_one_without_onnx_is_refused(hub):
    with pytest.raises(LsiError, match="no folder here, and no public model"):
        inspect_encoder("someone/else")
    with pytest.raises(LsiError, match="refused access"):
        inspect_encoder("someone/gated")
    del hub.files[GRAPH]
    with pytest.raises(LsiError, match="has no ONNX file"):
        inspect_encoder(NAME)


def test_a_hub_that_cannot_be_reached_is_named(hub, monkeypatch):
    with socket.socket() as unused:  # ours, and not listening
        unused.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{unused.getsockname()[1]}"
        monkeypatch.setattr(import_extra("huggingface_hub.constants"), "ENDPOINT", address)
        with pytest.raises(LsiError, match=r"from 127.0.0.1: [\w ]*refused"):
            inspect_encoder(NAME)


def test_a_failure_to_download_again_names_its_own_cause(hub):
    record = inspect_encoder(NAME)
    shutil.rmtree("hub")
    hub.spoil = lambda body: body[::-1]
    with pytest.raises(LsiError, match=r"model\.onnx arrived damaged"):
        fetch_again(record)
