"""Build a snapshot from nothing: read, tokenize, count, weigh, factor."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from lsi_cli.arrays import Strings
from lsi_cli.config import IndexSettings
from lsi_cli.errors import InputError, SettingError, counted
from lsi_cli.factor.space import DEFAULT_RANK, Space, Weighted, default_rank, errors_by_rank
from lsi_cli.indexing.counting import count
from lsi_cli.indexing.reading import read
from lsi_cli.indexing.settings import check_settings, chosen_aids, chosen_stop_words
from lsi_cli.indexing.survey import survey
from lsi_cli.matrix.weighting import Weights
from lsi_cli.progress import Progress, notice
from lsi_cli.sources.catalog import FileRow, Files, Source, shown_path
from lsi_cli.sources.inputs import Inputs, sort_inputs
from lsi_cli.store.snapshot import Recipe, Snapshot, weighted_matrix
from lsi_cli.text.analyzer import ENGLISH_ONLY, Analyzer
from lsi_cli.text.labels import scan_tallies
from lsi_cli.text.languages import DEFAULT_LANGUAGE, code_page, detect_language, stop_words
from lsi_cli.text.scan import scan
from lsi_cli.text.tokens import Tokens


def build(
    inputs: Inputs, settings: IndexSettings, query_defaults: dict[str, Any], progress: Progress
) -> Snapshot:
    check_settings(settings)
    if settings.format == "matrix":
        settings = replace(settings, stemmer="none", stopwords="none")
    stopped = chosen_stop_words(settings.stopwords)
    sources, documents = sort_inputs(inputs, settings)
    found = survey(sources, [], {number: [""] for number in range(len(sources))})
    reading = read(sources, found, documents, None, settings, progress)
    if not len(reading.fresh):
        raise InputError(_why_nothing(sources, reading.rows))
    tokens = tokenize(reading.fresh.texts, settings, progress)
    language = language_of(settings, tokens)

    # Legacy files were read before the language was known, and it may call for another code page.
    known = replace(settings, language=language)
    if reading.guessed_encodings and code_page(language) != code_page(settings.language):
        sources = [source._replace(settings=known) for source in sources]
        reading = read(sources, found, documents, None, settings, progress)
        tokens = tokenize(reading.fresh.texts, settings, progress)
    sources = [source._replace(settings=known) for source in reading.sources]
    reading.tell_guesses()

    progress("Weighting", 0, 0)
    analyzer = Analyzer(
        language, settings.stemmer, stop_words(language) if stopped is None else stopped
    )
    recipe, aids = (
        Recipe(settings, query_defaults, analyzer, sources),
        chosen_aids(settings, analyzer),
    )
    vocabulary, postings, titles, weights = count(reading.fresh, tokens, recipe, aids, {})
    weighted = weighted_matrix(postings, weights)
    if settings.max_error is not None:
        space = _smallest_space(weighted, weights, settings, progress)
        recipe = replace(recipe, settings=replace(settings, rank=space.rank))
    else:
        space = factor(weighted, settings, progress)
        if settings.rank and space.rank < settings.rank:
            notice(f"the rank is {space.rank}, not {settings.rank}: these documents span no more.")
    return Snapshot(
        Files.of(reading.rows),
        reading.fresh,
        tokens,
        vocabulary,
        aids,
        postings,
        titles,
        weights,
        space,
        recipe,
    )


def tokenize(texts: Strings, settings: IndexSettings, progress: Progress) -> Tokens:
    return scan_tallies(texts) if settings.format == "matrix" else scan(texts, progress)


def wanted_rank(settings: IndexSettings, documents: int) -> int:
    return min(settings.rank or default_rank(documents), documents)


def factor(weighted: Weighted, settings: IndexSettings, progress: Progress) -> Space:
    rank = wanted_rank(settings, weighted.matrix.shape[1])
    return Space.factor(weighted, rank, settings.factorizer, settings.solver, progress)


def _smallest_space(
    weighted: Weighted, weights: Weights, settings: IndexSettings, progress: Progress
) -> Space:
    """Factors nest, so one factoring at the limit holds every smaller rank."""
    space = factor(weighted, replace(settings, rank=settings.rank or DEFAULT_RANK), progress)
    errors = errors_by_rank(space, weights.norms)
    if not len(enough := np.flatnonzero(errors <= (settings.max_error or 0))):
        raise SettingError(
            f"no rank up to {space.rank} has an error of {settings.max_error:g} or less: "
            f"the least is {errors[-1]:.4f}. Raise -k, which is the limit, or --max-error."
        )
    return space.truncated(int(enough[0]) + 1)


def language_of(settings: IndexSettings, tokens: Tokens) -> str:
    if settings.language != "auto":
        return settings.language
    if settings.stemmer in ENGLISH_ONLY:
        return "english"
    counts = tokens.frequencies()
    commonest = np.argsort(counts)[-2000:].tolist()
    frequency = Counter({tokens.spellings[word]: int(counts[word]) for word in commonest})
    return detect_language(lambda language, word: frequency[word]) or DEFAULT_LANGUAGE


def _why_nothing(sources: list[Source], files: list[FileRow]) -> str:
    if not sources:
        return "nothing to index: no source or document was given."
    where = shown_path(sources[0].path) if len(sources) == 1 else "the sources"
    if not files:
        return f"nothing to index in {where}: no files, hidden and ignored ones aside."
    reasons = Counter(file.problem.partition("\n")[0] for file in files)
    listing = ", ".join(f"{number:,} {reason}" for reason, number in reasons.most_common())
    return f"nothing to index in {where}: {counted(len(files), 'file')} skipped ({listing})."
