"""What an index records of its encoder."""

from typing import Any, NamedTuple, Self

from lsi_cli.errors import LsiError

DEFAULT_ENCODER = "Xenova/all-MiniLM-L6-v2"


class MissingEncoderError(LsiError):
    """An encoder's files, or the packages that run it, are absent or not as they were."""


class EncoderRecord(NamedTuple):
    """Enough to find a model again without the network, and to run it in the same way."""

    name: str  # on the hub, or the absolute path of a folder
    revision: str  # the hub's commit; empty for a folder
    graph: str  # the ONNX file, relative to the model's folder
    checksum: str  # SHA-256, of the graph and the tokenizer
    pooling: str  # "mean", "cls", "max" or "lasttoken"
    query_prefix: str  # put before each query, such as "query: "
    document_prefix: str  # put before each window
    pools_prefix: bool  # whether a prefix's tokens count in pooling
    max_tokens: int  # a longer input is cut
    languages: tuple[str, ...] = ()  # those that it knows
    # The mean vector of some unrelated sentences. Its squared length is about the cosine that this
    # model gives to texts with nothing in common.
    centre: tuple[float, ...] = ()

    @property
    def dimensions(self) -> int:
        return len(self.centre)

    def encodes_like(self, other: "EncoderRecord") -> bool:
        """Whether the two give a document the same vectors, wherever their files lie."""
        deciding = "checksum", "pooling", "document_prefix", "pools_prefix", "max_tokens"
        return all(getattr(self, field) == getattr(other, field) for field in deciding)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        sequences: dict[str, Any] = {
            field: tuple(stored[field]) for field in ("languages", "centre")
        }
        return cls(**stored | sequences)
