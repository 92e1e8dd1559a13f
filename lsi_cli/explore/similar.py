"""The documents that are most like one in the index, or like any file."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints
from lsi_cli.errors import InputError, LsiError, SettingError, option_name, reworded
from lsi_cli.factor.dense import unit
from lsi_cli.formats.blocks import Job, read_here
from lsi_cli.formats.extract import ReadRequest
from lsi_cli.progress import notice
from lsi_cli.search.match.interpreter import Selection
from lsi_cli.search.match.named_documents import find_documents
from lsi_cli.search.present.results import Results
from lsi_cli.search.query.analysis import Analysis, analyse_words
from lsi_cli.search.query.bag import TermBag
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.retrieve.latent import Vector, combine
from lsi_cli.search.searcher import Searcher
from lsi_cli.store.reader import IndexReader

SIMILAR_MODELS = ("lsi", "neural", "vector")
MARKED_TERMS = 10  # the example's heaviest terms; marking all would mark most of a snippet
LANGUAGE_SAMPLE = 1000  # characters from which a file's language is told


class Example(NamedTuple):
    """What the hits are to be like."""

    name: str
    vector: Vector
    columns: Ints = NO_INTS  # of a document in the index
    text: str = ""  # of a file outside it


def similar(
    reader: IndexReader, name: str, model: str | None, searcher_for: Callable[[str], Searcher]
) -> Results:
    """The documents most like `name`, which is an id or the path of any file.

    With no `model`, the encoder judges wherever it can, and else LSI. `searcher_for` gives the
    Searcher of a model.
    """
    if model not in (None, *SIMILAR_MODELS):
        raise SettingError(
            f"likeness is judged by one of {option_name('model')} {', '.join(SIMILAR_MODELS)}."
        )
    example = _example(reader, name)
    if model is None and reader.windows:
        try:
            return _like(example, searcher_for("neural"))
        except (SettingError, InputError):
            pass  # an option is for LSI, or the encoder has no vector for this text
        except LsiError as error:
            notice(f"compared without the encoder: {error}")
    return _like(example, searcher_for(model or "lsi"))


def _like(example: Example, searcher: Searcher) -> Results:
    """Search with the example as the query, and leave the example out of the hits."""
    vector = example.vector
    if not (searcher.encoder or len(vector.terms) or len(example.columns)):
        raise InputError(f"{example.name} has no word in common with the index.")
    allowed = np.ones(searcher.reader.matrix.width, bool)
    allowed[example.columns] = False
    analysis = Analysis.of_bag(TermBag.of(vector.terms))
    query = replace(
        searcher.query_of(example.name, analysis, Selection(allowed)),
        moved=vector,
        shown=TermBag.of(np.sort(vector.terms[np.argsort(-vector.weights)[:MARKED_TERMS]])),
        embedding=_embedding(example, searcher),
    )
    return next(searcher.search([query]))


def _embedding(example: Example, searcher: Searcher) -> Floats | None:
    """The example's vector by the encoder. None if the search does not use one."""
    reader = searcher.reader
    encoder = searcher.encoder
    if not (encoder and reader.windows):
        return None
    embedding = unit(reader.windows.column_vectors(example.columns).sum(axis=0))
    if example.text.strip():
        language = StemFinder(reader).language_of([example.text[:LANGUAGE_SAMPLE]])
        if language in (None, *encoder.record.languages):
            embedding = encoder.encode_text(example.text)
    if not embedding.any():
        raise InputError(
            f"the encoder has no vector for {example.name}: it is no prose in a language that it "
            f"knows. Use {option_name('model', 'lsi')}."
        )
    return embedding


def _example(reader: IndexReader, name: str) -> Example:
    """The indexed document with this name, or else the file, weighted as a document would be."""
    try:
        columns, _ = reader.documents.columns_of(find_documents(reader, (name,)))
        return Example(name, combine(reader, columns, np.ones(len(columns))), columns)
    except InputError:
        if not os.path.isfile(name):
            raise
    text = _text_of_file(reader, Path(name))
    bag = analyse_words(reader, text).bag
    scheme = reader.weights.weighting.documents
    weights = reader.weights.for_documents(bag.terms)
    column = scheme.weigh(bag.counts, np.zeros_like(bag.terms), weights, 1)
    return Example(name, Vector(bag.terms, column.values), text=text)


def _text_of_file(reader: IndexReader, path: Path) -> str:
    settings = replace(reader.settings, format="auto", language=reader.analyzer.language)
    request = ReadRequest(path, path.stat().st_size, settings, named=False)
    block = read_here(Job([request], [], tokenizer=None))
    ((_, content),) = block.contents
    if content.problem:
        raise InputError(f"cannot read {path}: " + reworded(content.problem).replace("\n", ", "))
    return "\n".join(block.documents.texts.tolist())
