import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import settings

from lsi_cli import Document, Index
from lsi_cli.cli.main import run

ROOT = Path(__file__).parent.parent
COLLECTIONS = ROOT.parent / "shared" / "collections"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Every test starts in an empty folder, out of reach of the developer's own index."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LSI_INDEX", raising=False)
    monkeypatch.setenv("LSI_HISTORY", str(tmp_path / ".history"))


class Outcome(NamedTuple):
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
        """Assert one clear error that has these words."""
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
    built = {}

    def call(name):
        if name not in built:
            built[name] = Index.build(collections / name, tmp_path_factory.mktemp(name))
        return built[name]

    return call


class Dense(NamedTuple):
    """A small random corpus with its counts, for statements of formulas."""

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
    rng, words = np.random.default_rng(1), [f"w{letter}" for letter in "abcdfghijklm"]
    texts = [list(map(str, rng.choice(words, rng.integers(2, 14)))) for _ in range(25)]
    counts = np.array([[text.count(word) for text in texts] for word in words], float)
    documents = [Document(str(number), " ".join(text)) for number, text in enumerate(texts)]
    options = {"weighting": "raw-none-none", "rank": 5, "stemmer": "none"}
    return Dense(
        Index.build(documents, tmp_path_factory.mktemp("dense"), **options), words, texts, counts
    )
