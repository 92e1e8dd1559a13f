"""Verify an index: every byte against its checksum, and every part against the others."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Ints, Strings
from lsi_cli.factor.space import row_norms
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.weighting import Weighting, Weights
from lsi_cli.sources.catalog import NO_FILE
from lsi_cli.store.manifest import damaged
from lsi_cli.store.snapshot import Snapshot
from lsi_cli.text.tokens import sorted_spellings


def check(snapshot: Snapshot, folder: Path) -> None:
    if snapshot.stored:
        snapshot.stored.verify(folder)
    for part, sound in _findings(snapshot):
        if not sound:
            raise damaged(folder, f"its {part} do not agree with the rest")


def _findings(snapshot: Snapshot) -> Iterator[tuple[str, bool]]:
    """In an order in which each test may rely on those before it."""
    catalog, tokens, vocabulary = snapshot.catalog, snapshot.tokens, snapshot.vocabulary
    files, space, size = snapshot.files, snapshot.space, len(catalog)
    tables = catalog.ids, catalog.texts, tokens.spellings, vocabulary.terms, files.names
    yield "strings", all(map(_well_formed, tables))
    columns = (
        catalog.texts,
        catalog.titles,
        catalog.files,
        catalog.lines,
        catalog.parts,
        tokens.bounds[1:],
    )
    yield "documents", all(len(column) == size for column in columns)
    yield "ids", len(set(catalog.ids.tolist())) == catalog.documents
    yield "files", _between(catalog.files, NO_FILE, len(files.names))
    yield "sources", _between(files.numbers[:, 0], 0, len(snapshot.recipe.sources))

    spellings, terms = tokens.spellings.tolist(), vocabulary.terms.tolist()
    yield "words", spellings == sorted_spellings(set(spellings))
    yield "terms", terms == sorted(set(terms)) and len(vocabulary.word_terms) == len(spellings)
    yield "terms", _between(vocabulary.word_terms, -1, len(terms))
    yield "tokens", _bounds(tokens.bounds, len(tokens.words))
    yield "tokens", _between(tokens.words, 0, len(spellings))
    yield "counts", _alike(snapshot.postings, Postings.count(tokens, vocabulary))
    yield (
        "titles",
        _alike(snapshot.titles, Postings.count(tokens.between(catalog.titles), vocabulary)),
    )
    weighting = Weighting.parse(snapshot.recipe.settings.weighting)
    yield "weights", _alike(snapshot.weights, Weights.of(snapshot.postings, weighting))

    shapes = space.term_vectors.shape, space.document_vectors.shape
    yield "vectors", shapes == ((len(space.terms), space.rank), (size, space.rank))
    yield "vectors", _between(space.terms, 0, len(terms)) and bool(all(np.diff(space.terms) > 0))
    yield "vectors", bool(np.isfinite(space.term_vectors.sum() + space.singular_values.sum()))
    yield "vectors", np.allclose(row_norms(space.document_vectors), space.document_norms, atol=1e-5)


def _well_formed(strings: Strings) -> bool:
    return (
        _bounds(strings.bounds, len(strings.data))
        and not strings.data[strings.bounds[1:] - 1].any()
    )


def _bounds(bounds: Ints, total: int) -> bool:
    return bool(bounds[0] == 0 and bounds[-1] == total and (np.diff(bounds) >= 0).all())


def _between(values: Ints, least: int, end: int) -> bool:
    return not len(values) or bool(least <= values.min() and values.max() < end)


def _alike(stored: Postings | Weights, expected: Postings | Weights) -> bool:
    return all(
        ours.shape == theirs.shape
        and (np.allclose if ours.dtype.kind == "f" else np.array_equal)(ours, theirs)
        for ours, theirs in zip(vars(stored).values(), vars(expected).values(), strict=True)
    )
