"""A loaded encoder: text in, unit vectors out. Nothing here touches the network."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from lsi_cli.arrays import Floats, Ints, Strings, encode
from lsi_cli.encoder.extra import check_extra
from lsi_cli.encoder.graph import Graph
from lsi_cli.encoder.model_files import ModelFiles, recorded_files
from lsi_cli.encoder.record import EncoderRecord, MissingEncoderError
from lsi_cli.encoder.tokenizer import ModelTokenizer
from lsi_cli.errors import LsiError
from lsi_cli.factor.dense import unit

POOLINGS: dict[str, Callable[[Floats], Floats]] = {
    "mean": lambda tokens: tokens.mean(axis=1),
    "max": lambda tokens: tokens.max(axis=1),
    "cls": lambda tokens: tokens[:, 0],
    "lasttoken": lambda tokens: tokens[:, -1],
}
"""From (texts, tokens, dimensions) to (texts, dimensions)."""
MOST_TEXT_WINDOWS = 32
"""A longer text is represented by this many windows, evenly spread, which take under a second."""
CHARACTERS_PER_TOKEN = 20  # an upper bound, by which a long text is cut before it is tokenized


class Encoder:
    """Threads may share it. Every vector is float32, of shape (dimensions,) and of length 1."""

    def __init__(self, record: EncoderRecord, files: ModelFiles, for_batches: bool) -> None:
        self.record = record
        with _explained_failures(record):
            self.tokenizer = ModelTokenizer(files.tokenizer)
            self.graph = Graph(files, record.checksum, for_batches)
            if for_batches:
                self.tokenizer.prepare_for_batches()

    def encode_query(self, text: str) -> Floats:
        """The vector of a query, with the model's prefix for queries."""
        return self._encode(self.record.query_prefix, text)

    def encode_window(self, text: str) -> Floats:
        """The vector of a piece of a document, with the model's prefix for documents."""
        return self._encode(self.record.document_prefix, text)

    def encode_text(self, text: str) -> Floats:
        """A whole document: the mean direction of its windows."""
        from lsi_cli.encoder.cutting import cut_windows  # here, to save a query's start-up time

        data = encode(text)
        spans = cut_windows(Strings.of([text])).spans
        spans = spans[:: -(-len(spans) // MOST_TEXT_WINDOWS) or 1].tolist()
        windows = [data[start:end].decode(errors="replace") for start, end in spans]
        return unit(np.mean(list(map(self.encode_window, windows or [text])), axis=0))

    def encode_ids(self, ids: Ints, prefix_tokens: int = 0) -> Floats:
        """From (texts, tokens) without special tokens, to (texts, dimensions).

        The first `prefix_tokens` of each text are left out of the pooling.
        """
        opening, closing = (
            np.tile(np.array(special, np.int64), (len(ids), 1))
            for special in (self.tokenizer.opening, self.tokenizer.closing)
        )
        with _explained_failures(self.record):
            vectors = self.graph.run(np.hstack([opening, ids, closing]))
            if vectors.ndim == 3:
                is_skipping = prefix_tokens and self.record.pooling != "cls"
                first = opening.shape[1] + prefix_tokens if is_skipping else 0
                vectors = POOLINGS[self.record.pooling](
                    vectors[:, min(first, vectors.shape[1] - 1) :]
                )
            if vectors.ndim != 2 or not np.isfinite(vectors).all():
                raise ValueError("its output is no vector for each text or token")
        return unit(vectors)

    def _encode(self, prefix: str, text: str) -> Floats:
        """One text to a call: an 8-bit model's vector would depend on the others in a batch."""
        record = self.record
        tokenizer = self.tokenizer
        room = record.max_tokens - len(tokenizer.opening) - len(tokenizer.closing)
        ids = tokenizer.ids(prefix + " ".join(text.split())[: room * CHARACTERS_PER_TOKEN])[:room]
        prefix_tokens = 0 if record.pools_prefix else len(tokenizer.ids(prefix.rstrip()))
        vector: Floats = self.encode_ids(np.array([ids], np.int64), prefix_tokens)[0]
        return vector


def query_encoder(record: EncoderRecord) -> Encoder:
    """An index's encoder, loaded once. Raises MissingEncoderError, which says what to do."""
    return _loaded(record, recorded_files(record), False)


def batch_encoder(record: EncoderRecord) -> Encoder:
    """As `query_encoder`, but slower to load and faster on many texts."""
    return _loaded(record, recorded_files(record), True)


def check_installed(record: EncoderRecord) -> None:
    """Raise MissingEncoderError unless the model and the extra are here. Loads neither."""
    check_extra()
    recorded_files(record)


_loaded = lru_cache(maxsize=4)(Encoder)


@contextmanager
def _explained_failures(record: EncoderRecord) -> Iterator[None]:
    """Turn any error of the libraries into a MissingEncoderError of one line."""
    try:
        yield
    except (LsiError, MemoryError):
        raise
    except Exception as error:  # neither onnxruntime nor tokenizers has a narrower class
        cause = (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
        raise MissingEncoderError(f"cannot run the encoder {record.name}: {cause}.") from error
