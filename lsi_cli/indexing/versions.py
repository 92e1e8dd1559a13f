"""Whether the analyzer and the stemmer that are installed give the terms that an index has."""

from lsi_cli.matrix.controls import Controls
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.analyzer import ANALYZER_VERSION, stemmer_version


def why_outdated(old: IndexReader) -> str:
    """Empty if they do."""
    if old.analyzer.reads_labels:
        return ""
    if old.metadata.analyzer_version != ANALYZER_VERSION:
        return "this version of lsi splits text into words otherwise"
    installed = stemmer_version(old.settings.stemmer)
    if old.metadata.stemmer_version == installed:
        return ""
    words = old.lexicon.all_words()
    stems = current_controls(old).apply(old.analyzer.terms(words.texts))
    stored = iter(old.lexicon.term_texts(words.terms[words.terms != STOPPED]))
    alike = stems == ["" if term == STOPPED else next(stored) for term in words.terms.tolist()]
    return "" if alike else f"{installed} stems some words otherwise"


def current_controls(old: IndexReader) -> Controls:
    """Release 1 kept only the stems of the user's lists, so its controls stay as they are."""
    lists = old.word_lists
    return Controls.of(lists, old.analyzer) if any(lists) else old.controls
