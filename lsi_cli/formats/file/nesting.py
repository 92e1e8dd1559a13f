"""The limits on files inside files, and the account of what one outermost file has used."""

from collections import Counter
from dataclasses import dataclass, field

from lsi_cli.errors import counted, reworded

MAX_DEPTH = 8
"""Files inside files. A forwarded mail with a zip of mails with attachments is four deep."""
MAX_MEMBERS = 50_000
"""Inner files at all depths: as many as would fill the default size limit at 5 KB each."""


@dataclass
class Unpacked:
    """Shared by all the files inside one archive or one message, however deep."""

    size: int = 0
    members: int = 0
    left_out: Counter[str] = field(default_factory=Counter)  # by reason
    has_counted_ahead: bool = False  # the members of the outermost archive, at all depths

    def note(self) -> str:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in self.left_out.most_common())
        return f"left out {counted(self.left_out.total(), 'part')}: {reworded(reasons)}."
