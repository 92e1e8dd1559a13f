"""A rich document, sheet and slide deck in flat OpenDocument, for LibreOffice to save again."""

_ODF = {
    **{name: name for name in ("office", "text", "table", "style", "meta", "presentation")},
    "draw": "drawing",
    "svg": "svg-compatible",
    "fo": "xsl-fo-compatible",
    "number": "datastyle",
}
NAMESPACES = " ".join(
    [
        *(f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in _ODF.items()),
        'xmlns:dc="http://purl.org/dc/elements/1.1/"',
        'xmlns:xlink="http://www.w3.org/1999/xlink"',
        'xmlns:of="urn:oasis:names:tc:opendocument:xmlns:of:1.2"',
    ]
)
_PIXEL = "R0lGODlhAQABAIAAAAAAAP///yH5BAAAAAAALAAAAAABAAEAAAICRAEAOw=="


def flat(kind, body, styles="", automatic="", masters="", title=""):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<office:document {NAMESPACES} office:version="1.3"
 office:mimetype="application/vnd.oasis.opendocument.{kind}">
<office:meta><dc:title>{title}</dc:title><meta:initial-creator>Émile Office</meta:initial-creator>
<meta:creation-date>2021-03-04T10:00:00</meta:creation-date><dc:date>2021-03-04T10:00:00</dc:date>
</office:meta>
<office:styles>{styles}</office:styles>
<office:automatic-styles><style:page-layout style:name="page"/>{automatic}</office:automatic-styles>
<office:master-styles>{masters}</office:master-styles>
<office:body><office:{kind}>{body}</office:{kind}></office:body></office:document>"""


def _frame(content, attributes="", y=1):
    box = f'svg:x="2cm" svg:y="{y}cm" svg:width="9cm" svg:height="2cm"'
    return f"<draw:frame {attributes} {box}>{content}</draw:frame>"


def _box(text, attributes="", y=1):
    return _frame(f"<draw:text-box><text:p>{text}</text:p></draw:text-box>", attributes, y)


def _picture(description, attributes=""):
    image = f"<draw:image><office:binary-data>{_PIXEL}</office:binary-data></draw:image>"
    return _frame(f"{image}<svg:desc>{description}</svg:desc>", attributes, y=15)


def _note(kind, text):
    return (
        f'<text:note text:note-class="{kind}"><text:note-citation>1</text:note-citation>'
        f"<text:note-body><text:p>{text}</text:p></text:note-body></text:note>"
    )


def _comment(text):
    return (
        "<office:annotation><dc:creator>Reviewer</dc:creator><dc:date>2021-03-04T10:00:00</dc:date>"
        f"<text:p>{text}</text:p></office:annotation>"
    )


def _cell(text, attributes="", more=""):
    return f"<table:table-cell {attributes}>{more}<text:p>{text}</text:p></table:table-cell>"


def _row(*cells):
    return f"<table:table-row>{''.join(cells)}</table:table-row>"


def _table(name, *rows):
    columns = '<table:table-column table:number-columns-repeated="2"/>'
    return f'<table:table table:name="{name}">{columns}{"".join(rows)}</table:table>'


def _master(name, header, footer):
    return (
        f'<style:master-page style:name="{name}" style:page-layout-name="page">'
        f"<style:header><text:p>{header}</text:p></style:header>"
        f"<style:footer><text:p>{footer}</text:p></style:footer></style:master-page>"
    )


_BOLD = (
    '<style:style style:name="bold" style:family="text">'
    '<style:text-properties fo:font-weight="bold"/></style:style>'
    '<style:style style:name="raised" style:family="text">'
    '<style:text-properties style:text-position="super 58%"/></style:style>'
)
_IN_PIECES = 'light<text:span text:style-name="bold">house</text:span>'

DOCUMENT = flat(
    "text",
    f"""<text:p>Draft for the trustees</text:p>
<text:h text:style-name="Heading_20_1" text:outline-level="1">Harbour survey</text:h>
<text:p>The {_IN_PIECES} stands{_note("footnote", "granite footing")}.<text:line-break/>
 Tide<text:tab/>tables are
 posted<text:s text:c="3"/>daily{_note("endnote", "almanac source")}, says the
 <text:a xlink:href="https://example.org/unseen">harbour office</text:a>.</text:p>
<text:p>{_picture("puffin portrait", 'text:anchor-type="paragraph"')}Mooring fees
 {_comment("verify totals")}
 rose in Zürich, Kraków and Ålesund; «naïve» façades — non‑stop.</text:p>
<text:p>{_box("boxed warning", 'text:anchor-type="paragraph"', 8)}Привет друзья,
 γειά σου, 東京 港, 𠮷野.</text:p>
<text:p>Signed <text:bookmark text:name="unseen"/>by the
 <text:ruby><text:ruby-base>船長</text:ruby-base><text:ruby-text>せんちょう</text:ruby-text></text:ruby>
 today.</text:p>
<text:list><text:list-item><text:p>anchors</text:p></text:list-item>
<text:list-item><text:p>buoys</text:p></text:list-item></text:list>
{_table("Fees", _row(_cell("vessel"), _cell("berth")), _row(_cell("ketch"), _cell("north quay")))}
<text:p>Tides<text:span text:style-name="raised">12</text:span> rise by
4 m<text:span text:style-name="raised">3</text:span>.</text:p>
<text:p>Closing words.</text:p>""",
    # A tab stop that is near may leave no gap in a PDF, depending on the font's widths.
    styles='<style:default-style style:family="paragraph">'
    '<style:paragraph-properties style:tab-stop-distance="5cm"/></style:default-style>'
    '<style:style style:name="Heading_20_1" style:display-name="Heading 1"'
    ' style:family="paragraph" style:default-outline-level="1">'
    '<style:text-properties fo:font-size="20pt"/></style:style>'
    '<text:notes-configuration text:note-class="endnote" style:num-format="1"/>',
    automatic=_BOLD,
    masters=_master("Standard", "kestrel letterhead", "registered charity"),
)


def _number(style, value, kind="float"):
    name = "date-value" if kind == "date" else "value"
    said = f'table:style-name="{style}" office:value-type="{kind}" office:{name}="{value}"'
    return f"<table:table-cell {said}/>"


_NUMBER_STYLES = {
    "day": (
        "date",
        "<number:day/><number:text> </number:text>"
        '<number:month number:textual="true" number:style="long"/>'
        '<number:text> </number:text><number:year number:style="long"/>',
    ),
    "money": (
        "number",
        '<number:number number:decimal-places="2" number:min-decimal-places="2"'
        ' number:min-integer-digits="1" number:grouping="true"/><number:text> euro</number:text>',
    ),
    "share": (
        "percentage",
        '<number:number number:decimal-places="1" number:min-decimal-places="1"'
        ' number:min-integer-digits="1"/><number:text>%</number:text>',
    ),
    "code": ("number", '<number:number number:decimal-places="0" number:min-integer-digits="5"/>'),
}
SHEET = flat(
    "spreadsheet",
    _table(
        "Moorings",
        _row(*map(_cell, ["id", "text", "date", "fee", "share", "crew"])),
        _row(
            _number("code", 501),
            _cell(f"the {_IN_PIECES} keeper", more=_comment("verify totals")),
            _number("day", "2024-03-04", "date"),
            _number("money", 1234.567),
            _number("share", 0.256, "percentage"),
            '<table:table-cell table:formula="of:=6*7"/>',
        ),
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>',
        _row(
            _number("code", 7),
            _cell("Zürich ketch</text:p><text:p>Привет 東京"),
            _number("day", "1999-12-31", "date"),
            _number("money", -8),
            _cell("same", 'table:number-columns-repeated="2"'),
        ),
    )
    + _table(
        "Supplies",
        f"<table:shapes>{_box('boxed warning')}{_picture('puffin portrait')}</table:shapes>",
        _row(_cell("id"), _cell("text")),
        _row(_cell("s1"), _cell("tarred rope")),
    ),
    automatic=_BOLD
    + "".join(
        f'<number:{kind}-style style:name="n{name}">{parts}</number:{kind}-style><style:style'
        f' style:name="{name}" style:family="table-cell" style:data-style-name="n{name}"/>'
        for name, (kind, parts) in _NUMBER_STYLES.items()
    ),
    masters=_master("Default", "kestrel letterhead", "Page <text:page-number/>"),
)

_TITLE, _OUTLINE = (
    f'presentation:class="{kind}" presentation:style-name="Default-{kind}"'
    for kind in ("title", "outline")
)
DECK = flat(
    "presentation",
    f"""<draw:page draw:master-page-name="Default">{_box("Spring meeting", y=6)}
{_box("Harbour survey", _TITLE)}{_picture("puffin portrait")}</draw:page>
<draw:page draw:master-page-name="Default"/>
<draw:page draw:master-page-name="Default">{_box("Findings", _TITLE)}
{_box(f"The {_IN_PIECES}<text:line-break/>needs paint</text:p><text:p>Zürich Привет", y=4)}
<draw:g>{_box("grouped label", y=8)}</draw:g>
{_frame(_table("Fees", _row(_cell("vessel"), _cell("berth"))), y=12)}
{_comment("verify totals")}
<presentation:notes>{_box("mention gulls", 'presentation:class="notes"')}</presentation:notes>
</draw:page>""",
    automatic=_BOLD,
    masters='<style:master-page style:name="Default" style:page-layout-name="page"/>',
)

LEFTWARD_LINES = [
    "שלום חברים יקרים, מה נשמע היום?",
    "בשנת 1984 נבנה המגדל (עם Port Said כדוגמה) במחיר 3.50 שקלים.",
    "السلام عليكم ورحمة الله في المدرسة لا شيء",
    "שָׁלוֹם עֲלֵיכֶם",
]
MIXED_LINE = "The words שלום עולם are a greeting in the oldest of programs."
LEFTWARD = flat(
    "text",
    "".join(f'<text:p text:style-name="leftward">{line}</text:p>' for line in LEFTWARD_LINES)
    + f"<text:p>{MIXED_LINE}</text:p>",
    automatic='<style:style style:name="leftward" style:family="paragraph">'
    '<style:paragraph-properties style:writing-mode="rl-tb"/></style:style>',
)

_CHANGE = (
    "<office:change-info><dc:creator>Reviewer</dc:creator><dc:date>2021-03-04T10:00:00</dc:date>"
    "</office:change-info>"
)
REVISED = flat(
    "text",
    f"""<text:tracked-changes><text:changed-region text:id="gone"><text:deletion>{_CHANGE}
<text:p>struck </text:p></text:deletion></text:changed-region>
<text:changed-region text:id="new"><text:insertion>{_CHANGE}</text:insertion></text:changed-region>
</text:tracked-changes>
<text:p>The <text:change text:change-id="gone"/><text:change-start text:change-id="new"/>added
 <text:change-end text:change-id="new"/><text:span text:style-name="hidden">secret
 </text:span>break\u00adwater</text:p>
<text:p text:style-name="Answer">solution</text:p>
<text:p text:style-name="Hint">a <text:span text:style-name="bold">spoiler</text:span></text:p>""",
    styles='<style:style style:name="Answer" style:family="paragraph">'
    '<style:text-properties text:display="none"/></style:style>'
    '<style:style style:name="Hint" style:family="paragraph" style:parent-style-name="Answer"/>',
    automatic=_BOLD + '<style:style style:name="hidden" style:family="text">'
    '<style:text-properties text:display="none"/></style:style>',
    title="Repairs à faire",
)


def _embedded(kind, body):
    inner = flat(kind, body).partition("?>")[2]
    inner = " " * 5000 + inner  # LibreOffice takes any media type near the top for the file's own
    return _frame(f"<draw:object>{inner}</draw:object>", 'text:anchor-type="as-char"')


_COSTS = _embedded("spreadsheet", _table("Costs", _row(_cell("pergola"), _cell("timber"))))
WRAPPER = flat("text", f"<text:p>{_COSTS}</text:p>")
WRAPPING_DECK = flat(
    "presentation",
    f'<draw:page draw:master-page-name="Default">{_box("See the costs")}{_COSTS}</draw:page>',
    masters='<style:master-page style:name="Default" style:page-layout-name="page"/>',
)
