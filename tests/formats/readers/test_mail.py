import base64
import gzip
import struct
from pathlib import Path

import pytest
from compressed_rtf import compress

from lsi_cli import Index
from lsi_cli.documents.records import Layout, Position
from lsi_cli.formats.extract import read_records
from lsi_cli.formats.file.source_file import SourceFile
from tests.formats import samples
from tests.formats.readers.containers import compound_file, mail, properties, zipped
from tests.formats.readers.reading import content, documents, one, title, words

SEPARATOR = b"From sales@example.org Tue Mar  2 09:30:00 2021\n"


def parts(kind, *bodies):
    body = "".join(f"--x\n{body}\n" for body in bodies)
    return f"Subject: S\nContent-Type: multipart/{kind}; boundary=x\n\n{body}--x--\n"


def test_a_message_has_fields():
    source = (
        'From: "Desk, Front" <a@example.org>\nTo: b@, =?utf-8?q?Caf=C3=A9,_Le?= <c@example.org>\n'
        "Subject: Rooms\nDate: Tue, 2 Mar 2021 09:30 +0100 (CET)\n\nbody"
    )
    assert one("a.eml", source).fields == {
        "from": ["Desk, Front <a@example.org>"],
        "to": ["b@", "Café, Le <c@example.org>"],
        "subject": ["Rooms"],
        "date": ["2021-03-02T09:30:00+01:00"],
    }


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        (b"=?UTF-8?B?Y2Fmww==?=\n =?utf-8?b?qQ?= noir", "café noir"),
        (b"=?x-unknown?q?caf=C3=A9?=", "café"),
        (b"=?iso-2022-jp?b?GyRCRWw1fhsoQg==?=", "東京"),
        ("Привет =?utf-8?q?x?=".encode("koi8-r"), "Привет x"),
        (b"folded\nwithout an indent", "folded without an indent"),
    ],
)
def test_subjects(subject, expected):
    source = b"Subject: %s\nContent-Type: text/plain; charset=koi8-r\n\nbody" % subject
    record = one("a.eml", source)
    assert (title(record), record.text) == (expected, f"{expected} body")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            parts("alternative", "\nSee HTML", "Content-Type: text/html\n\n<p>the whole of it"),
            "the whole of it",
        ),
        (
            parts("alternative", "\nplain words", "Content-Type: text/html\n\n<img src=x>"),
            "plain words",
        ),
        (parts("signed", "\nhello", "Content-Type: application/pgp-signature\n\nabc"), "hello"),
        (
            parts("mixed", "Content-Type: text/plain; format=flowed; delsp=yes\n\nlong \nword"),
            "longword",
        ),
        (parts("mixed", "Content-Transfer-Encoding: base64 \n\naGk=\nIHlvdQ"), "hi you"),
        (parts("mixed", "Content-Transfer-Encoding: Quoted-Printable \n\nso=\nft"), "soft"),
        (
            parts(
                "mixed",
                "Content-Type: text/plain; charset=utf-16be\n"
                "Content-Transfer-Encoding: base64\n\nZ3FOrA==",
            ),
            "東京",
        ),
        ("Subject: S\nContent-Type: multipart/mixed; boundary=lost\n\nstill here", "still here"),
    ],
)
def test_bodies(source, expected):
    assert words(one("a.eml", source)) == f"S {expected}"


def test_attachments_are_documents_and_a_bad_one_costs_only_itself():
    attachments = {
        "Übersicht.pdf": samples.pdf("first", "okapi"),
        "more.zip": zipped({"in/a.md": "# Deep"}),
        "torn.pdf": b"%PDF-1.4 torn",
    }
    read = content("a.eml", mail("Offer", "hello", attachments))
    assert [(r.id, r.format, r.layout) for r in read.records] == [
        ("a.eml", "", None),
        ("a.eml/Übersicht.pdf", "pdf", Layout.PAGES),
        ("a.eml/more.zip/in/a.md", "markdown", Layout.LINES),
    ]
    assert read.records[2].fields == {"date": ["2021-03-02T09:30:00+01:00"]}
    assert read.notices == ("a.eml: left out 1 part: 1 damaged PDF.",)


def test_forwarded_messages_are_documents_even_in_base64():
    inner = mail("Inner", "okapi")
    kind = "Content-Type: message/rfc822\n"
    encoded = f"{kind}Content-Transfer-Encoding: base64\n\n{base64.encodebytes(inner).decode()}"
    read = documents("a.eml", parts("mixed", f"{kind}\n{inner.decode()}", encoded))
    assert {id: title(record) for id, record in read.items()} == {
        "a.eml": "S",
        "a.eml/message.eml": "Inner",
        "a.eml/message.eml~2": "Inner",
    }


def test_a_guess_about_a_part_is_told():
    message = b"Subject: x\n\ncr\xe8me\n"
    for name, data in {"a.eml": message, "box": SEPARATOR + message}.items():
        assert content(name, data).guessed_encoding == "cp1252"


@pytest.mark.parametrize(
    "separator",
    [SEPARATOR, b"From \n", b"From ???@??? 2 Mar 2021 9:30\n", b"From nobody\n", b"\1\1\1\1\n"],
)
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_dialects_of_mbox(separator, line_end):
    body = "ant\n\nFrom here on\nNote: none\n>From there"
    data = separator + mail("One", body) + separator + mail("Two", "bee")
    first, second = content("box", data.replace(b"\n", line_end)).records
    assert "ant\n\nFrom here on\nNote: none\nFrom there" in first.text
    assert (second.id, title(second), second.line) == ("box#2", "Two", 15)


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize(
    ("error", "subjects"),
    [(0, "Outer Last Outer"), (-9, "Outer Quoted Last Outer Quoted")]
    + [(more, "Outer Quoted Last Outer Quoted") for more in (9, 10**6, 10**11)],
)
def test_content_length_holds_where_it_fits(error, subjects, line_end):
    body = (b"See:\n" + SEPARATOR + mail("Quoted", "ant")).replace(b"\n", line_end)
    head = SEPARATOR + b"Subject: Outer\nContent-Length: %d\n\n" % (len(body) + error)
    outer = head.replace(b"\n", line_end) + body + line_end
    records = content("box", outer + SEPARATOR + mail("Last", "bee") + outer).records
    assert " ".join(map(title, records)) == subjects
    assert ("ant" in words(records[0]).split()) == (error == 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_mailbox_that_an_editor_saved(encoding):
    text = (SEPARATOR.decode() + "Subject: Café\n\nnot From here\n") * 2
    records = content("box", text.encode(encoding)).records
    assert [words(record) for record in records] == ["Café not From here"] * 2


def test_a_mailbox_may_pass_the_size_limit_and_a_message_may_not():
    bodies = ["word\n" * 120_000, "word\n" * 250_000, "word\n" * 120_000]
    data = b"".join(SEPARATOR + mail("S", body) for body in bodies)
    read = content("box.gz", gzip.compress(data, 1), max_file_mb=1)
    assert [record.id for record in read.records] == ["box.gz#1", "box.gz#3"]
    assert "1 larger than 1 MB" in read.notices[0]


def test_only_ids_that_count_are_positions():
    message = mail("S", "x", {"n.txt": "y"})
    file = SourceFile(Path("z"), content=zipped({"box": SEPARATOR + message, "m.eml": message}))
    assert {r.id_in("z"): isinstance(r.id, Position) for r in read_records(file, "zip")} == {
        "z/box#1": True,
        "z/box#1/n.txt": True,
        "z/m.eml": False,
        "z/m.eml/n.txt": False,
    }


def test_a_maildir_has_dotted_folders_and_files_of_its_server(write):
    short = "From: a@example.org\nSubject: Short\n\nzebra"
    names = "cur/1.host:2,S new/2.host .Lists.work/cur/3.host .cache/4 dovecot-uidlist"
    hits = Index.build(write(dict.fromkeys(names.split(), short))).search("zebra")
    assert {hit.id: hit.title for hit in hits} == dict.fromkeys(names.split()[:3], "Short")


def test_apple_mail():
    message = mail("S", "body")
    data = b"%-10d\n%s<?xml version='1.0'?><plist><key>flags</key></plist>" % (1, message)
    assert one("1.emlx", data).text == one("1.eml", message).text


def test_outlook_with_a_code_page_attachments_and_a_message_inside():
    inner = properties({0x0037001F: "Inner", 0x10090102: compress(rb"{\rtf1 okapi}")}, 24)
    message = {
        0x0037001E: "Привет".encode("cp1251"),
        0x3FFD0003: 1251,
        0x10130102: b"<p>zebra</p>",
        0x0C1A001F: "Sales",
        0x0C1F001F: "/O=EXCHANGE/CN=SALES",
        0x00390040: 132_591_474_000_000_000,
    }
    children = {
        "__recip_version1.0_#00000000": properties({0x3003001F: "b@example.org", 0x0C150003: 2}),
        "__attach_version1.0_#00000000": properties({0x3707001F: "n.txt", 0x37010102: b"gnu"}),
        "__attach_version1.0_#00000001": properties({0x3001001F: "Old", 0x3701000D: inner}),
    }
    read = documents("a.msg", compound_file(properties(message, 32) | children))
    assert {id: words(record) for id, record in read.items()} == {
        "a.msg": "Привет zebra n txt Sales b example org",
        "a.msg/n.txt": "gnu",
        "a.msg/Old.msg": "Inner okapi",
    }
    assert read["a.msg"].fields == {
        "from": ["Sales"],
        "cc": ["b@example.org"],
        "date": ["2021-03-02T08:30:00+00:00"],
        "subject": ["Привет"],
    }


def test_a_recipient_to_whom_it_was_sent_again_keeps_its_kind():
    kinds = {"a": 0x1000_0001, "b": 0x8000_0002, "c": 0x9000_0003}
    recipients = {
        f"__recip_version1.0_#{n:08}": properties({0x3001001F: name, 0x0C150003: kind})
        for n, (name, kind) in enumerate(kinds.items())
    }
    fields = one("a.msg", compound_file(properties({0x0037001F: "S"}, 32) | recipients)).fields
    assert (fields["to"], fields["cc"], fields["bcc"]) == (["a"], ["b"], ["c"])


def test_a_contact_gives_its_card():
    card = {0x001A001F: "IPM.Contact", 0x0037001F: "Front Desk", 0x3001001F: "Front Desk"}
    card |= {0x3A16001F: "Slipway Ltd", 0x3A1C001F: "555 0100", 0x8001001F: "desk@example.org"}
    card |= {0x8000001F: "bookkeeping"}
    names = {
        0x00020102: bytes.fromhex("0420060000000000c000000000000046"),
        0x00030102: struct.pack("<IHHIHH", 0x8082, 6, 0, 0x8083, 6, 1),
    }
    data = compound_file(properties(card, 32) | {"__nameid_version1.0": properties(names)})
    assert words(one("a.msg", data)) == "Front Desk Slipway Ltd 555 0100 desk example org"


def test_a_message_that_outlook_saved(root):
    path = root.parent / "shared/cases/real/outlook.msg"
    if not path.is_file():
        pytest.skip("the files of real programs are not in ../shared/cases/real")
    record = one("saved", path.read_bytes())
    assert title(record) == "Test Email Message"
    assert "@" in record.fields["from"][0] and "@" in record.fields["to"][0]


def test_an_outlook_file_that_has_lost_its_streams_is_damaged():
    assert content("a.msg", compound_file(properties({0x001A001F: "x"}))).problem == "damaged MSG"


def test_a_text_file_named_msg_is_text():
    assert content("de.msg", "set day Montag").format == "text"


def test_the_attachments_of_a_signed_outlook_message():
    signed = (
        b'MIME-Version: 1.0\nContent-Type: multipart/signed; boundary="cut"\n\n--cut\n'
        b'Content-Disposition: attachment; filename="terms.txt"\n'
        b"Content-Transfer-Encoding: base64\n\nd2FscnVz\n--cut--\n"
    )
    attached = properties({0x370E001F: "multipart/signed", 0x37010102: signed})
    message = properties({0x0037001F: "Terms"}, 32) | {"__attach_version1.0_#00000000": attached}
    read = documents("a.msg", compound_file(message))
    assert read["a.msg/signed.eml/terms.txt"].text == "walrus"
