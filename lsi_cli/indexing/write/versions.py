"""Whether the analyzer and the stemmer that are installed give the terms that an index has."""

from dataclasses import replace

from lsi_cli.matrix.controls import Controls
from lsi_cli.matrix.vocabulary import STOPPED, terms_by_language
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.analyzer import (
    ANALYZER_VERSION,
    SAME_TERMS_SINCE,
    Analyzer,
    scanner_for,
    stemmer_version,
)
from lsi_cli.text.languages import stop_words
from lsi_cli.text.words import split_words


def has_current_versions(old: IndexReader) -> bool:
    stored = old.metadata.analyzer_version, old.metadata.stemmer_version
    return stored == (ANALYZER_VERSION, stemmer_version(old.settings.stemmer))


def _has_same_terms(old: IndexReader) -> bool:
    return SAME_TERMS_SINCE <= old.metadata.analyzer_version <= ANALYZER_VERSION


def why_outdated(old: IndexReader) -> str:
    """Why the index must be analysed again, or "" if it is current."""
    if old.analyzer.reads_labels:
        return ""
    if not _has_same_terms(old):
        return "this version of lsi splits text into words otherwise"
    installed = stemmer_version(old.settings.stemmer)
    if old.metadata.stemmer_version == installed:
        return ""
    words = old.lexicon.all_words()
    stems = current_controls(old).apply(
        terms_by_language(old.analyzer, words.texts, words.languages)
    )
    stored = iter(old.lexicon.term_texts(words.terms[words.terms != STOPPED]))
    alike = stems == ["" if term == STOPPED else next(stored) for term in words.terms.tolist()]
    return "" if alike else f"{installed} stems some words otherwise"


def current_analyzer(old: IndexReader) -> Analyzer:
    """The index's analyzer, with the stop words and the scanner of this version of lsi."""
    analyzer = old.analyzer
    if _has_same_terms(old):
        return analyzer
    stopped = frozenset(words[-1] for word in analyzer.stop_words if (words := split_words(word)))
    stopped = stopped if analyzer.has_custom_stop_words else stop_words(analyzer.language)
    return replace(analyzer, stop_words=stopped, scan=scanner_for(old.settings.format))


def current_controls(old: IndexReader) -> Controls:
    """The thesaurus and vocabulary, stemmed anew.

    Release 1 stored only their stems and not their words, so its lists stay as they are.
    """
    lists = old.word_lists
    return Controls.of(lists, current_analyzer(old)) if any(lists) else old.controls
