"""Compressed streams: gzip, bzip2, xz and zstd, each known by its first bytes."""

import io
import sys
import zlib
from typing import IO, Any

MAGIC_BYTES = 10  # enough to tell them by

_MAGIC = {b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_SMALL = 1 << 14  # bytes, packed
_GZIP_WINDOW = 16 + zlib.MAX_WBITS  # how zlib is told of a gzip header
_BZIP2_BLOCKS = (b"1AY&SY", b"\x17rE8P\x90")  # the first, or the last of an empty stream
_SKIPPABLE_FRAME = b"\x50\x2a\x4d\x18"  # pzstd starts with one


class CompressionError(Exception):
    """The compressed data is damaged or cut short."""


class CutShortError(CompressionError):
    """What was unpacked so far is sound."""


def compression_of(head: bytes) -> str | None:
    """ "gzip", "bzip2", "xz" or "zstd", by the first `MAGIC_BYTES` of a file, or None."""
    if head.startswith(b"BZh") and head[4:MAGIC_BYTES] in _BZIP2_BLOCKS:
        return "bzip2"
    if head.startswith(_SKIPPABLE_FRAME):
        return "zstd"
    return _MAGIC.get(head[:3]) or _MAGIC.get(head[:4]) or _MAGIC.get(head[:6])


def decompressed(stream: IO[bytes]) -> IO[bytes]:
    """What a stream unpacks to, or the stream itself if it is not compressed."""
    name = compression_of(stream.read(MAGIC_BYTES))
    stream.seek(0)
    if name == "gzip" and isinstance(stream, io.BytesIO) and (small := _small_gzip(stream)):
        return io.BytesIO(small)
    return io.BufferedReader(_DecompressingStream(stream, name)) if name else stream


def _small_gzip(stream: io.BytesIO) -> bytes:
    """Unpacked in one call, if it is short and sound. Setting up a stream would take longer."""
    if len(data := stream.getvalue()) > _SMALL:
        return b""
    unpacker = zlib.decompressobj(_GZIP_WINDOW)
    try:
        unpacked = unpacker.decompress(data, 4 * _SMALL)
    except zlib.error:
        return b""
    return unpacked if unpacker.eof and not unpacker.unused_data else b""


class _DecompressingStream(io.RawIOBase):
    """Turns the errors of all four libraries into `CompressionError`."""

    def __init__(self, stream: IO[bytes], compression: str) -> None:
        self.compression = compression
        self.file = _open(stream, compression)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self.file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        try:
            return self.file.readinto1(buffer)
        except MemoryError:
            raise
        except Exception as error:
            if isinstance(error, OSError) and error.errno:  # the disk's fault, not the data's
                raise
            if str(error).startswith("Not a gzipped file"):  # trailing bytes, which gunzip ignores
                return 0
            kind = CutShortError if isinstance(error, EOFError) else CompressionError
            raise kind(f"damaged {self.compression} data") from None


def _open(stream: IO[bytes], compression: str) -> io.BufferedIOBase:
    """Each library is imported only when its format is met, which saves start-up time."""
    if compression == "gzip":
        import gzip

        return gzip.GzipFile(fileobj=stream, mode="rb")
    if compression == "bzip2":
        import bz2

        return bz2.BZ2File(stream)
    if compression == "xz":
        import lzma

        return lzma.LZMAFile(stream)
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    window = zstd.DecompressionParameter.window_log_max  # by default, `zstd --long=28` is refused
    return zstd.ZstdFile(stream, options={window: window.bounds()[1]})
