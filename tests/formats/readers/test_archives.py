import bz2
import gzip
import io
import json
import lzma
import random
import struct
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from lsi_cli import Index
from lsi_cli.formats import table as formats
from lsi_cli.formats.archives import zip_tar as archives
from lsi_cli.formats.file.nesting import MAX_DEPTH, MAX_MEMBERS
from tests.formats import samples
from tests.formats.readers.containers import mail, tarred, zipped
from tests.formats.readers.reading import content, documents, one, title

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PACKERS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstd.compress}


@pytest.mark.parametrize("suffix", PACKERS)
def test_compressed_files(suffix):
    pack = PACKERS[suffix]
    assert title(one(f"a.md.{suffix}", pack(b"x\n\n# Ti") + pack(b"tle\n"))) == "Title"
    assert list(documents("a", pack(tarred({"n.txt": "x"})))) == ["a/n.txt"]
    assert content("torn", pack(b"some text")[:-6]).problem.startswith("damaged")


def test_zstd_with_a_long_window():
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 30})
    assert one("a.zst", packer.compress(b"far apart") + packer.flush()).text == "far apart"


@pytest.mark.parametrize("trailer", [b"\0" * 9, b"\r\n", b"signature"])
def test_bytes_after_gzip_data_are_ignored(trailer):
    assert one("a.gz", gzip.compress(b"text") + trailer).text == "text"


@pytest.mark.parametrize("pack", [zipped, tarred, lambda m: zipped(m, zipfile.ZIP_BZIP2)])
def test_members_are_documents_under_safe_names(pack):
    members = {
        "./dir/é.txt.gz": gzip.compress(b"ant"),
        "../../up.docx": samples.DOCX,
        "/inner.tar": tarred([("n.txt", "bee"), ("n.txt", "cat")]),
        ".hidden/a.txt": "x",
        "__MACOSX/b.txt": "x",
        "empty.txt": "",
        "song": b"ID3\4\0\0",
    }
    read = content("a", pack(members))
    assert {record.id: record.format for record in read.records} == {
        "a/dir/é.txt.gz": "text",
        "a/up.docx": "docx",
        "a/inner.tar/n.txt": "text",
        "a/inner.tar/n.txt~2": "text",
    }
    assert read.notices == ("a: left out 1 part: 1 MP3 audio.",)
    assert list(Path().iterdir()) == [Path("a")]


def test_an_archive_is_searched_and_updated(write):
    index = Index.build(write({"a.zip": zipped({"src/x.py": "zebra = 1", "y.txt": "okapi"})}))
    hit = index.search("zebra")[0]
    assert (hit.id, hit.path, hit.title) == ("a.zip/src/x.py", "docs/a.zip", "x.py")
    write({"a.zip": zipped({"y.txt": "okapi", "z.txt": "a zebra"})})
    index.update()
    assert [hit.id for hit in index.search("zebra", model="bm25")] == ["a.zip/z.txt"]


@pytest.mark.parametrize(
    "data",
    [
        zipped({"a": "ant", "b": "bee", "c": "cat"}, zipfile.ZIP_STORED).replace(b"bee", b"bex"),
        tarred({"a": "ant", "bee": "x", "c": "cat"}).replace(b"bee", b"bex"),
        tarred({"a": "ant", "c": "cat", "b": "bee" * 999})[:3000],
    ],
    ids=["zip", "tar", "short tar"],
)
def test_a_damaged_member_costs_only_itself(data):
    read = content("x", data)
    assert [record.id for record in read.records] == ["x/a", "x/c"]
    assert read.notices == ("x: left out 1 part: 1 damaged.",)


def test_reasons_for_an_archive_that_gives_nothing():
    data = bytearray(zipped({"a.txt": "ant"}))
    assert content("a.jar", bytes(data)).problem == "Java archive"
    data[data.index(b"PK\1\2") + 8] |= 1
    assert content("a.zip", bytes(data)).problem == "nothing readable inside: locked"


def test_the_depth_is_limited():
    data = b"core"
    for _ in range(MAX_DEPTH):
        data = zipped({"z": data})
    assert one("z", data).text == "core"
    assert f"more than {MAX_DEPTH} files deep" in content("z", zipped({"z": data})).problem


def test_zips_of_zips_are_refused_before_any_file_in_them_is_read(monkeypatch):
    data = zipped({f"{n}.txt": "word" for n in range(40)})
    for _ in range(2):
        data = zipped({f"{n}.zip": data for n in range(40)})
    monkeypatch.setattr(archives, "inner_records", lambda *_: pytest.fail("a member was read"))
    assert content("z", data).problem == "more than 50,000 files inside (unpack it first)"


def test_a_container_is_read_again_when_any_reader_changes(monkeypatch):
    before = {name: formats.reader_version(name) for name in ("zip", "doc", "text", "html")}
    monkeypatch.setitem(formats.FORMATS, "html", formats.FORMATS["html"]._replace(version=99))
    changed = [name for name in before if formats.reader_version(name) != before[name]]
    assert changed == ["zip", "doc", "html"]


UNDER_CAPS = """
import json, pathlib, resource
from lsi_cli.config import IndexSettings
from lsi_cli.formats.extract import ReadRequest, extract
import psutil
room = psutil.Process().memory_info().vms + (300 << 20)
resource.setrlimit(resource.RLIMIT_AS, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
settings, outcomes = IndexSettings(max_file_mb=8), {}
for path in pathlib.Path("docs").iterdir():
    read = extract(ReadRequest(path, path.stat().st_size, settings, False), True)
    outcomes[path.name] = [read.problem, *read.notices]
print(json.dumps(outcomes))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_bombs_are_refused_within_caps_on_memory_and_time(write):
    block = b"a" * (2 << 20)
    bombs = {suffix: pack(block) * 1000 for suffix, pack in PACKERS.items()}  # 2 GB each
    nested = zipped({"a": block})
    for _ in range(5):
        nested = zipped(dict.fromkeys("abcdefghij", nested))
    liar = bytearray(zipped({"a": block * 8}, zipfile.ZIP_BZIP2))
    struct.pack_into("<I", liar, liar.rindex(b"PK\1\2") + 24, 10)
    entry = zipped({"a": ""})
    start, end = entry.index(b"PK\1\2"), entry.index(b"PK\5\6")
    large = {
        **bombs,
        "declared.zip": zipped(dict.fromkeys("abcde", block)),
        "nested.zip": nested,
        "packed.zip": zipped({f"{n}.bz2": bombs["bz2"] for n in range(50)}),
        "mail.eml": mail("S", "x", {"a.xz": bombs["xz"]}),
    }
    others = {
        "liar.zip": bytes(liar),
        "many.zip": entry[:start] + entry[start:end] * (MAX_MEMBERS + 1) + entry[end:],
    }
    write(large | others)
    outcomes = json.loads(subprocess.check_output([sys.executable, "-c", UNDER_CAPS]))
    too_large = "larger than 8 MB (--max-file-mb raises the limit)"
    for_programs = "larger than 8 MB (max_file_mb raises the limit)"
    assert outcomes == {
        **{name: [too_large] for name in large},
        "mail.eml": ["", f"docs/mail.eml: left out 1 part: 1 {for_programs}."],
        "liar.zip": ["nothing readable inside: damaged"],
        "many.zip": ["more than 50,000 files inside (unpack it first)"],
    }


def test_a_tar_with_a_header_for_all_its_members_is_sound():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w", pax_headers={"comment": "abc"}) as archive:
        member = tarfile.TarInfo("a.txt")
        member.size = 3
        archive.addfile(member, io.BytesIO(b"ant"))
    read = content("a.tar", data.getvalue())
    assert ([record.text for record in read.records], read.notices) == (["ant"], ())


@pytest.mark.parametrize("words", [500, 5000])
@pytest.mark.parametrize("suffix", ["gz", "xz"])
def test_a_packed_tar_that_is_cut_short_keeps_its_whole_members(suffix, words):
    rng = random.Random(0)
    texts = {f"{n}.txt": " ".join(str(rng.random()) for _ in range(words)) for n in range(3)}
    packed = PACKERS[suffix](tarred(texts))
    read = content(f"a.tar.{suffix}", packed[: len(packed) * 5 // 6])
    assert [record.text for record in read.records] == list(texts.values())[:2]
    assert "1 damaged" in read.notices[0]
    alone = PACKERS[suffix](texts["0.txt"].encode())
    assert "damaged" in content(f"a.txt.{suffix}", alone[: len(alone) // 2]).problem
