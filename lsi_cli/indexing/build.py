"""Build a snapshot from nothing: read and tokenize, count, weigh, factor."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lsi_cli.config import IndexSettings
from lsi_cli.errors import InputError, counted
from lsi_cli.indexing.counting import count, vocabulary_of
from lsi_cli.indexing.factoring import factor, smallest_space
from lsi_cli.indexing.reading import Reader, Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.settings import chosen_aids, chosen_stop_words
from lsi_cli.indexing.survey import survey
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.progress import notice
from lsi_cli.sources.catalog import NO_FILE, FileRow, Files, Source, shown_path
from lsi_cli.sources.inputs import Inputs, sort_inputs
from lsi_cli.sources.records import Record
from lsi_cli.store.snapshot import Recipe, Snapshot
from lsi_cli.text.analyzer import ENGLISH_ONLY, Analyzer
from lsi_cli.text.languages import DEFAULT_LANGUAGE, code_page, detect_language, stop_words
from lsi_cli.text.tokens import TokenStack, Words


def build(
    inputs: Inputs, settings: IndexSettings, query_defaults: dict[str, Any], resources: Resources
) -> Snapshot:
    if settings.format == "matrix":
        settings = replace(settings, stemmer="none", stopwords="none")
    stopped = chosen_stop_words(settings.stopwords)
    sources, records = sort_inputs(inputs, settings)
    reading, words = _read(sources, records, settings, resources)
    language = language_of(settings, words)

    # Legacy files were read before the language was known, and it may call for another code page.
    known = replace(settings, language=language)
    all_files = NO_FILE not in reading.fresh.files[:1]  # records without files cannot be read twice
    if (
        reading.guessed_encodings
        and all_files
        and code_page(language) != code_page(settings.language)
    ):
        reading, words = _read(
            [source._replace(settings=known) for source in sources], [], settings, resources
        )
    reading.tell_guesses()

    resources.progress("Weighting", 0, 0)
    analyzer = Analyzer(
        language, settings.stemmer, stop_words(language) if stopped is None else stopped
    )
    recipe = Recipe(
        settings, query_defaults, analyzer, [s._replace(settings=known) for s in reading.sources]
    )
    aids = chosen_aids(settings, analyzer)
    vocabulary = vocabulary_of(words, recipe, aids, None, resources)
    tokens, origins = words.tokens, words.origins
    del words  # its strings are a large part of the memory in use
    matrix = count(
        reading.fresh, tokens, vocabulary, Weighting.parse(settings.weighting), resources
    )
    if settings.max_error is not None:
        space = smallest_space(matrix, settings, resources, origins)
        recipe = replace(recipe, settings=replace(settings, rank=space.rank))
    else:
        space = factor(matrix, settings, resources, origins)
        if settings.rank and space.rank < settings.rank:
            notice(f"the rank is {space.rank}, not {settings.rank}: these documents span no more.")
    files = Files.of(reading.rows)
    return Snapshot(
        files,
        reading.fresh,
        tokens,
        vocabulary,
        aids,
        matrix.postings,
        matrix.titles,
        matrix.weights,
        space,
        recipe,
    )


def _read(
    sources: list[Source], records: Iterable[Record], settings: IndexSettings, resources: Resources
) -> tuple[Reading, Words]:
    if resources.cluster:
        resources.cluster.blocks.clear()
    tokens = TokenStack(resources.shelf)
    reader = Reader(settings, resources, tokens)
    reader.add_records(records)  # which also fills `sources`, as the two come mixed
    if resources.cluster:
        resources.cluster.check_visible(sources)
    files = survey(sources, [], {number: [""] for number in range(len(sources))})
    reader.add_files(sources, files)
    reading = reader.finish(sources, files, None)
    if not len(reading.fresh):
        raise InputError(_why_nothing(sources, reading.rows))
    return reading, tokens.finish()


def language_of(settings: IndexSettings, words: Words) -> str:
    if settings.language != "auto":
        return settings.language
    if settings.stemmer in ENGLISH_ONLY:
        return "english"
    commonest = np.argsort(words.frequencies)[-2000:].tolist()
    frequency = Counter({words.spellings[word]: int(words.frequencies[word]) for word in commonest})
    return detect_language(lambda language, word: frequency[word]) or DEFAULT_LANGUAGE


def _why_nothing(sources: list[Source], files: list[FileRow]) -> str:
    if not sources:
        return "nothing to index: no source or document was given."
    where = shown_path(sources[0].path) if len(sources) == 1 else "the sources"
    if not files:
        globs = sources[0].settings.include or sources[0].settings.exclude
        why = (
            "that pass the globs (give one to each option)"
            if globs
            else "but hidden and ignored ones"
        )
        return f"nothing to index in {where}: no files {why}."
    reasons = Counter(file.problem.partition("\n")[0] for file in files)
    listing = ", ".join(f"{number:,} {reason}" for reason, number in reasons.most_common())
    return f"nothing to index in {where}: {counted(len(files), 'file')} skipped ({listing})."
