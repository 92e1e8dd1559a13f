"""Mark words in a piece of stored text, as it was written."""

import re
from itertools import accumulate, pairwise

from lsi_cli.text.scan import CHUNK_TABLE
from lsi_cli.text.words import close_gaps, in_snake_case, is_compound, split_words, unspaced_run

OPEN, CLOSE = "\ufdd0", "\ufdd1"  # noncharacters, which carry the marks through any trimming

_PIECE = re.compile(r"[^\W_]+")


def mark_words(data: bytes, chunk_starts: list[int], words: set[str]) -> str:
    """`data` as text, with OPEN and CLOSE around those of `words` that are in these chunks."""
    if not chunk_starts:
        return _decoded(data)
    spaced = close_gaps(data).translate(CHUNK_TABLE) + b" "
    parts, position = [], 0
    for start in chunk_starts:
        end = spaced.index(b" ", start)
        parts += [_decoded(data[position:start]), _marked(_decoded(data[start:end]), words)]
        position = end
    return "".join([*parts, _decoded(data[position:])])


def _decoded(data: bytes) -> str:
    # A piece may start or end in the middle of a character.
    return data.decode("utf-8", "ignore").replace(OPEN, "").replace(CLOSE, "")


def _marked(chunk: str, words: set[str]) -> str:
    """A chunk can hold several words and their punctuation: mark as little as will do."""
    if chunk.isascii() and chunk.isalpha() and chunk[1:].islower():  # as most are: just one word
        return OPEN + chunk + CLOSE
    inside = [False] * len(chunk)
    if not chunk.isascii():
        for word in filter(unspaced_run().match, words):
            for match in re.finditer(f"(?={re.escape(word)})", chunk):
                inside[match.start() : match.start() + len(word)] = [True] * len(word)
    for piece in _PIECE.finditer(chunk):
        own = split_words(piece[0])
        if own and own[-1] in words and (len(own) == 1 or is_compound(own[-1])):
            inside[piece.start() : piece.end()] = [True] * len(piece[0])
        elif len(humps := in_snake_case(piece[0]).split("_")) == len(own) - 1:  # parts of camelCase
            ends = accumulate(map(len, humps), initial=piece.start())
            for (start, end), word in zip(pairwise(ends), own, strict=False):
                inside[start:end] = [word in words] * (end - start)
    if not any(inside):
        bare = chunk.strip(".'_-")
        return chunk.replace(bare, OPEN + bare + CLOSE, 1)
    edges = zip([False, *inside], [*inside, False], [*chunk, ""], strict=True)
    return "".join(
        ("" if was == now else OPEN if now else CLOSE) + character for was, now, character in edges
    )
