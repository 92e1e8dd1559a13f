"""The routes that give the user's own files, or views made from them."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any
from urllib.parse import quote

from starlette.responses import Response, StreamingResponse

from lsi_cli.documents.files import as_text
from lsi_cli.serve.originals.files import NoOriginalError, original_of
from lsi_cli.serve.originals.isolation import in_worker
from lsi_cli.serve.originals.members import bytes_of
from lsi_cli.serve.served import ServedIndex
from lsi_cli.serve.viewing import Viewed
from lsi_cli.serve.views.kinds import TREES, rendered, view_of
from lsi_cli.serve.views.pictures import USUAL_WIDTH, picture_of
from lsi_cli.serve.views.tree import Marking

BLOCK_BYTES = 1 << 20
BYTES = "application/octet-stream"  # whatever a file is, so that no browser would run it


def original(index: ServedIndex, id: str, attachment: int | None = None) -> Response:
    found = original_of(index.reader, index.document(id))
    if found.inner or attachment:
        name, data = in_worker(bytes_of, found, attachment)
        return Response(data, headers=_as_attachment(name), media_type=BYTES)
    size = found.identity.size
    headers = _as_attachment(found.path.name) | {"Content-Length": str(size)}
    return StreamingResponse(_blocks(found.open(), size), headers=headers, media_type=BYTES)


def page(
    index: ServedIndex, id: str, page: int = 1, q: str = "", width: int = USUAL_WIDTH
) -> Response:
    found = original_of(index.reader, index.document(id))
    picture = in_worker(picture_of, found, page, width, index.highlighter(q))
    boxes = json.dumps(picture.boxes, separators=(",", ":"))
    headers = {"Lsi-Pages": str(picture.pages), "Lsi-Boxes": boxes}
    return Response(picture.png, headers=headers, media_type="image/png")


def view(index: ServedIndex, id: str, q: str = "", **place: int) -> Any:
    """A document's original as a tree for the page. Of a PDF, the pages that match."""
    viewed = Viewed(index, id, q, **place)
    type = viewed.document.facts().type
    if (kind := view_of(id, type)) == "pages":
        return {"matching_pages": viewed.matching_pages()}
    if kind not in TREES:
        raise NoOriginalError(f"the type {type} has no view. /api/document has its text.")
    found = original_of(index.reader, viewed.document)
    marking = Marking(viewed.highlighter, viewed.best_words())
    answer = in_worker(rendered, found, type, viewed.mail_body() if kind == "mail" else "", marking)

    ids = [f"{id}/{attachment['name']}" for attachment in answer["attachments"]]
    documents = index.reader.documents.find(ids).tolist()
    for attachment, inner_id, document in zip(answer["attachments"], ids, documents, strict=True):
        attachment["id"] = inner_id if document >= 0 and ids.count(inner_id) == 1 else None
    return answer


def _blocks(stream: IO[bytes], size: int) -> Iterator[bytes]:
    """No more than was checked, should the file grow meanwhile."""
    with stream:
        while block := stream.read(min(size, BLOCK_BYTES)):
            size -= len(block)
            yield block


def _as_attachment(name: str) -> dict[str, str]:
    """RFC 6266: the name in ASCII for old clients, and then in full."""
    name = re.sub(r"[\0-\x1f\x7f\\/]", "_", as_text(name.rpartition("/")[2]))
    plain = re.sub(r"[^\w .,()+-]", "_", name, flags=re.A)
    return {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
    }
