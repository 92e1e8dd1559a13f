"""The limits on reading a file and those inside it, and the account of what it has used."""

from collections import Counter
from dataclasses import dataclass, field

from lsi_cli.errors import counted, reworded

MAX_DEPTH = 8
"""Files inside files. A forwarded mail with a zip of mails with attachments is four deep."""
MAX_MEMBERS = 50_000
"""Inner files at all depths: as many as would fill the default size limit at 5 KB each."""
SECONDS = 30
SECONDS_PER_MB = 10
"""How long a worker may take over one file. Tesseract and converters are each given more."""


def time_limit(size: int) -> float:
    """In seconds, for a file of so many bytes."""
    return SECONDS + SECONDS_PER_MB * size / 2**20


@dataclass
class Unpacked:
    """What has been unpacked so far from one archive or message, at all depths."""

    size: int = 0
    members: int = 0
    left_out: Counter[str] = field(default_factory=Counter)  # by reason
    has_counted_ahead: bool = False  # the members of the outermost archive, at all depths

    def note(self) -> str:
        counts = self.left_out.most_common()
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in counts).replace("\n", ": ")
        return f"left out {counted(self.left_out.total(), 'part')}: {reworded(reasons)}."
