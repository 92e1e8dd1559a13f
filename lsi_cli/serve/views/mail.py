"""A message's body as a tree, with what it quotes set apart."""

import re
from itertools import groupby

from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.mail.mime import parse_letter
from lsi_cli.serve.views.html import html_tree
from lsi_cli.serve.views.tree import MOST_DEPTH, Element, element


def mail_tree(file: SourceFile) -> Element:
    """Of an Internet message, whose HTML keeps its structure."""
    letter = parse_letter(file, file.text().encode() if file.is_marked else file.data())
    parts = (
        html_tree(letter.html_sources[text]) if text in letter.html_sources else plain_tree(text)
        for text in letter.texts
    )
    return element("div", *parts)


def plain_tree(body: str, depth: int = 0) -> Element:
    """Lines that start with ">" become quotations."""
    blocks = []
    lines = body.strip("\n").split("\n")
    for is_quoted, run in groupby(lines, lambda line: line[:1] == ">" and depth < MOST_DEPTH // 2):
        text = "\n".join(run)
        if is_quoted:
            inner = plain_tree(re.sub(r"(?m)^> ?", "", text), depth + 1)
            blocks.append(element("blockquote", inner))
        elif text.strip():
            blocks.append(element("p", text.strip("\n"), kind="lines"))
    return element("div", *blocks, kind="prose")
