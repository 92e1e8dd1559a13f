"""Settings that live in files or name table entries: read and check them before any work."""

from lsi_cli.config import IndexSettings, bytes_in
from lsi_cli.documents.records import MalformedError
from lsi_cli.errors import SettingError, choose, option_name
from lsi_cli.factor.space import FACTORIZERS
from lsi_cli.factor.svd import SOLVERS
from lsi_cli.formats.file.decoding import check_encoding
from lsi_cli.formats.plain.word_lists import read_word_list
from lsi_cli.formats.table import FORMATS
from lsi_cli.matrix.controls import WordLists
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.text.analyzer import Analyzer, check_stemmer
from lsi_cli.text.languages import LANGUAGES
from lsi_cli.text.words import split_words


def check_settings(settings: IndexSettings) -> None:
    """Raise SettingError for an unknown name, or for options that do not go together."""
    choose(FACTORIZERS, settings.factorizer, "factorizer")
    choose(SOLVERS, settings.solver, "solver")
    choose({"auto": None, **FORMATS}, settings.format, "format")
    choose({"auto": None, **LANGUAGES}, settings.language, "language")
    check_stemmer(settings.stemmer, settings.language)
    check_encoding(settings.encoding)
    Weighting.parse(settings.weighting)
    aided = settings.passages or settings.phrases or settings.thesaurus or settings.vocabulary
    if settings.format == "matrix" and aided:
        raise SettingError(
            "a term-by-document table is indexed as it is: no passages, phrases or lists."
        )
    if settings.memory:
        bytes_in(settings.memory)
    if settings.scheduler and (settings.factorizer != "svd" or settings.solver == "exact"):
        raise SettingError(
            "QR and the exact solver need the whole matrix in one place: "
            f"no {option_name('scheduler')}."
        )
    if settings.factorizer != "svd" and settings.solver != "auto":
        raise SettingError(
            f"{option_name('solver')} applies to {option_name('factorizer', 'svd')} only."
        )


def chosen_stop_words(setting: str) -> frozenset[str] | None:
    """The user's stop list; None leaves it to the language."""
    if setting in ("auto", "none"):
        return None if setting == "auto" else frozenset()
    entries = (entry for _, line in read_word_list(setting) for entry in line)
    # Of a compound only the whole counts: stopping "e-mail" must not stop "mail".
    return frozenset(
        words[-1] for entry in entries for part in entry.split() if (words := split_words(part))
    )


def chosen_word_lists(settings: IndexSettings, analyzer: Analyzer) -> WordLists:
    """Read the thesaurus and the vocabulary files that the settings name."""

    def classes(path: str) -> list[list[str]]:
        lines = read_word_list(path) if path else []
        if path and not lines:
            raise SettingError(f"{path} lists no words.")
        return [
            [words for entry in line if (words := _checked(path, n, entry, analyzer))]
            for n, line in lines
        ]

    keep_words = [entry for line in classes(settings.vocabulary) for entry in line]
    if settings.vocabulary and not keep_words:
        raise SettingError(f"{settings.vocabulary} lists only stop words.")
    return WordLists(classes(settings.thesaurus), keep_words)


def _checked(path: str, line: int, entry: str, analyzer: Analyzer) -> str:
    """The entry's words as they are indexed, or "" for a stop word."""
    words = [words[-1] for part in entry.split() if (words := split_words(part))]
    stems = analyzer.terms(words)
    if len(stems) > 2 or (len(stems) == 2 and not all(stems)):
        problem = (
            f"'{entry}' is not one word, or two that are no stop words. Put commas between entries."
        )
        raise MalformedError(path, line, problem)
    return " ".join(words) if any(stems) else ""
