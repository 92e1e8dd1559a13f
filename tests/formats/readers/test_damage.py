"""Any damage to a good file gives documents or a reason, and soon."""

import bz2
import json
import lzma
import os
import random
import time

import pytest

from tests.formats import samples
from tests.formats.readers.containers import (
    as_bytes,
    compound_file,
    mail,
    properties,
    tarred,
    zipped,
)
from tests.formats.readers.reading import content

TRIALS = int(os.environ.get("LSI_TRIALS", "60"))
MESSAGE = mail("Café", "body", {"né.txt": "note", "b.zip": zipped({"c.md": "# C"})})
CELL = {"cell_type": "markdown", "source": ["# T\n", "x"], "outputs": [{"text": ["y"]}]}
GOOD = {
    "a.md": "---\ntitle: T\nk: [{b: c}]\ndate: 2020-01-02 3:04\n---\n# H\n[a](b) *c* `d` <b>&lt;",
    "b.md": '+++\ntitle = "T"\n[x]\ny = [1, 2]\n+++\n```c\nx\n```\n![a](data:;base64,AAAA)',
    "a.rst": "Title\n=====\n.. note:: :ref:`x`",
    "a.py": '#!/bin/python\n"""A summary."""\n',
    "a.html": samples.HTML,
    "a.xml": '<?xml version="1.0"?><rss><title a="b c">T</title><d><![CDATA[<p>x</p>]]></d></rss>',
    "a.json": '[{"id": 1, "title": "T\\u00e9", "text": "x"},\n{"id": 2, "text": ["y"]}]',
    "a.ipynb": json.dumps({"cells": [CELL, CELL]}, indent=1),
    "a.tex": "\\title{T\\thanks{x}}\\begin{tabular}{l}\\'e \\verb|x| \\cite[a]{b} % c\n\\end{x}",
    "a.bib": '@book{k, title = "T {\\"o}", file = {x}}',
    "a.vtt": "WEBVTT\n\n1\n00:01.000 --> 00:02.000\n<v A>x &amp; y",
    "a.eml": MESSAGE,
    "a.emlx": b"12\n" + MESSAGE + b"<?xml?><plist/>",
    "box": (b"From a 10:00\n" + MESSAGE) * 2,
    "a.msg": compound_file(properties({0x0037001F: "S", 0x1000001E: b"x", 0x00390040: 1}, 32)),
    "a.zip": zipped({"a.txt": "x", "b.eml": MESSAGE}),
    "a.tar": tarred({"a.txt": "x", "é" * 60: "y"})[:3584],
    "a.bz2": bz2.compress(b"text"),
    "a.xz": lzma.compress(b"text", preset=0),
}


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        data = rng.choice(
            [
                data[:start],
                data[:start] + data[start + rng.randint(1, 9) :],
                data[:start] + data[other : other + rng.randint(1, 30)] + data[start:],
                data[:start] + rng.randbytes(2) + data[start + 2 :],
                data[:start] + bytes(rng.sample(b'\0\n\\"{}[]<>&=:;*\xff', 1)) + data[start + 1 :],
            ]
        )
    return data


@pytest.mark.parametrize("name", GOOD)
def test_damage(name):
    rng = random.Random(name)
    good = as_bytes(GOOD[name])
    assert content(name, good).records
    for _ in range(TRIALS):
        data = damaged(good, rng)
        read = content(name, data)
        assert bool(read.records) != bool(read.problem), data
        assert len({record.id for record in read.records}) == len(read.records), data
        for record in read.records:
            assert 0 <= record.title_start <= record.title_end <= len(record.text), data
            json.dumps(record, ensure_ascii=False).encode()  # half a character could not be stored
        # These parsers are our own, so a failure in one is a fault and not the file's.
        if not name.endswith((".zip", ".tar", ".msg", ".ipynb", ".bz2", ".xz")):
            assert not read.problem.startswith("damaged"), data


@pytest.mark.parametrize(
    "name", ["a.md", "a.rst", "a.py", "a.xml", "a.json", "a.tex", "a.bib", "a.vtt", "a.eml"]
)
def test_runs_of_open_marks_take_no_quadratic_time(name):
    for mark in [*'[{<`*" \n(', "[a](", "<a ", "<svg ", "\\cite{", "\\verb|", "=?", "data:", "1:"]:
        started = time.process_time()
        read = content(name, "To: x;base64," + mark * (20_000 // len(mark)))
        assert read.records
        assert time.process_time() - started < 1, mark
