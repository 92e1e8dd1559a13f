"""The other programs that the speed benchmark runs, each as its own documentation would have it.

Usage: peers.py NAME CORPUS FOLDER
"""

import json
import sys
from pathlib import Path

RANK = 200


def texts(corpus: str) -> list[str]:
    with open(corpus, encoding="utf-8") as file:
        return [f"{row.get('title', '')} {row['text']}" for row in map(json.loads, file)]


def analyzer():
    """Words of two letters or more, without stop words, as Snowball stems."""
    import re

    import Stemmer

    path = Path(__file__).parent.parent / "lsi_cli/text/stopwords/english.txt"
    stopped, words = set(path.read_text().split()), re.compile(r"\w\w+").findall
    stem = Stemmer.Stemmer("english").stemWords
    return lambda text: stem([word for word in words(text.lower()) if word not in stopped])


def sklearn(corpus: str, folder: str) -> None:
    import numpy as np
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfVectorizer

    vectorizer = TfidfVectorizer(analyzer=analyzer(), min_df=2, dtype=np.float32)
    TruncatedSVD(RANK, random_state=0).fit_transform(vectorizer.fit_transform(texts(corpus)))


def gensim(corpus: str, folder: str) -> None:
    from gensim import corpora, models, similarities

    documents = list(map(analyzer(), texts(corpus)))
    dictionary = corpora.Dictionary(documents)
    dictionary.filter_extremes(no_below=2, no_above=1.0, keep_n=None)
    counts = list(map(dictionary.doc2bow, documents))
    tfidf = models.TfidfModel(counts)
    lsi = models.LsiModel(tfidf[counts], RANK, dictionary, random_seed=0, dtype="float32")
    index = similarities.MatrixSimilarity(lsi[tfidf[counts]], num_features=RANK)
    for name, part in {"tfidf": tfidf, "lsi": lsi, "index": index}.items():
        part.save(f"{folder}/{name}")


def gensim_batch(queries: str, folder: str) -> None:
    from gensim import models, similarities

    tfidf, lsi = (
        models.TfidfModel.load(f"{folder}/tfidf"),
        models.LsiModel.load(f"{folder}/lsi", mmap="r"),
    )
    index = similarities.MatrixSimilarity.load(f"{folder}/index", mmap="r")
    index.num_best = 10
    counts = [lsi.id2word.doc2bow(words) for words in map(analyzer(), texts(queries))]
    for number, hits in enumerate(index[lsi[tfidf[counts]]]):
        print(number, hits)


def bm25s(corpus: str, folder: str) -> None:
    import bm25s
    import Stemmer

    model = bm25s.BM25()
    tokens = bm25s.tokenize(texts(corpus), stemmer=Stemmer.Stemmer("english"), show_progress=False)
    model.index(tokens, show_progress=False)
    model.save(folder)


def tantivy(corpus: str, folder: str) -> None:
    import tantivy

    schema = tantivy.SchemaBuilder().add_text_field("text", stored=True, tokenizer_name="en_stem")
    writer = tantivy.Index(schema.build(), folder).writer()
    for text in texts(corpus):
        writer.add_document(tantivy.Document(text=text))
    writer.commit()
    writer.wait_merging_threads()


def tantivy_search(folder: Path):
    """Gives a function from a query to its ten snippets."""
    import tantivy

    index = tantivy.Index.open(str(folder))
    searcher = index.searcher()

    def search(text: str) -> list[str]:
        query = index.parse_query(text, ["text"])
        snippets = tantivy.SnippetGenerator.create(searcher, query, index.schema, "text")
        documents = (searcher.doc(address) for _, address in searcher.search(query, 10).hits)
        return [snippets.snippet_from_doc(document).to_html() for document in documents]

    return search


def tantivy_add(note: str, folder: str) -> None:
    import tantivy

    writer = tantivy.Index.open(folder).writer()
    writer.add_document(tantivy.Document(text=Path(note).read_text("utf-8")))
    writer.commit()
    writer.wait_merging_threads()


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
