"""TREC markup: `<DOC>` and `<top>` elements. It is seldom well-formed XML, so no parser will do."""

import re
from collections.abc import Iterator

from lsi_cli.documents.records import MalformedError, Record, titled
from lsi_cli.formats.file.source_file import SourceFile

_FLAGS = re.I | re.S
_PROLOGUE = r"\s*(?:<[^<>]*>\s*){0,8}?"
_TAG = re.compile(r"<!--.{0,2000}?-->|</?[A-Za-z][^<>]{0,500}>|<!\[CDATA\[|\]\]>", _FLAGS)
_BOOKKEEPING = "docno|docid|dochdr|docoldno|fileid|bib"
_TITLES = "title|headline|head|hl|ti"


def is_trec(file: SourceFile) -> bool:
    is_markup = file.opening.lstrip().startswith("<")
    return is_markup and "<docno" in file.opening.lower() and starts_with(file, "doc")


def starts_with(file: SourceFile, tag: str) -> bool:
    """Whether the first element is `tag`, a declaration and a root element aside."""
    return bool(re.match(rf"{_PROLOGUE}<{tag}[\s>]", file.opening, _FLAGS))


def read_trec(file: SourceFile) -> Iterator[Record]:
    for line, markup in elements(file, "doc"):
        id = re.search(r"<docno[^<>]*>([^<]*)", markup, _FLAGS)
        if not id or not id[1].strip():
            raise MalformedError(file.path, line, "this <DOC> has no <DOCNO>.")
        markup = _element(_BOOKKEEPING).sub(" ", markup)
        title = _element(_TITLES).search(markup)
        body = markup[: title.start()] + markup[title.end() :] if title else markup
        yield titled(plain(id[1]), plain(title[2]) if title else "", plain(body), line)


def elements(file: SourceFile, tag: str, must_close: bool = True) -> Iterator[tuple[int, str]]:
    """The first line and the inner markup of each `tag` element."""
    boundary = re.compile(rf"<(/?){tag}(?:\s[^<>]*)?>", _FLAGS)
    first_line = 0
    inner = list[str]()

    def unclosed() -> tuple[int, str]:
        if must_close:
            raise MalformedError(file.path, first_line, f"this <{tag.upper()}> is never closed.")
        return first_line, "".join(inner)

    for number, line in file.lines():
        position = 0
        for match in boundary.finditer(line) if "<" in line else ():
            inner.append(line[position : match.start()])
            position = match.end()
            closes = bool(match[1])
            if closes and not first_line:
                raise MalformedError(file.path, number, f"{match[0]} closes nothing.")
            if first_line:
                yield (first_line, "".join(inner)) if closes else unclosed()
            first_line = 0 if closes else number
            inner = []
        if first_line:
            inner.append(line[position:])
    if first_line:
        yield unclosed()


def plain(markup: str) -> str:
    """The text of some markup, without tags and with its entities decoded."""
    from html import unescape  # its table of entities is slow to import

    return unescape(_TAG.sub(" ", markup)).strip()


def _element(names: str) -> re.Pattern[str]:
    return re.compile(rf"<({names})(?:\s[^<>]*)?>(.{{0,4000}}?)</\1\s*>", _FLAGS)
