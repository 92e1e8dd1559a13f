"""Make one index of each kind with the lsi that is installed, and keep it with its answers.

Usage: keep.py SCRATCH OUT. Run it once for a released format, and never again for that format.
"""

import json
import os
import shutil
import sys
from dataclasses import asdict
from pathlib import Path

from lsi_cli import Document, Index

SAMPLE = Path(__file__).resolve().parents[3] / "corpora" / "sample"
QUERIES = ["bread dough", "car engine oil", '"olive oil"', "bak*", "zebra", "automobile"]
MODELS = ["hybrid", "lsi", "vector", "bm25", "lm-dirichlet"]


def passages():
    texts = [path.read_text("utf-8") for path in sorted(SAMPLE.glob("cooking/*"))]
    Path("docs/book.txt").write_text("Zébra's cookbook\n" + "\n".join(texts), "utf-8")
    Path("docs/chant.txt").write_text("Chant\n" + "row the boat and row the boat. " * 150)
    return Index.build("docs", "index", passages=True)


def qr():
    return Index.build("docs", "index", factorizer="qr", rank=6, weighting="atn.ltc")


def matrix():
    table = "term,D1,D2,D3\nbread,1,0,2.5\nolive oil,1,1,0\ncar,0,300,0\nzebra,0,1,1\n"
    Path("docs/table.csv").write_text(table)
    return Index.build("docs/table.csv", "index", format="matrix", rank=2)


def aids():
    Path("thesaurus.txt").write_text("car, automobile\nolive oil, fat\n")
    Path("lsi.toml").write_text('[query]\nmodel = "bm25"\nn = 3\nthreshold = 0.5\nlambda = 0.3\n')
    return Index.build("docs", "index", thesaurus="thesaurus.txt", phrases=True, config="lsi.toml")


def history():
    Path("rows.csv").write_text("text\nzebra foal\nzebra herd\nzebra mare\n")
    loose = Document("loose", "crème brûlée with no file", "Dessert")
    index = Index.build(["docs", "rows.csv", loose], "index", rank=8)
    Path("docs/new.txt").write_text("Zebra bread\nA zebra ate the dough.\n")
    index.update(method="fold-in")
    index.update(Document("later", "an engine for a zebra"), method="fold-in")
    index.remove(["cooking/pizza.txt", "2"], method="fold-in")
    return index


def fields():
    Path("docs/plan.md").write_text(
        "---\nauthor: Poole\n---\n# Plan\nBake #urgent [it](http://a.org)."
    )
    Path("docs/mail.eml").write_text("From: di@example.org\nSubject: Bread\n\nYes.\n> Dough?\n")
    Path("docs/zebra.jpg").write_bytes(b"\xff\xd8\xff\xe0\0\x10JFIF\0" + bytes(64))
    return Index.build("docs", "index")


def neural():
    return Index.build("docs", "index", neural=True, encode=12)


def answers(index):
    ids = list(index.rank_many(["NOT zzz"], 1000, model="boolean")[0])
    hits = {
        f"{model} {query}": [
            [hit.id, hit.score, hit.cosine, hit.line, hit.title, hit.snippet]
            for hit in index.search(query, model=model)
        ]
        for model in MODELS
        for query in QUERIES
    }
    return {"ids": ids, "info": asdict(index.info(rescan=False)), "hits": hits}


if __name__ == "__main__":
    scratch, out = (Path(argument).resolve() for argument in sys.argv[1:])
    for make in (passages, qr, matrix, aids, history, fields, neural):
        for subject in ("cooking", "cars"):
            shutil.copytree(SAMPLE / subject, scratch / make.__name__ / "docs" / subject)
        os.chdir(scratch / make.__name__)
        Path("answers.json").write_text(json.dumps(answers(make())))
        shutil.make_archive(str(out / make.__name__), "xztar", owner="root", group="root")
