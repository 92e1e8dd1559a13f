"""A message as its reader sees it, whatever the format, and the documents that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lsi_cli.documents.records import Record, titled
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.encoded import without_base64
from lsi_cli.sources.readers.inner import OverLimitError, admit, distinct, inner_records


class Attachment(NamedTuple):
    name: str
    data: bytes
    charset: str | None = None
    is_named: bool = True  # by the sender
    is_picture: bool = False  # most are logos, so no note is made of one that is not read


@dataclass
class Letter:
    subject: str = ""
    fields: dict[str, list[str]] = field(default_factory=dict)  # from, to, cc, bcc and date
    texts: list[str] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)

    def records(self, file: SourceFile) -> Iterator[Record]:
        """The message, and then each attachment. The subject is the title."""
        subject = " ".join(self.subject.split())
        fields = {name: values for name, values in self.fields.items() if values}
        names = [attachment.name for attachment in self.attachments if attachment.is_named]
        people = [", ".join(values) for name, values in fields.items() if name != "date"]
        body = "\n".join([*map(without_base64, self.texts), *names, *people])
        fields |= {"subject": [subject]} if subject else {}
        yield titled("", subject, body)._replace(fields=fields)
        yield from distinct(self._attached(file))

    def _attached(self, file: SourceFile) -> Iterator[Record]:
        date = {"date": self.fields["date"]} if self.fields.get("date") else {}
        for name, data, charset, _, is_picture in self.attachments:
            try:
                admit(file, 1, 0)  # its bytes are the message's own
                records = inner_records(file, name, data, charset, counts=not is_picture)
            except OverLimitError as error:
                file.unpacked.left_out[error.reason] += 1
                continue
            for record in records:
                if not (is_picture and record.format == "text"):  # pixels of an unknown kind
                    yield record._replace(fields=date | (record.fields or {}))
