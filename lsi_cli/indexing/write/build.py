"""Build an index from nothing: read and tokenize, count, weigh, factor."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from lsi_cli.config import IndexSettings
from lsi_cli.crawl.inputs import Inputs, sort_inputs
from lsi_cli.crawl.listed_source import entries_of
from lsi_cli.crawl.listing import Listing
from lsi_cli.crawl.patterns import with_full_paths, with_paths_inside
from lsi_cli.documents.files import NO_FILE, FileRow, Source, shown_path
from lsi_cli.documents.identity import NO_DIGEST
from lsi_cli.documents.records import Record
from lsi_cli.errors import InputError, counted, option_name, reworded
from lsi_cli.formats.extract import EMPTY
from lsi_cli.indexing.read.intake import Intake, Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.settings import chosen_stop_words, chosen_word_lists
from lsi_cli.indexing.survey.looking import survey
from lsi_cli.indexing.survey.notes import note_unmatched_globs
from lsi_cli.indexing.write.drafting import Drafter, main_language
from lsi_cli.indexing.write.factoring import factor, smallest_space
from lsi_cli.matrix.controls import Controls
from lsi_cli.progress import notice
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.metadata import Metadata
from lsi_cli.store.writer import IndexWriter, with_fields
from lsi_cli.text.analyzer import ANALYZER_VERSION, Analyzer, scanner_for, stemmer_version
from lsi_cli.text.columns import Tokenizer
from lsi_cli.text.languages import code_page, stop_words
from lsi_cli.threads import meanwhile, own_threads

if TYPE_CHECKING:
    from lsi_cli.indexing.cluster.sharding import Shards

MANY_FILES = 500
"""The names of so many take long enough to encode for a thread to be worth its memory."""


def build(
    inputs: Inputs,
    settings: IndexSettings,
    query_defaults: dict[str, Any],
    resources: Resources,
    writer: IndexWriter,
) -> None:
    """Index `inputs`, and commit the result in place of any index that `writer` has."""
    if settings.format == "matrix":
        settings = replace(settings, stemmer="none", stopwords="none")
    stopped = chosen_stop_words(settings.stopwords)
    typed = settings
    settings = with_full_paths(settings)
    sources, records = sort_inputs(inputs, settings)
    reading, drafter = _read(sources, records, typed, resources)
    words = drafter.words()
    language = main_language(words, settings)
    has_words = bool(words.spellings)
    del words

    # Legacy files were read before the language was known, and it may call for another code page.
    def in_language(source: Source) -> Source:
        return source._replace(settings=replace(source.settings, language=language))

    all_files = NO_FILE not in reading.fresh_files.places[:1]  # the others cannot be read twice
    misread = reading.guessed_encodings and code_page(language) != code_page(settings.language)
    if misread and all_files:
        without_globs = replace(settings, include=(), exclude=())  # which have had their notes
        reading, drafter = _read(list(map(in_language, sources)), [], without_globs, resources)
    reading.tell_guesses()

    stopped = stop_words(language) if stopped is None else stopped
    scanner = scanner_for(settings.format)
    has_custom_stop_words = settings.stopwords != "auto"
    analyzer = Analyzer(language, settings.stemmer, stopped, scanner, has_custom_stop_words)
    metadata = Metadata(
        settings=settings,
        query_defaults=query_defaults,
        analyzer=analyzer,
        analyzer_version=ANALYZER_VERSION,
        stemmer_version=stemmer_version(settings.stemmer),
        sources={number: in_language(source) for number, source in reading.plan.sources.items()},
    )
    lists = chosen_word_lists(settings, analyzer)
    controls = Controls.of(lists, analyzer)

    def check_terms(terms: int) -> None:
        if not terms and len(reading.fresh):
            raise InputError(
                f"nothing to index: the documents hold {_why_no_terms(has_words, controls)}"
            )

    with own_threads(resources.jobs):
        if not isinstance(drafter, Drafter):
            drafts = drafter.draft(metadata, controls, reading)
            check_terms(len(drafts.frequencies))
            basis = drafts.factor(settings, resources)
            resources.progress("Saving", 0, 0)
            drafts.write(writer, _with_rank(metadata, basis.rank), basis, controls, lists)
            return
        draft = drafter.finish(
            metadata, controls, reading.fresh, reading.files, reading.fresh_files.places
        )
        check_terms(len(draft.vocabulary.terms))
        has_limit = settings.max_error is not None and draft.width
        solve = smallest_space if has_limit else factor
        text_bytes = draft.documents.texts.total_size()
        if len(draft.files) >= MANY_FILES and resources.has_room_beside_factoring(text_bytes):
            # Encoding fields is Python's work and factoring is not, so they share the cores well.
            with meanwhile(partial(with_fields, draft, analyzer, IN_MEMORY)) as encoded:
                space = solve(draft, settings, resources)
            draft = encoded.result()
        else:
            space = solve(draft, settings, resources)
        resources.progress("Saving", 0, 0)
        writer.replace_all(_with_rank(metadata, space.basis.rank), draft, space, controls, lists)


def _with_rank(metadata: Metadata, rank: int) -> Metadata:
    """Store the rank that `max_error` chose, or print a note if it is below the one asked for."""
    settings = metadata.settings
    if not rank:  # an index without texts keeps its settings for those to come
        return metadata
    if settings.max_error is not None:
        return metadata._replace(settings=replace(settings, rank=rank))
    if rank < (settings.rank or 0):
        notice(f"the rank is {rank}, not {settings.rank}: these documents span no more.")
    return metadata


def _read(
    sources: list[Source], records: Iterable[Record], settings: IndexSettings, resources: Resources
) -> "tuple[Reading, Drafter | Shards]":
    """Read and tokenize all the inputs. It is an error if they hold nothing to index."""
    drafter: Drafter | Shards = Drafter(resources)
    # Phrases, and the rank for an error, are chosen from all the documents at once.
    if resources.cluster and not settings.phrases and settings.max_error is None:
        # Imported here to save start-up time: few builds use a cluster.
        from lsi_cli.indexing.cluster import sharding

        drafter = sharding.Shards(resources.cluster, resources)
    tokenizer = Tokenizer(scanner_for(settings.format), settings.passages)
    intake = Intake(resources, tokenizer, drafter.read)
    intake.add_records(records)  # which also fills `sources`, as the two come mixed
    numbered = dict(enumerate(map(with_paths_inside, sources)))
    plan, listings = survey(None, numbered, {number: [""] for number in numbered})
    for listing in listings.values():
        _check_readable(listing)
    note_unmatched_globs(settings, listings)
    reading = intake.finish(plan, None)
    if len(reading.fresh):
        return reading, drafter
    rows = list(filter(None, reading.files.values()))
    if settings.format != "auto" or not any(map(_is_worth_finding, rows)):
        raise InputError(_why_nothing(sources, rows))
    return reading, drafter if isinstance(drafter, Drafter) else Drafter(resources)


def _is_worth_finding(row: FileRow) -> bool:
    """A folder of photos makes an index. Empty or unreadable files, or a named one, do not."""
    return bool(row.name) and row.digest != NO_DIGEST and row.problem != EMPTY


def _check_readable(listing: Listing) -> None:
    """An empty folder is a source like any other, but one that cannot be listed is an error."""
    if "" in listing.absent:
        next(entries_of(listing.source), None)


def _why_no_terms(has_words: bool, controls: Controls) -> str:
    if not has_words:
        return "no words."
    if len(controls.keep_words):
        return f"no word of the {option_name('vocabulary')} file."
    return f"only stop words. Try {option_name('stopwords', 'none')}."


def _why_nothing(sources: list[Source], files: list[FileRow]) -> str:
    """The error message for sources that gave no document."""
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
