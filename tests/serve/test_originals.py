"""The routes that give people's files, and the views made from them."""

import gzip
import io
import json
import os
import re
import shutil
import warnings
import zipfile
from urllib.parse import quote, urlencode

import numpy as np
import pypdf
import pytest
from PIL import Image

from lsi_cli import Document, Index
from tests.formats.samples import archive, pdf
from tests.serve.cabinet import (
    FILES,
    HTML,
    INVOICE,
    LETTER,
    NAME,
    NEWSLETTER,
    PHOTO,
    mailbox,
    message,
)
from tests.serve.running import serving

FILE_ROUTES = ("original", "page", "view")


def fetch(server, route, **parameters):
    return server.request(f"/api/{route}?{urlencode(parameters)}")


def pixels(server, **parameters):
    status, body, headers = fetch(server, "page", **parameters)
    assert (status, headers["Content-Type"]) == (200, "image/png"), body
    return np.asarray(Image.open(io.BytesIO(body))), json.loads(headers["Lsi-Boxes"])


@pytest.mark.parametrize(
    ("asked", "name", "content"),
    [
        ({"id": f"{NAME}.html"}, f"{NAME}.html", FILES[f"{NAME}.html"].encode()),
        ({"id": "box/bill.pdf.gz"}, "bill.pdf.gz", FILES["box/bill.pdf.gz"]),
        ({"id": "box/all.zip/a/bill.pdf"}, "bill.pdf", INVOICE),
        ({"id": "box/all.zip/inner.zip/é.txt"}, "é.txt", b"deep narwhal"),
        ({"id": "box/all.zip/mail.eml"}, "mail.eml", LETTER),
        ({"id": "box/all.zip/mail.eml/invoice.pdf"}, "invoice.pdf", INVOICE),
        ({"id": f"{NAME}.eml", "attachment": 2}, f"{NAME}.png", PHOTO),
        ({"id": "post/Inbox#2"}, "Inbox-2.eml", NEWSLETTER + b"\n"),
        ({"id": "post/Inbox#2/terms.txt"}, "terms.txt", b"Terms of the lantern sale"),
    ],
    ids=range(9),
)
def test_an_original_is_the_documents_own_bytes_as_an_attachment(file_server, asked, name, content):
    status, body, headers = fetch(file_server, "original", **asked)
    assert (status, body) == (200, content)
    assert headers["Content-Type"] == "application/octet-stream"
    assert headers["Content-Disposition"].startswith("attachment;")
    assert headers["Content-Disposition"].endswith(f"filename*=UTF-8''{quote(name)}")


@pytest.mark.parametrize("route", FILE_ROUTES)
def test_a_file_needs_the_token_and_an_id(file_server, files, route):
    target = f"/api/{route}?id={quote(NAME)}.pdf"
    assert file_server.request(target)[0] == 200
    assert file_server.request(target, {"Authorization": ""})[0] == 401
    for path in (files / f"{NAME}.pdf", f"box/../{NAME}.pdf", ".lsi/lsi-manifest.json"):
        assert fetch(file_server, route, id=path)[0] == 404


def test_matches_are_boxed_on_their_page(file_server):
    plain, none = pixels(file_server, id=f"{NAME}.pdf", page=30)
    boxed, boxes = pixels(file_server, id=f"{NAME}.pdf", page=30, q="herons")
    assert (none, len(boxes), plain.shape) == ([], 2, (1200, 1200, 3))
    inside = np.zeros((1200, 1200), bool)
    for left, top, right, bottom in boxes:
        inside[top : bottom + 1, left : right + 1] = True
        assert plain[top:bottom, left:right].min() < 100  # there are letters
    changed = (plain != boxed).any(axis=2)
    assert changed[inside].mean() > 0.8
    assert not changed[~inside].any()
    # By Helvetica's widths, "a grey " takes 36.7 points after a margin of 20, at 3 pixels each.
    assert boxes[0][0] == pytest.approx(3 * 56.7, abs=6)
    assert file_server.get("view", id=f"{NAME}.pdf", q="heron") == {"matching_pages": [12, 30]}
    assert fetch(file_server, "page", id=f"{NAME}.pdf", page=41)[0] == 404


def test_a_pdf_is_shown_from_inside_another_file(file_server):
    ids = "box/bill.pdf.gz", "box/all.zip/a/bill.pdf", f"{NAME}.eml/invoice.pdf"
    assert [len(pixels(file_server, id=id, q="gazebo")[1]) for id in ids] == [1, 1, 1]
    assert fetch(file_server, "page", id=f"{NAME}.py")[0] == 422


def test_a_view_is_data_and_never_markup(file_server):
    def elements(node):
        if not isinstance(node, str):
            yield node
            for child in node["children"]:
                yield from elements(child)

    note = list(elements(file_server.get("view", id=f"{NAME}.md", q="stoneware raku")["tree"]))
    assert [node["href"] for node in note if "href" in node] == ["https://example.invalid/"]
    assert [node["children"] for node in note if node.get("kind") == "best"] == [["stoneware"]]
    assert any(HTML in node["children"] for node in note)
    mail = file_server.get("view", id="post/Inbox#2")
    assert {node["tag"] for node in elements(mail["tree"])} == {"div", "p", "strong", "span", "a"}
    assert mail["attachments"] == [
        {"name": "terms.txt", "size": 25, "id": "post/Inbox#2/terms.txt"}
    ]


@pytest.fixture
def changing(write):
    """A server of files that a test may change."""
    rotated = pypdf.PdfWriter(clone_from=io.BytesIO(pdf("a tapir")))
    rotated.pages[0].rotate(90)
    rotated.write(turned := io.BytesIO())
    with zipfile.ZipFile(twins := io.BytesIO(), "w") as packed, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for text in ("first twin", "second twin"):
            packed.writestr("a.txt", text)
    texts = dict.fromkeys(("a.txt", "b.txt", "c.txt", "d.txt", "sub/e.txt"), "public words")
    docs = write(texts | {"turned.pdf": turned.getvalue(), "twins.zip": twins.getvalue()})
    write({"linked.txt": "linked words", "same.txt": "public words"}, "outside")
    os.symlink("../outside/linked.txt", docs / "link.txt")
    write({"rows.jsonl": '{"id": "row", "text": "a row"}\n'}, ".")
    Index.build([docs, "rows.jsonl"]).update([Document("given", "no file")])
    with serving() as server:
        yield server


def test_only_the_indexed_file_is_given(changing):
    def answer(id):
        return fetch(changing, "original", id=id)[:2]

    assert answer("a.txt") == answer("b.txt") == (200, b"public words")
    assert answer("link.txt") == (200, b"linked words")
    assert answer("twins.zip/a.txt") == (200, b"first twin")
    assert answer("twins.zip/a.txt~2") == (200, b"second twin")
    assert answer("row")[0] == answer("given")[0] == 404
    image, ((left, top, right, bottom),) = pixels(changing, id="turned.pdf", q="tapir")
    assert bottom - top > right - left
    assert image[top:bottom, left:right].min() < 100

    before = os.stat("docs/a.txt")
    with open("docs/a.txt", "w") as file:  # of the same size, and then of the same time
        file.write("secret words")
    os.utime("docs/a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    for name in "bcd":
        os.remove(f"docs/{name}.txt")
    os.symlink("../outside/same.txt", "docs/b.txt")
    os.mkfifo("docs/c.txt")
    shutil.move("docs/sub", "outside/sub")
    os.symlink("../outside/sub", "docs/sub")
    for id in ("a.txt", "b.txt", "c.txt", "d.txt", "sub/e.txt"):
        status, body = answer(id)
        assert (status, b"words" in body) == (409, False), id


def test_no_originals_turns_them_off(files):
    with serving("--no-originals", cwd=files) as server:
        assert {fetch(server, route, id=f"{NAME}.pdf")[0] for route in FILE_ROUTES} == {403}
        assert not server.get("document", id=f"{NAME}.pdf")["has_original"]


def test_every_message_of_a_mailbox_is_its_own(write):
    """In a mailbox that is larger than a file may be, in other dialects, and after an append."""
    letters = [message(f"No {n}", f"body{n}\n" + "padding\n" * 50_000 * (n < 3)) for n in range(5)]
    letters[1] = b"X-Mozilla-Status: 0009\n" + letters[1]  # deleted
    short = mailbox(*letters[3:])
    boxes = {"big": mailbox(*letters[:4]), "dos": short.replace(b"\n", b"\r\n")}
    boxes |= {"mac": short.replace(b"\n", b"\r"), "old.gz": gzip.compress(short)}
    index = Index.build(write(boxes | {"a.zip": archive({"box": short})}), max_file_mb=1)
    with open("docs/big", "ab") as box:
        box.write(mailbox(letters[4]))
    index.update()
    with serving() as server:
        hits = server.get("search", type="mail", n=50)["hits"]
        assert len(hits) == 12
        for hit in hits:
            status, body, _ = fetch(server, "original", id=hit["id"])
            assert (status, re.findall(rb"body\d", body)) == (
                200,
                [b"body" + hit["title"][-1].encode()],
            )


def test_a_photograph_is_upright_and_no_wider_than_asked(file_server):
    assert pixels(file_server, id="box/turned.jpg", width=300)[0].shape == (600, 300, 3)
    assert fetch(file_server, "original", id="box/turned.jpg")[1] == FILES["box/turned.jpg"]


def test_a_file_without_text_is_not_opened_to_find_similar_ones(file_server):
    status, body, _ = fetch(file_server, "similar", id="box/turned.jpg")
    assert (status, b"no text to compare: JPEG image (--ocr" in body) == (400, True)
