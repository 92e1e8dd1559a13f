"""One input file: its bytes, unpacked if compressed, and its text, decoded."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, Any

from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.documents.names import suffix_of
from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.file import decoding
from lsi_cli.formats.file.compression import CompressionError, CutShortError, decompressed
from lsi_cli.formats.file.decoding import SAMPLE_BYTES, Encoding
from lsi_cli.formats.file.nesting import Unpacked
from lsi_cli.formats.file.signatures import unread_format
from lsi_cli.progress import notice

MEGABYTE = 1 << 20


@dataclass
class SourceFile:
    path: Path
    settings: IndexSettings = field(default_factory=IndexSettings)
    content: bytes | None = None  # given when `path` cannot be read twice, as a pipe cannot
    encoding: Encoding | None = None  # known once the text has been read
    first_line: int = 1  # of `content`, when that is a part of the file
    records_before: int = 0  # in the file before `content`; a mailbox counts on as it is read
    fields: Any = None  # of its records, when they are settled already
    declared: str | None = None  # the encoding that a message gives for its attachment
    depth: int = 0  # how many files it is inside
    unpacked: Unpacked = field(default_factory=Unpacked)
    tells_guess: bool = False  # at once; the guesses about a corpus are told together
    is_cut: bool = False  # known once its compressed data has been seen to end early
    read_member: "Callable[[SourceFile], list[Record]] | None" = None  # reads a file inside it
    # Given a list, a reader puts the files inside this one there, by name, and does not read them.
    members: list[tuple[str, bytes]] | None = None

    @classmethod
    def named(cls, path: StrPath) -> "SourceFile":
        """A file that the user named, such as one of queries, judgments, stop words or settings."""
        file = cls(Path(path), tells_guess=True)
        if not file.path.is_file():
            with file._errors(), open(path, "rb") as stream:
                file.content = file.read_within_limit(stream)
        return file

    @classmethod
    def named_or_piped(cls, path: str) -> "SourceFile":
        """As on a command line, where `-` is standard input."""
        if path != "-":
            return cls.named(path)
        file = cls(Path("standard input"), tells_guess=True)
        file.content = file.read_within_limit(sys.stdin.buffer) if sys.stdin else b""
        return file

    @cached_property
    def suffix(self) -> str:
        return suffix_of(self.path.name)

    @property
    def limit(self) -> int:
        """The size limit in bytes (`--max-file-mb`)."""
        return self.settings.max_file_mb * MEGABYTE

    def too_large(self) -> UnreadableError:
        reason = f"larger than {self.settings.max_file_mb} MB (--max-file-mb raises the limit)"
        return UnreadableError(self.path, reason)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with (
            self._errors(),
            open(self.path, "rb") if self.content is None else io.BytesIO(self.content) as stream,
        ):
            yield decompressed(stream)

    @cached_property
    def head(self) -> bytes:
        """The first `SAMPLE_BYTES`, after decompression."""
        with self.open() as stream:
            return self._before_any_cut(stream, SAMPLE_BYTES)

    @cached_property
    def opening(self) -> str:
        """The first few thousand characters, good enough to tell a format by."""
        text = self.head[:8192].decode(self._evident_encoding or "latin-1", "replace")
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

    def data(self, even_if_cut: bool = False) -> bytes:
        """All the bytes, decompressed. `even_if_cut` accepts compressed data that ends early."""
        if len(self.head) < SAMPLE_BYTES and not self.is_cut:
            return self.head
        with self.open() as stream:
            if not even_if_cut:
                return self.read_within_limit(stream)
            if len(data := self._before_any_cut(stream, self.limit + 1)) > self.limit:
                raise self.too_large()
            return data

    def _before_any_cut(self, stream: Any, most: int) -> bytes:
        data = io.BytesIO()
        try:
            while block := stream.read1(min(most - data.tell(), MEGABYTE)):
                data.write(block)
        except CutShortError:
            if not data.tell():
                raise
            self.is_cut = True
        return data.getvalue()

    def read_within_limit(self, stream: IO[bytes]) -> bytes:
        data = io.BytesIO()  # which, unlike a list of blocks, gives up its bytes without a copy
        while block := stream.read(MEGABYTE):
            if data.tell() + len(block) > self.limit:
                raise self.too_large()
            data.write(block)
        return data.getvalue()

    def text(self, declared: str | None = None) -> str:
        """The whole text, with every line ending in LF."""
        self._refuse_binary()
        return self.decoded(declared)

    def decoded(self, declared: str | None = None) -> str:
        """As `text`, but a file that looks binary is not refused."""
        return self._decode(self.data(), declared)

    def decode_part(self, data: bytes, declared: str | None) -> str:
        """Bytes in this file that have an encoding of their own, as the parts of a message do."""
        part = SourceFile(self.path, self.settings)
        part.head = data[:SAMPLE_BYTES]
        text = part._decode(data, declared)
        self.adopt_guess(part)
        return text

    def adopt_guess(self, part: "SourceFile") -> None:
        """If a part's encoding was guessed, report that guess for this file."""
        if part.encoding and part.encoding.guessed:
            self.encoding = part.encoding

    def _decode(self, data: bytes, declared: str | None) -> str:
        blocks = (data[start : start + SAMPLE_BYTES] for start in range(0, len(data), SAMPLE_BYTES))
        encoding = self._decide_encoding(blocks, declared)
        text = data.decode(encoding.name, encoding.errors).lstrip("\ufeff")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines, streamed: the size limit holds for each line, not for the file."""
        self._refuse_binary()
        with self.open() as stream:
            encoding = self._decide_encoding(iter(lambda: stream.read(SAMPLE_BYTES), b""))
            stream.seek(0)
            text = io.TextIOWrapper(stream, encoding.name, encoding.errors)
            limit = self.limit
            for number, line in enumerate(
                iter(lambda: text.readline(limit + 1), ""), self.first_line
            ):
                if len(line) > limit:
                    raise self.too_large()
                yield number, line.lstrip("\ufeff")  # joined files have a mark in each part

    @property
    def is_marked(self) -> bool:
        """Whether it has a byte-order mark, or is UTF-16 or UTF-32 without one."""
        return bool(decoding.marked_encoding(self.head) or decoding.wide_encoding(self.head))

    @cached_property
    def _evident_encoding(self) -> str | None:
        """A byte-order mark outranks the setting, which holds for a whole folder."""
        chosen = None if self.settings.encoding == "auto" else self.settings.encoding
        return decoding.marked_encoding(self.head) or chosen or decoding.wide_encoding(self.head)

    def refuse_known_binary(self) -> None:
        if name := unread_format(self.head):
            raise UnreadableError(self.path, name)

    def _refuse_binary(self) -> None:
        self.refuse_known_binary()
        if decoding.is_binary(self.opening.replace("\ufffd", "")):
            raise UnreadableError(self.path, "binary")

    def _decide_encoding(self, blocks: Iterator[bytes], declared: str | None = None) -> Encoding:
        """The encoding that the first bytes show, or else one chosen from non-ASCII `blocks`."""
        if name := self._evident_encoding:
            self.encoding = decoding.evident_encoding(name, self.settings.language)
        else:
            sample = b"".join(islice((block for block in blocks if not block.isascii()), 16))
            self.encoding = decoding.narrow_encoding(
                sample or self.head, self.settings.language, self.declared or declared
            )
        if self.tells_guess and self.encoding.guessed:
            self.tells_guess = False
            notice(
                f"{self.path} is not UTF-8, so it was read by a guess, as {self.encoding.name}. "
                "Save it as UTF-8 if that is wrong."
            )
        return self.encoding

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except CompressionError as error:
            raise UnreadableError(self.path, str(error)) from None
        except OSError as error:
            raise UnreadableError.from_os(self.path, error) from None
