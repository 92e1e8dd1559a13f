"""Build a snapshot from nothing: read, tokenize, count, weigh, factor."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from lsi_cli.arrays import Strings
from lsi_cli.config import IndexSettings
from lsi_cli.errors import InputError, SettingError, counted
from lsi_cli.factor.space import Space, Weighted, default_rank
from lsi_cli.indexing.reading import read
from lsi_cli.indexing.settings import check_settings, chosen_stop_words
from lsi_cli.indexing.survey import survey
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.matrix.weighting import Weighting, Weights
from lsi_cli.progress import Progress, notice
from lsi_cli.sources.catalog import FileRow, Files, Source, shown_path
from lsi_cli.sources.inputs import Inputs, sort_inputs
from lsi_cli.store.snapshot import Recipe, Snapshot, weighted_matrix
from lsi_cli.text.analyzer import ENGLISH_ONLY, Analyzer
from lsi_cli.text.labels import scan_tallies
from lsi_cli.text.languages import DEFAULT_LANGUAGE, code_page, detect_language, stop_words
from lsi_cli.text.scan import Tokens, scan


def build(
    inputs: Inputs, settings: IndexSettings, query_defaults: dict[str, Any], progress: Progress
) -> Snapshot:
    check_settings(settings)
    if settings.format == "matrix":
        if settings.passages:
            raise SettingError("a term-by-document table has no passages.")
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
    spellings = tokens.spellings.tolist()
    analyzer = Analyzer(
        language, settings.stemmer, stop_words(language) if stopped is None else stopped
    )
    vocabulary = Vocabulary.of(terms_of(spellings, settings, analyzer))
    if not len(vocabulary.terms):
        raise InputError(
            "nothing to index: the documents hold only stop words. Try --stopwords none."
            if spellings
            else "nothing to index: the documents hold no words."
        )
    postings = Postings.count(tokens, vocabulary)
    weights = Weights.of(postings, Weighting.parse(settings.weighting))
    space = factor(weighted_matrix(postings, weights), settings, progress)
    if settings.rank and space.rank < settings.rank:
        notice(f"the rank is {space.rank}, not {settings.rank}: these documents span no more.")
    recipe = Recipe(settings, query_defaults, analyzer, sources)
    return Snapshot(
        Files.of(reading.rows), reading.fresh, tokens, vocabulary, postings, weights, space, recipe
    )


def tokenize(texts: Strings, settings: IndexSettings, progress: Progress) -> Tokens:
    return scan_tallies(texts) if settings.format == "matrix" else scan(texts, progress)


def terms_of(words: list[str], settings: IndexSettings, analyzer: Analyzer) -> list[str]:
    return words if settings.format == "matrix" else analyzer.terms(words)


def wanted_rank(settings: IndexSettings, documents: int) -> int:
    return min(settings.rank or default_rank(documents), documents)


def factor(weighted: Weighted, settings: IndexSettings, progress: Progress) -> Space:
    rank = wanted_rank(settings, weighted.matrix.shape[1])
    return Space.factor(weighted, rank, settings.factorizer, settings.solver, progress)


def language_of(settings: IndexSettings, tokens: Tokens) -> str:
    if settings.language != "auto":
        return settings.language
    if settings.stemmer in ENGLISH_ONLY:
        return "english"
    counts = np.bincount(tokens.words, minlength=len(tokens.spellings))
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
