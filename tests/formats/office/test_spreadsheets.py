import pytest

from lsi_cli import Index, InputError
from lsi_cli.formats.office.number_formats import number_cell
from tests.formats.office.build import links, pages, part, read, records, title, xlsx


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (4006381333931, "General", "4006381333931"),
        (2.5, "0", "3"),
        (1.005, "0.00", "1.01"),
        (0.5, "#.##", ".5"),
        (-1234.5, "#,##0.00_);[Red](#,##0.00)", "(1,234.50)"),
        (-1234.5, "#,##0.0\\ [$€-407]", "-1,234.5 €"),
        (0, '0;-0;"none"', "none"),
        (12, '0" days"', "12 days"),
        (12, 'General" kg"', "12 kg"),
        (1e20, "@", "1E+20"),
        (1234567, '0.0,,"M"', "1.2M"),
        (5551234567, "[<=9999999]###-####;(###) ###-####", "(555) 123-4567"),
        (1234567, "[<=9999999]###-####;(###) ###-####", "123-4567"),
        (0.07, "0%", "7%"),
        (12345, "0.00E+00", "1.23E+04"),
        (12345, "##0.0E+0", "12.3E+3"),
        (1.75, "# ?/?", "1 3/4"),
        (45355.75, "[$-409]dddd, mmm d, yy h:mm AM/PM;@", "Monday, Mar 4, 24 6:00 PM"),
        (45355.5, "DD.MM.YYYY HH:MM:SS", "04.03.2024 12:00:00"),
        (45355, "[$-407]d. mmmm yyyy", "4. März 2024"),
        (45355, "[$-fr-CA]dddd d mmmm", "lundi 4 mars"),
        (1, "yyyy-mm-dd", "1900-01-01"),
        (1.5, "[h]:mm", "36:00"),
        (61.5 / 86400, "mm:ss.0", "01:01.5"),
        (1e12, "yyyy", "1000000000000"),
        (7, ";;;", "7"),
    ],
)
def test_numbers_are_as_shown(value, code, shown):
    assert number_cell(value, code, from_1904=False).shown == shown


def styled(rows, code, **options):
    styles = (
        f'<numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts><cellXfs>'
        '<xf numFmtId="164"/></cellXfs>'
    )
    return xlsx(
        {"Sheet1": rows}, {"xl/s.xml": part("styleSheet", styles)}, [("styles", "s.xml")], **options
    )


def test_dates_count_from_the_workbook_s_own_epoch():
    assert (
        read(styled([[366]], "d mmm yyyy", settings='<workbookPr date1904="1"/>')).text
        == "1 Jan 1905"
    )


def test_each_kind_of_cell_and_note():
    strings = (
        "<si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></si><si>"
        "<t>one_x000D_two</t></si>"
    )
    cells = (
        '<c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="b"><v>1</v></c><c t="d">'
        "<v>2024-03-04</v></c>"
        '<c t="str"><f>UPPER(A9)</f><v>RESULT</v></c>'
    )
    authors = "<authors><author>tc={1}</author><author>Someone</author></authors>"
    notes = (
        '<comment authorId="0"><text><t>[Threaded comment] asked</t></text></comment>'
        '<comment authorId="1"><text><t>noted</t></text></comment>'
    )
    header = (
        "<headerFooter>"
        '<oddHeader>&amp;L&amp;"Arial,Bold"&amp;12R&amp;&amp;D'
        "&amp;Rright&amp;CPage &amp;P of &amp;N</oddHeader>"
        "</headerFooter>"
    )
    parts = {
        "xl/s.xml": part("sst", strings),
        "xl/_rels/1.xml.rels": links(("comments", "c.xml"), ("threadedComment", "t.xml")),
        "xl/c.xml": part("comments", f"{authors}<commentList>{notes}</commentList>"),
        "xl/t.xml": part(
            "ThreadedComments", "<threadedComment><text>asked</text></threadedComment>"
        ),
    }
    data = xlsx({"Sheet1": f"<row>{cells}</row>{header}"}, parts, [("sharedStrings", "s.xml")])
    assert pages(read(data)) == ["東京 one two TRUE 2024-03-04 RESULT R&D right noted asked"]


def test_in_a_folder_a_sheet_is_a_page_and_a_bad_one_costs_itself(write):
    sheets = {"Sheet1": [["Stock list"], ["rope", 3]], "Torn": "<row", "Paint": [["primer"]]}
    notes = []
    assert title(read(xlsx(sheets), notes=notes)) == "Stock list"
    assert notes == ["file: left out 1 damaged sheet."]
    hit = Index.build(write({"stock.xlsx": xlsx(sheets)})).search("primer", model="bm25")[0]
    assert (hit.id, hit.page) == ("stock.xlsx", 3)


def test_a_named_spreadsheet_is_a_table_of_records(lsi, write):
    rows = [
        [],
        [None, "Export of May"],
        [None, "ID", "Title", "Body"],
        [None, 7, "One", "ant"],
        [None, 9, "Two", "zebra"],
    ]
    path = write({"t.xlsx": xlsx({"Data": rows, "Sums": [["a", "b"], [1.5, 2.5]]})}) / "t.xlsx"
    assert "left out the sheet 'Sums'" in lsi("index", path).err
    hit = Index.open().search("zebra")[0]
    assert (hit.id, hit.title, hit.line) == ("9", "Two", 5)
    assert lsi("index", path, "--format", "xlsx", "--json").json["documents"] == 1


def test_ids_that_sheets_share_get_the_sheet_s_name():
    sheets = {name: [["id", "text"], [1, "ant"]] for name in ("May", "June")}
    found = records(xlsx(sheets), named=True)
    assert [(r.id, r.fields["sheet"], r.format) for r in found] == [
        ("May!1", ["May"], "xlsx"),
        ("June!1", ["June"], "xlsx"),
    ]
    with pytest.raises(InputError, match="sheet May has no field 'txet'"):
        records(xlsx(sheets), named=True, text_field="txet")


def test_a_matrix_has_its_numbers_unrounded(write):
    rows = [
        [None, "Counts"],
        [None, None, 2023, "Doc B"],
        [None, "New York", 1.5],
        [None, "the", 2, 1],
    ]
    path = write({"m.xlsx": styled(rows, "0")}) / "m.xlsx"
    index = Index.build(path, format="matrix", weighting="raw-none")
    hits = index.search("new york", model="vector")
    assert [(hit.id, hit.score) for hit in hits] == [("2023", pytest.approx(0.6))]
