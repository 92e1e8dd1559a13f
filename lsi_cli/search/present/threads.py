"""The messages of one mail thread."""

import re

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.documents.keys import SEPARATOR, folded
from lsi_cli.store.fields import PROPERTY
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import StoredDocument

MOST_MESSAGES = 500  # in a thread; each costs a look at its fields
ID_FIELDS = ("message-id", "in-reply-to", "references")

_PREFIXES = r"^(?:\[[^\]]*\] ?|\w{1,8}(?:\[\d+\])? ?[:：] ?)*"  # [list] Re: Fwd: AW:


def thread_of(reader: IndexReader, document: StoredDocument) -> Ints:
    """The messages that are joined to it by ids, itself among them. Empty if it has none.

    People answer an old message to start on something new, so another subject is another thread.
    """
    fields = document.facts().fields
    subject = _subject(fields)
    ids = _ids(fields)
    thread: list[int] = []
    seen_documents: set[int] = set()
    seen_ids = set(ids)
    while ids and len(thread) < MOST_MESSAGES:
        keys = (name + SEPARATOR + id for id in ids for name in ID_FIELDS)
        others = set(reader.fields.having(PROPERTY, keys).tolist()) - seen_documents
        seen_documents |= others
        ids = set()
        for other in sorted(others)[:MOST_MESSAGES]:
            fields = reader.documents.one(other).facts().fields
            if _subject(fields) == subject:
                thread.append(other)
                ids |= _ids(fields) - seen_ids
        seen_ids |= ids
    return np.array(thread, np.int64)


def _ids(fields: dict[str, list[str]]) -> set[str]:
    if "from" not in fields:  # a note may have `references` too
        return set()
    return {folded(id) for name in ID_FIELDS for id in fields.get(name, ())}


def _subject(fields: dict[str, list[str]]) -> str:
    return folded(re.sub(_PREFIXES, "", "".join(fields.get("subject", ()))))
