"""Fixtures that all tests share."""

import json
import os
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import settings

from lsi_cli import Document, Index
from lsi_cli.cli.main import run
from lsi_cli.formats.converters.rules import converters
from tests.evaluation.trec_names import ALL

ROOT = Path(__file__).parent.parent
COLLECTIONS = ROOT.parent / "shared" / "collections"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    if config.getoption("numprocesses", None):  # each worker has one core, on which BLAS would spin
        os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture go to one worker, and the slow ones start first."""

    def group(item):
        if "collection_runs" in item.fixturenames and hasattr(item, "callspec"):
            return item.callspec.params["name"]
        return "libreoffice" if "saved" in item.fixturenames else item.path.stem

    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
    items.sort(key=lambda item: "collection_runs" not in item.fixturenames)


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(request, monkeypatch):
    """Only a power cut could tell whether a write was synced."""
    if not request.node.get_closest_marker("durable"):
        monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """Every test starts in an empty folder, out of reach of the developer's own index."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LSI_INDEX", raising=False)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".config"))
    converters.cache_clear()
    monkeypatch.setenv("LSI_HISTORY", str(tmp_path / ".history"))


class Outcome(NamedTuple):
    """The exit status, standard output and standard error of one command line."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def ids(self):
        return [hit["id"] for hit in self.json["hits"]]

    def failed(self, *words):
        """Assert that the command failed with one clear error, which has all these words."""
        assert (self.status, self.out) == (2, "")
        errors = [line for line in self.err.splitlines() if not line.startswith("note:")]
        assert len(errors) == 1, self.err
        assert "unexpected" not in errors[0]
        for word in words:
            assert word in errors[0]


@pytest.fixture
def lsi(capsys):
    """Run a command line in this process."""

    def call(*arguments):
        capsys.readouterr()
        return Outcome(run(list(map(str, arguments))), *capsys.readouterr())

    return call


@pytest.fixture
def program():
    """The command that starts lsi as a process of its own."""
    return [sys.executable, "-m", "lsi_cli"]


@pytest.fixture
def write():
    """Write {path: text or bytes} under a folder."""

    def call(files, folder="docs"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Path(folder)

    return call


@pytest.fixture
def index_of():
    """Index {id: text}, or a list of texts whose ids are their positions."""

    def call(texts, path=".lsi", **options):
        pairs = texts.items() if isinstance(texts, dict) else enumerate(texts)
        return Index.build([Document(str(id), text) for id, text in pairs], path, **options)

    return call


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The sample corpus's index. Tests only read it."""
    return Index.build(ROOT / "corpora" / "sample", tmp_path_factory.mktemp("sample"))


@pytest.fixture(scope="session")
def collections():
    if not COLLECTIONS.is_dir():
        pytest.skip("the judged collections are not in ../shared/collections")
    return COLLECTIONS


@pytest.fixture(scope="session")
def collection_index(collections, tmp_path_factory):
    """A function from a judged collection's name to its index, which is built once."""
    return cache(lambda name: Index.build(collections / name, tmp_path_factory.mktemp(name)))


@pytest.fixture(scope="session")
def collection_runs(collections, collection_index):
    """The runs of the default model and of BM25, by the names of a collection and its files."""

    @cache
    def call(name, *files):
        paths = (collections / name / file for file in files)
        return collection_index(name).evaluate(*paths, model=["hybrid", "bm25"], metrics=ALL)

    return call


class Dense(NamedTuple):
    """A small random corpus with its counts, (words, texts), to test formulas against."""

    index: Index
    words: list
    texts: list
    counts: np.ndarray

    def scores(self, query, **options):
        """Every document's score; NaN for one that is not ranked."""
        hits = self.index.search(query, len(self.texts), threshold=-1e30, **options)
        found = {int(hit.id): hit.score for hit in hits}
        return np.array([found.get(number, np.nan) for number in range(len(self.texts))])


@pytest.fixture(scope="session")
def dense(tmp_path_factory):
    """Weighted by raw counts, so that the matrix is `counts`."""
    rng = np.random.default_rng(1)
    words = [f"w{letter}" for letter in "abcdfghijklm"]
    texts = [list(map(str, rng.choice(words, rng.integers(2, 14)))) for _ in range(25)]
    counts = np.array([[text.count(word) for text in texts] for word in words], float)
    documents = [Document(str(number), " ".join(text)) for number, text in enumerate(texts)]
    options = {"weighting": "raw-none-none", "rank": 5, "stemmer": "none"}
    return Dense(
        Index.build(documents, tmp_path_factory.mktemp("dense"), **options), words, texts, counts
    )
