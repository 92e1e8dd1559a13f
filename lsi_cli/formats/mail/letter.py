"""A message as its reader sees it, whatever the format, and the documents that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lsi_cli.documents.quotes import INLINE_REPLY, is_reply, people_lines
from lsi_cli.documents.records import Record, titled
from lsi_cli.formats.archives.inner import OverLimitError, admit, distinct, inner_records
from lsi_cli.formats.content.encoded import without_base64
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.markup.html import html_mail


class Attachment(NamedTuple):
    name: str
    data: bytes
    charset: str | None = None
    is_named: bool = True  # by the sender
    is_picture: bool = False  # most are logos, so no note is made of one that is not read


@dataclass
class Letter:
    subject: str = ""
    fields: dict[str, list[str]] = field(default_factory=dict)  # people, date and ids
    texts: list[str] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    inline_replies: set[str] = field(default_factory=set)  # texts of HTML that go on after a quote
    html_sources: dict[str, str] = field(default_factory=dict)  # by their texts

    def html_text(self, source: str) -> str:
        """The text of an HTML body. Its links are kept even if the plain body is the one read."""
        page = html_mail(source)
        self.links += page.links
        self.html_sources[page.text] = source
        if page.has_text_after_quote:
            self.inline_replies.add(page.text)
        return page.text

    def records(self, file: SourceFile) -> Iterator[Record]:
        """The message, and then each attachment. The subject is the title."""
        subject = " ".join(self.subject.split())
        fields = {name: values for name, values in self.fields.items() if values}
        names = [attachment.name for attachment in self.attachments if attachment.is_named]
        body = "\n".join([*map(without_base64, self.texts), *names, *people_lines(fields)])
        fields |= {"subject": [subject]} if subject else {}
        if is_reply(fields) and self.inline_replies.intersection(self.texts):
            fields[INLINE_REPLY] = ["true"]
        yield with_links(titled("", subject, body)._replace(fields=fields), self.links)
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
