"""Files that Office encrypts with a default password, and so opens without asking."""

import io

from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.file.source_file import SourceFile

# Excel uses one when a workbook's structure is protected, and PowerPoint when a presentation
# needs a password only to be changed ([MS-OFFCRYPTO] 2.4.2).
_EXCEL = "VelvetSweatshop"
_POWERPOINT = "/01Hannes Ruescher/01"
_PASSWORDS = {"XLS": _EXCEL, "XLSX": _EXCEL, "XLSB": _EXCEL, "PPT": _POWERPOINT}
EXCEL_XOR_VERIFIER = bytes.fromhex("59b30a9a")
"""What the FilePass record of Excel 95 holds for that password: its key and its hash."""


def excel_xor_key() -> bytes:
    """The 16 bytes with which Excel 95 obfuscates a workbook under its default password."""
    from msoffcrypto.method.xor_obfuscation import DocumentXOR  # slow to import, and seldom needed

    return bytes(DocumentXOR.create_xor_array_method1(_EXCEL))


def unlocked(file: SourceFile, format: str) -> bytes:
    """The encrypted file as it would be without its password."""
    locked = UnreadableError(file.path, f"locked {format}")
    if format not in _PASSWORDS:
        raise locked
    import msoffcrypto  # slow to import, and seldom needed

    data = file.data()
    plain = io.BytesIO()
    try:
        encrypted = msoffcrypto.OfficeFile(io.BytesIO(data))
        encrypted.load_key(password=_PASSWORDS[format])
        encrypted.decrypt(plain)
    except MemoryError:
        raise
    except Exception:  # a wrong password has errors of several kinds, as has an unknown cipher
        raise locked from None
    return plain.getvalue()
