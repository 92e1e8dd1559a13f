"""The recipes of docs/architecture.md: each new thing is one function and one row."""

import numpy as np
import pytest

from lsi_cli import Index
from lsi_cli.search.match.filters import FILTERS
from lsi_cli.search.query.derive.kinds import DERIVATIONS, RESPELT, DerivationKind
from lsi_cli.search.query.derive.word_run import Alternative
from lsi_cli.search.rerank.rules import RULES, Rule
from lsi_cli.search.rerank.signals import SIGNALS, FirstStage, SecondStage, Signal, ThirdStage
from lsi_cli.store.fields import FIELDS, Field

NOTES = {
    "a.txt": "A note\nThe ferry leaves the harbour at noon, and the ferry is back by 8.",
    "b.txt": "Another\nWe missed the ferry, walked along the shore, and had a long slow lunch.",
    "c.txt": "A third\nTODO: paint the fence.",
}


@pytest.fixture
def index(write):
    return Index.build(write(NOTES))


@pytest.fixture
def add():
    """Append a row to a table, until the end of the test."""
    tables = []
    yield lambda table, row: (table.append(row), tables.append(table))
    for table in tables:
        table.pop()


def matches(index, query):
    return [hit.id for hit in index.search(query) if not hit.related]


def test_a_derivation_serves_ranking_operators_and_marks(index, add):
    def digits(run):
        for term in run.content_terms:
            if term.word == "eight":
                yield Alternative([term.word], ["8"])

    assert matches(index, "eight") == []
    add(DERIVATIONS, DerivationKind("digits", digits, RESPELT))
    assert matches(index, "eight") == matches(index, "+eight") == ["a.txt"]
    assert matches(index, "ferry -eight") == ["b.txt"]
    hit = index.search("eight")[0]
    assert [hit.snippet[start:end] for start, end in hit.snippet_marks] == ["8"]


@pytest.mark.parametrize(
    "stage",
    [
        FirstStage(lambda found: found.scope.mask(np.array([1])).astype(np.float32)),
        SecondStage(lambda candidates: (candidates.columns == 1).astype(np.float32)),
        ThirdStage(lambda texts: texts.features.first_uses[:, 0].clip(max=1)),
    ],
    ids=["first", "second", "third"],
)
def test_a_signal_moves_scores_and_is_explained(index, add, stage):
    before = {hit.id: hit.score for hit in index.search("ferry")}
    add(SIGNALS, Signal("new", stage, 2, "It is new."))
    (hit,) = (hit for hit in index.search("ferry", explain=True) if hit.id == "b.txt")
    assert hit.explanation["parts"]["new"] == pytest.approx(2)
    assert hit.score == pytest.approx(before["b.txt"] + 2)


def test_a_rule_puts_its_winners_first(index, add):
    assert matches(index, "ferry") == ["a.txt", "b.txt"]
    add(RULES, Rule("second", lambda subject: (np.array([1]), None), "It is the second."))
    assert matches(index, "ferry") == ["b.txt", "a.txt"]
    assert index.search("ferry", explain=True)[0].explanation["parts"]["second"] > 0


def test_an_index_gains_a_field_at_its_next_update_and_a_filter_reads_it(index, add, monkeypatch):
    marker = Field("marker", "!", lambda document: [("todo", 1)] * (b"TODO" in document.text))

    def with_marker(reader, value):
        return np.isin(np.arange(len(reader.documents)), reader.fields.having(marker, [value]))

    add(FIELDS, marker)
    monkeypatch.setitem(FILTERS, "marker", with_marker)
    assert matches(index, "marker:todo") == []
    index.update()
    index.check()
    assert matches(index, "marker:todo") == ["c.txt"]
