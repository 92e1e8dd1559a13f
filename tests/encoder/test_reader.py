"""The reader of an index's windows, against the encoder run on each of them."""

import numpy as np
import pytest

from lsi_cli import Document, Index
from lsi_cli.arrays import Strings
from lsi_cli.encoder import query_encoder
from lsi_cli.encoder.cutting import cut_windows
from lsi_cli.factor.dense import unit
from lsi_cli.store.format import window_cutting
from lsi_cli.store.format import windows as window_files
from lsi_cli.store.reader import windows as window_reader
from tests.encoder.tiny import prose

ROUNDING = 0.06  # of a cosine, by four-bit codes of few dimensions


def documents(count, seed=0):
    """Short ones, long ones that pass through several topics, and some without a window."""
    rng = np.random.default_rng(seed)
    texts = [
        "12 34 56" if n % 7 == 3 else " ".join(prose(rng, t, 60) for t in rng.choice(6, 1 + n % 5))
        for n in range(count)
    ]
    return [Document(f"{seed}-{n}", text) for n, text in enumerate(texts)]


@pytest.fixture(params=[False, True], ids=["documents", "passages"])
def reader(request, tiny, monkeypatch):
    """Of several segments and files, with deletions, and with lists in the larger files."""
    monkeypatch.setattr(window_cutting, "FILE_WINDOWS", 100)
    monkeypatch.setattr(window_files, "LEAST_IN_LISTS", 50)
    monkeypatch.setattr(window_files, "LIST_WINDOWS", 8)
    index = Index.build(documents(50), encoder=tiny, passages=request.param)
    index.update(documents(4, seed=1), method="fold-in")
    index.remove(["0-4", "0-31", "1-1"], method="fold-in")
    index.check()
    assert {file.has_lists for file in index._reader.windows.files} == {True, False}
    return index._reader


def true_windows(reader):
    """For each column, its windows' vectors by their spans."""
    encoder = query_encoder(reader.windows.encoder)
    texts = reader.documents.table(np.arange(len(reader.documents))).texts.tolist()
    found = [{} for _ in range(reader.matrix.width)]
    for document, (start, end) in zip(*cut_windows(Strings.of(texts)), strict=True):
        columns = reader.documents.columns_of(np.array([document]))[0].tolist()
        column = max(c for c in columns if reader.documents.passage(c).start <= start)
        found[column][start, end] = encoder.encode_window(texts[document][start:end])
    return found


def test_each_columns_best_window_and_mean(reader):
    query = query_encoder(reader.windows.encoder).encode_query("soup")
    truth = true_windows(reader)
    columns = np.random.default_rng(0).integers(0, len(truth), 90)  # unsorted, and some twice
    best = reader.windows.best(query, columns)
    means = reader.windows.column_vectors(columns)
    assert best.has_window.tolist() == [bool(truth[c]) for c in columns]
    for column, cosine, span, mean in zip(columns, best.cosines, best.spans, means, strict=True):
        if cosines := {key: vector @ query for key, vector in truth[column].items()}:
            assert cosine == pytest.approx(max(cosines.values()), abs=ROUNDING)
            assert cosine == pytest.approx(cosines[tuple(span)], abs=ROUNDING)
            assert mean @ unit(sum(truth[column].values())) > 0.98
        else:
            assert not (cosine or span.any() or mean.any())
    of_all = reader.windows.best(query, np.arange(len(truth)))
    assert of_all.cosines[columns] == pytest.approx(best.cosines, abs=1e-6)
    assert reader.windows.best(query, columns[:0]).spans.shape == (0, 2)


@pytest.mark.parametrize("limit", [1, 12, 999])
def test_the_nearest_columns_are_the_best_of_all(reader, limit):
    query = query_encoder(reader.windows.encoder).encode_query("a physician for the violin")
    cosines, _, has_window, _ = reader.windows.best(query, np.arange(reader.matrix.width))
    odd = np.arange(len(cosines)) % 2 == 1
    for allowed, eligible in (None, has_window), (odd, has_window & odd), (odd & ~odd, odd & ~odd):
        columns, found = reader.windows.nearest(query, limit, allowed)
        assert found == pytest.approx(np.sort(cosines[eligible])[::-1][:limit], abs=1e-5)
        assert found == pytest.approx(cosines[columns], abs=1e-5)
        assert eligible[columns].all() and len(set(columns.tolist())) == len(columns)


def test_lists_spare_most_of_the_scan_and_follow_new_vectors(tiny, monkeypatch):
    monkeypatch.setattr(window_files, "LEAST_IN_LISTS", 50)
    monkeypatch.setattr(window_files, "LIST_WINDOWS", 16)
    monkeypatch.setattr(window_reader, "LEAST_SCANNED", 150)
    monkeypatch.setattr(window_reader, "SCANNED_ROOTS", 1)
    index = Index.build(documents(150), encoder=tiny, encode=40)
    index.update(encode=9)
    index.check()
    windows = index._reader.windows
    scanned = []
    products = window_reader.products
    assert windows.counts().encoded == 49 < windows.counts().windows
    even = np.arange(len(index)) % 2 == 0
    for word, allowed in ("soup", None), ("car", None), ("violin", even):
        query = query_encoder(windows.encoder).encode_query(word)
        cosines = windows.best(query, np.arange(len(index))).cosines
        with monkeypatch.context() as patch:
            patch.setattr(
                window_reader,
                "products",
                lambda codes, *rest: scanned.append(len(codes.steps)) or products(codes, *rest),
            )
            columns, _ = windows.nearest(query, 5, allowed)
        expected = (-cosines * (1 if allowed is None else allowed)).argsort()[:5]
        assert columns.tolist() == expected.tolist()
    assert max(scanned) < windows.counts().windows / 2


def test_a_window_without_a_vector_is_not_found(tiny):
    index = Index.build(documents(3), encoder=tiny)
    query = query_encoder(index._reader.windows.encoder).encode_query("soup")
    tiny.rename("away")
    index.update(Document("new", "soup of the kitchen"))
    windows = index._reader.windows
    new = index._reader.documents.find(["new"])
    assert not windows.best(query, new).has_window[0]
    assert not windows.column_vectors(new).any()
    assert sorted(windows.nearest(query, 9)[0].tolist()) == sorted({0, 1, 2, 3} - {new[0]})
