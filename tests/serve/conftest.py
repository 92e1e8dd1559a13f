import os
import shutil

import pytest

from lsi_cli import Index
from tests.serve import cabinet
from tests.serve.running import PATIENCE, serving

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="session")
def library(root, tmp_path_factory):
    """A folder with the sample corpus and some awkward files, and their index. Only read it."""
    folder = tmp_path_factory.mktemp("library")
    docs = shutil.copytree(root / "corpora" / "sample", folder / "docs")
    markup = "<img src=x onerror=window.ran=1>"
    lines = [f"entry {n}" for n in range(1, 601)]
    lines[399] = "😀😀 the quokka sleeps"
    files = {
        f"{markup}.txt": f"{markup} wombat\n\n<script>window.ran=1</script> <b>wombat</b>\n",
        "log.txt": "\n".join(lines) + "\n",
        "one-line.txt": "filler " * 3000 + "numbat" + " filler" * 3000,
        "old.md": "---\nauthor: editor\n---\n# An old loaf\n\nBread from long ago.\n",
    }
    for name, text in files.items():
        (docs / name).write_text(text, "utf-8")
    os.utime(docs / "old.md", (1e9, 1e9))  # in 2001
    (folder / "secret.txt").write_text("bread and butter, outside the index")
    Index.build(docs, folder / ".lsi")
    return folder


@pytest.fixture(scope="session")
def server(library):
    with serving("-i", library / ".lsi", cwd=library) as server:
        yield server


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """A folder with a document for each view, and their index. Only read it."""
    folder = tmp_path_factory.mktemp("cabinet")
    for name, content in cabinet.FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    Index.build(folder, folder / ".lsi")
    return folder


@pytest.fixture(scope="session")
def file_server(files):
    with serving(cwd=files) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """No test may cause an error in a script, a breach of the policy, or a request elsewhere."""
    faults = []
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:

        def open_page(server):
            page = context.new_page()
            origin = server.url.partition("?")[0]
            ours = origin, f"blob:{origin}"
            page.on("pageerror", lambda error: faults.append(error))
            page.on("console", lambda note: "Policy" in note.text and faults.append(note.text))
            page.on("request", lambda sent: sent.url.startswith(ours) or faults.append(sent.url))
            page.goto(server.url)
            return page

        yield open_page
    assert faults == []
