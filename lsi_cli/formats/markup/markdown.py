"""Markdown: the words that a reader sees, on the file's own lines. Code stays as it is."""

import re
from collections.abc import Iterator
from functools import partial
from html import unescape
from itertools import groupby
from operator import itemgetter

from lsi_cli.documents.records import Record
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.lined import blanked, in_place_of
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.tags import tags_in, with_tags
from lsi_cli.formats.content.titles import TITLE_REACH
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.front_matter import split_front_matter
from lsi_cli.formats.markup.html import BLOCK_TAGS, INLINE_TAGS
from lsi_cli.formats.markup.markdown_title import markdown_title

_HTML_HEADING = r"(?is)(?<!`)<h1\b[^`]{0,1000}?</h1>"
_COMMENT = r"(?ms)^ {0,3}<!--.*?(?:-->|\Z)"
_FENCE = r"[ \t>]*(?:[-*+] +|\d+\. +)?(`{3,}(?!.*`)|~{3,})"
_INDENTED = r"\n[^\S\n]*+\n(?: {4}|\t)"  # after a blank line, so perhaps code
_HOLDS_INDENTS = r"[-*+] |\d+[.)] |[<\[]|!!!|\?\?\?"  # what is indented under these is not code

_ALSO_WORDS = ("form", "input", "label", "main", "object", "option", "select", "textarea")
_DEFINED = r"(?m)^ {0,3}\[(?!\^)([^\]\n]+)\]:"
_REFERENCE = r"`[^`\n]*+`|\]\[([^\[\]\n]++)\]"
_TARGET = r"""\(\s*(?:<[^<>\n]*>|(?:[^\s()]++|\([^\s()]*\))*+)(?:\s+["'][^\n]{0,300}?["'])?\s*\)"""
_STRESSED = r"[^\s*](?:[^\n*]{0,300}?[^\s*])??"
_LABEL = r"(?:[^\[\]]++|\[[^\[\]]*+\])*+"
# Each kind starts after its first character. A pattern that opens with a set of characters lets
# `re` skip the text between them, which is several times as fast as trying each kind everywhere.
_INLINE_KINDS = "|".join(
    [
        r"(?<=`)(?<!``)(?P<code>(?P<ticks>`*+)(?:[^\n]|\n(?!\n)){1,1000}?(?<!`)`(?P=ticks)(?!`))",
        r"(?<=\\)(?P<escaped>[!-/:-@\[-`{-~])",
        rf"(?:(?<=!)(?P<image>\[)|(?<=\[))(?P<label>{_LABEL})\](?P<target>{_TARGET})",
        r"(?:(?<=^\[)|(?<=^ \[)|(?<=^  \[)|(?<=^   \[))"
        r"(?P<definition>(?!\^)[^\]\n]+\]:[ \t]*(?:<[^<>\n]*>|\S*[/.#]\S*))",
        r"(?<=<)(?P<unseen>(?P<raw>script|style|svg)\b(?:[^<]|<(?!/?(?P=raw)\b))*+</(?P=raw)>)",
        r"(?<=<)(?P<tag>/?(?P<name>[A-Za-z][A-Za-z0-9]*)(?:\s[^<>]*+)?/?>)",
        r"(?<=&)(?P<entity>#?\w{1,32};)",
        r"(?:(?<=\*)\*|(?<=~)~|(?<=_)(?<!\w_)_)(?<=(?P<pair>..))"
        rf"(?P<strong>{_STRESSED})(?P=pair)",
        rf"(?<=\*)(?P<stressed>{_STRESSED})\*",
    ]
)
_INLINE = rf"[`\\!\[<&*~_](?m:{_INLINE_KINDS})"
# Comments, code in HTML, wiki links and displayed formulas.
_NOT_PROSE = (
    r"<!--(?s:.*?)(?:-->|\Z)|<(?P<verbatim>pre|code)\b(?:[^<]|<(?!/?(?P=verbatim)\b))*+</"
    r"|\[\[[^\[\]\n]*+\]\]|\$\$[^$]*+\$\$"
)
_MARKUP_OR_NOT_PROSE = rf"(?=[<\[$])(?:{_NOT_PROSE})|{_INLINE}"
_MAY_BE_TAG = r"#(?![\s#])(?<![^\s*~_]#)"  # most notes have none, and are spared a second pass
_HREF = r"""(?i)\shref\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))"""


def read_markdown(file: SourceFile) -> Iterator[Record]:
    matter, body = split_front_matter(without_base64(file.text()))
    yield with_tags(matter.before(markdown_record(body, file.path.name)), _inline_tags(body))


def markdown_record(source: str, file_name: str = "") -> Record:
    """The text without its markup, line for line, with its title and its links."""
    text = []
    top = ""
    links: list[str] = []
    labels = {label.lower() for label in re.findall(_DEFINED, source)} if "][" in source else set()
    for is_code, block in _blocks(source):
        text.append(block if is_code else _visible(_with_references_inline(block, labels), links))
        if len(top) < TITLE_REACH:  # a comment in code is no heading
            top += (_blank(block[:TITLE_REACH]) if is_code else text[-1]) + "\n"
    top = top[:TITLE_REACH]
    if "<!--" in top:
        top = re.sub(_COMMENT, lambda comment: _blank(comment[0]), top)
    return with_links(Record("", "\n".join(text), *markdown_title(top, file_name)), links)


def _blank(text: str) -> str:
    """Spaces in place of all characters but line ends, so that offsets stay the same."""
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _inline_tags(source: str) -> list[str]:
    """From the source, since the text no longer shows that `\\#a` and `[#a](b)` are no tags."""
    if not re.search(_MAY_BE_TAG, source):
        return []
    blocks = (block for is_code, block in _blocks(source) if not is_code and "#" in block)
    return [tag for block in blocks for tag in tags_in(_prose(block))]


def _prose(markdown: str) -> str:
    """The Markdown with "." in place of code, links and other markup, where no tag may start."""

    def replacement(match: re.Match[str]) -> str:
        stressed = match["strong"] or match["stressed"]
        return f" {_prose(stressed)} " if stressed else "."

    return re.sub(_MARKUP_OR_NOT_PROSE, replacement, markdown)


def _blocks(source: str) -> Iterator[tuple[bool, str]]:
    """Each run of lines, and whether it is code."""
    if "```" not in source and "~~~" not in source and not re.search(_INDENTED, f"\n\n{source}"):
        yield False, source
        return
    for is_code, group in groupby(_lines(source), itemgetter(0)):
        yield is_code, "\n".join(map(itemgetter(1), group))


def _lines(source: str) -> Iterator[tuple[bool, str]]:
    """Each line, and whether it is code."""
    fence = ""
    may_indent = True
    is_outside_paragraph = True
    for line in source.split("\n"):
        mark = re.match(_FENCE, line) if "```" in line or "~~~" in line else None
        if fence:
            if mark and mark[1].startswith(fence) and not line[mark.end() :].strip():
                fence = ""
            yield True, line
        elif mark:
            fence = mark[1]
            yield True, mark[0]  # the name of the language is markup
        elif not line.strip():
            is_outside_paragraph = True
            yield False, line
        elif line.startswith(("    ", "\t")):
            yield may_indent and is_outside_paragraph, line
        else:
            may_indent = line[0] != " " and not re.match(_HOLDS_INDENTS, line)
            is_outside_paragraph = False
            yield False, line


def _with_references_inline(markdown: str, labels: set[str]) -> str:
    """`[text][label]` as an inline link, if the label is defined: `grid[i][j]` is no link."""
    if not labels:
        return markdown
    return re.sub(
        _REFERENCE,
        lambda link: "]()" if link[1] and link[1].lower() in labels else link[0],
        markdown,
    )


def _visible(markdown: str, links: list[str]) -> str:
    """The text without its markup. The targets of its links are added to `links`."""
    if "<h1" in markdown:
        markdown = re.sub(
            _HTML_HEADING, lambda h1: in_place_of(h1[0], " ".join(h1[0].split())), markdown
        )
    return re.sub(_INLINE, partial(_shown, links), markdown)


def _shown(links: list[str], match: re.Match[str]) -> str:
    """What a reader sees of one piece of markup. A link's target is added to `links`."""
    kind = match.lastgroup
    if kind == "target":
        label = match["label"]
        # Alt text counts, but marked, since that of a badge or a logo makes no title.
        text = f"<{label}>" if match["image"] else _visible(label, links)
        links.append(_destination(match["target"][1:-1]))
        return text + "\n" * match["target"].count("\n")
    if kind == "tag":
        name = match["name"].lower()
        if name == "a" and (href := re.search(_HREF, match[0])):
            links.append(unescape("".join(href.groups(""))))
        return _tag(name, match[0])
    if kind == "entity":
        return unescape(match[0]).replace("\n", " ")
    if kind == "strong":
        is_name = match["pair"] == "__" and match[kind].isidentifier()  # such as __init__
        return match[0] if is_name else _visible(match[kind], links)
    if kind == "stressed":
        is_product = match.string[max(0, match.start() - 1)].isalnum()
        return match[0] if is_product else _visible(match[kind], links)
    if kind == "definition":
        links.append(_destination(match[0].partition("]:")[2]))
    if kind in ("definition", "unseen"):
        return blanked(match[0])
    return match["escaped"] or match[0]


def _destination(target: str) -> str:
    """The URL in a link's `url "title"` or `<url>`, without Markdown's escapes."""
    target = target.strip()
    if target.startswith("<"):
        target = target[1:].partition(">")[0]
    elif target:
        target = target.split(maxsplit=1)[0]
    if "\\" in target:
        target = re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", target)
    return target.replace("&amp;", "&")  # `unescape` would spoil ?a=1&copy=2


def _tag(name: str, tag: str) -> str:
    if name in INLINE_TAGS:
        return "\n" * tag.count("\n")
    if name not in BLOCK_TAGS and not (name in _ALSO_WORDS and ("=" in tag or tag[1] == "/")):
        return tag  # `List<String>` and `<file name>` are what the author wrote
    if name == "h1" and tag[1] != "/":
        return "\n" * tag.count("\n") + "# "
    alt = re.search(r"""\balt=(["'])(.+?)\1""", tag)
    return (f"<{unescape(alt[2])}>".replace("\n", " ") if alt else "") + blanked(tag)
