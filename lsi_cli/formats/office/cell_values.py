"""What Excel's formats share: how they store the values of cells, and copies of comments."""

import struct

from lsi_cli.formats.office.sheets import Cell

THREAD_COPY = "tc="  # starts the author of a note that repeats a thread for older programs

_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_IN_HUNDREDTHS = 1
_IS_INTEGER = 2


def rk_number(data: bytes) -> float:
    """Decode an RkNumber: two flags, then 30 bits of an integer or a double ([MS-XLS] 2.5.217)."""
    (bits,) = struct.unpack("<i", data)
    number: float = (
        bits >> 2 if bits & _IS_INTEGER else struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
    )
    return number / 100 if bits & _IN_HUNDREDTHS else float(number)


def boolean_cell(value: bool) -> Cell:
    return Cell("TRUE", "1") if value else Cell("FALSE", "0")


def error_cell(code: int) -> Cell:
    return Cell(_ERRORS.get(code, ""))
