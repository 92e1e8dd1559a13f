"""Markdown as a tree: CommonMark with tables, tasks and wiki links. Its HTML stays text."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from lsi_cli.formats.markup.front_matter import split_front_matter
from lsi_cli.search.present.prose import WIKI_LINK, wiki_label
from lsi_cli.serve.views.tree import Element, Node, element, link, picture

# A link's target that a site's generator would fill in. Its spaces would undo the link.
_TEMPLATE_TARGET = r"\]\(\{[{%][^()\n]*[}%]\}[^()\s]*\)"
_TASKS = {"[ ] ": "☐ ", "[x] ": "☑ ", "[X] ": "☑ "}


def markdown_tree(source: str) -> Element:
    """Without the front matter, which the document's fields show."""
    parser = MarkdownIt("js-default")
    parser.validateLink = lambda url: True  # type: ignore[method-assign]  # `link` decides
    body = re.sub(_TEMPLATE_TARGET, "]()", split_front_matter(source)[1])
    root = SyntaxTreeNode(parser.parse(body))
    return element("div", *_children(root), kind="prose")


def _children(parent: SyntaxTreeNode) -> Iterator[Node]:
    """The page's nodes for the children of a node of parsed Markdown."""
    for node in parent.children:
        if node.type == "text":
            yield from _text(node)
        elif node.type == "softbreak":
            yield "\n"
        elif node.type == "code_inline":
            yield element("code", node.content)
        elif node.type in ("fence", "code_block"):
            yield element("pre", node.content.rstrip("\n"))
        elif node.type == "image":
            yield picture(node.content)
        elif node.type == "link":
            yield link(str(node.attrs["href"]), *_children(node))
        elif node.type == "inline" or node.hidden:  # as is a paragraph in a tight list
            yield from _children(node)
        else:
            start = {"start": node.attrs["start"]} if "start" in node.attrs else {}
            side = str(node.attrs.get("style", "")).removeprefix("text-align:")
            yield element(node.tag, *_children(node), **start, **({"kind": side} if side else {}))


def _text(node: SyntaxTreeNode) -> Iterator[Node]:
    text = node.content
    position = 0
    if text[:4] in _TASKS and not node.previous_sibling:
        text = _TASKS[text[:4]] + text[4:]
    for wiki_link in re.finditer(WIKI_LINK, text):
        yield text[position : wiki_link.start()]
        yield element("span", wiki_label(wiki_link), kind="wiki")
        position = wiki_link.end()
    yield text[position:]
