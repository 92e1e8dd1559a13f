"""The judged collections that the benchmarks use, and the table that they print."""

import argparse
import logging
from pathlib import Path
from typing import NamedTuple

from lsi_cli import Document, Index
from lsi_cli.evaluation.bench import joined_topics
from lsi_cli.evaluation.judgments import read_judgments
from lsi_cli.evaluation.queries import read_queries
from lsi_cli.evaluation.topics import JudgedQuery
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.table import FORMATS, format_of

IN_BEIR_LAYOUT = {
    "SciFact": "scifact",
    "XQuAD-es": "xquad-es",
    "QMSum": "qmsum",
    "CoSQA": "cosqa",
    "LoCoMo": "locomo",
    "JSQuAD-ja": "jsquad-ja",
    "TQuAD-tr": "tquad-tr",
    "TREC-DL19": "trec-dl19-5k",
}
FILES = {
    "ADI": ("adi/ADI.ALL", "adi/ADI.QRY", "adi/ADI.REL"),
    "MED": ("med/MED.ALL", "med/MED.QRY", "med/MED.REL"),
    "CRAN": ("cran/cran.all.1400", "cran/cran.qry", "cran/cranqrel"),
    "CISI": ("cisi/CISI.ALL", "cisi/CISI.QRY", "cisi/CISI.REL"),
    "CACM": ("cacm/cacm.all", "cacm/query.text", "cacm/qrels.text"),
    **{
        name: tuple(
            f"{folder}/{file}" for file in ("corpus.jsonl", "queries.jsonl", "qrels/test.tsv")
        )
        for name, folder in IN_BEIR_LAYOUT.items()
    },
}


class Collection(NamedTuple):
    name: str
    corpus: Path
    queries: Path
    qrels: Path

    def documents(self) -> list[Document]:
        file = SourceFile(self.corpus)
        records = FORMATS[format_of(file, named=True)].read(file)
        return [Document(r.id, r.text[r.title_end :], r.text[: r.title_end]) for r in records]

    def topics(self, index: Index) -> list[JudgedQuery]:
        files = read_queries(self.queries), read_judgments(self.qrels)
        return joined_topics(index._reader, *files, "auto").topics

    def measure(self, index: Index, metric: str, **settings: object) -> float:
        return index.evaluate(self.queries, self.qrels, **settings)[0].metrics[metric]


def collections(description: str | None, names: list[str]) -> list[Collection]:
    """The named collections, from the folder given on the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help=f"holds {FILES['MED'][0]} and the like")
    folder = parser.parse_args().folder
    logging.getLogger("lsi_cli").setLevel(logging.ERROR)
    return [Collection(name, *(folder / file for file in FILES[name])) for name in names]


def print_table(heading: list[str], rows: dict[str, list[str]]) -> None:
    print("|", " | ".join(heading), "|")
    print("| --- " * len(heading) + "|")
    for label, cells in rows.items():
        print("|", " | ".join([label, *cells]), "|")
