"""The page, in a real Chromium."""

import re

import pytest
from playwright.sync_api import expect


@pytest.fixture
def page(visit, server):
    return visit(server)


def hit(page, id):
    return page.locator(f'.hit[data-id="{id}"]')


def test_typing_finds_a_prefix_and_shows_the_match(page):
    page.keyboard.type("quok")
    expect(page.locator(".hit").first).to_have_attribute("data-id", "log.txt")
    expect(page.locator("#text .current")).to_have_text("quokka")  # after two emoji
    expect(page.locator("#text .current")).to_be_in_viewport()
    expect(page).to_have_url(re.compile(r"/\?q=quok$"))
    page.reload()
    expect(page.locator("#q")).to_have_value("quok")
    expect(hit(page, "log.txt")).to_be_visible()


def test_filters(page):
    page.fill("#q", "bread")
    expect(hit(page, "old.md")).to_be_visible()
    page.click('#folder [value="cooking"]')
    expect(hit(page, "old.md")).to_have_count(0)
    expect(hit(page, "cooking/bread.txt")).to_be_visible()
    page.go_back()
    page.click('#type [value="md"]')
    expect(page.locator(".hit .place")).to_have_text([re.compile("old.md")])
    page.fill("#since", "2010")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("No hits.")
    page.fill("#since", "soon")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text("is not a date")


def test_feedback_reasons_and_likeness_by_keyboard(page, server):
    first, second, *_ = before = server.ids("oil", n=20)
    page.keyboard.type("oil")
    page.keyboard.press("Enter")
    expect(hit(page, first)).to_be_focused()
    page.keyboard.press("w")
    expect(hit(page, first).locator(".reasons")).to_contain_text("It has “oil”.")
    expect(hit(page, first).locator(".reasons")).to_contain_text(
        "It has them sooner than others do."
    )
    page.keyboard.press("ArrowDown")
    expect(page.locator("#facts")).to_contain_text(second)
    page.keyboard.press("+")
    after = server.ids("oil", n=20, relevant=second)
    assert after != before
    expect(page.locator(".hit .place")).to_have_text([re.compile(id) for id in after])
    expect(hit(page, second)).to_be_focused()
    page.keyboard.press("-")
    expect(hit(page, second)).to_have_count(0)
    chosen = page.locator(".hit:focus").get_attribute("data-id")
    page.keyboard.press("s")
    nearest = server.get("similar", id=chosen)["hits"][0]["id"]
    expect(page.locator("#active")).to_contain_text(f"like: {chosen}")
    expect(page.locator(".hit").first).to_have_attribute("data-id", nearest)


def test_related_words_and_the_map(page):
    page.fill("#q", "bread")
    page.click('#map [data-id="cooking/pizza.txt"]')
    expect(page.locator("#title")).to_have_text("Pizza at home")
    word = page.locator("#words button").first
    text = word.inner_text()
    word.click()
    expect(page.locator("#q")).to_have_value(f"bread {text} ")


def test_markup_in_names_texts_and_queries_stays_text(page):
    page.fill("#q", "wombat <b>zzyzx</b>")
    expect(page.locator(".hit .place").first).to_contain_text("<img src=x onerror=window.ran=1>")
    expect(page.locator("#text")).to_contain_text("<script>window.ran=1</script> <b>wombat</b>")
    page.locator(".good").first.click()
    expect(page.locator("#active")).to_contain_text("<img src=x")
    assert page.locator("body :is(img[src=x], script, b)").count() == 0
    assert page.evaluate("window.ran") is None


def test_a_phone_in_the_dark_shows_the_list_or_the_document(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 24, 30)")
    page.fill("#q", "quokka")
    hit(page, "log.txt").locator("h3").click()
    expect(page.locator("#text .current")).to_be_in_viewport()
    expect(hit(page, "log.txt")).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.click("#back")
    expect(hit(page, "log.txt")).to_be_visible()


def test_without_the_token_it_says_where_to_get_one(page):
    page.evaluate("localStorage.clear()")
    page.reload()
    expect(page.locator("#status")).to_contain_text("holds the token")


def test_it_says_how_it_read_the_query(page):
    page.fill("#q", "qoukka type:txt -path:cooking ")
    expect(page.locator("#status")).to_contain_text("1 match")
    expect(page.locator("#reading .tag")).to_have_text(["type is txt", "path is not cooking"])
    expect(page.locator("#reading")).to_contain_text("Searched “quokka” for “qoukka”.")
    page.get_by_text("Search as typed").click()
    expect(page.locator("#status")).to_have_text("No hits.")
    page.fill("#q", "bread path:nowhere ")
    expect(page.locator("#reading")).to_contain_text("Note: no indexed file matches the path")
    expect(page.locator("#model option")).to_have_count(3)  # there is no encoder
