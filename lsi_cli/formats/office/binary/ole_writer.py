"""Write a compound file ([MS-CFB], version 4), so that an embedded storage becomes a file."""

import struct
from dataclasses import dataclass, field

from lsi_cli.formats.office.containers import OLE

# Sizes in bytes. A stream that is smaller than a sector is stored in mini sectors.
_SECTOR = 4096
_MINI_SECTOR = 64
_FAT_SECTOR = 0xFFFFFFFD
_END_OF_CHAIN = 0xFFFFFFFE
_NONE = 0xFFFFFFFF
_MAX_FAT_SECTORS = 109  # that the header lists, which is enough for 450 MB
_STORAGE = 1
_STREAM = 2
_ROOT = 5
_BLACK = 1  # directory entries form a red-black tree, which may be all black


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
        """Append a stream, and return the number of its first sector."""
        first = len(self.table)
        count = -(-len(stream) // self.size)
        self.table += [*range(first + 1, first + count), _END_OF_CHAIN][:count]
        self.data += stream + bytes(-len(stream) % self.size)
        return first if count else _END_OF_CHAIN


def compound_bytes(root: Storage) -> bytes:
    """A compound file of version 4 ([MS-CFB]) that has this storage as its root."""
    sectors = _Sectors(_SECTOR)
    mini = _Sectors(_MINI_SECTOR)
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
    directory = b"".join(entries)
    mini_table = _numbers(mini.table)
    directory_start = sectors.add(directory)
    mini_table_start = sectors.add(mini_table)

    used = len(sectors.table)
    table_sectors = range(used, used + -(-used // (_SECTOR // 4 - 1)))  # they list themselves too
    if len(table_sectors) > _MAX_FAT_SECTORS:
        raise ValueError("too large a storage")
    header = OLE + struct.pack(
        "<16x5H6x9I",
        *(0x3E, 4, 0xFFFE, 12, 6),  # the version, the byte order and the sizes of sectors
        *(-(-len(directory) // _SECTOR), len(table_sectors), directory_start, 0, _SECTOR),
        *(mini_table_start, len(mini_table) // _SECTOR, _END_OF_CHAIN, 0),
    )
    header += _numbers(list(table_sectors))[: 4 * _MAX_FAT_SECTORS]
    table = _numbers(sectors.table + [_FAT_SECTOR] * len(table_sectors))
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
    """An allocation table as 32-bit numbers, padded to whole sectors."""
    filled = table + [_NONE] * (-len(table) % (_SECTOR // 4))
    return struct.pack(f"<{len(filled)}I", *filled)
