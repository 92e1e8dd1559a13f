import pytest

from tests.formats.readers.containers import compound_file, properties
from tests.formats.readers.reading import one

MESSAGE = (
    "Message-ID:\n <2@example.org>\nIn-Reply-To: <1@example.org> (Al's message)\n"
    "From: bo@example.org\nTo: al@example.org\nSubject: Kiln\n\nsold"
)
OUTLOOK = {
    0x0037001F: "Kiln",
    0x1000001F: "sold",
    0x0C1F001F: "bo@example.org",
    0x0E04001F: "al@example.org",
    0x1035001F: "<2@example.org>",
    0x1042001F: "<1@example.org>",
}
FILES = {
    "a.eml": MESSAGE,
    "cur/1614.host": MESSAGE,
    "a.emlx": f"{len(MESSAGE)}\n{MESSAGE}",
    "a.mbox": f"From bo@example.org Tue Mar  2 09:30:00 2021\n{MESSAGE}",
    "a.msg": compound_file(properties(OUTLOOK, 32)),
}


@pytest.mark.parametrize("name", FILES)
def test_ids_are_fields_and_no_text(name):
    record = one(name, FILES[name])
    assert record.fields["message-id"] == ["2@example.org"]
    assert record.fields["in-reply-to"] == ["1@example.org"]
    assert record.text == "Kiln sold\nbo@example.org\nal@example.org"


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("<1@a> <2@\n b>", ["1@a", "2@b"]),
        ("1@a", ["1@a"]),
        ("=?utf-8?q?=3C1=40a=3E?=", ["1@a"]),
        ("Your message of Tuesday", None),
        ("<>", None),
    ],
)
def test_ids_as_programs_write_them(header, expected):
    record = one("a.eml", f"Subject: S\nIn-Reply-To: {header}\n\nbody")
    assert record.fields.get("in-reply-to") == expected
