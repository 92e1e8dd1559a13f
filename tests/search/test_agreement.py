"""`w`, `+w`, `NOT w` and the marks in a snippet agree on which documents have a word."""

import random

import pytest

from lsi_cli import Document, Index

# Each line has spellings of one thing, and near misses.
SPELLINGS = [
    "run|runs|running|runner",
    "café|cafe|CAFÉ",
    "SW1A1AA|SW1A 1AA|SW1A|1AA",
    "1,250.00|1250|1.250,00|250",
    "2023-08-17|17.08.2023|17 August 2023|2023|2023-17-08",
    "202-555-0143|2025550143|202 555 0143|555",
    "500mg|500 mg|500",
    "USA|U.S.A.|usa",
    "IT|it|I.T.",
    "nodejs|Node.js|node",
    "bus|buses|busy",
    "mouse|mice",
    "organise|organize|organizing",
    "grey|gray|greyhound",
    "🦔|☔|rain☔",
    "ann@example.org|ann@example.net|example",
    "getUser|get_user|user",
    "e-mail|email|mail",
    "東京|東京都|京都",
]
WRITTEN = [spelling for line in SPELLINGS for spelling in line.split("|")]
WILDCARDS = ["run*", "*house", "*rgani*"]
# A document with one part of these is a hit for the plain word, but does not have all of it.
IN_PARTS = {"Node.js", "getUser", "get_user", "e-mail", "rain☔", "東京", "東京都", "京都"}
FILLER = ["anvil", "bellows", "chisel", "dowel", "easel", "funnel", "the", "of"]


def text(rng):
    size = rng.choice([6, 30, 900])  # the longest are not scanned whole
    words = rng.choices(FILLER, k=size)
    for spelling in rng.sample(WRITTEN, 3):
        words.insert(rng.randrange(size), f"{spelling}; {rng.choice(FILLER)}")
    return "zebra " + " ".join(words)


@pytest.mark.parametrize("seed", range(4))
def test_they_agree(seed):
    rng = random.Random(seed)
    index = Index.build([Document(str(n), text(rng)) for n in range(40)], language="english")
    if seed % 2:
        index.update([Document(str(n), text(rng)) for n in range(35, 50)], method="fold-in")
    everything = {hit.id for hit in index.search("zebra", 99)}
    found = 0

    for word in [*(spelling for spelling in WRITTEN if " " not in spelling), *WILDCARDS]:
        plain = index.search(word, 99, correct=False)
        ranked = {hit.id for hit in plain if not hit.related}
        assert {hit.id for hit in plain if hit.snippet_marks} == ranked, word
        required = {hit.id for hit in index.search(f"+{word}", 99)}
        is_anywhere = any(word in index.text(id) for id in everything)
        is_in_parts = word in IN_PARTS or not (is_anywhere or word.isalnum())
        assert required <= ranked if is_in_parts else required == ranked, word
        if word != "it":  # beside another word, a stop word is no condition
            assert {
                hit.id for hit in index.search(f"zebra NOT {word}", 99)
            } == everything - required
            if not word[0].isdigit():
                assert {
                    hit.id for hit in index.search(f"zebra -{word}", 99)
                } == everything - required
        found += bool(required)
    assert found > 50
