"""Small files in each format, made here so that the tests need no binary fixtures."""

import io
import zipfile
from email.message import EmailMessage

import pypdf
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject


def pdf(*pages, title=None, password=None):
    def dictionary(**entries):
        return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})

    writer = pypdf.PdfWriter()
    font = dictionary(
        Type=NameObject("/Font"), Subtype=NameObject("/Type1"), BaseFont=NameObject("/Helvetica")
    )
    for text in pages:
        page = writer.add_blank_page(400, 400)
        stream = DecodedStreamObject()
        lines = " ".join(f"({line}) Tj T*" for line in text.splitlines())
        stream.set_data(f"BT /F 12 Tf 14 TL 20 350 Td {lines} ET".encode())
        page[NameObject("/Resources")] = dictionary(Font=dictionary(F=font))
        page.replace_contents(stream)
    if title:
        writer.add_metadata({"/Title": title})
    if password:
        writer.encrypt(password, algorithm="RC4-128")
    writer.write(output := io.BytesIO())
    return output.getvalue()


def archive(members):
    """A zip file of these members, given as {name: content}."""
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _word(body):
    return f'<w:document xmlns:w="urn:w">{body}</w:document>'


def _cell(text):
    return f"<w:tc><w:p><w:r><w:t>{text}</w:t></w:r></w:p></w:tc>"


TITLE = '<meta xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Field notes</dc:title></meta>'
# Each has this title, "zebra" in pieces, two table cells, a footnote, and "unseen" out of sight.
DOCX = archive(
    {
        "docProps/core.xml": TITLE,
        "word/document.xml": _word(
            "<w:p><w:r><w:t>ze</w:t></w:r><w:del><w:delText>unseen</w:delText></w:del>"
            f"<w:r><w:t>bra</w:t></w:r></w:p><w:tbl><w:tr>{_cell('left')}{_cell('right')}</w:tr></w:tbl>"
        ),
        "word/footnotes.xml": _word("<w:p><w:r><w:t>footnote</w:t></w:r></w:p>"),
    }
)
ODT = archive(
    {
        "meta.xml": TITLE,
        "content.xml": '<d xmlns:t="urn:t"><t:tracked-changes><t:p>unseen</t:p></t:tracked-changes>'
        "<t:p>ze<t:span>bra</t:span><t:note><t:note-citation>1</t:note-citation>"
        "<t:note-body><t:p>footnote</t:p></t:note-body></t:note></t:p>"
        "<t:cell><t:p>left</t:p></t:cell><t:cell><t:p>right</t:p></t:cell></d>",
    }
)
HTML = """<!DOCTYPE html><html><head><title>Field &#110;otes</title>
<style>unseen {}</style><script>
unseen("zebra")</script></head><body><nav><a>ze</a> unseen</nav><!-- unseen
--><p
 class="x"><b>ze</b>bra</p>
<table><tr><td>left</td><td>right</td></tr></table><aside>footnote</aside></body></html>"""
EPUB = archive(
    {
        "META-INF/container.xml": '<container><rootfile full-path="a/book.opf"/></container>',
        "a/book.opf": f'<package>{TITLE}<item id="1" href="one%20page.xhtml"/>'
        '<item id="2" href="../two.xhtml"/><itemref idref="1"/><itemref idref="2"/></package>',
        "a/one page.xhtml": '<html><head><title/><script src="x"/></head>'
        "<body><p>zebra platypus</p></body></html>",
        "two.xhtml": HTML,
    }
)


def _message():
    message = EmailMessage()
    message["Subject"] = "Field notes"
    message["From"] = "a@example.org"
    message["To"] = "b@example.org"
    message["Date"] = "Mon, 01 Jan 2024 00:00:00 +0000"
    message.set_content(HTML + "crème", subtype="html", charset="iso-8859-1", cte="base64")
    message.add_attachment(b"unseen", maintype="image", subtype="png", filename="photo.png")
    message.set_boundary("boundary")
    return message.as_bytes()


EMAIL = _message()
