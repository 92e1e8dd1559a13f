"""Index: the one object through which programs, and the command line, use lsi."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

from lsi_cli.config import (
    ClusterSettings,
    IndexSettings,
    QuerySettings,
    StrPath,
    at_least,
    override,
    several,
)
from lsi_cli.errors import LsiError
from lsi_cli.progress import Progress, silent
from lsi_cli.store.location import find_index, place_for_index
from lsi_cli.store.reader import IndexReader

# Every command waits for the imports above. To save start-up time, each method imports the rest.
if TYPE_CHECKING:
    from lsi_cli.crawl.inputs import Inputs
    from lsi_cli.evaluation.runs import Run
    from lsi_cli.explore.clusters import Cluster, Start
    from lsi_cli.explore.matrices import Matrix
    from lsi_cli.explore.related import Topic
    from lsi_cli.explore.spectrum import RankLoss
    from lsi_cli.indexing.changes import Changes
    from lsi_cli.indexing.info import Info
    from lsi_cli.indexing.writes import UpdateTask
    from lsi_cli.keywords import (
        BuildKeywords,
        ClusterKeywords,
        EvaluateKeywords,
        MatrixKeywords,
        PreferKeywords,
        SearchKeywords,
        SimilarKeywords,
        UpdateKeywords,
    )
    from lsi_cli.search.present.results import Results
    from lsi_cli.search.searcher import Searcher


class Index:
    """An index on disk. Get one from `Index.build` or `Index.open`.

    Threads may share it. Each call sees one version, which only `refresh` and this object's own
    writes move on. Keyword settings are named as a config file's keys, and win over `config`.
    """

    _preferred = QuerySettings()

    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._switching = threading.Lock()
        self._opened: IndexReader | None = IndexReader(folder)

    @classmethod
    def open(cls, path: StrPath | None = None) -> Self:
        """Open the index at `path`, or else at $LSI_INDEX, or else the nearest `.lsi`."""
        return cls(find_index(path))

    @classmethod
    def build(
        cls,
        sources: Inputs,
        path: StrPath | None = None,
        *,
        config: StrPath | None = None,
        progress: Progress = silent,
        **settings: Unpack[BuildKeywords],
    ) -> Index:
        """Index folders, files or Documents. An index at `path` is replaced only on success.

        The [query] table of `config` becomes the index's own defaults for searching.
        `progress` is called with a stage's name, the work done, and the total or 0.
        """
        from lsi_cli.indexing.encoding.request import EncoderRequest
        from lsi_cli.indexing.settings import check_settings
        from lsi_cli.indexing.writes import build_index
        from lsi_cli.search.validation import check_names

        sections = _sections(config)
        chosen = override(override(IndexSettings(), sections["index"]), settings)
        check_settings(chosen)
        check_names(override(QuerySettings(), sections["query"]))
        request = EncoderRequest.of(chosen, {**settings})
        folder = place_for_index(path)
        build_index(sources, folder, chosen, request, sections["query"], progress)
        return cls(folder)

    @property
    def path(self) -> Path:
        return self._folder

    def __len__(self) -> int:
        return len(self._reader.documents)

    def refresh(self) -> bool:
        """Move to the newest version on disk. Gives whether there was a newer one."""
        with self._switching:
            if self._reader.is_current():
                return False
            self._opened = IndexReader(self._folder)
            return True

    def close(self) -> None:
        """Let go of the index's files. Calls that are under way finish; later ones raise."""
        with self._switching:
            self._opened = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def info(self, *, rescan: bool = True) -> Info:
        """Facts about the index. With `rescan`, also whether its sources have changed."""
        from lsi_cli.indexing.info import describe

        return describe(self._reader, rescan)

    def has_changed(self, seconds: float = 0.4) -> bool | None:
        """Whether any source has changed since it was indexed. None if `seconds` are too few."""
        from lsi_cli.indexing.freshness import has_changed

        return has_changed(self._reader, seconds)

    def prefer(self, **settings: Unpack[PreferKeywords]) -> None:
        """Set defaults for this object's searches, which the index's own and a config override."""
        self._preferred = override(self._preferred, settings)

    def check(self) -> None:
        """Raise DamagedIndexError unless every checksum holds and the parts agree."""
        from lsi_cli.store.check import check

        self._check_open()
        check(IndexReader(self._folder))

    def update(
        self,
        sources: Inputs | None = None,
        *,
        method: str = "auto",
        dry_run: bool = False,
        progress: Progress = silent,
        **settings: Unpack[UpdateKeywords],
    ) -> Changes:
        """Rescan the sources, or add the given ones. A Document replaces a Document with its id.

        `method` is "auto", "fold-in", "svd" or "rebuild". With `dry_run` nothing is written.
        """
        from lsi_cli.indexing.survey.requests import survey_update
        from lsi_cli.indexing.writes import RUN_SETTINGS, UpdateTask

        given = {key: value for key, value in settings.items() if value is not None}
        keywords = {key: given.pop(key, None) for key in RUN_SETTINGS}
        task = UpdateTask(
            lambda old, take_records: survey_update(old, sources, given, take_records),
            method,
            dry_run,
            keywords,
            is_repeatable=sources is None and not given,
            sets_options=bool(given),
        )
        return self._change(task, progress)

    def remove(
        self,
        ids: str | Iterable[str],
        *,
        method: str = "auto",
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Changes:
        """Take documents out, by id or by path, with all inside them, until `update` names them.

        `method`, `dry_run` and `progress` are as for `update`.
        """
        from lsi_cli.indexing.survey.targets import survey_removal
        from lsi_cli.indexing.writes import UpdateTask

        names = list(map(str, several(ids)))
        return self._change(
            UpdateTask(lambda old, _: survey_removal(old, names), method, dry_run), progress
        )

    def search(
        self, query: str, n: int | None = None, **settings: Unpack[SearchKeywords]
    ) -> Results:
        """The `n` best documents for `query`."""
        searcher = self._searcher({**settings, "n": n})
        return next(searcher.search([searcher.prepare(query)]))

    def search_many(
        self, queries: Iterable[str], n: int | None = None, **settings: Unpack[SearchKeywords]
    ) -> Iterator[Results]:
        """As `search` for each query, but faster, and in plain words unless `syntax` is true."""
        searcher = self._searcher({**settings, "n": n}, prose=True)
        return searcher.search(list(map(searcher.prepare, several(queries))))

    def rank_many(
        self, queries: Iterable[str], n: int | None = None, **settings: Unpack[SearchKeywords]
    ) -> list[dict[str, float]]:
        """Faster than `search_many`: for each query, only the scores by id, best first.

        Unlike `search`, it also lists the hits whose scores are too weak to be shown.
        """
        searcher = self._searcher({**settings, "n": n}, prose=True)
        rankings = searcher.rank(list(map(searcher.prepare, several(queries))), searcher.settings.n)
        return rankings.by_id(searcher.reader)

    def text(self, id: str) -> str:
        """A document's text as it was indexed; "" for a file without text."""
        from lsi_cli.search.match.named_documents import find_documents

        reader = self._reader.with_unread_files
        return reader.documents.table(find_documents(reader, (id,))).texts[0]

    def similar(
        self,
        document: StrPath,
        n: int | None = None,
        *,
        model: str | None = None,
        **settings: Unpack[SimilarKeywords],
    ) -> Results:
        """The documents most like the one with this id, or like this file.

        `model` is "lsi" or "neural", which go by meaning, or "vector", which goes by words. The
        default is "neural" if the index's encoder knows the document, and otherwise "lsi".
        """
        from lsi_cli.explore.similar import similar

        def searcher(name: str) -> Searcher:
            return self._searcher({**settings, "n": n, "model": name})

        return similar(self._reader, os.fspath(document), model, searcher)

    def terms(
        self,
        words: str | Iterable[str],
        n: int = 10,
        *,
        method: str = "latent",
        rank: int | None = None,
    ) -> dict[str, float]:
        """The words most related to `words`, with their similarities.

        `method` is "latent", in the first `rank` dimensions, or "thesaurus".
        """
        from lsi_cli.explore.related import related_words

        at_least(1, n=n, rank=rank)
        return related_words(self._reader, " ".join(several(words)), n, method, rank)

    def topics(self, n: int = 10, *, words: int = 8, documents: int = 2) -> list[Topic]:
        """The first `n` dimensions, with so many `words` and `documents` at each end."""
        from lsi_cli.explore.related import topics

        at_least(1, n=n, words=words, documents=documents)
        return topics(self._reader, n, words, documents)

    def clusters(
        self, items: str = "documents", *, start: Start = (), **settings: Unpack[ClusterKeywords]
    ) -> list[Cluster]:
        """Classes of "documents" or of "terms", the largest first.

        `start` gives the centroid method its first classes, each as a list of ids or of words.
        """
        from lsi_cli.explore.clusters import clusters

        return clusters(self._reader, override(ClusterSettings(items), settings), several(start))

    def spectrum(self, queries: Iterable[str] = ()) -> list[RankLoss]:
        """What several ranks lose of the matrix, and of the scores of `queries`."""
        from lsi_cli.explore.spectrum import spectrum

        return spectrum(self._reader, several(queries))

    def plot(self, path: StrPath, queries: Iterable[str] = (), *, rank: int | None = None) -> None:
        """Draw the spectrum, a map and the cosines of `queries`, as .png, .svg or .pdf."""
        from lsi_cli.explore.space_map import plot_space

        reader = self._reader
        plot_space(reader, path, several(queries), rank, self._defaults(reader, None).cosine)

    def matrix(self, name: str, **part: Unpack[MatrixKeywords]) -> Matrix:
        """One of "counts", "weighted", "U", "sigma", "V", "Q", "R" and "approximation"."""
        from lsi_cli.explore.matrices import matrix

        return matrix(self._reader, name, **part)

    def export(
        self, folder: StrPath, *, format: str = "mtx", overwrite: bool = False
    ) -> list[Path]:
        """Write the matrices, the factors, the vocabulary and the ids. Gives the files.

        `format` is that of the matrices. Without `overwrite`, a file that exists is an error.
        """
        from lsi_cli.explore.export import export

        return export(self._reader, Path(folder), format, overwrite)

    def evaluate(
        self,
        queries: StrPath,
        qrels: StrPath,
        *,
        metrics: Sequence[str] | None = None,
        compare: StrPath | Sequence[StrPath] | None = None,
        simulate_feedback: int = 0,
        ignore_self: bool = False,
        relevance_level: int = 1,
        queries_format: str = "auto",
        qrels_format: str = "auto",
        join: str = "auto",
        config: StrPath | None = None,
        progress: Progress = silent,
        **settings: Unpack[EvaluateKeywords],
    ) -> list[Run]:
        """Score the judged queries, with one Run for each combination that differs.

        `model`, `measure`, `rank`, `weighting`, `factorizer`, `expand` and `feedback` take lists.
        `metrics` are names such as "nDCG@10". `compare` adds TREC runs from files.
        `simulate_feedback` marks so many of the first hits by the judgments.
        `ignore_self` leaves the document that has a query's id out of that query's hits.
        `relevance_level` is the least grade that is relevant, as trec_eval's -l.
        `queries_format` and `qrels_format` name the files' layouts, and `join` pairs queries with
        judgments by "id" or by "position". `config` and `progress` are as for `build`.
        """
        from lsi_cli.evaluation.experiment import Experiment

        reader = self._reader
        files = (queries, qrels, queries_format, qrels_format, join)
        asked = Experiment(
            *files, metrics, compare, simulate_feedback, ignore_self, relevance_level
        )
        return asked.run(reader, self._defaults(reader, config), _plain({**settings}), progress)

    @property
    def _reader(self) -> IndexReader:
        """The open version. Read this once per call, since another thread may replace it."""
        if (reader := self._opened) is None:
            raise LsiError(f"the index at {self._folder} is closed. Open it again with Index.open.")
        return reader

    def _check_open(self) -> None:
        _ = self._reader

    def _change(self, task: UpdateTask, progress: Progress) -> Changes:
        """Run an update or a removal, and then move to the version that it committed."""
        from lsi_cli.indexing.writes import change_index

        self._check_open()
        try:
            return change_index(self._folder, task, progress)
        finally:  # an interrupted encoder has committed too
            if not task.dry_run:
                with suppress(LsiError):  # another thread may have closed it meanwhile
                    self.refresh()

    def _defaults(self, reader: IndexReader, config: StrPath | None) -> QuerySettings:
        """The query settings from `prefer`, overridden by the index's, and then by `config`'s."""
        stored = override(self._preferred, reader.metadata.query_defaults)
        return override(stored, _sections(config)["query"])

    def _searcher(self, given: dict[str, Any], prose: bool = False) -> Searcher:
        """A searcher for the `given` keywords. With `prose`, operators are off by default."""
        from lsi_cli.search.models import MODELS
        from lsi_cli.search.searcher import Searcher
        from lsi_cli.search.validation import check_names, fitted, reject_unused

        reader = self._reader
        settings = override(self._defaults(reader, given.pop("config", None)), given)
        if prose and settings.model != "boolean":
            settings = override(settings, _plain({"syntax": given.get("syntax")}))
        check_names(settings)
        reject_unused(given, [settings])
        if MODELS[settings.model].is_default:  # which alone finds a file by its name
            reader = reader.with_unread_files
        return Searcher(reader, fitted(settings, reader.space))


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings with `syntax` off unless it is given.

    Files of queries hold prose, whose quotes and hyphens are not meant as operators.
    """
    return settings | {"syntax": settings.get("syntax") or False}


def _sections(config: StrPath | None) -> dict[str, dict[str, Any]]:
    """The [index] and [query] tables of a config file. Both are empty without one."""
    if config is None:
        return {"index": {}, "query": {}}
    from lsi_cli.formats.plain.config_file import read_config

    return read_config(config)
