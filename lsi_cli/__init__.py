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
    from lsi_cli.evaluation.runs import Run
    from lsi_cli.index import Index
    from lsi_cli.indexing.changes import Changes
    from lsi_cli.indexing.info import Info
    from lsi_cli.search.hits import Hit, Results
    from lsi_cli.sources.records import Document

__version__ = "0.1.0"

__all__ = [
    "Changes",
    "DamagedIndexError",
    "Document",
    "Hit",
    "Index",
    "Info",
    "InputError",
    "LsiError",
    "MissingIndexError",
    "NewerIndexError",
    "Results",
    "Run",
    "SettingError",
]

# Loaded on first use, so that `lsi --help` does not wait for numpy.
_MODULES = {
    "Changes": "indexing.changes",
    "Document": "sources.records",
    "Hit": "search.hits",
    "Index": "index",
    "Info": "indexing.info",
    "Results": "search.hits",
    "Run": "evaluation.runs",
}

if not TYPE_CHECKING:  # hidden from type checkers, which would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
