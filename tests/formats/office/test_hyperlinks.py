import shutil
import subprocess
from pathlib import Path

import pytest

from tests.formats.office.build import docx, lines, pdf, read, run
from tests.formats.office.rich import NAMESPACES

URL = "https://example.org/raku?a=1"
LINK = f'<text:p>A <text:a xlink:type="simple" xlink:href="{URL}">guide</text:a></text:p>'
BODIES = {
    "text": LINK,
    "spreadsheet": '<table:table table:name="A"><table:table-row><table:table-cell>'
    f"{LINK}</table:table-cell></table:table-row></table:table>",
    "presentation": '<draw:page><draw:frame svg:width="9cm" svg:height="3cm"><draw:text-box>'
    f"{LINK}</draw:text-box></draw:frame></draw:page>",
}


def field(*code):
    pieces = "".join(f"<w:r><w:instrText>{piece}</w:instrText></w:r>" for piece in code)
    mark = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
    return f"<w:p>{mark('begin')}{pieces}{mark('separate')}{run('guide')}{mark('end')}</w:p>"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (field(" HYPER", 'LINK "https://a.org/', r'b" \l "c" \o "tip"'), ["https://a.org/b#c"]),
        (field(r'HYPERLINK "C:\\a\\b.doc"'), [r"C:\a\b.doc"]),
        (field(r'HYPERLINK \l "_Toc1"') + field('INCLUDEPICTURE "a.png"'), None),
        (
            f'<w:p><w:fldSimple w:instr="HYPERLINK a.pdf">{run("guide")}</w:fldSimple></w:p>',
            ["a.pdf"],
        ),
    ],
)
def test_fields_of_word(body, expected):
    record = read(docx(body))
    assert record.links == expected
    assert set(record.text.split()) == {"guide"}


def test_pdf():
    annotations = [f"/Subtype/Link/A<</S/URI/URI({URL})>>", "/Subtype/Link/Dest[50 0 R/Fit]"]
    assert read(pdf(lines("guide"), annotations=annotations)).links == [URL]


@pytest.mark.parametrize("suffix", ["docx", "odt", "pptx", "epub", "rtf", "html", "ipynb"])
def test_files_that_pandoc_saved(suffix):
    if not shutil.which("pandoc"):
        pytest.skip("pandoc is not installed")
    source = f"# One\n\nA [guide]({URL}), and [more](#two).\n\n# Two\n\nThe end."
    path = Path(f"a.{suffix}")
    subprocess.run(["pandoc", "-s", "-o", path], input=source.encode(), check=True, timeout=120)
    assert read(path.read_bytes(), path.name).links == [URL]


@pytest.mark.parametrize(
    ("kind", "suffixes"),
    [
        ("text", "fodt odt docx doc rtf pdf"),
        ("spreadsheet", "fods ods xlsx"),
        ("presentation", "fodp odp pptx"),
    ],
)
def test_files_that_libreoffice_saved(kind, suffixes, tmp_path):
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    source, *others = (Path(f"a.{suffix}") for suffix in suffixes.split())
    source.write_text(
        f'<?xml version="1.0"?><office:document {NAMESPACES} office:version="1.3" '
        f'office:mimetype="application/vnd.oasis.opendocument.{kind}"><office:body>'
        f"<office:{kind}>{BODIES[kind]}</office:{kind}></office:body></office:document>"
    )
    command = [program, f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    for path in others:
        subprocess.run([*command, "--convert-to", path.suffix[1:], source], check=True, timeout=120)
    links = {path.name: read(path.read_bytes(), path.name).links for path in [source, *others]}
    assert links == {name: [URL] for name in links}
