"""One committed version of an index, opened at a cost that does not grow with its size."""

from collections.abc import Sequence
from typing import Any

from lsi_cli.store.format.array_file import ArrayFile, Arrays
from lsi_cli.store.format.manifest import Manifest
from lsi_cli.store.format.numbering import Numbering
from lsi_cli.store.format.segment import Deletions, Segment


class Stack:
    """The segments, from the oldest up, with the space and the numberings that span them."""

    limitation = ""
    """What filters do not know of an index in an old format, as a sentence for its user."""

    def __init__(
        self,
        manifest: Manifest,
        header: dict[str, Any],
        segments: list[Segment],
        space: Arrays,
        controls: Arrays | None,
        files: list[ArrayFile],
        windows: Sequence[list[ArrayFile]] = (),
    ) -> None:
        """`files` starts with those of the segments, in their order.

        With an encoder, `windows` has the files of each segment's windows.
        """
        self.windows = windows
        self.manifest = manifest
        self.header = header
        self.files = files
        self.segments = segments
        self.space = space
        self.controls = controls
        gone = self.deletions = Deletions.join([segment.deletions for segment in segments])
        self.documents = Numbering([s.document_count for s in segments], gone.documents)
        self.columns = Numbering([s.column_count for s in segments], gone.columns)
        self.words = Numbering([s.word_count for s in segments], gone.words[:0])
