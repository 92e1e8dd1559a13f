"""Files that LibreOffice has saved, made once for all the tests here."""

import shutil
import subprocess
from xml.sax.saxutils import escape

import pytest

from tests.formats.office import rich

_CSV_AS_SHOWN = "44,34,76,1,,0,false,true,true,false,false,-1"  # UTF-8, and a file for each sheet
FILTERS = {
    "document.fodt": {
        "docx": "MS Word 2007 XML",
        "ecma.docx": "Office Open XML Text",
        "docm": "MS Word 2007 XML VBA",
        "dotx": "MS Word 2007 XML Template",
        "doc": "MS Word 97",
        "2003.xml": "MS Word 2003 XML",
        "odt": "writer8",
        "ott": "writer8_template",
        "flat.fodt": "OpenDocument Text Flat XML",
        "rtf": "Rich Text Format",
        "epub": "EPUB",
        "html": "HTML (StarWriter)",
        "pdf": "writer_pdf_Export",
        "txt": "Text (encoded):UTF8",
    },
    "sheet.fods": {
        "xlsx": "Calc MS Excel 2007 XML",
        "xlsm": "Calc MS Excel 2007 VBA XML",
        "xls": "MS Excel 97",
        "ods": "calc8",
        "flat.fods": "OpenDocument Spreadsheet Flat XML",
        "csv": f"Text - txt - csv (StarCalc):{_CSV_AS_SHOWN}",
    },
    "deck.fodp": {
        "pptx": "Impress MS PowerPoint 2007 XML",
        "ppsx": "Impress MS PowerPoint 2007 XML AutoPlay",
        "ppt": "MS PowerPoint 97",
        "odp": "impress8",
        "flat.fodp": "OpenDocument Presentation Flat XML",
        "pdf": "impress_pdf_Export",
    },
    "wrapper.fodt": {"docx": "MS Word 2007 XML", "doc": "MS Word 97"},
    "wrapping.fodp": {"pptx": "Impress MS PowerPoint 2007 XML", "ppt": "MS PowerPoint 97"},
    "leftward.fodt": {"pdf": "writer_pdf_Export"},
    "revised.fodt": {
        "docx": "MS Word 2007 XML",
        "doc": "MS Word 97",
        "odt": "writer8",
        "rtf": "Rich Text Format",
    },
}
SOURCES = {
    "document.fodt": rich.DOCUMENT,
    "sheet.fods": rich.SHEET,
    "deck.fodp": rich.DECK,
    "leftward.fodt": rich.LEFTWARD,
    "revised.fodt": rich.REVISED,
    "wrapper.fodt": rich.WRAPPER,
    "wrapping.fodp": rich.WRAPPING_DECK,
}
_HELPERS = """
Function Setting(name, value)
  Dim made As New com.sun.star.beans.PropertyValue
  made.Name = name : made.Value = value : Setting = made
End Function
Sub Save(source, target, filter, options, password)
  On Error Resume Next ' an error would wait for someone to close its dialog
  file = StarDesktop.loadComponentFromURL(source, "_blank", 0, Array(Setting("Hidden", True)))
  last = Setting("FilterOptions", options)
  If password <> "" Then last = Setting("Password", password)
  file.storeToURL(target, Array(Setting("FilterName", filter), last))
  file.close(True)
End Sub
"""
LOCKED = {
    "document.fodt": ("doc", "odt"),
    "sheet.fods": ("xls", "ods"),
}
PROTECTED = {"sheet.fods": ("xls",)}  # with the password that Excel tries by itself


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """A folder with document.docx, sheet.xls, locked.odt and so on."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("saved")
    profile = tmp_path_factory.mktemp("profile")
    calls = []
    for source, filters in FILTERS.items():
        (folder / source).write_text(SOURCES[source], "utf-8")
        targets = [(source.partition(".")[0], suffix, "") for suffix in filters]
        targets += [
            ("protected", suffix, "VelvetSweatshop") for suffix in PROTECTED.get(source, ())
        ]
        targets += [("locked", suffix, "key") for suffix in LOCKED.get(source, ())]
        for stem, suffix, password in targets:
            name, _, options = filters[suffix].partition(":")
            places = ((folder / source).as_uri(), (folder / f"{stem}.{suffix}").as_uri())
            calls.append(
                'Save("{}", "{}", "{}", "{}", "{}")'.format(*places, name, options, password)
            )

    # Starting takes longer than saving, so one macro saves them all.
    command = [program, f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    subprocess.run([*command, "--terminate_after_init"], capture_output=True, timeout=120)
    macro = "\n".join([_HELPERS, "Sub Main", *calls, "End Sub"])
    (profile / "user/basic/Standard/Module1.xba").write_text(
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1"'
        f' script:language="StarBasic">{escape(macro)}</script:module>'
    )
    subprocess.run([*command, "macro:///Standard.Module1.Main"], capture_output=True, timeout=120)
    return folder
