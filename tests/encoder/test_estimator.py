"""The token table and the estimates."""

import numpy as np
import pytest

from lsi_cli.arrays import bounds_of
from lsi_cli.encoder import estimator, token_table
from lsi_cli.encoder.cache import cache_folder
from lsi_cli.encoder.estimator import Estimator, TokenWeights
from lsi_cli.encoder.inspection import inspect_encoder
from lsi_cli.encoder.token_table import token_vectors, tokens_to_encode
from lsi_cli.factor.dense import unit
from lsi_cli.progress import silent
from tests.encoder.tiny import TOKENS, token_outputs


@pytest.mark.parametrize("trained", [0, 1, 25])
def test_estimates_are_those_of_the_kernel_formula(trained, monkeypatch):
    monkeypatch.setattr(estimator, "KERNEL_ROWS", 7)
    rng = np.random.default_rng(0)
    windows = [rng.integers(0, 30, rng.integers(3, 20)) for _ in range(40)]
    counts = np.array([np.bincount(window, minlength=30) for window in windows])
    kept = np.arange(2, 30)
    frequencies = np.count_nonzero(counts, axis=0)
    vectors = rng.normal(size=(28, 8))
    true = unit(rng.normal(size=(trained, 8)))

    a = unit(np.log1p(counts)[:, kept] * np.log(42 / (frequencies[kept] + 1)))
    s = unit(a @ unit(vectors - vectors.mean(axis=0)))
    c = (s[:trained] * true).sum(axis=1).mean() if trained else 1
    k = a @ a[:trained].T + s @ s[:trained].T + 0.3
    x = np.linalg.solve(k[:trained] + np.eye(trained), true - c * s[:trained])

    weights = TokenWeights.of(kept, frequencies, 40)
    flat = np.concatenate(windows), bounds_of(np.array(list(map(len, windows))))
    fitted = Estimator.fit(weights, vectors, weights.rows(*flat)[:trained], true.astype(np.float32))
    assert fitted.estimate(*flat) == pytest.approx(unit(c * s + k @ x), abs=1e-4)


def test_each_token_is_encoded_once_for_all(tiny):
    record = inspect_encoder(str(tiny))
    asked = []

    def table(*ids):
        def noting(function, batches):
            return (asked.extend(batch.tolist()) or function(batch) for batch in batches)

        return token_vectors(record, np.array(ids), noting, silent)

    expected = [unit(token_outputs([TOKENS[id]]).mean(axis=0)) for id in (5, 9, 20)]
    assert table(5, 20) == pytest.approx(np.array(expected[::2]), abs=1e-3)
    assert table(5, 9, 20) == pytest.approx(np.array(expected), abs=1e-3)
    assert asked == [5, 20, 9]

    (path,) = cache_folder().rglob("*.npy")
    content = path.read_bytes()
    for damaged in content[:-20] + b"12345678" + content[-12:], content[:200], b"":
        path.write_bytes(damaged)
        assert table(5, 9, 20) == pytest.approx(np.array(expected), abs=1e-3)


def test_of_a_large_vocabulary_only_the_commonest_tokens_are_encoded(monkeypatch):
    monkeypatch.setattr(token_table, "MOST_TABLE_TOKENS", 3)
    assert tokens_to_encode(np.array([0, 4, 0])).tolist() == [0, 1, 2]
    assert tokens_to_encode(np.array([1, 4, 0, 9, 2])).tolist() == [1, 3, 4]
    assert tokens_to_encode(np.array([0, 4, 0, 0, 0])).tolist() == [1]
