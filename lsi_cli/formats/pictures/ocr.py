"""The text in a picture, as the program Tesseract reads it."""

import os
import re
import shutil
import subprocess
from collections import defaultdict
from functools import cache
from itertools import groupby
from statistics import fmean

from lsi_cli.documents.keys import OCR
from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.progress import notice
from lsi_cli.workers import allow_more_time

SECONDS_PER_PAGE = 120  # a dense page takes about five
_LEAST_CONFIDENCE = 40  # per cent, for a line: what is "read" in a photograph's texture has less
_MOST_LANGUAGES = 4  # that are all tried when none is named, since each costs as much again
_WORD_LEVEL = "5"  # in Tesseract's table, whose other rows are pages, blocks, paragraphs and lines
# Tesseract cuts Chinese, Japanese and Thai into pieces of a character or two, which it calls words.
_UNSPACED = "[\u0e00-\u0eff\u3000-\u30ff\u3400-\u9fff\uff00-\uff65]"
_FALSE_SPACE = f"(?<={_UNSPACED}) (?={_UNSPACED})"
# Tesseract names its models by ISO 639-2, which for most languages is their first three letters.
_MODELS = {
    "french": "fra",
    "german": "deu",
    "croatian": "hrv",
    "armenian": "hye",
    "basque": "eus",
    "czech": "ces",
    "dutch": "nld",
    "esperanto": "epo",
    "greek": "ell",
    "irish": "gle",
    "persian": "fas",
    "romanian": "ron",
    "serbian": "srp",
    "chinese": "chi_sim",
    "japanese": "jpn",
}


def recognise(file: SourceFile, image: bytes, dpi: int = 0, pages: int = 1) -> list[str]:
    """The text of each page of a picture."""
    installed = _installed_models(shutil.which("tesseract"))
    if not installed - {"osd"}:
        reason = "--ocr needs Tesseract, which is not installed"
        raise UnreadableError(file.path, reason, is_transient=True)
    options = ["-l", _models(file.settings.language, installed), "-c", "tessedit_create_tsv=1"]
    options += ["--psm", "1"] if "osd" in installed else []  # finds which way up the page is
    options += ["--dpi", str(dpi)] if dpi else []
    allow_more_time(SECONDS_PER_PAGE * pages)
    table = subprocess.run(
        ["tesseract", "stdin", "stdout", *options],
        input=image,
        capture_output=True,
        check=True,
        timeout=SECONDS_PER_PAGE * pages,
        env=os.environ | {"OMP_THREAD_LIMIT": "1"},  # the other cores have other files
    ).stdout
    return _pages(table.decode("utf-8", "replace"))


def as_scanned(record: Record) -> Record:
    """With the field by which its hits say that the text may have errors."""
    return record._replace(fields=(record.fields or {}) | {OCR: ["true"]})


def _pages(table: str) -> list[str]:
    """The text of each page, from Tesseract's TSV.

    Its columns are level, page, block, paragraph, line, word, four of a box, confidence and text.
    """
    rows = [row.split("\t") for row in table.splitlines()[1:]]
    words = (row for row in rows if row[0] == _WORD_LEVEL and row[-1].strip())
    lines = defaultdict(list)
    for (page, *_), group in groupby(words, lambda row: row[1:5]):
        line = list(group)
        if fmean(float(row[-2]) for row in line) >= _LEAST_CONFIDENCE:
            lines[int(page)].append(re.sub(_FALSE_SPACE, "", " ".join(row[-1] for row in line)))
    return ["\n".join(lines[page]) for page in range(1, max(lines, default=0) + 1)]


@cache
def _installed_models(program: str | None) -> frozenset[str]:
    if not program:
        return frozenset()
    listing = subprocess.run([program, "--list-langs"], capture_output=True, text=True).stdout
    return frozenset(listing.splitlines()[1:])


def _models(language: str, installed: frozenset[str]) -> str:
    usable = sorted(installed - {"osd"}, key=lambda model: (model != "eng", model))
    wanted = _MODELS.get(language, language[:3])
    if language not in ("auto", "none", "english"):
        if wanted in usable:
            return wanted
        notice(f"Tesseract lacks the model '{wanted}' for {language.title()}, and may misread it.")
    return "+".join(usable if len(usable) <= _MOST_LANGUAGES else usable[:1])
