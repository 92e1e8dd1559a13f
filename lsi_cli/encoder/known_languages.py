"""Which languages an encoder knows. Its files do not say, but its vocabulary shows it."""

import numpy as np

from lsi_cli.encoder.tokenizer import ModelTokenizer
from lsi_cli.text.document_languages import scripts_of
from lsi_cli.text.languages import LANGUAGES, SCRIPTS, markers, script_language, stop_words

LEAST_SCRIPT_TOKENS = 1000
"""The tokens that a vocabulary needs in a script other than Latin. English BERT has at most 488 in
any of them, and XLM-R at least 2,575 in each.
"""
LEAST_WHOLE_SHARE = 0.85
"""For a language in Latin script, the share of its stop words that must be single tokens. English
BERT has under half for any other language.
"""


def known_languages(tokenizer: ModelTokenizer) -> tuple[str, ...]:
    """The names of those of our languages that the tokenizer has a vocabulary for."""
    tokens = [token.strip().removeprefix("##") for token in tokenizer.vocabulary()]
    counts = np.bincount(scripts_of(tokens), minlength=len(SCRIPTS) + 1)[1:]
    by_script = {name: count for (name, _, _), count in zip(SCRIPTS, counts.tolist(), strict=True)}

    def is_known(language: str) -> bool:
        if script := script_language(language):
            return bool(by_script[script] >= LEAST_SCRIPT_TOKENS)
        # Without a stop list we have only a few short words, most of which any vocabulary has.
        needed = LEAST_WHOLE_SHARE if stop_words(language) else 1
        return _whole_share(tokenizer, markers(language)) >= needed

    return tuple(filter(is_known, LANGUAGES))


def _whole_share(tokenizer: ModelTokenizer, words: list[str]) -> float:
    """The share of the words that are single tokens.

    Each is put after "a", since some tokenizers join a word with the space before it.
    """
    _, bounds = tokenizer.batch_ids([f"a {word}" for word in words])
    return float(np.mean(np.diff(bounds) == 2))
