"""Each view of a document, in a real Chromium."""

import pytest
from playwright.sync_api import expect

from tests.serve.cabinet import BOOK, HTML, NAME, PHOTO
from tests.serve.running import serving


@pytest.fixture
def page(visit, file_server):
    """Whatever a document holds stays text."""
    yield (page := visit(file_server))
    assert page.locator("body :is(script, style, [onclick], [onerror], img[src*=x])").count() == 0
    assert page.locator("a[href^=javascript]").count() == 0
    assert page.evaluate("window.ran") is None


def show(page, query, id):
    page.fill("#q", query)
    page.keyboard.press("Enter")
    expect(page.locator("#facts")).to_contain_text(id)
    return page.locator("#text")


def labels(locator):
    return locator.evaluate_all("nodes => nodes.map((node) => node.dataset.label)")


def test_a_pdf_is_its_pages_from_the_match_on(page, files):
    text = show(page, "grey heron", f"{NAME}.pdf")
    expect(text.locator('[data-page="30"] .box.current')).to_be_in_viewport()
    expect(page.locator("#count")).to_have_text("2 of 2 matching pages")
    assert text.locator("figure").count() == 40
    assert text.locator("img").count() < 8
    for _ in range(3):
        page.keyboard.press("n")
    expect(text.locator('[data-page="12"] .box.current')).to_be_in_viewport()
    text.locator('[data-page="40"]').scroll_into_view_if_needed()
    expect(text.locator('[data-page="40"] img')).to_be_in_viewport()

    page.keyboard.press("t")
    expect(text.locator("mark.current")).to_have_text("grey")
    expect(text.locator("section").first).to_have_text(HTML)
    with page.expect_download() as saved:
        page.keyboard.press("d")
    assert saved.value.path().read_bytes() == BOOK
    assert saved.value.suggested_filename.endswith("window.ran=1_.pdf")
    page.keyboard.press("c")
    expect(page.locator("#copy")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == str(files / f"{NAME}.pdf")


def test_markdown_is_rendered(page):
    text = show(page, "stoneware raku", f"{NAME}.md")
    expect(text.locator("h1")).to_have_text("Kiln log")
    expect(text.locator("td .current")).to_have_text("stoneware")
    expect(text.locator("td").last).to_have_css("text-align", "right")
    expect(text.locator("strong")).to_have_text("raku")
    expect(text).to_contain_text("see the white glaze and a pot.")
    expect(text).to_contain_text(HTML)
    expect(text.locator("li")).to_have_text("☑ wedge")
    expect(text.locator("a")).to_have_text(["two"])
    expect(page.locator("#fields")).to_have_text("authoreditor")
    page.keyboard.press("t")
    expect(text.locator("pre")).to_contain_text("| Cone | Heat |")


def test_mail_has_its_headers_and_attachments(page):
    text = show(page, "pergola -path:box", f"{NAME}.eml")
    expect(page.locator("#title")).to_have_text(f"{HTML} delivery")
    expect(page.locator("#fields dt")).to_have_text(["From", "To", "Date"])
    expect(text.locator("blockquote")).to_have_text("When does it come?")
    expect(text).not_to_contain_text("sales@")
    with page.expect_download() as saved:
        page.get_by_label(f"Download {NAME}.png").click()
    assert saved.value.path().read_bytes() == PHOTO
    page.locator("#attachments").get_by_text("invoice.pdf").click()
    expect(text.locator("figure img")).to_be_visible()

    show(page, "trellis", "post/Inbox#2")
    expect(text.locator("strong .current")).to_have_text("trellis")
    expect(text.locator("a")).to_have_text(["Shop"])


def test_code_has_line_numbers(page):
    text = show(page, "sextant", f"{NAME}.py")
    expect(text.locator(".current")).to_be_in_viewport()
    assert labels(text.locator(".code > div:has(mark)")) == ["152"]
    expect(text).to_contain_text(HTML)


def test_slides_and_sheets_show_where_each_begins(page):
    text = show(page, "funicular", f"{NAME}.odp")
    assert labels(text.locator("section")) == ["Slide 1", "Slide 2"]
    expect(text.locator("section")).to_have_text([HTML, "The funicular opens"])
    show(page, "gimlet", f"{NAME}.xlsx")
    assert labels(text.locator("section")) == ["Sheet 1", "Sheet 2: Stock"]
    expect(text.locator("tr:has(mark) td")).to_have_text(["", "gimlet"])
    expect(text.locator("td").first).to_have_text(HTML)


def test_web_pages_and_office_documents_are_running_text(page):
    text = show(page, "estuary", f"{NAME}.html")
    expect(text.locator("p")).to_have_text(f"Neap estuary {HTML}")
    show(page, "quorum", f"{NAME}.docx")
    expect(text.locator("p")).to_have_text(["Minutes", f"{HTML} quorum"])


def test_matches_are_counted_and_scrolling_loads_more(page):
    page.fill("#q", "pebble narwhal ")
    expect(page.locator("#status")).to_contain_text("46 matches")
    expect(page.locator("#folder button")).to_have_text(["many45", "box1"])
    expect(page.locator(".hit")).to_have_count(20)
    for count in (40, 46):
        page.locator("#end").scroll_into_view_if_needed()
        expect(page.locator(".hit").nth(count - 1)).to_be_attached()
    ids = page.locator(".hit").evaluate_all("hits => hits.map((hit) => hit.dataset.id)")
    assert len(set(ids)) == len(ids)


def test_without_originals_it_shows_the_indexed_text(visit, files):
    with serving("--no-originals", cwd=files) as server:
        text = show(page := visit(server), "grey heron", f"{NAME}.pdf")
        assert labels(text.locator("section:has(.current)")) == ["Page 30"]
        expect(page.locator("#download")).to_be_hidden()


def test_an_image_is_itself_and_a_file_without_text_says_why(page):
    text = show(page, "type:png", f"{NAME}.png")
    expect(page.locator(".hit .unread")).to_contain_text("No text: PNG image")
    expect(text.locator("img")).to_have_js_property("naturalWidth", 60)
    show(page, "sealed", "box/sealed.pdf")
    expect(page.locator("#trouble")).to_have_text("This PDF is locked.")
    expect(page.locator("#download")).to_be_visible()


def test_a_thread_is_one_hit_that_leads_to_its_other_messages(page):
    text = show(page, "+marquee", "post/Inbox#3")
    expect(page.locator(".hit")).to_have_count(1)
    page.get_by_text("1 more message in this thread").click()
    page.get_by_text("2025-03-03 · hire@example.org").click()
    expect(text).to_contain_text("Yes, we have")
