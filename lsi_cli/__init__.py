"""Latent semantic search over your own files. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from lsi_cli.errors import (
    DamagedIndexError,
    InputError,
    LsiError,
    MissingIndexError,
    NewerIndexError,
    SettingError,
)

if TYPE_CHECKING:
    from lsi_cli.documents.records import Document
    from lsi_cli.evaluation.report import write_report
    from lsi_cli.evaluation.runs import Run
    from lsi_cli.explore.clusters import Cluster
    from lsi_cli.explore.matrices import Matrix
    from lsi_cli.explore.related import Topic
    from lsi_cli.explore.spectrum import RankLoss
    from lsi_cli.factor.any_matrix import truncated_svd
    from lsi_cli.index import Index
    from lsi_cli.indexing.changes import Changes
    from lsi_cli.indexing.info import Info
    from lsi_cli.search.present.results import Hit, Results

__version__ = "0.3.0"

__all__ = [
    "Changes",
    "Cluster",
    "DamagedIndexError",
    "Document",
    "Hit",
    "Index",
    "Info",
    "InputError",
    "LsiError",
    "Matrix",
    "MissingIndexError",
    "NewerIndexError",
    "RankLoss",
    "Results",
    "Run",
    "SettingError",
    "Topic",
    "truncated_svd",
    "write_report",
]

# Loaded on first use, so that `lsi --help` does not wait for numpy.
_MODULES = {
    "Changes": "indexing.changes",
    "Cluster": "explore.clusters",
    "Document": "documents.records",
    "Hit": "search.present.results",
    "Index": "index",
    "Info": "indexing.info",
    "Matrix": "explore.matrices",
    "RankLoss": "explore.spectrum",
    "Results": "search.present.results",
    "Run": "evaluation.runs",
    "Topic": "explore.related",
    "truncated_svd": "factor.any_matrix",
    "write_report": "evaluation.report",
}

if not TYPE_CHECKING:  # hidden from type checkers, which would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
