"""The sides of a matrix: what lies along each, in what order, and how a user names a part."""

import re
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.errors import InputError
from lsi_cli.explore.term_words import term_named
from lsi_cli.factor.qr import NEAR_TIE
from lsi_cli.search.match.named_documents import find_documents
from lsi_cli.store.reader import IndexReader

_RANGE = re.compile(r"([0-9]{1,12})-([0-9]{0,12})")


class Axis(ABC):
    """The rows or the columns of a matrix. Its items are terms, columns or dimensions."""

    other_way = ""  # for a message: how items can be chosen, besides by position

    def __init__(self, reader: IndexReader, rank: int) -> None:
        self.reader = reader
        self.rank = rank

    @cached_property
    def items(self) -> Ints:
        """All the items, in the order in which they are shown."""
        return np.arange(self.rank)

    @abstractmethod
    def labels(self, items: Ints) -> list[str]: ...

    def find(self, label: str) -> Ints:
        """The items with this label: one, or the passages of a document. Else an InputError."""
        labels = self.labels(self.items)
        if label not in labels:
            known = " to ".join(dict.fromkeys([labels[0], labels[-1]]))
            raise InputError(f"this side of the matrix has {known}, and no '{label}'.")
        return self.items[[labels.index(label)]]

    def named(self, names: list[str]) -> Ints:
        """The items that the user names, or all if there are no names.

        A name is a label, a range of positions such as 5-10 or 5-, or several with commas between.
        """
        return np.concatenate(list(map(self._named, names))) if names else self.items

    def _named(self, name: str) -> Ints:
        """The items for one name, a range such as 3-7, or a list of those with commas."""
        if not (span := _RANGE.fullmatch(name)) and "," not in name:
            return self.find(name)
        try:
            found = self.find(name)
            if self.labels(found)[:1] == [name]:  # a label such as 1-2 is no range
                return found
        except InputError:
            pass
        if not span:
            return np.concatenate([self._named(part.strip()) for part in name.split(",")])
        first = int(span[1])
        last = int(span[2] or len(self.items))
        if not 1 <= first <= min(last, len(self.items)):
            raise InputError(f"'{name}' is no range within 1-{len(self.items)}.")
        return self.items[first - 1 : last]


class Dimensions(Axis):
    def labels(self, items: Ints) -> list[str]:
        return [str(item + 1) for item in items.tolist()]


class OneColumn(Axis):
    """The single column in which the singular values are shown."""

    @cached_property
    def items(self) -> Ints:
        return np.arange(1)

    def labels(self, items: Ints) -> list[str]:
        return ["sigma"] * len(items)


class Terms(Axis):
    other_way = " or by words"

    @cached_property
    def items(self) -> Ints:
        terms = self.reader.matrix.terms
        return terms[self.reader.lexicon.alphabetical(terms)]

    def labels(self, items: Ints) -> list[str]:
        return self.reader.lexicon.labels(items)

    def find(self, label: str) -> Ints:
        return np.array([term_named(self.reader, label)])


class Documents(Axis):
    """The columns of A, which are passages if the index has those."""

    other_way = " or by ids"

    @cached_property
    def items(self) -> Ints:
        documents = self.reader.documents
        owners = documents.owners(np.arange(self.reader.matrix.width))
        return np.argsort(documents.fresh_order(owners), kind="stable")

    def labels(self, items: Ints) -> list[str]:
        documents = self.reader.documents
        ids = documents.ids(owners := documents.owners(items))
        if not documents.in_passages:
            return ids
        columns, bounds = documents.columns_of(owners)
        parts = items - columns[bounds[:-1]] + 1
        are_cut = np.diff(bounds) > 1
        return [
            f"{id} ({n})" if cut else id for id, n, cut in zip(ids, parts, are_cut, strict=True)
        ]

    def find(self, label: str) -> Ints:
        return self.reader.documents.columns_of(find_documents(self.reader, (label,)))[0]


class Pivoted(Documents):
    """The documents in the order of A P, in which the R of a QR factorization is triangular."""

    @cached_property
    def items(self) -> Ints:
        """The columns in the order of QR's pivots, and then the others."""
        # A pivot has the largest entry of its row of R, so the index need not store P.
        space = self.reader.space
        columns = Documents(self.reader, self.rank).items
        peaks = np.max([np.abs(block).max(axis=0) for block in space.column_blocks(self.rank)], 0)
        pivots = np.full(self.rank, -1)
        start = 0
        for block in space.column_blocks(self.rank):
            is_peak = np.abs(block) >= peaks * (1 - NEAR_TIE)
            pivots = np.where((pivots < 0) & is_peak.any(axis=0), start + is_peak.argmax(0), pivots)
            start += len(block)
        pivots = np.array(list(dict.fromkeys(pivots.tolist())))
        return np.concatenate([pivots, columns[~np.isin(columns, pivots)]])
