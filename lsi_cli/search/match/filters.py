"""The documents that a filter lets through, whether it is an option or typed in the query."""

import posixpath
import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from functools import partial, reduce
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.config import QuerySettings
from lsi_cli.documents.dates import NO_DATE, period, seconds
from lsi_cli.documents.files import NO_FILE, Source, absolute, shown_path
from lsi_cli.documents.keys import SEPARATOR, folded
from lsi_cli.errors import SettingError, advice
from lsi_cli.progress import notice
from lsi_cli.search.query.derive.field_values import tagged
from lsi_cli.search.query.phrases import holds_phrase
from lsi_cli.search.query.syntax import TEXT_FIELDS, Node
from lsi_cli.store.fields import PROPERTY, TYPE
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import shared_start

AGE_DAYS = {"h": 1 / 24, "d": 1, "w": 7, "m": 30.44, "y": 365.25}
_TYPE_SYNONYMS = {"htm": "html", "tiff": "tif", "jpeg": "jpg", "yml": "yaml", "tex": "latex"}
_TYPE_GROUPS = {  # for files without text, which are known only by their extensions
    "image": "jpg jpeg png gif webp heic heif avif tif tiff bmp dng",
    "audio": "mp3 m4a aac flac wav ogg opus wma aiff",
    "video": "mp4 m4v mov avi mkv webm wmv mpg mpeg",
}


def under_paths(reader: IndexReader, *patterns: str, ignores_case: bool = False) -> Mask:
    """The documents whose file matches any pattern.

    A pattern is a glob for the file's name within its source, for its whole path, or for its path
    from the current folder. Or it is a place on the disk, such as `sub/` or `~/notes`. A document
    without a file is matched by its id.
    """
    from lsi_cli.documents.globs import Globs  # here, to save the start-up time of other queries

    fold = str.casefold if ignores_case else str
    sources = reader.metadata.sources
    named = [
        fold(glob) for p in patterns if p.strip("./") for glob in _readings(p, sources.values())
    ]
    as_spelt = [pattern.replace("[", "\\[") for pattern in named if "\\" not in pattern]
    globs = Globs(tuple(dict.fromkeys([*named, *as_spelt])))  # "notes [old]" may be a name
    files = reader.documents.files_of(np.arange(len(reader.documents)))
    roots = {n: {shown_path(source.path), str(source.path)} for n, source in sources.items()}
    places = (absolute(pattern) for pattern in patterns if pattern and "\0" not in pattern)
    files_at_places = {file for place in places for file in reader.files.at(place)}
    by_file = [
        (source, name) in files_at_places
        or globs.match(fold(name))
        or any(globs.match(fold(f"{root}/{name}".rstrip("/"))) for root in roots[source])
        for source, name in files.files
    ]
    # The last entry is for NO_FILE, which is -1.
    mask: Mask = np.array([*by_file, False])[files.places]
    without_file = np.flatnonzero(files.places == NO_FILE)
    mask[without_file] = [globs.match(fold(id)) for id in reader.documents.ids(without_file)]
    return mask


def _readings(pattern: str, sources: Iterable[Source]) -> list[str]:
    """The globs that a pattern may mean: `cakes/*` from a source's top, or from the current folder.

    Inside a source, `./*.md` means only the second.
    """
    sign = "!" * pattern.startswith("!")
    glob = pattern.removeprefix(sign)
    if "/" not in glob.strip("/") or glob.startswith("/"):  # it does not depend on the folder
        return [pattern]
    here = Path.cwd()
    literally_here = re.sub(r"[\\*?[]", r"\\\g<0>", here.as_posix())
    from_here = sign + posixpath.normpath(f"{literally_here}/{glob}")
    is_inside = any(source.name_of(here) for source in sources)
    return [from_here] if is_inside and glob.startswith("./") else [pattern, from_here]


def of_types(reader: IndexReader, *lists: str) -> Mask:
    """The documents of any of these types. Each of `lists` is as typed: "pdf" or "pdf,*.docx"."""
    types = [name.strip().lower().lstrip("*.") for names in lists for name in names.split(",")]
    for synonyms in _TYPE_SYNONYMS.items():
        if any(name in types for name in synonyms):
            types += synonyms
    types += [name for group in types for name in _TYPE_GROUPS.get(group, "").split()]
    return _mask(reader, reader.fields.having(TYPE, types))


def since(reader: IndexReader, date: str) -> Mask:
    """The documents dated from the start of a year, month or day, or from an age such as 30d."""
    return reader.fields.dates >= _period(date)[0]


def until(reader: IndexReader, date: str) -> Mask:
    """The documents dated up to the end of a year, month or day, or up to an age such as 30d."""
    dates = reader.fields.dates
    mask: Mask = (dates < _period(date)[1]) & (dates != NO_DATE)
    return mask


def with_tag(reader: IndexReader, tag: str) -> Mask:
    return _mask(reader, tagged(reader, tag))


FILTERS: dict[str, Callable[[IndexReader, str], Mask]] = {
    "type": of_types,
    "ext": of_types,
    "path": partial(under_paths, ignores_case=True),  # as the rest of a query does
    "tag": with_tag,
    "since": since,
    "until": until,
}
"""What `name:value` in a query can be, besides a property. Each gives a mask of the documents."""


def is_filter(reader: IndexReader, name: str) -> bool:
    """Whether `name:value` is a filter in this index, and not prose."""
    return name in FILTERS or reader.fields.has_property(folded(name))


def by_typed_filter(reader: IndexReader, name: str, value: Node) -> Mask:
    """The documents that `name:value` lets through.

    It is a row of FILTERS, a property, or both: a note's front matter may say `type: recipe`.
    """
    mask = with_property_words(reader, name, value)
    if name in FILTERS:
        is_in_a_sentence = value.kind == "word" and re.search(r"\w[.,;]$", value.text)
        mask |= FILTERS[name](reader, value.text[:-1] if is_in_a_sentence else value.text)
    return mask


def by_settings(reader: IndexReader, settings: QuerySettings) -> Mask | None:
    """The columns that the options let through. None if there is no such option."""
    masks = [_where(reader, condition) for condition in settings.where]
    masks += [of_types(reader, *settings.type)] if settings.type else []
    if settings.type and not masks[-1].any():
        notice(why_nothing(reader, "type", " or ".join(settings.type)))
    masks += [since(reader, settings.since)] if settings.since else []
    masks += [until(reader, settings.until)] if settings.until else []
    if masks:
        tell_of_limits(reader)
    masks += [under_paths(reader, *settings.paths)] if settings.paths else []
    if settings.paths and not masks[-1].any():
        notice(why_nothing(reader, "path", ", ".join(settings.paths)))
    return reader.documents.by_column(reduce(np.logical_and, masks)) if masks else None


def why_nothing(reader: IndexReader, name: str, value: str) -> str:
    """A note on a filter that lets no document through."""
    if FILTERS.get(name) is of_types:
        known = ", ".join(reader.fields.frequencies(TYPE, reader.fields.keys(TYPE)))
        return f"no document has the type {value}. The index has: {known or 'none'}."
    if name == "path":
        return f"no indexed file matches the path {value}."
    typed = f'"{value}"' if " " in value else value
    return f"no document matches {name}:{typed}."


def with_property_words(reader: IndexReader, name: str, value: Node) -> Mask:
    """The documents whose property `name` has the typed `value`.

    One word is matched by its stem, and several as a phrase. A whole value counts too, as with
    `--where`.
    """
    analyzer = reader.analyzer
    start = folded(name) + SEPARATOR
    keys = _whole_values(reader, folded(name), folded(value.text))
    words = list(map(unaccented, analyzer.simple_words(value.text.lower())))
    (stem,) = analyzer.terms(words) if value.kind == "word" and len(words) == 1 else [""]
    # Only the values that contain this piece need to be split into words.
    piece = stem[: shared_start(stem, words[0])] if stem else max(words, key=len, default="")

    def has_words(text: str) -> bool:
        found = analyzer.simple_words(text)
        if value.kind == "wildcard" and len(words) == 1:
            pattern = "*" * value.text.startswith("*") + words[0] + "*" * value.text.endswith("*")
            return any(fnmatchcase(word, pattern) for word in found)
        return holds_phrase(found, words, value.slop) or bool(
            stem and stem in analyzer.terms(found)
        )

    candidates = reader.fields.keys(PROPERTY, start, containing=piece) if words else []
    keys += [key for key in candidates if has_words(key.removeprefix(start))]
    return _mask(reader, reader.fields.having(PROPERTY, keys))


def _where(reader: IndexReader, condition: str) -> Mask:
    """The documents that meet one `--where KEY=VALUE`, or `--where KEY:WORDS` as in a query."""
    name, colon, value = map(str.strip, condition.partition(":"))
    if colon and is_filter(reader, name := folded(name)):
        mask = by_typed_filter(reader, name, Node("wildcard" if "*" in value else "word", value))
        if not mask.any():
            notice(why_nothing(reader, name, value))
        return mask
    name, sign, value = map(folded, condition.partition("=" if "=" in condition else ":"))
    if not sign or not name:
        raise SettingError(f"write a condition as KEY=VALUE, not '{condition}'.")
    if sign == ":" and name in TEXT_FIELDS:
        raise SettingError(f"{name}: searches for words, so it goes in the query itself.")
    if reader.fields.has_property(name):
        return _mask(reader, reader.fields.having(PROPERTY, _whole_values(reader, name, value)))
    if name == "type":
        return of_types(reader, value)
    if not (known := reader.fields.property_names()):
        raise SettingError(f"unknown field '{name}': no document here has fields.")
    near = hint if (hint := advice(name, known)).startswith("Did") else ""
    raise SettingError(f"unknown field '{name}'. The fields are {', '.join(known)}. {near}".strip())


def _whole_values(reader: IndexReader, name: str, value: str) -> list[str]:
    """The keys in the PROPERTY field for `name` with this whole value. * and ? are wildcards."""
    start = name + SEPARATOR
    if name == "date":  # a day stands for all its times
        return reader.fields.keys(PROPERTY, start + value)
    if not re.search(r"[*?]", value):
        return [start + value]
    pattern = value.replace("[", "[[]")
    keys = reader.fields.keys(PROPERTY, start)
    return [start + value, *(key for key in keys if fnmatchcase(key[len(start) :], pattern))]


def _period(text: str) -> tuple[int, int]:
    """The first second of a date or an age, and the first second after it."""
    if age := re.fullmatch(r"(\d{1,3}|\d{1,5}(?=[hdw])) ?([hdwmy])", text.strip().lower()):
        moment = seconds(datetime.now() - timedelta(days=int(age[1]) * AGE_DAYS[age[2]]))
        return moment, moment + 1
    if not (found := period(text)):
        raise SettingError(
            f"'{text}' is not a date. Write 2024, 2024-03 or 2024-03-31, "
            "or an age: 12h, 30d, 2w, 6m, 1y."
        )
    return found


def tell_of_limits(reader: IndexReader) -> None:
    """Warn that an index of format 1 has less to filter by."""
    if reader.limitation:
        notice(reader.limitation)


def _mask(reader: IndexReader, documents: Ints) -> Mask:
    mask = np.zeros(len(reader.documents), bool)
    mask[documents] = True
    return mask
