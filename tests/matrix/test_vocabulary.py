"""Looking up words and terms by bisection finds what a scan of the whole list finds."""

import random

import pytest

from lsi_cli import arrays
from lsi_cli.matrix import vocabulary
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.text.tokens import sorted_spellings

BARE = str.maketrans("éøё", "eoе")


@pytest.mark.parametrize("few_strings", [0, 10**6])
def test_large_and_small_tables_find_what_a_scan_finds(monkeypatch, few_strings):
    for module in (arrays, vocabulary):
        monkeypatch.setattr(module, "FEW_STRINGS", few_strings)
    rng = random.Random(0)
    typed = ["".join(rng.choices("eéoøzеё語", k=rng.randint(1, 4))) for _ in range(900)]
    words = sorted_spellings(set(typed[:600]))
    assert words == sorted(words, key=lambda word: (word.translate(BARE), word))
    known = Vocabulary.of(words, [""] * len(words), words, True)
    terms = sorted(words)

    for word in typed[500:]:
        bare = word.translate(BARE)
        alike = [n for n, spelling in enumerate(words) if spelling.translate(BARE) == bare]
        longer = [
            n for n, spelling in enumerate(words) if spelling.translate(BARE).startswith(bare)
        ]
        assert list(known.spelt_alike(word)) == alike
        assert list(known.spelt_alike(word, as_prefix=True)) == longer
        assert known.terms.find(word) == (terms.index(word) if word in terms else None)
