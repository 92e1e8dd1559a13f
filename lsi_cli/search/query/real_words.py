"""Whether a word that no document has is still a real word, as a pretrained encoder judges it.

The answer keeps "fired" from being corrected to "tired", and "xqzvb" from finding anything.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.text.languages import SCRIPTS, UNSPACED

if TYPE_CHECKING:  # a query on a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder

NONSENSE = "qzkvx wjplo xbrtu kfmzq vlorp gnuzx trwib zeeblo snarvik oomglat pluxen drimbo"
LEAST_LETTERS_PER_TOKEN = 2
"""A tokenizer cuts nonsense into single letters, and real words into longer pieces."""


def is_in_vocabulary(word: str, encoder: "Encoder") -> bool:
    """Whether the word is a single token of the encoder."""
    return word.isalpha() and len(encoder.tokenizer.ids(word)) == 1


def looks_real(word: str, encoder: "Encoder") -> bool:
    """True for most rare words, such as "beekeeping", and for few made-up ones.

    An encoder puts nonsense near other nonsense. That likeness is 0 for ordinary text and 1 for
    the words of NONSENSE. A word is real if likeness < (letters per token - 1) / 3.
    """
    if language := _unspaced_language(word):  # each character means something
        return language in encoder.record.languages
    letters_per_token = len(word) / max(len(encoder.tokenizer.ids(word)), 1)
    if not word.isalpha() or letters_per_token < LEAST_LETTERS_PER_TOKEN:
        return False
    if is_in_vocabulary(word, encoder):
        return True
    nonsense = _mean_nonsense(encoder)
    centre = np.array(encoder.record.centre)
    likeness = (encoder.encode_query(word) - centre) @ nonsense / ((nonsense - centre) @ nonsense)
    return bool(likeness < (letters_per_token - 1) / 3)


def _unspaced_language(word: str) -> str | None:
    """Chinese, Japanese, Korean or Thai, if the word starts in the script of one of these."""
    for language, first, last in SCRIPTS:
        if language in UNSPACED and word and first <= ord(word[0]) <= last:
            return language
    return None


@cache
def _mean_nonsense(encoder: "Encoder") -> Floats:
    mean: Floats = np.mean(list(map(encoder.encode_query, NONSENSE.split())), axis=0)
    return mean
