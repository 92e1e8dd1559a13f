"""A document for each view. Every one has HTML in its name and in its text."""

import gzip
import io
from email.message import EmailMessage
from html import escape

from PIL import Image

from tests.formats.office.build import docx, odf, run, xlsx
from tests.formats.samples import archive, pdf

NAME = "<img src=x onerror=window.ran=1>"
HTML = "<script>window.ran=1</script><img src=//example.invalid/x onerror=window.ran=1>"


def picture(kind="PNG", size=(60, 40), **options):
    Image.new("RGB", size, "teal").save(data := io.BytesIO(), kind, **options)
    return data.getvalue()


def message(subject, body, html=None, attachments=None, **headers):
    mail = EmailMessage()
    headers = {"From": "sales@example.org", "To": "desk@example.org"} | headers
    for name, value in (headers | {"Date": "3 Mar 2025 09:00 +0000", "Subject": subject}).items():
        mail[name.replace("_", "-")] = value
    mail.set_content(body)
    if html:
        mail.add_alternative(html, subtype="html")
    for name, data in (attachments or {}).items():
        mail.add_attachment(data, maintype="application", subtype="octet-stream", filename=name)
    return mail.as_bytes()


def mailbox(*messages):
    return b"".join(b"From a Mon Mar  3 09:00:00 2025\n" + one + b"\n" for one in messages)


def slide(text):
    box = f"<draw:text-box><text:p>{escape(text)}</text:p></draw:text-box>"
    return f"<draw:page><draw:frame>{box}</draw:frame></draw:page>"


PAGES = [f"Leaf number {n}" for n in range(1, 41)]
PAGES[0] = HTML
PAGES[11] = "one heron here"
PAGES[29] = "\n" * 10 + "a grey heron\nand a second heron"
BOOK = pdf(*PAGES)
INVOICE = pdf("Invoice for the gazebo")
PHOTO = picture()
LETTER = message(
    f"{HTML} delivery",
    "Hello,\n\n> When does it come?\nThe pergola comes on Monday.",
    attachments={"invoice.pdf": INVOICE, f"{NAME}.png": PHOTO},
)
NEWSLETTER = message(
    "News",
    "See the HTML.",
    f"""<style>p {{color: red}}</style><p onclick="window.ran=1">Our <b>trellis</b> is back.{HTML}
    <a href="javascript:window.ran=1">Buy</a> <a href="https://example.invalid/">Shop</a>""",
    attachments={"terms.txt": b"Terms of the lantern sale"},
)
QUESTION = message("Marquee", "A marquee, a big marquee?", Message_ID="<q@x>")
ANSWER = message("Re: Marquee", "Yes, we have one.", From="hire@example.org", In_Reply_To="<q@x>")
SIDEWAYS = Image.Exif()
SIDEWAYS[0x0112] = 6  # the orientation of a camera that was held upright
NOTE = f"""---
author: editor
---
# Kiln log

A **raku** bowl, see [[glazes/white|the white glaze]] and ![a pot](https://example.invalid/p.png).
[One](javascript:window.ran=1) and [two](https://example.invalid/).

{HTML}

- [x] wedge

| Cone | Heat |
| --- | ---: |
| stoneware raku | 1280 |
"""

FILES = {
    f"{NAME}.pdf": BOOK,
    f"{NAME}.md": NOTE,
    f"{NAME}.eml": LETTER,
    f"{NAME}.png": PHOTO,
    f"{NAME}.py": "# " + HTML + "\n" + "pass\n" * 150 + "def sextant():\n\treturn 1\n",
    f"{NAME}.html": f"<h1>Tide table</h1><p>Neap <i>estuary</i> {escape(HTML)}</p>{HTML}",
    f"{NAME}.docx": docx(f"<w:p>{run('Minutes')}</w:p><w:p>{run(escape(HTML) + ' quorum')}</w:p>"),
    f"{NAME}.odp": odf("presentation", slide(HTML) + slide("The funicular opens")),
    f"{NAME}.xlsx": xlsx({"Sheet1": [[escape(HTML)]], "Stock": [["a", "b"], [None, "gimlet"]]}),
    "post/Inbox": mailbox(message("First", "Nothing much."), NEWSLETTER, QUESTION, ANSWER),
    "box/sealed.pdf": pdf("unseen", password="secret"),
    "box/turned.jpg": picture("JPEG", (3000, 1500), exif=SIDEWAYS),
    "post/0001.7c53336b37003a92": message("Hashed", "A name with a hash."),
    "box/all.zip": archive(
        {"a/bill.pdf": INVOICE, "inner.zip": archive({"é.txt": "deep narwhal"}), "mail.eml": LETTER}
    ),
    "box/bill.pdf.gz": gzip.compress(INVOICE),
    "box/short.markdown": "A second note.",
    **{f"many/{n:02}.txt": f"pebble {'sand ' * n}" for n in range(45)},
}
