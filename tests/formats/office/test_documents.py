"""DOCX, ODT, RTF, EPUB and slides: what LibreOffice's own files do not show."""

import struct

import pytest

from lsi_cli import Index
from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.office.binary.ole import descriptions
from lsi_cli.formats.office.containers import OLE
from tests.formats.office.build import docx, links, odf, package, pages, part, read, run, title
from tests.formats.samples import archive


def mark(kind, inside=""):
    return f'<w:r><w:fldChar w:fldCharType="{kind}">{inside}</w:fldChar></w:r>'


BOX = f"<w:txbxContent><w:p>{run('boxed')}</w:p></w:txbxContent>"
CHOICES = '<w:result w:val="1"/><w:listEntry w:val="oak"/><w:listEntry w:val="elm"/>'


@pytest.mark.parametrize(
    ("between", "text"),
    [
        (
            "<w:r><w:drawing><anchor><posOffset>914</posOffset></anchor></w:drawing></w:r>",
            "seaside",
        ),
        (
            '<w:r><inline><docPr name="Picture 1" descr="a gull"/></inline></w:r>',
            "sea side\na gull",
        ),
        ('<w:r><anchor><docPr descr="C:\\Users\\me\\gull.png"/></anchor></w:r>', "seaside"),
        ("<w:r><w:ptab/></w:r>", "sea side"),
        ("<w:r><w:softHyphen/><w:lastRenderedPageBreak/></w:r>", "seaside"),
        ("<w:r><w:noBreakHyphen/></w:r>", "sea-side"),
        ("<w:r><w:footnoteReference/></w:r>", "sea side"),
        (f"<w:moveFrom>{run('gone')}</w:moveFrom>", "seaside"),
        (run("secret", "<w:vanish/>") + run("-", '<w:vanish w:val="0"/>'), "sea-side"),
        (
            f"<AlternateContent><Choice>{BOX}</Choice><Fallback>{BOX}</Fallback>"
            "</AlternateContent>",
            "seaside\nboxed",
        ),
        (
            f"<AlternateContent><Choice><symEx/></Choice><Fallback>{run('☂')}</Fallback>"
            "</AlternateContent>",
            "sea☂side",
        ),
        (
            mark("begin", "<w:fldData>QUJD</w:fldData>")
            + "<w:r><w:instrText>IF</w:instrText></w:r>"
            + (mark("begin") + mark("separate") + run("inner") + mark("end"))
            + (mark("separate") + run(" shown ") + mark("end")),
            "sea shown side",
        ),
        (
            mark("begin", f"<w:ffData><w:ddList>{CHOICES}</w:ddList></w:ffData>") + mark("end"),
            "sea elm side",
        ),
        (
            "<m:oMath><m:num><m:r><m:t>mass</m:t></m:r></m:num><m:den><m:r>"
            "<m:t>volume</m:t></m:r></m:den></m:oMath>",
            "sea mass volume side",
        ),
    ],
    ids=range(14),
)
def test_docx_words_neither_fuse_nor_split(between, text):
    assert read(docx(f"<w:p>{run('sea')}{between}{run('side')}</w:p>")).text == text


def test_docx_parts_are_found_by_their_relations_and_a_bad_one_costs_itself():
    chart = "<c:tx><c:rich><a:p><a:t>Catch</a:t></a:p></c:rich></c:tx><c:f>Sheet1!A1</c:f>"
    chart += "<c:strCache><c:v>herring</c:v></c:strCache><c:numCache><c:v>0.1234</c:v></c:numCache>"
    data = docx(
        f'<w:p>{run("body")}<c:chart r:id="r1"/><relIds r:dm="r2"/></w:p>',
        [
            ("chart", "c.xml"),
            ("diagramData", "D%20.xml"),
            ("header", "../top.xml"),
            ("footer", "f.xml"),
        ],
        {
            "word/c.xml": part("c:chartSpace", f"<c:chart>{chart}</c:chart>"),
            "word/d .xml": part("dataModel", "<pt><t><a:p><a:t>step</a:t></a:p></t></pt>"),
            "top.xml": part("w:hdr", f"<w:p>{run('top')}</w:p>"),
            "word/f.xml": "<torn",
        },
        main="word/document2.xml",
    )
    notes = []
    assert read(data, notes=notes).text.split() == ["body", "Catch", "herring", "step", "top"]
    assert notes == ["file: left out 1 damaged part."]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.htm", "<html><body><p>inner caf&eacute;</p></body></html>"),
        ("a.rtf", r"{\rtf1 inner caf\'e9}"),
        ("a.dat", docx(f"<w:p>{run('inner café')}</w:p>")),
        ("a.txt", "inner café"),
        (
            "a.mht",
            'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n'
            "Content-Type: text/html; charset=utf-8\n"
            "Content-Transfer-Encoding: quoted-printable\n\n<p>inner caf=C3=A9</p>\n--b--\n",
        ),
    ],
    ids=range(5),
)
def test_docx_shows_an_embedded_body_in_its_place(name, content):
    body = f'<w:p>{run("before")}</w:p><w:altChunk r:id="r1"/><w:p>{run("after")}</w:p>'
    data = docx(body, [("aFChunk", name)], {f"word/{name}": content})
    assert read(data).text.split() == ["before", "inner", "café", "after"]


@pytest.mark.parametrize(
    ("stated", "expected", "copies"),
    [
        ("", "Tide tables", 1),
        ("Microsoft Word - a.doc", "Tide tables", 1),
        ("Untitled 2", "Tide tables", 1),
        ("Tide tables", "Tide tables", 1),
        ("Tides in Node.js", "Tides in Node.js", 2),
    ],
)
def test_the_title_is_the_stated_one_or_the_first_heading(stated, expected, copies):
    heading = f'<w:p><w:pPr><w:pStyle w:val="berschrift1"/></w:pPr>{run("Tide tables")}</w:p>'
    parts = {
        "word/s.xml": part(
            "w:styles", '<w:style w:styleId="berschrift1"><w:name w:val="heading 1"/></w:style>'
        ),
        "docProps/core.xml": part(
            "core",
            f"<title>{stated}</title><modified>1601-01-01T00:00:00Z</modified>"
            "<created>2019-05-06T07:08:09Z</created>",
        ),
    }
    record = read(docx(f"<w:p>{run('Draft')}</w:p>{heading}", [("styles", "s.xml")], parts))
    assert (title(record), record.text.count("Tide")) == (expected, copies)
    assert record.fields == {"date": ["2019-05-06T07:08:09+00:00"]}


@pytest.mark.parametrize(
    ("between", "text"),
    [
        ("<text:span/>\n<text:span/>", "sea side"),
        ('<text:s text:c="2000000000"/>', "sea side"),
        ("<text:soft-page-break/><text:bookmark/>", "seaside"),
        (
            "<draw:frame><svg:title>Gull</svg:title><svg:desc>white</svg:desc></draw:frame>",
            "seaside\nGull\nwhite",
        ),
        ('<draw:frame text:anchor-type="as-char"><draw:image/></draw:frame>', "sea side"),
        (
            "<draw:custom-shape><text:p>in a shape</text:p></draw:custom-shape>",
            "seaside\nin a shape",
        ),
        (
            "<office:annotation><meta:date-string>today</meta:date-string>"
            "<text:p>why</text:p></office:annotation>",
            "seaside\nwhy",
        ),
        (
            " <text:author-name>A Name</text:author-name> <text:time>noon</text:time> ",
            "sea A Name noon side",
        ),
        (
            '<text:hidden-text text:is-hidden="true">no</text:hidden-text>'
            "<text:script>x()</text:script>",
            "seaside",
        ),
        ('<new:control xmlns:new="urn:new"> filled </new:control>', "sea filled side"),
    ],
    ids=range(10),
)
def test_odt_words_neither_fuse_nor_split(between, text):
    assert read(odf("text", f"<text:p>sea{between}side</text:p>")).text == text


def test_odt_forms_give_what_is_filled_in():
    form = (
        '<form xmlns="urn:oasis:names:tc:opendocument:xmlns:form:1.0">'
        '<text name="Box 1" current-value="Skipper"/><password current-value="key"/>'
        "</form>"
    )
    assert (
        read(odf("text", f"<office:forms>{form}</office:forms><text:p>Name</text:p>")).text
        == "Name\nSkipper"
    )


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (r"\ansicpg1251 \'ec\'ee\'f0\'e5", "море"),
        (
            r"{\fonttbl{\f1\fcharset161 A;}{\f2\fcharset128 B;}}"
            r"{\f1 \'ed\'e1\'e9} \f2\'95\\\'8e\'a6",
            "ναι 表示",
        ),
        (r"\mac caf\'8e", "café"),
        (r"\uc2\u26481\'93\'8c\uc0\u20140 {\uc1\u-10174?\u-8265?}", "東京𠮷"),
        ("light\r\nhouse\\\nnext", "lighthouse\nnext"),
        (r"a{\pict\bin4 }}{\ 89ab}b", "a b"),
        (r"{\*\unknown no}{\colortbl;\red0;}{\info{\operator no}}yes", "yes"),
        (r'{\field{\*\fldinst HYPERLINK "http://no"}{\fldrslt link}}', "link"),
        (r"{\upr{no}{\*\ud{\u1078?}}}", "ж"),
        (r"{\listtext 1.\tab}one\cell two\cell\row", "one\ntwo"),
        (r"{\v no}{\v\v0 yes} {\object{\*\objdata 0105}{\result shown}}", "yes shown"),
        (r"{\shp{\*\shpinst{\sp{\sn fLine}{\sv 0}}{\shptxt box}}{\shprslt box}}body", "body\nbox"),
        (r"one} two", "one two"),
    ],
    ids=range(13),
)
def test_rtf(body, text):
    assert read(rf"{{\rtf1\ansi {body}}}".encode(), "letter.doc").text == text


def test_rtf_that_is_cut_short_gives_what_is_there():
    notes = []
    assert read(rb"{\rtf1 one{\footnote tw", notes=notes).text == "one\ntw"
    assert notes == ["file: the RTF is cut short."]


def test_alt_text_in_the_old_formats():
    name = "Picture\0".encode("utf-16-le")
    text = "a gull\0".encode("utf-16-le")
    table = struct.pack("<HIHIHI", 0x0104, 1, 0xC380, len(name), 0xC381, len(text)) + name + text
    shape = struct.pack("<HHI8xHHI", 0x4B2, 0xF00A, 8, 0x33, 0xF00B, len(table)) + table
    assert list(descriptions(b"before" + shape + b"after")) == ["a gull"]


@pytest.mark.parametrize("suffix", ["docx", "xlsx", "pptx"])
def test_a_password_puts_a_package_in_a_compound_file(suffix):
    data = OLE + bytes(1016) + "EncryptedPackage".encode("utf-16-le")
    with pytest.raises(UnreadableError, match=f"locked {suffix.upper()}"):
        read(data, f"a.{suffix}")


def test_text_under_an_office_suffix_is_text():
    assert read(b"id\tname\n1\tgull\n", "export.xls").text == "id\tname\n1\tgull\n"


def epub(chapters, more=None):
    items = "".join(
        f'<item id="{name}" href="{name}"/><itemref idref="{name}"/>' for name in chapters
    )
    about = "<title>Tides</title><creator>Harbour Trust</creator><date>1998-07</date>"
    return archive(
        {
            "mimetype": "application/epub+zip",
            "META-INF/container.xml": '<container><rootfile full-path="b/book.opf"/></container>',
            "b/book.opf": f"<package>{about}{items}</package>",
            **{f"b/{name}": text for name, text in chapters.items() if text is not None},
            **(more or {}),
        }
    )


def test_a_bad_chapter_costs_only_itself():
    notes = []
    chapters = {
        "1": "<p>ebb</p>",
        "2": None,
        "3": bytes(range(32)) * 9,
        "4": "<aside/><p>flood</p>",
    }
    record = read(epub(chapters), notes=notes)
    assert record.text.split() == ["Tides", "ebb", "flood"]
    assert record.fields == {"date": ["1998-07"], "author": ["Harbour Trust"]}
    assert notes == ["file: left out 2 damaged chapters."]
    with pytest.raises(UnreadableError, match="damaged EPUB"):
        read(epub({"1": None}))


def test_a_book_is_locked_by_its_chapters_and_not_by_its_fonts():
    def locking(name):
        return {"META-INF/encryption.xml": f'<e><CipherReference URI="b/{name}"/></e>'}

    assert "ebb" in read(epub({"a": "<p>ebb</p>"}, locking("a.otf"))).text
    with pytest.raises(UnreadableError, match="locked EPUB"):
        read(epub({"a": "<p>ebb</p>"}, locking("a")))


def shape(text, placeholder=""):
    kind = f'<p:ph type="{placeholder}"/>' if placeholder else ""
    return (
        f"<p:sp><p:nvSpPr><p:nvPr>{kind}</p:nvPr></p:nvSpPr><p:txBody><a:p>{text}</a:p>"
        "</p:txBody></p:sp>"
    )


def test_slides_keep_their_order_and_numbers(write):
    number = '<a:fld type="slidenum"><a:t>3</a:t></a:fld>'
    parts = {
        "ppt/1.xml": part("p:sld", shape("<a:t>last</a:t>") + shape(number, "sldNum")),
        "ppt/2.xml": "<torn",
        "ppt/3.xml": part("p:sld", shape("<a:t>first</a:t>")),
        "ppt/_rels/3.xml.rels": links(("slideLayout", "layout.xml")),
        "ppt/layout.xml": part(
            "p:sldLayout", shape("<a:t>Click</a:t>", "title") + shape("<a:t>motto</a:t>")
        ),
    }
    order = "".join(f'<p:sldId id="25{n}" r:id="r{n}"/>' for n in (3, 2, 1))
    main = part("p:presentation", f"<p:sldIdLst>{order}</p:sldIdLst>")
    data = package("ppt/presentation.xml", main, [("slide", f"{n}.xml") for n in (1, 2, 3)], parts)
    notes = []
    assert pages(read(data, notes=notes)) == ["first motto", "", "last"]
    assert notes == ["file: left out 1 damaged slide."]
    assert Index.build(write({"deck": data})).search("last", model="bm25")[0].page == 3


@pytest.mark.parametrize("suffix", ["doc", "rtf", "pptx", "xls", "xlsx", "ods"])
def test_files_saved_by_other_programs(root, suffix):
    path = root.parent / "shared" / "cases" / "real" / f"quick.{suffix}"
    if not path.is_file():
        pytest.skip("the real files are not in ../shared/cases/real")
    assert pages(read(path.read_bytes())) == ["the quick brown fox jumps over the lazy dog"]


def test_a_chapters_file_name_is_no_title():
    bare = {"b/book.opf": '<package><item id="a" href="a"/><itemref idref="a"/></package>'}
    record = read(epub({"a": "<title>ch001.xhtml</title><h1>Neap tides</h1><p>ebb</p>"}, bare))
    assert record.text[record.title_start : record.title_end] == "Neap tides"
    assert "ch001" not in record.text
