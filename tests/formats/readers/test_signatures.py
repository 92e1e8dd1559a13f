import random

import pytest

from lsi_cli.evaluation.judgments import read_judgments
from lsi_cli.evaluation.queries import read_queries
from tests.formats.readers.reading import content

LETTERS = bytes(random.Random(3).choices(range(65, 123), k=9000))  # pixels that look like text


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"II*\0\x08\0\0\0", "TIFF image"),
        (b"P5\n# scan\n90 100\n255\n", "Netpbm image"),
        (b"BM\x36\x24\0\0\0\0\0\0", "BMP image"),
        (b"RIFF\x24\x24\0\0WAVE", "WAV audio"),
        (b"\0\0\0\x18ftypheic", "HEIF image"),
        (b"SQLite format 3\0", "SQLite database"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip archive"),
        (b"%!PS-Adobe-3.0\n", "PostScript"),
    ],
)
@pytest.mark.parametrize("file", ["a", "a.md", "a.eml"])
def test_a_format_that_is_not_read_is_skipped_under_its_name(file, start, name):
    assert content(file, start + LETTERS).problem.startswith(name)


@pytest.mark.parametrize("text", ["BMW cars", "MZ bikes", "RIFF is a WAVE", "P1 is urgent", "BZh9"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_prose_that_starts_like_a_signature_is_read(text, encoding):
    assert content("a", text.encode(encoding)).records[0].text == text


def test_japanese_in_seven_bits_is_a_told_guess():
    read = content("a", "東京の天気".encode("iso2022_jp"))
    assert (read.records[0].text, read.guessed_encoding) == ("東京の天気", "iso2022_jp_ext")


@pytest.mark.parametrize(
    ("read", "text"),
    [(read_queries, "1\tcrème\n"), (read_judgments, "1 0 crème 1\n")],
)
def test_a_guess_about_a_query_or_judgment_file_is_told_once(read, text, write, caplog):
    assert "crème" in str(read(write({"file": text.encode("cp1252")}) / "file"))
    (message,) = caplog.messages
    assert "docs/file" in message and "guess, as cp1252" in message
