"""nDCG@10 of every model beside bm25s."""

import re
import tempfile
from pathlib import Path

import bm25s
import numpy as np
import Stemmer
from judged import FILES, Collection, collections, print_table

from lsi_cli import Index
from lsi_cli.evaluation.trec_runs import run_lines
from lsi_cli.search.models import MODELS

SAMPLE = 300


def peer(collection: Collection, index: Index, folder: Path) -> float:
    """bm25s with its default parameters, its own stop list and Snowball stems."""
    language, documents = index.info().language, collection.documents()
    topics, model = collection.topics(index), bm25s.BM25()

    def tokens(texts: list[str]) -> object:
        if language == "japanese":  # pairs of characters
            runs = (re.findall(r"\w+", text.lower()) for text in texts)
            return [
                [run[n : n + 2] for run in text for n in range(max(len(run) - 1, 1))]
                for text in runs
            ]
        stemmer = Stemmer.Stemmer(language)
        return bm25s.tokenize(texts, stopwords=language, stemmer=stemmer, show_progress=False)

    model.index(tokens([f"{d.title} {d.text}" for d in documents]), show_progress=False)
    found = model.retrieve(tokens([topic.text for topic in topics]), k=20, show_progress=False)
    with open(folder / "bm25s.run", "w") as file:
        for topic, rows, scores in zip(topics, *found, strict=True):
            hits = zip((documents[row].id for row in rows), scores, strict=True)
            file.write(run_lines(topic.id, hits, "bm25s"))
    runs = index.evaluate(collection.queries, collection.qrels, model="bm25", compare=file.name)
    return runs[-1].metrics["nDCG@10"]


def known_items(collection: Collection, index: Index) -> dict[str, str]:
    """How often a word that one document has, or a title, puts that document first."""
    reader, rng = index._reader, np.random.default_rng(0)
    rare = rng.permutation(np.flatnonzero(reader.matrix.all_frequencies == 1))[:SAMPLE]
    holders = reader.documents.ids(reader.matrix.postings(rare).columns)
    pairs = zip(reader.lexicon.labels(rare), holders, strict=True)
    wanted = {word: id for word, id in pairs if word.isalpha()}
    found = [
        next(iter(hits), None) == wanted[w]
        for w, hits in zip(wanted, index.rank_many(wanted, 1), strict=True)
    ]
    titles = {document.id: document.title for document in collection.documents()}
    asked = rng.permutation([title for title in titles.values() if title])[:SAMPLE].tolist()
    firsts = index.rank_many(asked, 1)
    same = [
        titles[id].lower() == title.lower()
        for title, hits in zip(asked, firsts, strict=True)
        for id in hits
    ]
    return {
        "a word in one document": f"{np.mean(found):.1%}",
        "a title": f"{np.mean(same):.1%}" if same else "-",
    }


def measure(collection: Collection) -> tuple[dict[str, float], dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        index = Index.build(collection.corpus, Path(folder, "index"))
        found = {"bm25s": peer(collection, index, Path(folder))}
        for model in (name for name in MODELS if not MODELS[name].needs_encoder):
            found[f"`{model}`"] = collection.measure(index, "nDCG@10", model=model)
        return found, known_items(collection, index)


if __name__ == "__main__":
    figures, firsts = zip(*map(measure, collections(__doc__, list(FILES))), strict=True)
    rows = {}
    for name in figures[0]:
        ratios = [ndcg[name] / ndcg["bm25s"] for ndcg in figures]
        rows[name] = [
            *(f"{ndcg[name]:.3f}" for ndcg in figures),
            f"{np.mean(ratios):.3f}",
            f"{min(ratios):.3f}",
        ]
    print_table(["nDCG@10", *FILES, "Mean ratio", "Least"], rows)
    print()
    print_table(
        ["First hit for", *FILES], {name: [shares[name] for shares in firsts] for name in firsts[0]}
    )
