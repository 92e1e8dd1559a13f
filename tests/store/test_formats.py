"""An index of every format opens, answers and updates. These folders are never made anew."""

import shutil
from pathlib import Path

import pytest

from lsi_cli import Index
from lsi_cli.store.manifest import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("method", ["fold-in", "svd", "rebuild"])
def test_a_stored_index(version, method, write):
    shutil.copytree(Path(__file__).parent / "formats" / str(version), "copy")
    index = Index.open("copy/index")
    index.check()
    info = index.info()
    assert (info.documents, info.rank, info.changed_files) == (5, 2, 0)
    assert info.singular_values == pytest.approx([1.0699, 1.0368], abs=1e-4)
    hit = index.search("automobile")[0]  # through the thesaurus
    assert (hit.id, hit.path, hit.line, hit.title) == (
        "car.txt",
        "copy/notes/car.txt",
        2,
        "Repairs",
    )
    assert index.search('"crème brûlée"')[0].id == "no file"

    write({"new.txt": "zebra bread"}, "copy/notes")
    assert index.update(method=method).added == ["new.txt"]  # and not the one that was removed
    index.check()
    assert index.search("zebra")[0].id == "new.txt"
