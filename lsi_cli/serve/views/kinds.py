"""Which view each type of document has, and the making of those that are trees."""

from collections.abc import Callable
from typing import Any

from lsi_cli.documents.names import is_code
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.html import declared_encoding
from lsi_cli.serve.originals.files import Original
from lsi_cli.serve.originals.isolation import UnshowableError
from lsi_cli.serve.originals.members import members_of, source_file
from lsi_cli.serve.views.html import html_tree
from lsi_cli.serve.views.mail import mail_tree, plain_tree
from lsi_cli.serve.views.markdown import markdown_tree
from lsi_cli.serve.views.sheets import sheets_tree
from lsi_cli.serve.views.tree import MOST_SOURCE_BYTES, Element, Marking, marked

_TYPES = {
    "pages": "pdf",
    "image": "png jpg jpeg jfif gif bmp webp tif tiff jp2 pbm pgm ppm pnm ico avif",
    "markdown": "md",
    "html": "html",
    "mail": "eml mbox emlx msg",
    "slides": "pptx ppt odp",
    "sheets": "xlsx xls xlsb ods",
    "prose": "docx doc odt rtf epub",
    "code": "json xml ipynb csv tsv log diff patch",
}
_VIEWS = {type: view for view, types in _TYPES.items() for type in types.split()}
_INTERNET_MAIL = ("eml", "mbox")
MOST_HTML_BYTES = 10 * MOST_SOURCE_BYTES  # most of it is markup, which is quick to parse


def view_of(id: str, type: str) -> str:
    """The name of a document's view. That of any other text is "text"."""
    return _VIEWS.get(type) or ("code" if is_code(id) else "text")


def _markdown(file: SourceFile) -> Element:
    _check_size(file, MOST_SOURCE_BYTES)
    return markdown_tree(file.text())


def _html(file: SourceFile) -> Element:
    _check_size(file, MOST_HTML_BYTES)
    return html_tree(file.text(declared_encoding(file.opening)))


def _check_size(file: SourceFile, most: int) -> None:
    if len(file.data()) > most:
        raise UnshowableError(f"this file is larger than {most // 1000:,} kB.")


TREES: dict[str, Callable[[SourceFile], Element]] = {
    "markdown": _markdown,
    "html": _html,
    "mail": mail_tree,
    "sheets": sheets_tree,
}


def rendered(original: Original, type: str, body: str, marking: Marking) -> dict[str, Any]:
    """The `tree` and the `attachments` of a document. This runs in a worker.

    `body` is a message's indexed text, which stands in where its format has no tree of its own.
    """
    file = source_file(original)
    view = _VIEWS[type]
    members = members_of(file) if view == "mail" else []
    if view == "mail" and type not in _INTERNET_MAIL:
        for member in reversed(members):  # their names end the indexed text
            body = body.removesuffix(f"\n{member.name}")
        tree = plain_tree(body)
    else:
        tree = TREES[view](file)
    attachments = [{"name": name, "size": len(data)} for name, data in members]
    return {"tree": marked(tree, marking), "attachments": attachments}
