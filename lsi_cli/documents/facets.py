"""What a document can be found by outside the matrix: its name, type, fields and definitions.

A facet is a string whose first character says which of those it is.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from lsi_cli.documents.names import is_code, suffix_of, unpacked_name
from lsi_cli.text.characters import normalize, unaccented
from lsi_cli.text.words import closed_up, name_key, split_words

NAME_WORD, NAME_STEM, FOLDER_WORD, FOLDER_STEM = "N", "n", "F", "f"
WHOLE_NAME, TYPE, FIELD, LANGUAGE, DEFINITION, CAPITALS = "=", "T", "V", "L", "D", "C"
IN_TITLE = "t"  # like CAPITALS, it is for stop words, which the matrix lacks
FIELD_END = "\x1f"  # between a field's name and its value

# How nearly a WHOLE_NAME is the document's name.
WITHOUT_NUMBERS, WITHOUT_EXTENSION, IN_FULL, WITH_FOLDERS = 1, 2, 3, 4

Facet = tuple[str, int]
"""With a number: for a word of the name how many the name has, for a whole name its nearness."""

_TYPES = {"markdown": "md", "email": "eml", "notebook": "ipynb", "json-array": "json"}
_BY_EXTENSION = ("", "text", "xml", "json", "image", "subtitles", "latex", "bibtex", "lines")
_PERSON = r'"?(.*?)"?\s*<([^<>]+@[^<>]+)>|(\S+@\S+) \((.*)\)'
_LISTS = ("tags", "keywords", "categories")  # people write these with commas alone, too
_MAIL = ("email", "emlx", "mbox", "msg")


def type_of(name: str, format: str) -> str:
    """As people call it: the usual extension of its format, or else its own."""
    if format not in _BY_EXTENSION:
        return _TYPES.get(format, format)
    extension = suffix_of(name.rpartition("/")[2])[1:]
    return extension if extension.isalnum() and not extension.isdigit() else "txt"


def type_facets(name: str, format: str) -> set[str]:
    """Every word that `--type` knows it by."""
    base = name.rpartition("/")[2]
    words = {type_of(name, format), format, suffix_of(base)[1:]}
    words |= {"mail", "email"} if format in _MAIL else {"code"} if is_code(base) else set()
    return {TYPE + word for word in words if word.isalnum()}


def name_facets(path: str) -> Iterator[Facet]:
    folder, _, name = path.rpartition("/")
    name = unpacked_name(name)
    bare = name[: len(name) - len(suffix_of(name))]
    size = max(1, len(re.findall(r"[^\W_]+", bare)))
    yield from ((NAME_WORD + word, size) for word in words_of_name(name))
    yield from ((FOLDER_WORD + word, 1) for word in _words_of_folder(folder))
    wholes = [(re.sub(r"\d", "", bare), WITHOUT_NUMBERS)]
    for start in ("", folder.rpartition("/")[2], folder):
        wholes += [(start + bare, WITHOUT_EXTENSION), (start + name, IN_FULL)]
    wholes += [(path.rpartition("/")[2], IN_FULL)]
    wholes += [(path, WITH_FOLDERS), (folder + name, WITH_FOLDERS)] if folder else []
    yield from (
        (WHOLE_NAME + key, nearness) for text, nearness in wholes if (key := name_key(text))
    )


def words_of_name(name: str) -> set[str]:
    """Split as any text is, and also where letters meet digits: day1, 2024report."""
    apart = re.sub(r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])|\.", " ", name)
    return {closed_up(word) for text in {name, apart} for word in split_words(text)}


_words_of_folder = lru_cache(maxsize=1024)(words_of_name)  # files come folder by folder


def field_facets(fields: dict[str, list[str]]) -> Iterator[Facet]:
    for name, values in fields.items():
        start = FIELD + folded(name) + FIELD_END
        for value in values:
            yield start + folded(value), 1
            person = re.fullmatch(_PERSON, value) if "@" in value else None
            parts = value.split(",") if name.lower() in _LISTS else []
            yield from ((start + folded(p), 1) for p in (person.groups() if person else parts) if p)
            if name.lower() in ("alias", "aliases") and (key := name_key(value)):
                yield WHOLE_NAME + key, WITHOUT_EXTENSION


def folded(value: str) -> str:
    """A field's name or value, as it is compared: whatever its case, accents and spacing."""
    return unaccented(" ".join(value.casefold().replace("\0", " ").split())).removeprefix("#")


def identifier_key(identifier: str) -> str:
    return unaccented(closed_up(normalize(identifier)))
