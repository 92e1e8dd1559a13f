"""The page of an index that has an encoder."""

import numpy as np
import pytest
from playwright.sync_api import expect

pytest.importorskip("onnxruntime", reason="the [neural] extra is not installed")

from lsi_cli import Index
from tests.encoder.fixtures import private_cache, tiny  # noqa: F401
from tests.encoder.tiny import prose
from tests.search.test_neural import DOCTOR, GARDEN, without_unused
from tests.serve.running import serving


@pytest.mark.parametrize("name", ["diary.md", "diary.txt"])
def test_it_offers_the_encoder_and_shows_the_place_that_it_found(visit, write, tiny, name):  # noqa: F811
    rng = np.random.default_rng(0)
    paragraphs = [prose(rng, GARDEN, 12) for _ in range(90)]
    paragraphs[70:78] = [without_unused(prose(rng, DOCTOR, 12)) for _ in range(8)]
    files = {name: "\n\n".join(paragraphs), "other.txt": prose(rng, GARDEN, 12)}
    Index.build(write(files), encoder=tiny, encode="all")
    with serving() as server:
        page = visit(server)
        page.select_option("#model", "neural")
        page.fill("#q", "physician ")
        expect(page.locator("#status")).to_contain_text("related")
        expect(page.locator("#text")).to_contain_text(paragraphs[74])
        line = server.get("search", q="physician", model="neural")["hits"][0]["line"]
        assert 135 < line < 156
        expect(page.locator("#text .current")).to_be_in_viewport()
        assert page.evaluate("document.getElementById('sheet').scrollTop") > 1000
        page.locator(".why").first.click()
        expect(page.locator(".reasons")).to_contain_text("A part of it means much the same.")
