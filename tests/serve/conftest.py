import os
import shutil

import pytest

from lsi_cli import Index
from tests.serve.running import serving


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
