"""Settings that live in files or name table entries: read and check them before any work."""

import re

from lsi_cli.config import IndexSettings
from lsi_cli.errors import SettingError, choose
from lsi_cli.factor.space import FACTORIZERS
from lsi_cli.factor.svd import SOLVERS
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.sources.decoding import check_encoding
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.formats import FORMATS
from lsi_cli.text.analyzer import check_stemmer
from lsi_cli.text.languages import LANGUAGES
from lsi_cli.text.words import split_words


def check_settings(settings: IndexSettings) -> None:
    choose(FACTORIZERS, settings.factorizer, "factorizer")
    choose(SOLVERS, settings.solver, "solver")
    choose({"auto": None, **FORMATS}, settings.format, "format")
    choose({"auto": None, **LANGUAGES}, settings.language, "language")
    check_stemmer(settings.stemmer, settings.language)
    check_encoding(settings.encoding)
    Weighting.parse(settings.weighting)
    if settings.factorizer != "svd" and settings.solver != "auto":
        raise SettingError("--solver applies to --factorizer svd only.")


def chosen_stop_words(setting: str) -> frozenset[str] | None:
    """The user's stop list; None leaves it to the language."""
    if setting in ("auto", "none"):
        return None if setting == "auto" else frozenset()
    text = re.sub(r"(?m)(?:^|\s)[#|].*", "", SourceFile.named(setting).text())
    # Of a compound only the join counts: stopping "e-mail" must not stop "mail".
    entries = (split_words(entry) for entry in re.split(r"[\s,;]+", text))
    return frozenset(words[-1] for words in entries if words)
