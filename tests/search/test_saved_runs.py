"""No ranking changes unless a commit means it to."""

import pytest

from tests.search.saved_runs import make

RUNS = sorted(make.HERE.glob("*.run"))


def scores(lines):
    rows = map(str.split, lines)
    return {(query, id): float(score) for query, _, id, _, score, _ in rows}


@pytest.mark.parametrize("path", RUNS, ids=lambda path: path.stem)
def test_a_model_ranks_as_it_did(sample, path):
    saved = scores(path.read_text().splitlines())
    assert len(saved) > 20
    assert scores(make.run(sample, path.stem)) == pytest.approx(saved, abs=1e-3)
