"""Each compact encoding gives back what it was given, or as near as it promises."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from lsi_cli import Document, Index
from lsi_cli.arrays import Strings
from lsi_cli.factor.dense import weighted_sums
from lsi_cli.matrix.counts import Postings
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.format import vectors
from lsi_cli.store.format.postings import StoredPostings, encode_postings
from lsi_cli.store.format.texts import TextsWriter


@given(st.integers(0, 10**6), st.sampled_from([5, 70_000, 2**31 - 1]))
def test_postings(seed, width):
    rng = np.random.default_rng(seed)
    rows = [np.unique(rng.integers(0, width, rng.choice([0, 1, 3, 200]))) for _ in range(9)]
    bounds = np.cumsum([0, *map(len, rows)])
    columns = np.concatenate(rows).astype(np.int32)
    counts = rng.choice(np.float32([1, 2, 254, 255, 256, 0.5, 1e9]), len(columns))
    whole = Postings(bounds, columns, counts, width)
    runs = [whole.take(np.arange(4)), whole.take(np.arange(4, 9))]
    stored = StoredPostings.named(encode_postings("p", runs, IN_MEMORY), "p", width)
    wanted = rng.integers(0, 9, rng.integers(0, 12))
    ours = stored.take(wanted)
    theirs = whole.take(wanted)
    for part in ("bounds", "columns", "counts"):
        assert np.array_equal(getattr(ours, part), getattr(theirs, part))


@given(
    st.lists(st.tuples(st.text(max_size=9), st.sampled_from([0, 1, 9000])), min_size=1), st.data()
)
def test_texts(pieces, data):
    texts = [text * times for text, times in pieces]
    writer = TextsWriter(IN_MEMORY)
    writer.append(Strings.of(texts[:2]))
    writer.append(Strings.of(texts[2:]))
    rows = data.draw(st.lists(st.integers(0, len(texts) - 1)))
    assert writer.finish().take(np.array(rows, int)).tolist() == [texts[row] for row in rows]


@pytest.mark.parametrize("shape", [(0, 5), (40, 30), (3, 20_000)])
def test_weighted_sums_are_a_sparse_product(shape):
    rng = np.random.default_rng(0)
    matrix = sparse.random_array(shape, density=0.3, format="csr", dtype=np.float32, rng=rng)
    dense = rng.random((shape[1], 4), np.float32)
    sums = weighted_sums(matrix.indptr, matrix.indices, matrix.data, dense.__getitem__, 4)
    assert sums == pytest.approx(matrix @ dense, rel=1e-4)


@pytest.mark.parametrize("factorizer", ["svd", "qr"])
@pytest.mark.parametrize("method", ["none", "fold-in", "svd"])
def test_a_compact_space_gives_nearly_the_cosines_of_a_whole_one(
    root, monkeypatch, factorizer, method
):
    def cosines(path):
        index = Index.build(root / "corpora/sample", path, factorizer=factorizer, rank=12)
        if method != "none":
            note = Document("note", "bread dough for the engine of a zebra")
            index.update(note, method=method if factorizer == "svd" else "fold-in")
        index.check()
        queries = ["bread dough", "car engine oil", "sourdough", "planet zebra"]
        found = index.rank_many(queries, 99, model="lsi", cosine="full")
        ids = index._reader.documents.ids()
        return index, np.array([[scores.get(id, 0) for id in ids] for scores in found])

    whole, expected = cosines("whole")
    monkeypatch.setattr(vectors, "WHOLE_BYTES", 0)
    monkeypatch.setattr(vectors, "DERIVED_FREQUENCY", 3)
    compact, found = cosines("compact")
    assert len(compact._reader.space.basis.terms) < len(whole._reader.space.basis.terms) / 2
    assert found == pytest.approx(expected, abs=0.015)
    assert compact.info().relative_error == pytest.approx(whole.info().relative_error, abs=0.005)


def test_the_exact_solver_keeps_its_factors_whole(index_of, monkeypatch):
    monkeypatch.setattr(vectors, "WHOLE_BYTES", 0)
    assert not index_of(["ant bee", "bee"], solver="exact")._reader.space.basis.compact
