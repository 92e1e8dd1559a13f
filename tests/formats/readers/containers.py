"""Archives, messages and compound files, made here so that the tests need no binary fixtures."""

import io
import struct
import tarfile
import zipfile
from email.message import EmailMessage

END = 0xFFFFFFFE
FREE = 0xFFFFFFFF


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return output.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w") as archive:
        for name, data in members.items() if isinstance(members, dict) else members:
            member = tarfile.TarInfo(name)
            member.size = len(as_bytes(data))
            archive.addfile(member, io.BytesIO(as_bytes(data)))
    return output.getvalue()


def mail(subject, body, attachments=()):
    message = EmailMessage()
    message["From"] = "Sales <sales@example.org>"
    message["To"] = "desk@example.org"
    message["Subject"] = subject
    message["Date"] = "Tue, 2 Mar 2021 09:30:00 +0100"
    message.set_content(body)
    for name, data in dict(attachments).items():
        message.add_attachment(as_bytes(data), "application", "octet-stream", filename=name)
        message.set_boundary(f"end of {len(message.as_bytes())}")
    return message.as_bytes()


def compound_file(tree):
    """[MS-CFB] with small streams only. A dict is a storage, and bytes are a stream."""
    entries = []
    small = bytearray()
    small_table = []

    def chain(table, size, unit):
        start = len(table)
        count = -(-size // unit)
        table += [*range(start + 1, start + count), END][:count]
        return start if count else END

    def add(name, value):
        entries.append(entry := {"name": name, "next": FREE, "child": FREE, "start": 0, "size": 0})
        number = len(entries) - 1
        entry["kind"] = 1 if isinstance(value, dict) else 2
        if isinstance(value, dict):
            for child in [add(*item) for item in value.items()]:
                entries[child]["next"] = entry["child"]
                entry["child"] = child
        else:
            entry |= {"start": chain(small_table, len(value), 64), "size": len(value)}
            small.extend(value + bytes(-len(value) % 64))
        return number

    def packed(name, kind, next, child, start, size):
        name = (name + "\0").encode("utf-16-le")
        return struct.pack(
            "<64sHBB3I36xIQ", name, len(name), kind, 1, FREE, next, child, start, size
        )

    def numbers(values, count):
        return struct.pack(f"<{count}I", *values, *[FREE] * (count - len(values)))

    add("Root Entry", tree)
    table = [0xFFFFFFFD]
    entries[0] |= {"kind": 5, "start": chain(table, len(small), 512), "size": len(small)}
    directory = b"".join(packed(**entry) for entry in entries)
    starts = chain(table, len(directory), 512), chain(table, 512, 512)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x9I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, starts[0], 0, 4096, starts[1], 1, END, 0
    )
    parts = header + numbers([0], 109), numbers(table, 128), small, directory
    sectors = b"".join(bytes(part) + bytes(-len(part) % 512) for part in parts)
    return sectors + numbers(small_table, 128)


def properties(values, header=8):
    """The streams of a MAPI object. A tag is its property's id, and then its type."""
    fixed = (struct.pack("<IIQ", tag, 6, n) for tag, n in values.items() if isinstance(n, int))
    return {"__properties_version1.0": bytes(header) + b"".join(fixed)} | {
        f"__substg1.0_{tag:08X}": value.encode("utf-16-le") if isinstance(value, str) else value
        for tag, value in values.items()
        if not isinstance(value, int)
    }
