"""From tokens to the weighted matrix. Builds and updates share it, and so agree."""

from typing import NamedTuple

from lsi_cli.errors import InputError
from lsi_cli.matrix.aids import Aids
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.matrix.weighting import Weighting, Weights
from lsi_cli.sources.catalog import Catalog
from lsi_cli.store.snapshot import Recipe
from lsi_cli.text.tokens import Tokens


class Counted(NamedTuple):
    vocabulary: Vocabulary
    postings: Postings
    titles: Postings
    weights: Weights


def count(
    catalog: Catalog, tokens: Tokens, recipe: Recipe, aids: Aids, known: dict[str, str]
) -> Counted:
    """`known` has the terms of words that need no stemming again."""
    spellings = tokens.spellings.tolist()
    if recipe.settings.format == "matrix":
        stems = spellings
    elif known:
        unseen = [word for word in spellings if word not in known]
        known = known | dict(zip(unseen, aids.apply(recipe.analyzer.terms(unseen)), strict=True))
        stems = list(map(known.__getitem__, spellings))
    else:
        stems = aids.apply(recipe.analyzer.terms(spellings))
    if not any(stems):
        raise InputError(f"nothing to index: the documents hold {_only(bool(stems), aids)}")

    vocabulary = aids.add_pairs(
        Vocabulary.of(tokens, spellings, stems), tokens, recipe.settings.phrases
    )
    postings = Postings.count(tokens, vocabulary)
    weights = Weights.of(postings, Weighting.parse(recipe.settings.weighting))
    return Counted(
        vocabulary, postings, Postings.count(tokens.between(catalog.titles), vocabulary), weights
    )


def _only(has_words: bool, aids: Aids) -> str:
    if not has_words:
        return "no words."
    if len(aids.allowed):
        return "no word of the --vocabulary file."
    return "only stop words. Try --stopwords none."
