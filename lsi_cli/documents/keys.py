"""The strings that find a document outside the matrix. store/fields.py declares their fields.

A function that lists keys gives each with a number, which is 1 unless its docstring says more.
"""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from lsi_cli.documents.names import is_code, suffix_of, unpacked_name
from lsi_cli.documents.side_files import live_path
from lsi_cli.text.characters import normalize, unaccented
from lsi_cli.text.words import closed_up, name_key, split_words

SEPARATOR = "\x1f"
"""Between the two halves of a key, such as a property's name and its value."""
LIST_PROPERTIES = ("tags", "keywords", "categories")  # people write these with commas alone, too
AUTHOR_PROPERTIES = ("author", "authors", "creator")
OCR = "ocr"
"""The field of a document some of whose text was read from a scan or a picture."""
MAIL_FORMATS = ("email", "emlx", "mbox", "msg")

Keys = Iterable[tuple[str, int]]

_TYPES = {"markdown": "md", "email": "eml", "notebook": "ipynb", "json-array": "json"}
_BY_EXTENSION = (
    *("", "text", "xml", "json", "image", "subtitles", "latex", "bibtex"),
    *("lines", "converted"),
)
_PERSON = r'"?(.*?)"?\s*<([^<>]+@[^<>]+)>|(\S+@\S+) \((.*)\)'


class Described(NamedTuple):
    """What is known of a document. The functions below make its keys from this."""

    path: str  # its id; empty for a record, or for a document without a file
    format: str
    properties: dict[str, list[str]]  # the `fields` of a hit: from, tags, date and so on
    links: list[str]
    text: bytes


class NameMatch(IntEnum):
    """How much of a document's path a typed name spells out. A greater value is a better match."""

    WITHOUT_NUMBERS = 1
    WITHOUT_EXTENSION = 2
    IN_FULL = 3
    WITH_FOLDERS = 4


def type_of(name: str, format: str) -> str:
    """A document's type as people say it, such as "pdf", "md" or "py".

    That is its format's usual extension, or for generic formats the extension of `name`.
    """
    if format not in _BY_EXTENSION:
        return _TYPES.get(format, format)
    extension = suffix_of(name.rpartition("/")[2])[1:]
    return extension if extension.isalnum() and not extension.isdigit() else "txt"


def types(document: Described) -> Keys:
    """Every word that `--type` knows it by."""
    name = document.path.rpartition("/")[2]
    format = document.format
    words = {type_of(name, format), format, suffix_of(name)[1:]}
    words |= {"mail", "email"} if format in MAIL_FORMATS else {"code"} if is_code(name) else set()
    return ((word, 1) for word in words if word.isalnum())


def name_words(document: Described) -> Keys:
    """The words of the file's name. Each one's number is the name's length in words.

    The extension is a key too, but does not count towards that length.
    """
    name = unpacked_name(document.path.rpartition("/")[2])
    size = max(1, len(re.findall(r"[^\W_]+", _without_extension(name))))
    return ((word, size) for word in words_of_name(name))


def folder_words(document: Described) -> Keys:
    """The words of the folders in the document's path."""
    return ((word, 1) for word in words_of_name(document.path.rpartition("/")[0]))


def whole_names(document: Described) -> Keys:
    """Each way to type the document's whole name or an alias, with its NameMatch as number.

    Keys are in the form that `name_key` gives.
    """
    folder, _, packed_name = document.path.rpartition("/")
    name = unpacked_name(packed_name)
    bare = _without_extension(name)
    wholes = [(re.sub(r"\d", "", bare), NameMatch.WITHOUT_NUMBERS)]
    for start in ("", folder.rpartition("/")[2], folder) if folder else ("",):
        wholes += [(start + bare, NameMatch.WITHOUT_EXTENSION), (start + name, NameMatch.IN_FULL)]
    wholes.append((packed_name, NameMatch.IN_FULL))
    if folder:
        wholes += [(document.path, NameMatch.WITH_FOLDERS), (folder + name, NameMatch.WITH_FOLDERS)]
    aliases = values_of(document.properties, ("alias", "aliases"))
    wholes += [(alias, NameMatch.WITHOUT_EXTENSION) for alias in aliases]
    return ((name_key(text), match) for text, match in wholes)


def property_values(document: Described) -> Keys:
    """Keys of the form name + SEPARATOR + value.

    There is one for each whole value, for each item of a list such as "a, b", and for both the name
    and the address in "Name <address>".
    """
    for name, values in document.properties.items():
        start = folded(name) + SEPARATOR
        for value in values:
            yield start + folded(value), 1
            person = re.fullmatch(_PERSON, value) if "@" in value else None
            items = value.split(",") if name.lower() in LIST_PROPERTIES else []
            for part in filter(None, person.groups() if person else items):
                yield start + folded(part), 1


def author_words(document: Described) -> Keys:
    """The words of the document's authors."""
    authors = values_of(document.properties, AUTHOR_PROPERTIES)
    return ((closed_up(word), 1) for author in authors for word in split_words(author))


def live_file(document: Described) -> Keys:
    """For a copy that a sync conflict has left, the id of the original file."""
    return [(live, 1)] if (live := live_path(document.path)) else ()


def link_targets(document: Described) -> Keys:
    """The URLs and paths that the document links to."""
    return ((link_key(link), 1) for link in document.links)


def definitions(document: Described) -> Keys:
    """The names that a file of source code defines."""
    # Imported here, to save a query start-up time.
    from lsi_cli.documents.definitions import defined_names, may_define

    if not may_define(document.path):
        return ()
    names = defined_names(document.path, document.text.decode("utf-8", "replace"))
    return ((identifier_key(name), 1) for name in names)


@lru_cache(maxsize=1024)  # files come folder by folder
def words_of_name(name: str) -> frozenset[str]:
    """Split as any text is, and also where letters meet digits: day1, 2024report."""
    apart = re.sub(r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])|\.", " ", name)
    return frozenset(closed_up(word) for text in {name, apart} for word in split_words(text))


def values_of(properties: dict[str, list[str]], names: tuple[str, ...]) -> Iterator[str]:
    """The values of the properties that have one of these names, in any case."""
    return (value for name in properties if name.lower() in names for value in properties[name])


def folded(value: str) -> str:
    """A property's name or value without case, accents, extra spaces and a leading "#"."""
    return unaccented(" ".join(value.casefold().replace("\0", " ").split())).removeprefix("#")


def identifier_key(identifier: str) -> str:
    """Equal for readFile, read_file and READ-FILE."""
    return unaccented(closed_up(normalize(identifier)))


def link_key(target: str) -> str:
    """A URL or a path in lower case, without escapes, its scheme, "www." and a final slash."""
    if "%" in target:
        from urllib.parse import unquote  # here, to save start-up time

        target = unquote(target)
    return re.sub(r"^(?:[a-z][a-z0-9+.-]*://|mailto:)?(?:www\.)?", "", folded(target)).rstrip("/")


def _without_extension(name: str) -> str:
    return name[: len(name) - len(suffix_of(name))]
