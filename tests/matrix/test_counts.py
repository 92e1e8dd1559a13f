"""Counting terms, by sorting and by scipy, against collections.Counter."""

from collections import Counter

import numpy as np
import pytest

from lsi_cli.arrays import bounds_of
from lsi_cli.matrix import counts
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.text.tokens import Tokens


@pytest.mark.parametrize("many_tokens", [0, 10**9])
@pytest.mark.parametrize("seed", range(5))
def test_both_ways_of_counting_agree_with_a_counter(monkeypatch, many_tokens, seed):
    monkeypatch.setattr(counts, "MANY_TOKENS", many_tokens)
    rng = np.random.default_rng(seed)
    stems = [rng.choice(["", *"abcdefgh"]).item() for _ in range(20)]
    vocabulary = Vocabulary.of([f"w{n:02}" for n in range(20)], [""] * 20, stems, True)
    texts = [rng.integers(20, size=rng.choice([0, 1, 30]), dtype=np.int32) for _ in range(40)]
    bounds = bounds_of(np.array(list(map(len, texts))))

    postings = Postings.count(Tokens(np.concatenate(texts), bounds, np.empty(0)), vocabulary)

    terms = np.repeat(vocabulary.terms.tolist(), postings.frequencies())
    found = zip(terms.tolist(), postings.columns.tolist(), postings.counts.tolist(), strict=True)
    wanted = Counter((stems[w], j) for j, text in enumerate(texts) for w in text if stems[w])
    assert list(found) == sorted((*key, count) for key, count in wanted.items())
    assert (postings.columns.dtype, postings.counts.dtype) == (np.int32, np.float32)
