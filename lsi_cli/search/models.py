"""The table of ranking models. Each gives a score for every document; higher is better."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.config import QuerySettings
from lsi_cli.search.rerank.hybrid import hybrid, nominators
from lsi_cli.search.retrieve import measures, probabilistic, shortlist
from lsi_cli.search.retrieve.retrieval import Retrieval, Scores


class Model(NamedTuple):
    """A row of MODELS."""

    score: Callable[[Retrieval], Scores]
    summary: str
    options: tuple[str, ...]  # the settings that it reads, beyond those that every model does
    is_default: bool = False  # it takes names, other spellings and rules; a classic model does not
    is_a_set: bool = False  # it requires every word, and does not rank
    nominators: tuple[shortlist.Nominate, ...] = ()  # with these, a large index has a shortlist
    needs_encoder: bool = False

    @property
    def is_latent(self) -> bool:
        """Whether it ranks in the reduced space."""
        return "rank" in self.options

    def takes_encoder(self, settings: QuerySettings) -> bool:
        """Whether it uses the index's encoder under these settings, if there is one."""
        return self.needs_encoder or ("neural" in self.options and settings.neural is not False)

    def scores_all(self, settings: QuerySettings) -> bool:
        """Whether it tells documents apart even when they share no term with the query."""
        return self.is_latent or (
            "measure" in self.options and settings.measure in measures.SCORE_ALL_COLUMNS
        )


def _lsi(retrieval: Retrieval) -> Scores:
    assert retrieval.cosines is not None and retrieval.projection
    cosines = retrieval.projection.as_kind(retrieval.cosines, retrieval.settings.cosine)
    return Scores(cosines.astype(np.float32, copy=False), None, {"latent": cosines})


def _neural(retrieval: Retrieval) -> Scores:
    windows = retrieval.windows
    cosines = windows.cosines if windows else np.zeros(retrieval.scope.size, np.float32)
    return Scores(cosines, None, {"neural": cosines})


def _boolean(retrieval: Retrieval) -> Scores:
    return Scores.of(retrieval.query, None, {"match": np.ones(retrieval.query.width, np.float32)})


# Groups of options, by what a model must be able to do to read them.
_EXPANSION = "expand", "expand_terms", "expand_documents", "expand_weight"
_MARKS = "relevant", "irrelevant", "pseudo_feedback"
_FEEDBACK = *_MARKS, "feedback", "alpha", "beta", "gamma", "weigh_by_score"
_RANKING = "threshold", *_EXPANSION
_REWEIGHTING = *_RANKING, *_MARKS
_MOVING = *_RANKING, *_FEEDBACK
_BM25 = "k1", "b", "k2"

MODELS = {
    "hybrid": Model(
        hybrid,
        "BM25 and LSI together, and the encoder if there is one",
        (*_MOVING, "rank", "neural", *_BM25),
        is_default=True,
        nominators=nominators(),
    ),
    "lsi": Model(_lsi, "the cosine in the reduced space", (*_MOVING, "rank", "sigma_exponent")),
    "neural": Model(
        _neural,
        "the best window's cosine by the encoder, in an index with --neural",
        ("threshold", *_FEEDBACK),
        nominators=(shortlist.by_windows,),
        needs_encoder=True,
    ),
    "vector": Model(
        measures.vector, "a measure on the unreduced matrix", (*_MOVING, "measure", "p")
    ),
    "bm25": Model(probabilistic.bm25, "Okapi BM25", (*_REWEIGHTING, *_BM25, "idf")),
    "bim": Model(probabilistic.bim, "the binary independence model", _REWEIGHTING),
    "lm-jm": Model(
        probabilistic.jelinek_mercer, "query likelihood, Jelinek-Mercer", (*_RANKING, "lambda_")
    ),
    "lm-dirichlet": Model(
        probabilistic.dirichlet, "query likelihood, Dirichlet", (*_RANKING, "mu")
    ),
    "boolean": Model(_boolean, "the set that satisfies the expression", (), is_a_set=True),
}
