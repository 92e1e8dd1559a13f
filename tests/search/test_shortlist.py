"""The quick path of a large index against the exhaustive one."""

import random

import numpy as np
import pytest

from lsi_cli import Document, Index
from lsi_cli.search.retrieve import shortlist
from lsi_cli.store.format import vectors

SUBJECTS = 40
DOCUMENTS = 6000


def words(rng, size):
    subject = rng.randrange(SUBJECTS)
    of_subject = [f"s{subject}w{int(rng.paretovariate(0.7)) % 60}" for _ in range(size)]
    return " ".join([*of_subject, f"common{rng.randrange(3)}"])


QUERIES = [words(random.Random(seed), 2) for seed in range(30)]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The same documents twice: with their vectors in IVF lists, and without lists."""
    rng = random.Random(0)
    documents = [
        Document(str(n), words(rng, rng.randint(3, 25)), fields={"half": n % 2, "few": n % 50})
        for n in range(DOCUMENTS)
    ]
    documents += [Document(f"copy{n}", "walrus tusk s1w1") for n in range(400)]
    documents += [Document(f"other{n}", f"walrus s1w{n} " + "common0 " * 20) for n in range(12)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vectors, "WHOLE_BYTES", 0)
        plain = Index.build(documents, tmp_path_factory.mktemp("plain"), rank=48)
        patch.setattr(vectors, "LEAST_IN_LISTS", 1000)
        patch.setattr(vectors, "MOST_SORTED_TOGETHER", 3000)
        patch.setattr(vectors, "LIST_COLUMNS", 20)
        in_lists = Index.build(documents, tmp_path_factory.mktemp("lists"), rank=48)
    for index in (plain, in_lists):
        index.remove(["0", "17"], method="fold-in")
        index.update(Document("new", f"{QUERIES[0]} okapi"), method="fold-in")
    return in_lists, plain


@pytest.fixture
def both(built, monkeypatch):
    """Gives a search's hits by the quick path, and by the exhaustive one."""

    def call(query, **options):
        expected = built[1].search(query, **options)
        with monkeypatch.context() as patch:
            patch.setattr(shortlist, "LARGE_INDEX", 1000)
            return built[0].search(query, **options), expected

    return call


def test_ivf_lists_change_no_vector_and_no_exact_score(built):
    in_lists, plain = built
    in_lists.check()
    ours, theirs = (np.concatenate(list(index._reader.space.column_blocks())) for index in built)
    assert np.array_equal(ours, theirs)
    ranked = [index.rank_many(QUERIES[:3], 7000, model="lsi") for index in (in_lists, plain)]
    for ours, theirs in zip(*ranked, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-6)


def test_a_few_ivf_lists_hold_the_nearest_columns(built):
    found = []
    for query in QUERIES:
        searcher = built[0]._searcher({})
        (scored,) = searcher.score([searcher.prepare(query)])
        nearest = np.argsort(-scored.retrieval.cosines)[:10]
        found += list(np.isin(nearest, shortlist.by_cosine(scored.retrieval, 80)))
        vector = scored.query.projection.vectors
        probed, _ = searcher.reader.space.nearby(vector, shortlist.PROBED_SHARE)
        assert len(probed) < DOCUMENTS / 5
    assert np.mean(found) >= 0.95


@pytest.mark.parametrize(
    "options",
    [{}, {"where": "half=1"}, {"where": "few=3"}, {"pseudo_feedback": 3}, {"n": 40}, {"rank": 30}],
)
def test_the_shortlist_gives_the_exhaustive_hits(both, options):
    shared = []
    for query in QUERIES:
        quick, exhaustive = ({hit.id for hit in hits} for hits in both(query, **options))
        assert len(quick) == len(exhaustive)
        shared += [id in quick for id in exhaustive]
    assert np.mean(shared) >= 0.97


def test_it_scores_few_columns_and_explains_them(built, both, monkeypatch):
    quick, exhaustive = both(QUERIES[0], explain=True)
    assert quick[0].id == exhaustive[0].id
    assert quick[0].cosine == pytest.approx(exhaustive[0].cosine, abs=1e-5)
    pieces = [*quick[0].explanation["words"].values(), *quick[0].explanation["parts"].values()]
    assert sum(pieces) == pytest.approx(quick[0].score, abs=1e-4)
    assert both("okapi")[0][0].id == "new"

    monkeypatch.setattr(shortlist, "LARGE_INDEX", 1000)
    monkeypatch.setattr(vectors, "_scanned", lambda codes, queries, _: few(codes) @ queries)
    assert list(built[0].rank_many(QUERIES[:1])[0]) == [hit.id for hit in quick]
    assert next(built[0].search_many(QUERIES[:1], explain=True)).hits == quick.hits


def few(codes):
    """Stands in for the scan of all vectors, which only a small new segment may get."""
    assert len(codes) < 10
    return codes.astype(np.float32)


def test_a_file_that_only_its_path_matches_is_on_the_shortlist(write, monkeypatch):
    rng = random.Random(0)
    texts = [Document(str(n), words(rng, 8)) for n in range(1500)]
    index = Index.build([*texts, write({"Okapi herds/day.txt": "rain"})], rank=8)
    monkeypatch.setattr(shortlist, "LARGE_INDEX", 1000)
    searcher = index._searcher({})
    (scored,) = searcher.score([searcher.prepare("okapi")], hits=10)
    assert scored.retrieval.scope.size < 1000
    assert index.search("okapi")[0].id == "Okapi herds/day.txt"


def test_copies_do_not_crowd_out_other_hits(both):
    quick, exhaustive = both("walrus tusk", group_copies=True)
    assert len(quick) == 10
    assert (quick[0].id, len(quick[0].copies)) == (exhaustive[0].id, 399)
