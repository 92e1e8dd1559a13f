"""The table of ranking models. Each gives a score for every document; higher is better."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.search.context import Scores, Search
from lsi_cli.search.scoring import hybrid, measures, probabilistic


class Model(NamedTuple):
    score: Callable[[Search], Scores]
    summary: str
    options: tuple[str, ...]  # the settings that it reads, beyond those that every model does
    takes_clues: bool = False  # names, near spellings and the like; a classic model takes none

    @property
    def latent(self) -> bool:
        """Whether it ranks documents that share no word with the query."""
        return "rank" in self.options


def _lsi(search: Search) -> Scores:
    return Scores(None, {"latent": search.cosines * search.cosine_scale})


def _boolean(search: Search) -> Scores:
    return Scores(None, {"match": np.ones(search.width, np.float32)})


_RANKED = "threshold", "expand", "expand_terms", "expand_documents", "expand_weight"
_MARKS = *_RANKED, "relevant", "irrelevant", "pseudo_feedback"
_MOVED = *_MARKS, "feedback", "alpha", "beta", "gamma", "weigh_by_score"
_BM25 = "k1", "b", "k2"

MODELS = {
    "hybrid": Model(
        hybrid.hybrid, "BM25 and LSI together", (*_MOVED, "rank", *_BM25), takes_clues=True
    ),
    "lsi": Model(_lsi, "the cosine in the reduced space", (*_MOVED, "rank", "sigma_exponent")),
    "vector": Model(
        measures.vector, "a measure on the unreduced matrix", (*_MOVED, "measure", "p")
    ),
    "bm25": Model(probabilistic.bm25, "Okapi BM25", (*_MARKS, *_BM25, "idf")),
    "bim": Model(probabilistic.bim, "the binary independence model", _MARKS),
    "lm-jm": Model(
        probabilistic.jelinek_mercer, "query likelihood, Jelinek-Mercer", (*_RANKED, "lambda_")
    ),
    "lm-dirichlet": Model(probabilistic.dirichlet, "query likelihood, Dirichlet", (*_RANKED, "mu")),
    "boolean": Model(_boolean, "the set that satisfies the expression", ()),
}
