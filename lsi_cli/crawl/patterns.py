"""The globs of `include` and `exclude`, where a user has typed paths for them.

A glob is for names inside a source, but a shell completes paths from the current folder. So each
is also read as a path, and a source that the path leads into gets a glob for that place.
"""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from lsi_cli.config import IndexSettings
from lsi_cli.documents.files import Source, absolute, composed
from lsi_cli.documents.gitignore import parse_pattern
from lsi_cli.documents.globs import Globs

GLOB_SETTINGS = ("include", "exclude")
EVERYTHING = "/**"
"""The glob for a path that is the source itself, or holds it."""


def with_full_paths(settings: IndexSettings, keys: Iterable[str] = GLOB_SETTINGS) -> IndexSettings:
    """Add the absolute form of each glob that may be a path, for the settings in `keys`.

    In /home/a, "notes/old" also gives "/home/a/notes/old", which means the same from any folder.
    """
    changes = {
        key: tuple(
            dict.fromkeys(
                form for glob in getattr(settings, key) for form in _glob_and_path_forms(glob)
            )
        )
        for key in keys
    }
    return replace(settings, **changes)  # type: ignore[arg-type]


def with_paths_inside(source: Source) -> Source:
    """Make the absolute globs that lead into the source relative to it.

    For the source /home/a/notes, "/home/a/notes/old" becomes "/old".
    """
    changes = {
        key: tuple(
            dict.fromkeys(
                _relative_to_source(glob, source) for glob in getattr(source.settings, key)
            )
        )
        for key in GLOB_SETTINGS
    }
    return source._replace(settings=replace(source.settings, **changes))  # type: ignore[arg-type]


def with_inner_exclusions(source: Source, sources: Iterable[Source]) -> Source:
    """Add the `exclude` globs of the sources that lie inside `source`.

    Otherwise a file that an inner source excludes would be indexed through the outer one.
    """
    globs = [
        _for_outer_source(glob, _escaped(name))
        for inner in (sources if source.path.is_dir() else ())
        if inner.settings.exclude and not inner.listed and (name := source.name_of(inner.path))
        for glob in inner.settings.exclude
        if not glob.startswith("!")
    ]
    exclude = (*source.settings.exclude, *globs)
    return source._replace(settings=replace(source.settings, exclude=exclude)) if globs else source


def matches_any(typed: str, source: Source, names: Iterable[str]) -> bool:
    """Whether a glob as it was typed matches one of these names in a source."""
    forms = tuple(_relative_to_source(form, source) for form in _glob_and_path_forms(typed))
    return EVERYTHING in forms or any(map(Globs(forms).match, names))


def _glob_and_path_forms(typed: str) -> list[str]:
    """The glob itself, unless it can only be meant as a path; and the full path that it names."""
    negation = "!" * typed.startswith("!")
    glob = typed.removeprefix(negation)
    path = glob.replace(os.sep, "/")
    if not path.strip():
        return [typed]
    is_there = os.path.lexists(absolute(path))
    wildcard = None if is_there else re.search(r"[^/]*[*?[]", path)
    start = wildcard.start() if wildcard else len(path)
    folder = path[:start]
    rest = path[start:]
    is_anchored = "/" in path.rstrip("/") or path.startswith("./")
    if not folder or not (is_there or is_anchored):
        return [typed]
    place = absolute(folder)
    if os.path.islink(folder) and not rest:  # the link itself, which is what a walk meets
        place = absolute(os.path.dirname(folder) or os.curdir) / os.path.basename(folder)
    full = (
        f"{_escaped(place.as_posix()).rstrip('/')}/{rest}" if rest else _escaped(place.as_posix())
    )
    is_only_a_path = is_there and (path.startswith(("./", "../", "~/")) or path in (".", ".."))
    return (
        [negation + full] if is_only_a_path or _is_invalid_glob(typed) else [typed, negation + full]
    )


def _relative_to_source(glob: str, source: Source) -> str:
    """One glob as `with_paths_inside` rewrites it; EVERYTHING if it covers the whole source."""
    negation = "!" * glob.startswith("!")
    path = composed(glob.removeprefix(negation))
    root = composed(_escaped(source.path.as_posix())).rstrip("/") + "/"
    if not Path(path).is_absolute():
        return glob
    folder = path.rstrip("/") + "/"
    # "/tmp" is more likely a glob for the source's own "tmp" than the folder that it lies in.
    if not negation and (root == folder or (root.startswith(folder) and folder.count("/") > 2)):
        return EVERYTHING
    return negation + path[len(root) - 1 :] if path.startswith(root) else glob


def _for_outer_source(glob: str, folder: str) -> str:
    """Rewrite a glob of the source at `folder`: "*.log" in "a/b" gives "/a/b/**/*.log"."""
    if glob == EVERYTHING:
        return f"/{folder}"
    is_anchored = "/" in glob.rstrip("/")
    return (
        f"/{folder}/{glob.removeprefix('./').lstrip('/')}"
        if is_anchored
        else f"/{folder}/**/{glob}"
    )


def _is_invalid_glob(typed: str) -> bool:
    """Whether it cannot be parsed as a glob, as the file name `notes [draft` cannot."""
    try:
        return parse_pattern(os.fsencode(typed)) is None
    except ValueError:
        return True


def _escaped(path: str) -> str:
    return re.sub(r"[][*?\\]| $", r"\\\g<0>", path)
