"""From tokens to the weighted matrix, in blocks. Builds and updates share it, and so agree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, slices
from lsi_cli.errors import InputError
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.aids import Aids
from lsi_cli.matrix.blocks import join_postings
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.matrix.weighting import TermStatistics, Weighting, Weights
from lsi_cli.sources.catalog import Catalog
from lsi_cli.store.snapshot import Recipe
from lsi_cli.text.tokens import Tokens, Words


class Counted(NamedTuple):
    vocabulary: Vocabulary
    postings: Postings
    titles: Postings
    weights: Weights
    blocks: list[tuple[Postings, Floats]]  # each with its weights; the factoring reads these


def vocabulary_of(
    words: Words, recipe: Recipe, aids: Aids, known: list[str | None] | None, resources: Resources
) -> Vocabulary:
    """`known` has, for each word, its term if it needs no stemming again."""
    stems = words.spellings
    if recipe.settings.format != "matrix" and known is None:
        stems = aids.apply(recipe.analyzer.terms(stems))
    elif recipe.settings.format != "matrix" and known is not None:
        unseen = [word for word, term in zip(stems, known, strict=True) if term is None]
        fresh = iter(aids.apply(recipe.analyzer.terms(unseen)))
        stems = [next(fresh) if term is None else term for term in known]
    if not any(stems):
        raise InputError(f"nothing to index: the documents hold {_only(bool(stems), aids)}")
    blocks = (tokens for _, tokens in _blocks(words.tokens, resources))
    return aids.add_pairs(Vocabulary.of(words, stems), blocks, recipe.settings.phrases)


def count(
    catalog: Catalog,
    tokens: Tokens,
    vocabulary: Vocabulary,
    weighting: Weighting,
    resources: Resources,
) -> Counted:
    shelf, step = resources.shelf, resources.slice_tokens
    counts, titles, statistics = [], [], TermStatistics.none(len(vocabulary.terms))
    for documents, block in _blocks(tokens, resources):
        resources.progress("Weighting", documents.start, len(catalog))
        counts.append(shelf.keep_all(Postings.count(block, vocabulary)))
        titles.append(
            shelf.keep_all(Postings.count(block.between(catalog.titles[documents]), vocabulary))
        )
        statistics = statistics.plus(counts[-1])

    for_documents, for_queries = (scheme.term_weights(statistics) for scheme in weighting)
    values, norms, scales = [], [], []
    for postings in shelf.in_turn(counts):
        columns = weighting.documents.columns(postings, for_documents)
        values.append(shelf.keep(columns.values))
        norms.append(columns.norms)
        scales.append(columns.scales)
    postings, (joined,) = join_postings("postings", counts, {"weights.values": values}, shelf, step)
    weights = Weights(
        joined, np.concatenate(norms), np.concatenate(scales), for_documents, for_queries
    )
    in_titles, _ = join_postings("titles", titles, {}, shelf, step)
    return Counted(vocabulary, postings, in_titles, weights, list(zip(counts, values, strict=True)))


def _blocks(tokens: Tokens, resources: Resources) -> Iterator[tuple[slice, Tokens]]:
    # A document costs as much as some tokens do, once it has a row of coordinates.
    sizes = tokens.bounds + 10 * np.arange(len(tokens.bounds))
    for first, end in resources.shelf.in_turn(slices(sizes, resources.slice_tokens)):
        yield slice(first, end), tokens.run(first, end)


def _only(has_words: bool, aids: Aids) -> str:
    if not has_words:
        return "no words."
    if len(aids.allowed):
        return "no word of the --vocabulary file."
    return "only stop words. Try --stopwords none."
