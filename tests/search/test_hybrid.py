"""The default model against a plain statement of its formula, and against BM25."""

import random
from collections import Counter

import numpy as np
import pytest

from lsi_cli import Document, Index
from lsi_cli.search.rerank import hybrid

WORDS = [
    "amber",
    "ambergris",
    "basalt",
    "basaltic",
    "cobalt",
    "dolomite",
    "ember",
    "feldspar",
    "garnet",
    "gneiss",
]


def runs_of_four(word):
    return [f" {word} "[n : n + 4] for n in range(len(word) - 1)]


def scores_by_formula(index, texts, titles, typed):
    """Every document's score, by loops over plain lists."""
    stem = {
        word: word.removesuffix("s") if word[-2:] == "ts" else word
        for text in texts
        for word in text
    }
    stems = [[stem[word] for word in text] for text in texts]
    total = len(texts)
    terms = [stem[word] for word in typed]
    f = np.array([[text.count(term) for term in terms] for text in stems], float)
    in_title = np.array([[[stem[w] for w in title].count(t) for t in terms] for title in titles])
    n = (f > 0).sum(axis=0)
    lengths = np.array(list(map(len, texts)), float)
    idf = np.log(1 + (total - n + 0.5) / (n + 0.5))
    relative = lengths / lengths.mean()

    def bm25(counts, weights):
        scores = 2.2 * counts / (counts + 1.2 * (0.25 + 0.75 * relative[:, None])) @ weights
        return scores / scores.max()

    def full_cosines(rank):
        every = index.search(
            " ".join(typed), total, model="lsi", cosine="full", rank=rank, threshold=-1
        )
        return np.array([score for _, score in sorted((int(hit.id), hit.score) for hit in every)])

    words = bm25(f + in_title, idf * np.minimum(f.sum(axis=0) / n, 4))
    latent = full_cosines(8)
    topic = full_cosines(2).clip(0)
    every_word = ((f > 0) @ idf / idf.sum()) ** 3
    first = 0.54 * words + 0.37 * latent + 0.27 * every_word
    chosen = np.argsort(-first)[:20]

    grams = Counter()
    for word, weight in zip(typed, idf, strict=True):
        grams.update({gram: weight * runs_of_four(word).count(gram) for gram in runs_of_four(word)})
    held = [
        [sum(runs_of_four(word).count(gram) for word in text) for gram in grams] for text in texts
    ]
    windows = [
        max(idf @ np.isin(terms, text[a : a + 16]) for a in range(len(text))) for text in stems
    ]
    openings = [[1 / (1 + text.index(t) / 15) if t in text else 0 for t in terms] for text in stems]
    vectors = index._reader.space.column_vectors(np.arange(total))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    neighbours = np.zeros(total)
    alone = words + latent.clip(0) + topic
    for j in chosen:
        likeness = {i: max(vectors[i] @ vectors[j], 0) ** 3 for i in chosen if i != j}
        nearest = dict(Counter(likeness).most_common(10)) | {j: 0.01}
        neighbours[j] = np.average(alone[list(nearest)], weights=list(nearest.values()))
    penalty = np.clip((lengths / min(12, lengths.mean() / 8)) ** 2, 0.3, 1)
    second = first + penalty * (0.35 * topic + 0.64 * neighbours) * np.isin(
        np.arange(total), chosen
    )
    read = np.argsort(-second)[:12]

    def as_shares(scores):
        return scores / scores[read].max()

    third = (
        0.54 * as_shares(bm25(np.array(held), np.array(list(grams.values()))))
        + 0.3 * as_shares(bm25(np.array([[t.count(w) for w in typed] for t in texts]), idf))
        + 0.3 * as_shares(np.array(windows))
        + 0.42 * as_shares(np.array(openings) @ idf)
        + 0.25 * np.minimum(3 * relative, 1)
    )
    return second + penalty * third * np.isin(np.arange(total), read)


@pytest.mark.parametrize("seed", range(4))
def test_the_default_is_its_formula(seed, monkeypatch):
    rng = random.Random(seed)
    pool = [*WORDS, "garnets", "cobalts", *(f"w{n}" for n in range(40))]
    titles = [rng.choices(pool, k=rng.randint(0, 2)) for _ in range(45)]
    texts = [title + rng.choices(pool, k=rng.choice([3, 20, 70])) for title in titles]
    documents = [
        Document(str(number), " ".join(text[len(title) :]), " ".join(title))
        for number, (text, title) in enumerate(zip(texts, titles, strict=True))
    ]
    index = Index.build(documents, rank=8)
    typed = ["garnets", "amber", rng.choice(["cobalt", "feldspar", "dolomite"])]
    monkeypatch.setattr(hybrid, "CANDIDATES", 20)
    monkeypatch.setattr(hybrid, "READ", 12)
    hits = index.search(" ".join(typed), 99, threshold=-9, explain=True)
    scores = [score for _, score in sorted((int(hit.id), hit.score) for hit in hits)]
    assert scores == pytest.approx(scores_by_formula(index, texts, titles, typed), abs=1e-4)
    for hit in hits:
        pieces = [*hit.explanation["words"].values(), *hit.explanation["parts"].values()]
        assert sum(pieces) == pytest.approx(hit.score, abs=1e-4)


@pytest.mark.parametrize("where", [0, 0.5, 1])
def test_a_long_file_is_found_by_its_best_part(root, write, where):
    rng = random.Random(0)
    lines = [" ".join(f"w{rng.randrange(3000)}" for _ in range(12)) for _ in range(2000)]
    lines.insert(
        int(where * 2000), "Bleed the radiator with a key until water, not air, comes out."
    )
    write({"manual.txt": "House manual\n" + "\n".join(lines)})
    index = Index.build([root / "corpora/sample", "docs"])
    assert index.search("bleed air out of a radiator with a key")[0].id == "manual.txt"


def test_a_very_short_note_does_not_outrank_the_real_document(root, write):
    index = Index.build([root / "corpora/sample", write({"todo.txt": "TODO: brake pads\n"})])
    assert index.search("brake pads")[0].id == "cars/brakes.txt"


@pytest.mark.parametrize("seed", range(3))
def test_among_long_documents_it_takes_the_penalty_on_very_short_ones(seed, monkeypatch):
    rng = random.Random(seed)

    def page(*phrases):
        """400 random words, with the phrases anywhere among them."""
        words = [f"w{rng.randrange(800)}" for _ in range(400)]
        for phrase in phrases:
            words.insert(rng.randrange(len(words)), phrase)
        return " ".join(words)

    texts = {f"other{n}": page(rng.choice(["memory", "budget", "disk"])) for n in range(15)}
    texts |= {"real": page(*["memory budget"] * 3), "short": "Memory budget: TBD"}
    index = Index.build([Document(id, text) for id, text in texts.items()])
    assert [hit.id for hit in index.search("memory budget", 2)] == ["real", "short"]
    monkeypatch.setattr(hybrid, "short_text_penalty", lambda reader, columns: 1)
    assert [hit.id for hit in index.search("memory budget", 2)] == ["short", "real"]


BEIR = "queries.jsonl", "qrels/test.tsv"
# nDCG@10 as it is measured, less about 0.01. Each is above that of bm25s.
FLOORS = {
    "adi": (0.513, "ADI.QRY", "ADI.REL"),
    "med": (0.747, "MED.QRY", "MED.REL"),
    "cran": (0.434, "cran.qry", "cranqrel"),
    "cisi": (0.447, "CISI.QRY", "CISI.REL"),
    "cacm": (0.534, "query.text", "qrels.text"),
    "scifact": (0.709, *BEIR),
    "xquad-es": (0.961, *BEIR),
    "qmsum": (0.648, *BEIR),
    "cosqa": (0.425, *BEIR),
    "locomo": (0.495, *BEIR),
    "jsquad-ja": (0.938, *BEIR),
    "tquad-tr": (0.846, *BEIR),
    "trec-dl19-5k": (0.739, *BEIR),
}


@pytest.mark.parametrize("name", FLOORS)
def test_each_collection_keeps_its_floor(collection_runs, name):
    floor, *files = FLOORS[name]
    default, bm25 = collection_runs(name, *files)
    assert default.metrics["nDCG@10"] >= max(floor, 0.99 * bm25.metrics["nDCG@10"])
