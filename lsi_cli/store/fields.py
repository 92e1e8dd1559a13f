"""Every field, and every number that is kept for each document, declared once.

A field is an inverted index beside the matrix: sorted keys, each with the documents that have it.
The writer, the merger, the reader and the checker follow from these tables. A row that an index
lacks reads as empty, and the next write fills it in, so a new row needs no new format.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from lsi_cli.documents import keys
from lsi_cli.documents.dates import NO_DATE, stated_date
from lsi_cli.documents.keys import Described, Keys
from lsi_cli.text.symbols import dotted_acronyms_in, emoji_in


class Field(NamedTuple):
    """An inverted index beside the matrix.

    Its keys come from `of_document` or from `in_text`. If it has neither function, they are found
    while the tokens are counted, and reach the writer as CountedKeys.
    """

    name: str
    code: str  # one character, which its keys start with on disk; never to be changed or reused
    of_document: Callable[[Described], Keys] | None = None
    in_text: Callable[[bytes], Iterable[tuple[int, str]]] | None = None  # offsets, and keys
    form: Literal["as given", "unaccented", "stem"] = "as given"  # in which a key is stored


class DocumentArray(NamedTuple):
    """A number that is stored for every document, such as its date."""

    name: str  # in the schema
    of_document: Callable[[Described], int]
    default: int  # also for a record with only an id and a text, which skips `of_document`


def _acronym_keys(text: bytes) -> Iterable[tuple[int, str]]:
    """A key for each acronym with stops: "usa", SEPARATOR, "u.s.a". A typed "usa" finds it."""
    found = dotted_acronyms_in(text)
    return ((at, dotted.replace(".", "") + keys.SEPARATOR + dotted) for at, dotted in found)


NAME_WORD = Field("name word", "N", keys.name_words, form="unaccented")
NAME_STEM = Field("name stem", "n", keys.name_words, form="stem")
FOLDER_WORD = Field("folder word", "F", keys.folder_words, form="unaccented")
FOLDER_STEM = Field("folder stem", "f", keys.folder_words, form="stem")
WHOLE_NAME = Field("whole name", "=", keys.whole_names)
TYPE = Field("type", "T", keys.types)
PROPERTY = Field("property", "V", keys.property_values)
AUTHOR = Field("author", "A", keys.author_words, form="unaccented")
LINK = Field("link", "H", keys.link_targets)
DEFINITION = Field("definition", "D", keys.definitions)
COPY_OF = Field("conflict copy of", "c", keys.live_file)
EMOJI = Field("emoji", "E", in_text=emoji_in)
ACRONYM = Field("acronym", ".", in_text=_acronym_keys)
LANGUAGE = Field("language", "L")  # unless it is the index's main one
# The matrix has no rows for stop words, but people search for IT, WHO and the words of a title.
CAPITAL_STOP_WORD = Field("stop word in capitals", "C")
TITLE_STOP_WORD = Field("stop word in the title", "t")

FIELDS = [value for value in list(globals().values()) if isinstance(value, Field)]  # all above

STATED_DATE = DocumentArray("documents.dates", lambda d: stated_date(d.properties), NO_DATE)

DOCUMENT_ARRAYS = [STATED_DATE]
