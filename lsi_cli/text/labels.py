"""Text that is a tally of labels, as the columns of a term-by-document table become.

A label is a term as written, spaces included, and its amount need not be a whole number.
"""

import numpy as np

from lsi_cli.arrays import Strings, bounds_of, encode, positions_in
from lsi_cli.text.characters import unaccented
from lsi_cli.text.tokens import Scanned, Tokens
from lsi_cli.text.words import split_words


def tally(title: str, amounts: dict[str, float]) -> str:
    """A column of a table as text: its title, and then a line "label: amount" for each term."""
    return "\n".join([title, *(f"{label}: {amount:.9g}" for label, amount in amounts.items())])


def scan_tallies(texts: Strings) -> Scanned:
    """The scanner for texts that `tally` made. Each line is one token, with its amount."""
    labels = []
    amounts = []
    offsets = []
    lengths = []
    for text in texts.tolist():
        title, *lines = text.split("\n")
        offset = len(encode(title)) + 1
        for line in lines:
            label, _, amount = line.rpartition(": ")
            labels.append(label)
            amounts.append(float(amount))
            offsets.append(offset)
            offset += len(encode(line)) + 1
        lengths.append(len(lines))
    spellings = list(dict.fromkeys(labels))
    bounds = bounds_of(np.array(lengths, np.int64))
    tokens = Tokens(positions_in(spellings, labels), bounds, np.array(amounts, np.float32))
    return Scanned(Strings.of(spellings), tokens, np.array(offsets, np.uint32), np.empty(0, int))


def find_labels(text: str, labels: list[str]) -> tuple[list[int], list[str]]:
    """The labels that `text` names, longest first and in any case, and the words left over."""

    def key(text: str) -> tuple[str, ...]:
        return tuple(map(unaccented, split_words(text)))

    rows: dict[tuple[str, ...], list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(key(label), []).append(row)
    words = key(text)
    longest = max(map(len, rows), default=0)
    found = []
    unknown = []
    start = 0
    while start < len(words):
        ends = range(min(len(words), start + longest), start, -1)
        end = next((end for end in ends if words[start:end] in rows), None)
        found += rows[words[start:end]] if end else []
        unknown += [] if end else [words[start]]
        start = end or start + 1
    return found, unknown
