"""Test collections: which files of a folder are its documents, its queries and its judgments."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lsi_cli.documents.records import UnreadableError
from lsi_cli.errors import InputError, LsiError, first_few, option_name
from lsi_cli.progress import listener

# Each is matched against the words of a name: MED.REL, cranqrel, qrels.text, queries.jsonl.
_JUDGMENTS = r"rels?|\w*qrels?|judge?ments?|relevance"
_QUERIES = r"qry|query|queries|topics?|bln"
_DOCUMENTS = r"all|corpus|collection|docs|documents"
_IGNORED = r"readme|license|licence|old|bak|orig"
# Among several: the test split is the one that papers report, and prose comes before expressions.
_PREFERRED = "test"
_LAST_RESORT = "bln"


class Collection(NamedTuple):
    """The files of one test collection."""

    name: str
    documents: list[Path]
    queries: Path
    qrels: Path

    def __str__(self) -> str:
        documents = first_few([path.name for path in self.documents])
        return f"documents {documents}; queries {self.queries.name}; judgments {self.qrels.name}"

    @contextmanager
    def named_in_messages(self) -> Iterator[None]:
        """Notices and errors start with the collection's name. Each is told once."""
        tell = listener.get()
        before = listener.set(cache(lambda message: tell(f"{self.name}: {message}")))
        try:
            yield
        except LsiError as error:
            raise LsiError(f"{self.name}: {error}") from error
        finally:
            listener.reset(before)


def find_collections(
    folders: Iterable[str], queries: str | None, qrels: str | None
) -> list[Collection]:
    """The collection in each folder.

    `queries` and `qrels` are globs within each folder, for files whose names do not tell their use.
    """
    typed = {os.path.abspath(folder): folder for folder in folders}
    uses = Counter(map(os.path.basename, typed))
    collections = []
    for path, folder in typed.items():
        name = os.path.basename(path)
        name = name if uses[name] == 1 else os.path.normpath(folder)
        collections.append(_collection(name, Path(folder), queries, qrels))
    return collections


def _collection(name: str, folder: Path, queries: str | None, qrels: str | None) -> Collection:
    """Tell a folder's queries, judgments and documents apart by their names.

    `queries` and `qrels` choose among several such files.
    """
    try:
        entries = [path for path in _listed(folder) if not _has_word(path, _IGNORED)]
        qrels_paths = [path for path in entries if _has_word(path, _JUDGMENTS)]
        query_paths = [
            path for path in entries if _has_word(path, _QUERIES) and path not in qrels_paths
        ]
        queries_file = _choose_file(folder, query_paths, queries, "queries")
        qrels_file = _choose_file(folder, qrels_paths, qrels, "qrels")
    except OSError as error:
        raise UnreadableError.from_os(folder, error) from None

    def holds_neither(path: Path) -> bool:
        return not any(file.is_relative_to(path) for file in (queries_file, qrels_file))

    rest = [
        path for path in entries if path not in qrels_paths + query_paths and holds_neither(path)
    ]
    named_as_documents = [path for path in rest if _has_word(path, _DOCUMENTS)]
    named_like_queries = [path for path in rest if _words(path)[:1] == _words(queries_file)[:1]]
    if not rest:
        raise InputError(f"{folder} has queries and judgments, but no documents.")
    return Collection(
        name, named_as_documents or named_like_queries or rest, queries_file, qrels_file
    )


def _choose_file(folder: Path, candidates: list[Path], glob: str | None, option: str) -> Path:
    """The one file of queries or judgments. An error names `option` if there is not just one."""
    if glob and os.path.isabs(glob):
        return Path(glob)
    if glob:
        candidates = [folder / glob] if (folder / glob).exists() else sorted(folder.glob(glob))
    files = [file for path in candidates for file in (_listed(path) if path.is_dir() else [path])]
    files = [path for path in files if not _has_word(path, _LAST_RESORT)] or files
    files = [path for path in files if _has_word(path, _PREFERRED)] or files
    if len(files) == 1:
        return files[0]
    if files:
        problem = f"several files of {option}: {first_few([path.name for path in files])}"
    else:
        problem = f"no file '{glob}'" if glob else f"no file whose name says that it holds {option}"
    raise InputError(
        f"{folder} has {problem}. Name one, from that folder on, with {option_name(option)}."
    )


def _listed(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


def _words(path: Path) -> list[str]:
    return re.findall(r"[^\W\d_]+", path.name.lower())


def _has_word(path: Path, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(path))
