"""However an index came to its documents, it answers as a fresh build of them does."""

import json
import os
import random
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import Document, Index
from lsi_cli.indexing.write import merging
from lsi_cli.search.retrieve.measures import MEASURES
from lsi_cli.store.format import vectors
from lsi_cli.store.writer import SegmentSize

WORDS = [f"w{n}" for n in range(30)] + ["run", "runs", "running", "the", "e-mail", "café", "cafe"]
WEIGHTINGS = ["log1p-entropy", "atn.ltc", "relative-max", "log-probabilistic-none"]
WORD_MODELS = ["bm25", "bim", "lm-jm", "lm-dirichlet", "boolean"]


class History:
    """A folder, a collection and loose documents, changed at random."""

    def __init__(self, seed, write):
        self.rng = random.Random(seed)
        self.write = write
        self.records = {f"r{n}": self.text() for n in range(6)}
        self.loose = {"loose": self.text()}
        self.removed = set()
        write({f"f{n}": self.text() for n in range(14)})
        self.save_records()

    def text(self):
        words = [*WORDS, f"rare{self.rng.randrange(40)}"]
        size = self.rng.choice([4, 8, 12, 12, 900])
        return f"{self.rng.choice(words)}\n" + " ".join(self.rng.choices(words, k=size))

    def save_records(self):
        rows = (json.dumps({"_id": id, "text": text}) + "\n" for id, text in self.records.items())
        self.write({"c.jsonl": "".join(rows)}, ".")

    def sources(self):
        return [*(Document(*pair) for pair in self.loose.items()), "docs", "c.jsonl"]

    def step(self, index, method):
        rng = self.rng
        names = sorted(set(os.listdir("docs")) - self.removed)
        victim = rng.choice(names)
        newcomer = f"{rng.choice('az')}{rng.randrange(10**6)}"
        action = rng.choice(["add", "change", "delete", "rename", "record", "loose", "remove"])
        if action == "loose":
            id = rng.choice([newcomer, *self.loose])
            self.loose.pop(id, None)
            self.loose[id] = self.text()
            return index.update(Document(id, self.loose[id]), method=method)
        if action == "remove":
            self.removed.add(victim)
            return index.remove(victim, method=method)
        if action == "record":
            self.records[rng.choice([newcomer, *self.records])] = self.text()
            self.records.pop(rng.choice([*self.records, *"abcdef"]), None)
            self.save_records()
        elif action == "delete":
            os.remove(f"docs/{victim}")
        elif action == "rename":
            os.rename(f"docs/{victim}", f"docs/{newcomer}")
        else:
            self.write({newcomer if action == "add" else victim: self.text()})
        return index.update(method=method)


def answers(index, query, **settings):
    results = index.search(query, 99, **settings)
    hits = [(hit.id, hit.line, hit.title, hit.snippet) for hit in results]
    words = results.terms, results.unknown_terms, results.suggestions, list(results.added_words)
    return (hits, words), [hit.score for hit in results]


@pytest.mark.parametrize("seed", range(16))
def test_random_histories_agree_with_a_fresh_build(write, seed, monkeypatch):
    history = History(seed, write)
    rng = random.Random(seed)
    write({"thesaurus": "w1, w2\nw3 w4, w5\n"}, ".")
    options = {
        "passages": bool(seed % 2),
        "weighting": WEIGHTINGS[seed // 2 % 4],
        "factorizer": "qr" if seed % 5 == 0 else "svd",
        "thesaurus": "thesaurus" if seed % 3 == 0 else None,
        "phrases": seed == 7,
    }
    if seed >= 8:
        monkeypatch.setattr(vectors, "WHOLE_BYTES", 0)
        monkeypatch.setattr(vectors, "DERIVED_FREQUENCY", 6)
    index = Index.build(history.sources(), **options)
    most_segments = 1
    for _ in range(5):
        for _ in range(3):
            others = ["rebuild", "svd"][: 1 + (options["factorizer"] == "svd")]
            history.step(index, "fold-in" if rng.random() < 0.9 else rng.choice(others))
            index = Index.open() if rng.random() < 0.5 else index
            most_segments = max(most_segments, index._reader.segment_count)
        index.check()
        fresh = Index.build(history.sources(), "fresh", exclude=list(history.removed), **options)
        ids = fresh._reader.documents.ids()
        assert sorted(index._reader.documents.ids()) == sorted(ids)
        assert list(map(index.text, ids)) == list(map(fresh.text, ids))
        for key in ("documents", "passages", "terms", "nonzeros"):
            assert getattr(index.info(), key) == getattr(fresh.info(), key)

        rare = f"rare{rng.randrange(40)}"
        queries = [
            " ".join(rng.choices(WORDS, k=3)),
            f"{rare} OR runn* OR caf*",
            f'"{rng.choice(WORDS)} {rng.choice(WORDS)}" OR "the w1"',
        ]
        settings = [{"model": model} for model in WORD_MODELS]
        settings += [{"model": "vector", "measure": m} for m in ("cosine", rng.choice([*MEASURES]))]
        for chosen in settings:
            query = rng.choice(queries)
            (ours, our_scores), (theirs, scores) = (
                answers(one, query, **chosen) for one in (index, fresh)
            )
            assert our_scores == pytest.approx(scores, rel=1e-5, abs=1e-6), (query, chosen)
            assert ours == theirs, (query, chosen)
    assert (most_segments > 2) != options["phrases"]


def test_an_export_is_that_of_a_fresh_build(write):
    history = History(0, write)
    index = Index.build(history.sources())
    for _ in range(5):
        history.step(index, "fold-in")
    fresh = Index.build(history.sources(), "fresh", exclude=list(history.removed))
    for ours, theirs in zip(index.export("ours"), fresh.export("theirs"), strict=True):
        if ours.stem in ("counts", "terms", "words", "ids"):
            assert ours.read_text() == theirs.read_text(), ours.name


def test_the_merge_policy_keeps_segments_few_and_rewrites_little():
    sizes = [10**6]
    rewritten = 0
    most = 0
    for _ in range(2000):
        kept = merging.segments_to_keep([SegmentSize(size, 0) for size in sizes], 1)
        rewritten += sum(sizes[kept:])
        sizes = [*sizes[:kept], sum(sizes[kept:]) + 1]
        most = max(most, len(sizes))
    assert most <= np.log2(2000) + 3
    assert rewritten <= 2000 * np.log2(2000) / 2


def test_tiny_segments_do_not_pile_up_on_a_large_one():
    index = Index.build([Document(str(n), f"ant w{n} " * 30_000) for n in range(20)])
    base = index._reader._stack.files[0].entry
    most = 0
    for number in range(40):
        index.update(Document(f"note {number}", "ant"), method="fold-in")
        most = max(most, index.info(rescan=False).segments)
    assert most == merging.LEAST_MERGED
    assert index._reader._stack.files[0].entry == base


def stored_text(index):
    segments = index._reader._stack.segments
    texts = (s.documents.take(np.arange(s.document_count)).texts.tolist() for s in segments)
    return repr(list(texts)) + repr([path.read_bytes() for path in index.path.iterdir()])


def test_a_fold_in_adds_one_small_file_and_deleted_text_leaves_at_a_merge(lsi, write):
    files = {f"f{n}": f"note {n} " + "filler " * 200 for n in range(20)}
    lsi("index", write(files | {"f0": "my passphrase"}))
    before = set(Path(".lsi").iterdir())
    os.remove("docs/f0")
    assert lsi("update", "--method", "fold-in", "--json").json["merged"] == 0
    assert len(set(Path(".lsi").iterdir()) ^ before) == 1
    assert "passphrase" in stored_text(Index.open())
    assert lsi("update", "--method", "rebuild", "--json").json["merged"] == 2
    assert "passphrase" not in stored_text(Index.open())

    for n in range(1, 7):
        os.remove(f"docs/f{n}")
    assert "Would merge 1 segment." in lsi("update", "--method", "fold-in", "--dry-run").out
    assert "Merged 1 segment." in lsi("update", "--method", "fold-in").out
    assert "note 3 " not in stored_text(Index.open())
