"""The control words of RTF that bear on its text."""

from lsi_cli.formats.office.flow import GAP

# Destinations. Any other that is marked with \* is unseen, as the specification says.
# Text that is put after the body:
ASIDES = {
    *("footnote", "annotation", "shptxt", "dptxbxtext"),
    *(place + pages for place in ("header", "footer") for pages in ("", "l", "r", "f")),
}
# Text that is a property or a code, and is not shown:
VALUES = {"title", "author", "creatim", "revtim", "stylesheet", "fldinst", "sn", "sv"}
# No text, but they may hold one of the destinations above:
WRAPPERS = {"fonttbl", "info", "pict", "picprop", "shpinst", "do", "upr"}
# Read, although marked with \*:
TRANSPARENT = {"ud", "shppict", "moMath", "cs"}
UNSEEN = {
    *("colortbl", "filetbl", "revtbl", "listtable", "listoverridetable", "objdata"),
    *("listtext", "pntext", "pn", "xe", "tc", "ftnsep", "ftnsepc", "aftnsep", "aftnsepc"),
    *("shprslt", "nonshppict", "nonesttables", "mmathPict"),  # copies for older readers
    *("mfPr", "mdPr", "mnaryPr", "mradPr", "maccPr", "mmPr", "moMathParaPr"),  # of formulas
}

PARAGRAPH_ENDS = {"par", "\n", "\r", "cell", "nestcell", "sect", "page"}
CHARACTERS = {
    **dict.fromkeys(["line", "tab", "column", "emspace", "enspace", "qmspace", "~"], " "),
    **dict.fromkeys(["pmartabql", "pmartabqc", "pmartabqr"], " "),
    **dict.fromkeys(["pindtabql", "pindtabqc", "pindtabqr"], " "),
    **dict.fromkeys(["chftn", "mnum", "mden", "me", "msub", "msup"], GAP),
    "lquote": "‘",
    "rquote": "’",
    "ldblquote": "“",
    "rdblquote": "”",
    "emdash": "—",
    "endash": "–",
    "bullet": "•",
    "_": "-",
    "zwnj": "\u200c",
    "zwj": "\u200d",
}
TIME_UNITS = {"yr": "{:04}", "mo": "-{:02}", "dy": "-{:02}", "hr": "T{:02}", "min": ":{:02}"}

# Code pages: of the whole document, and by the number of a font's character set.
DOCUMENT_CHARSETS = {"mac": 10000, "pc": 437, "pca": 850}
CHARSETS = {
    0: 1252,
    77: 10000,
    128: 932,
    129: 949,
    130: 1361,
    134: 936,
    136: 950,
    161: 1253,
    162: 1254,
    163: 1258,
    177: 1255,
    178: 1256,
    186: 1257,
    204: 1251,
    222: 874,
    238: 1250,
    254: 437,
    255: 850,
}
