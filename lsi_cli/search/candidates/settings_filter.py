"""The documents that the settings let through: by path, type, date and field."""

import re
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from functools import reduce

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.config import QuerySettings
from lsi_cli.documents.dates import NO_DATE, period, seconds
from lsi_cli.documents.files import NO_FILE, shown_path
from lsi_cli.documents.keys import SEPARATOR, folded
from lsi_cli.errors import SettingError, advice, option_name
from lsi_cli.progress import notice
from lsi_cli.store.fields import PROPERTY, TYPE
from lsi_cli.store.reader import IndexReader

AGE_DAYS = {"h": 1 / 24, "d": 1, "w": 7, "m": 30.44, "y": 365.25}
_OTHER_NAMES = {"htm": "html", "tiff": "tif", "jpeg": "jpg", "yml": "yaml", "tex": "latex"}


def allowed_columns(reader: IndexReader, settings: QuerySettings) -> Mask | None:
    if reader.limitation and (settings.where or settings.type or settings.since or settings.until):
        notice(reader.limitation)
    masks = [_with_field(reader, condition) for condition in settings.where]
    masks += [_under_paths(reader, settings.paths)] if settings.paths else []
    masks += [_of_types(reader, settings.type)] if settings.type else []
    if settings.since:
        masks.append(reader.fields.dates >= _period(settings.since)[0])
    if settings.until:
        dates = reader.fields.dates
        masks.append((dates < _period(settings.until)[1]) & (dates != NO_DATE))
    if not masks:
        return None
    documents: Mask = reduce(np.logical_and, masks)
    return documents[reader.documents.owners(np.arange(reader.matrix.width))]


def _under_paths(reader: IndexReader, patterns: tuple[str, ...]) -> Mask:
    """The documents whose file matches a glob, by its name in its source or by its path."""
    from lsi_cli.documents.globs import Globs

    globs, homes = Globs(patterns), reader.documents.homes(np.arange(len(reader.documents)))
    roots = {n: {shown_path(s.path), str(s.path)} for n, s in reader.metadata.sources.items()}
    by_file = [
        globs.match(name)
        or any(globs.match(f"{root}/{name}".rstrip("/")) for root in roots[source])
        for source, name in homes.files
    ]
    mask: Mask = np.array([*by_file, False])[homes.places]
    loose = np.flatnonzero(homes.places == NO_FILE)
    mask[loose] = list(map(globs.match, reader.documents.ids(loose)))
    if not mask.any():
        notice(f"no indexed file matches {option_name('paths', ', '.join(patterns))}.")
    return mask


def _of_types(reader: IndexReader, lists: tuple[str, ...]) -> Mask:
    types = [name.strip().lower().lstrip("*.") for names in lists for name in names.split(",")]
    types += [b for pair in _OTHER_NAMES.items() for a, b in (pair, pair[::-1]) if a in types]
    documents = reader.fields.having(TYPE, types)
    if not len(documents):
        known = ", ".join(reader.fields.frequencies(TYPE, reader.fields.keys(TYPE)))
        notice(f"no document has the type {' or '.join(lists)}. The index has: {known or 'none'}.")
    return _mask(reader, documents)


def _with_field(reader: IndexReader, condition: str) -> Mask:
    """The value must be one of the field's, whatever its case. * and ? are wildcards."""
    name, equals, value = map(folded, condition.partition("="))
    if not equals or not name:
        raise SettingError(f"write a condition as KEY=VALUE, not '{condition}'.")
    start = name + SEPARATOR
    if not reader.fields.has_property(name):
        if name == "type":
            return _of_types(reader, (value,))
        known = reader.fields.property_names()
        if not known:
            raise SettingError(f"unknown field '{name}': no document here has fields.")
        near = hint if (hint := advice(name, known)).startswith("Did") else ""
        raise SettingError(
            f"unknown field '{name}'. The fields are {', '.join(known)}. {near}".strip()
        )
    facets = [start + value]
    if name == "date":  # a day stands for all its times
        facets = reader.fields.keys(PROPERTY, start + value)
    elif re.search(r"[*?]", value):
        pattern, every = value.replace("[", "[[]"), reader.fields.keys(PROPERTY, start)
        facets += [facet for facet in every if fnmatchcase(facet[len(start) :], pattern)]
    return _mask(reader, reader.fields.having(PROPERTY, facets))


def _period(text: str) -> tuple[int, int]:
    """The first second of a date or an age, and the one after it."""
    if age := re.fullmatch(r"(\d{1,3}|\d{1,5}(?=[hdw])) ?([hdwmy])", text.strip().lower()):
        moment = seconds(datetime.now() - timedelta(days=int(age[1]) * AGE_DAYS[age[2]]))
        return moment, moment + 1
    if not (found := period(text)):
        raise SettingError(
            f"'{text}' is not a date. Write 2024, 2024-03 or 2024-03-31, "
            "or an age: 12h, 30d, 2w, 6m, 1y."
        )
    return found


def _mask(reader: IndexReader, documents: Ints) -> Mask:
    mask = np.zeros(len(reader.documents), bool)
    mask[documents] = True
    return mask
