"""Where arrays are kept while they grow. This shelf is memory; a workspace adds the disk."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Sparse

T = TypeVar("T")
SCRATCH = "block"
"""The name of an array that is needed only during the write."""


class Pile:
    """An array that grows by rows."""

    def __init__(self) -> None:
        self.pieces: list[NDArray[Any]] = []

    def append(self, piece: NDArray[Any]) -> None:
        self.pieces.append(piece)

    def finish(self) -> NDArray[Any]:
        pieces, self.pieces = self.pieces, []
        filled = [piece for piece in pieces if len(piece)] or pieces[:1]
        return np.concatenate(filled) if filled[1:] else filled[0]


class Shelf:
    def pile(self, name: str) -> Pile:
        return Pile()

    def release(self) -> None:
        """Called between blocks, when what was read from the shelf is no longer in use."""

    def in_turn(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            yield item
            self.release()

    def stack(self, name: str, pieces: Iterable[NDArray[Any]]) -> NDArray[Any]:
        pile = self.pile(name)
        for piece in self.in_turn(pieces):
            pile.append(piece)
        return pile.finish()

    def keep(self, array: NDArray[Any]) -> NDArray[Any]:
        return self.stack(SCRATCH, [array])

    def keep_all(self, arrays: Any) -> Any:
        """A dataclass of arrays."""
        return type(arrays)(*map(self.keep, vars(arrays).values()))

    def keep_sparse(self, matrix: Sparse) -> Sparse:
        parts = matrix.data, matrix.indices, matrix.indptr
        return type(matrix)(tuple(map(self.keep, parts)), shape=matrix.shape)


IN_MEMORY = Shelf()


class Stack:
    """A dataclass of arrays that grows by rows. Fields named `bounds` count on from the last."""

    def __init__(self, empty: Any, name: str, shelf: Shelf) -> None:
        self.kind, self.total = type(empty), 0
        self.parts: dict[str, Stack | Pile] = {}
        for field in fields(empty):
            value, path = getattr(empty, field.name), f"{name}.{field.name}"
            if is_dataclass(value):
                self.parts[field.name] = Stack(value, path, shelf)
            else:
                self.parts[field.name] = shelf.pile(path)
                self.parts[field.name].append(value)

    def append(self, piece: Any) -> None:
        for name, part in self.parts.items():
            value = getattr(piece, name)
            if name == "bounds":
                value, self.total = value[1:] + self.total, self.total + int(value[-1])
            part.append(value)

    def finish(self) -> Any:
        return self.kind(**{name: part.finish() for name, part in self.parts.items()})
