"""Write a compound file ([MS-CFB], version 4), so that an embedded storage becomes a file."""

import struct
from dataclasses import dataclass, field

from lsi_cli.formats.office.containers import OLE

_SECTOR, _MINI_SECTOR = 4096, 64  # bytes; a stream of less than a sector lies in mini sectors
_TABLE_SECTOR, _END, _NONE = 0xFFFFFFFD, 0xFFFFFFFE, 0xFFFFFFFF
_MOST_TABLE_SECTORS = 109  # that the header lists, which is enough for 450 MB
_STORAGE, _STREAM, _ROOT, _BLACK = 1, 2, 5, 1


@dataclass
class Storage:
    children: "dict[str, Storage | bytes]"
    class_id: bytes = bytes(16)  # of the program that opens it


@dataclass
class _Sectors:
    size: int
    data: bytearray = field(default_factory=bytearray)
    table: list[int] = field(default_factory=list)  # for each sector, the next of its stream

    def add(self, stream: bytes) -> int:
        """The number of its first sector."""
        first, count = len(self.table), -(-len(stream) // self.size)
        self.table += [*range(first + 1, first + count), _END][:count]
        self.data += stream + bytes(-len(stream) % self.size)
        return first if count else _END


def compound_bytes(root: Storage) -> bytes:
    sectors, mini = _Sectors(_SECTOR), _Sectors(_MINI_SECTOR)
    entries = [b""]  # the root's comes first, and is known last

    def add_tree(children: list[tuple[str, Storage | bytes]]) -> int:
        """Sorted siblings as a balanced tree. Gives the number of its top entry."""
        if not children:
            return _NONE
        middle = len(children) // 2
        name, child = children[middle]
        left, right = add_tree(children[:middle]), add_tree(children[middle + 1 :])
        if isinstance(child, Storage):
            links = left, right, add_tree(_sorted(child))
            entries.append(_entry(name, _STORAGE, links, child.class_id, 0, 0))
        else:
            start = (mini if len(child) < _SECTOR else sectors).add(child)
            entries.append(_entry(name, _STREAM, (left, right, _NONE), b"", start, len(child)))
        return len(entries) - 1

    links = _NONE, _NONE, add_tree(_sorted(root))
    start = sectors.add(bytes(mini.data))
    entries[0] = _entry("Root Entry", _ROOT, links, root.class_id, start, len(mini.data))
    directory, mini_table = b"".join(entries), _numbers(mini.table)
    directory_start, mini_table_start = sectors.add(directory), sectors.add(mini_table)

    used = len(sectors.table)
    table_sectors = range(used, used + -(-used // (_SECTOR // 4 - 1)))  # they list themselves too
    if len(table_sectors) > _MOST_TABLE_SECTORS:
        raise ValueError("too large a storage")
    header = OLE + struct.pack(
        "<16x5H6x9I",
        *(0x3E, 4, 0xFFFE, 12, 6),  # the version, the byte order and the sizes of sectors
        *(-(-len(directory) // _SECTOR), len(table_sectors), directory_start, 0, _SECTOR),
        *(mini_table_start, len(mini_table) // _SECTOR, _END, 0),
    )
    header += _numbers(list(table_sectors))[: 4 * _MOST_TABLE_SECTORS]
    table = _numbers(sectors.table + [_TABLE_SECTOR] * len(table_sectors))
    return b"".join([header.ljust(_SECTOR, b"\0"), sectors.data, table])


def _sorted(storage: Storage) -> list[tuple[str, Storage | bytes]]:
    return sorted(storage.children.items(), key=lambda child: (len(child[0]), child[0].upper()))


def _entry(
    name: str, kind: int, links: tuple[int, int, int], class_id: bytes, start: int, size: int
) -> bytes:
    wide = f"{name}\0".encode("utf-16-le")
    layout = "<64sHBB3I16s20xIQ"
    return struct.pack(layout, wide, len(wide), kind, _BLACK, *links, class_id, start, size)


def _numbers(table: list[int]) -> bytes:
    """Filled up to whole sectors."""
    filled = table + [_NONE] * (-len(table) % (_SECTOR // 4))
    return struct.pack(f"<{len(filled)}I", *filled)
