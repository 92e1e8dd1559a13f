"""Build an index from nothing: read and tokenize, count, weigh, factor."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lsi_cli.config import IndexSettings
from lsi_cli.errors import InputError, counted, option_name, reworded
from lsi_cli.indexing.drafting import Drafter
from lsi_cli.indexing.factoring import factor, smallest_space
from lsi_cli.indexing.reading import Intake, Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.settings import chosen_stop_words, chosen_word_lists
from lsi_cli.indexing.survey import check_present, survey
from lsi_cli.matrix.controls import Controls
from lsi_cli.progress import notice
from lsi_cli.sources.catalog import NO_FILE, FileRow, Source, shown_path
from lsi_cli.sources.inputs import Inputs, sort_inputs
from lsi_cli.sources.records import Record
from lsi_cli.store.metadata import Metadata
from lsi_cli.store.writer import IndexWriter
from lsi_cli.text.analyzer import ANALYZER_VERSION, Analyzer, scanner_for, stemmer_version
from lsi_cli.text.columns import Tokenizer
from lsi_cli.text.languages import code_page, stop_words


def build(
    inputs: Inputs,
    settings: IndexSettings,
    query_defaults: dict[str, Any],
    resources: Resources,
    writer: IndexWriter,
) -> None:
    if settings.format == "matrix":
        settings = replace(settings, stemmer="none", stopwords="none")
    stopped = chosen_stop_words(settings.stopwords)
    sources, records = sort_inputs(inputs, settings)
    reading, drafter = _read(sources, records, settings, resources)
    language = drafter.language(settings)

    # Legacy files were read before the language was known, and it may call for another code page.
    known = replace(settings, language=language)
    all_files = NO_FILE not in reading.homes.places[:1]  # the others cannot be read twice
    misread = reading.guessed_encodings and code_page(language) != code_page(settings.language)
    if misread and all_files:
        sources = [source._replace(settings=known) for source in sources]
        reading, drafter = _read(sources, [], settings, resources)
    reading.tell_guesses()

    stopped = stop_words(language) if stopped is None else stopped
    scanner, is_own_list = scanner_for(settings.format), settings.stopwords != "auto"
    analyzer = Analyzer(language, settings.stemmer, stopped, scanner, is_own_list)
    metadata = Metadata(
        settings=settings,
        query_defaults=query_defaults,
        analyzer=analyzer,
        analyzer_version=ANALYZER_VERSION,
        stemmer_version=stemmer_version(settings.stemmer),
        sources={n: source._replace(settings=known) for n, source in reading.sources.items()},
    )
    lists = chosen_word_lists(settings, analyzer)
    controls, files = Controls.of(lists, analyzer), dict(sorted(reading.files.items()))
    draft = drafter.finish(metadata, controls, reading.fresh, files, reading.homes.places)
    if not len(draft.vocabulary.terms):
        only = _only(bool(len(draft.vocabulary.spellings)), controls)
        raise InputError(f"nothing to index: the documents hold {only}")

    if settings.max_error is not None:
        space = smallest_space(draft, settings, resources)
        metadata = metadata._replace(settings=replace(settings, rank=space.basis.rank))
    else:
        space = factor(draft, settings, resources)
        if (rank := space.basis.rank) < (settings.rank or 0):
            notice(f"the rank is {rank}, not {settings.rank}: these documents span no more.")
    resources.progress("Saving", 0, 0)
    writer.replace_all(metadata, draft, space, controls, lists)


def _read(
    sources: list[Source], records: Iterable[Record], settings: IndexSettings, resources: Resources
) -> tuple[Reading, Drafter]:
    drafter = Drafter(resources)
    intake = Intake(resources, Tokenizer(scanner_for(settings.format), settings.passages), drafter)
    intake.add_records(records)  # which also fills `sources`, as the two come mixed
    for source in sources:
        check_present(source.path, lambda: False)
    numbered = dict(enumerate(sources))
    found = survey(numbered, {}, {number: [""] for number in numbered})
    intake.add_files(numbered, found.files)
    reading = intake.finish(numbered, found, None)
    if not len(reading.fresh):
        raise InputError(_why_nothing(sources, list(filter(None, reading.files.values()))))
    return reading, drafter


def _only(has_words: bool, controls: Controls) -> str:
    if not has_words:
        return "no words."
    if len(controls.keep_words):
        return f"no word of the {option_name('vocabulary')} file."
    return f"only stop words. Try {option_name('stopwords', 'none')}."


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
    return (
        f"nothing to index in {where}: {counted(len(files), 'file')} skipped ({reworded(listing)})."
    )
