"""Text to an encoder's token ids, through either generation of the `tokenizers` package."""

import json
import os
import unicodedata
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from lsi_cli.arrays import Ints, bounds_of
from lsi_cli.encoder.extra import import_extra

SHORT_TEXT = 300
"""Up to this many characters, a small tokenizer is made for the one text. See `_for_text`."""


class ModelTokenizer:
    """A model's tokenizer.json, loaded. Threads may share it."""

    def __init__(self, path: Path) -> None:
        self._library = import_extra("tokenizers")
        self._spec: dict[str, Any] = json.loads(path.read_bytes())
        self._spec |= {"padding": None, "truncation": None}
        # The special tokens that go around every text, such as [CLS] and [SEP].
        tokenizer = self._for_text("a")
        wrapped = tokenizer.encode("a").ids
        bare = tokenizer.encode("a", add_special_tokens=False).ids
        start = next(n for n in range(len(wrapped)) if wrapped[n : n + len(bare)] == bare)
        self.opening: list[int] = wrapped[:start]
        self.closing: list[int] = wrapped[start + len(bare) :]

    @property
    def vocabulary_size(self) -> int:
        return int(self._whole.get_vocab_size())

    def vocabulary(self) -> list[str]:
        """Each token as plain text."""
        return [self._whole.decode([id]) for id in range(self.vocabulary_size)]

    def ids(self, text: str) -> list[int]:
        """The ids of a text's tokens, without the special tokens."""
        text = text.encode(errors="replace").decode()  # a file name's odd bytes are no Unicode
        ids: list[int] = self._for_text(text).encode(text, add_special_tokens=False).ids
        return ids

    def batch_ids(self, texts: list[str]) -> tuple[Ints, Ints]:
        """The texts' ids end to end, without the special tokens; and each text's bounds in them."""
        encodings = self._whole.encode_batch(texts, add_special_tokens=False)
        bounds = bounds_of(np.fromiter(map(len, encodings), np.int64, len(texts)))
        ids = chain.from_iterable(encoding.ids for encoding in encodings)
        return np.fromiter(ids, np.int32, bounds[-1]), bounds

    def prepare_for_batches(self) -> None:
        """Build the whole tokenizer, and keep each call to one core: we bring our own threads."""
        os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")  # before version 1
        if hasattr(self._library, "set_max_threads"):
            self._library.set_max_threads(1)
        _ = self._whole

    @cached_property
    def _whole(self) -> Any:
        return self._compiled(self._spec)

    def _for_text(self, text: str) -> Any:
        """A tokenizer that is right for this text.

        Compiling the whole vocabulary takes a tenth of a second. For a short query and a WordPiece
        model, a tokenizer with only the tokens that could occur in the text gives the same ids.
        """
        is_short = len(text) <= SHORT_TEXT and text.isprintable()
        if "_whole" in vars(self) or not is_short or not self._is_bert:
            return self._whole
        model = self._spec["model"]
        pieces = _pieces_in(text, model["continuing_subword_prefix"])
        pieces |= {model["unk_token"], *(token["content"] for token in self._spec["added_tokens"])}
        vocabulary = {piece: model["vocab"][piece] for piece in pieces if piece in model["vocab"]}
        return self._compiled(self._spec | {"model": model | {"vocab": vocabulary}})

    @cached_property
    def _is_bert(self) -> bool:
        """Whether every token is a piece of the text, but for its case and its accents."""
        spec = self._spec
        kinds = [
            (spec.get(part) or {}).get("type") for part in ("normalizer", "pre_tokenizer", "model")
        ]
        return kinds == ["BertNormalizer", "BertPreTokenizer", "WordPiece"] and all(
            token["content"] in spec["model"]["vocab"] for token in spec["added_tokens"]
        )

    def _compiled(self, spec: dict[str, Any]) -> Any:
        tokenizer = self._library.Tokenizer.from_str(json.dumps(spec))
        return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer


def _pieces_in(text: str, continuation: str) -> set[str]:
    """Every token that WordPiece could find in a text: each substring of each of its words."""
    decomposed = unicodedata.normalize("NFD", text)
    unaccented = "".join(c for c in decomposed if unicodedata.category(c) != "Mn")
    forms = [text, unaccented, *("".join(map(str.lower, form)) for form in (text, unaccented))]
    pieces = {
        word[start:end]
        for word in set(" ".join(forms).split())
        for end in range(len(word) + 1)
        for start in range(end)
    }
    return pieces | {continuation + piece for piece in pieces}
