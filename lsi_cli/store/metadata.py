"""What an index was made from and with. It is the header of the manifest."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.documents.files import FileKey, Source
from lsi_cli.store.fields import FIELDS
from lsi_cli.store.format.schema import SETTINGS_KEYS
from lsi_cli.text.analyzer import Analyzer, scanner_for


class Metadata(NamedTuple):
    settings: IndexSettings
    query_defaults: dict[str, Any]
    analyzer: Analyzer
    analyzer_version: int
    stemmer_version: str  # empty if it is not known
    sources: dict[int, Source]  # a source keeps its number when another is forgotten
    # Counts of the columns that were added, changed or removed:
    folded: int = 0  # since the factors were last orthogonal
    updated: int = 0  # since the matrix was last factored whole
    scales_are_current: bool = True  # whether the vectors were made from the matrix as it is now
    base_segments: int = 1  # how many were written with the space; a cluster writes several

    def path_of(self, file: FileKey) -> Path:
        return Path(self.location_of(file))

    def location_of(self, file: FileKey) -> str:
        """As `path_of`, but a string, which is several times quicker to make."""
        return self.sources[file[0]].location_of(file[1])


def encode_metadata(metadata: Metadata, folder: Path) -> dict[str, Any]:
    """The manifest's header. `folder` is recorded, so that a later move can be noticed."""
    settings = {key: getattr(metadata.settings, key) for key in SETTINGS_KEYS}
    return {
        "settings": settings,
        "query_defaults": metadata.query_defaults,
        "language": metadata.analyzer.language,
        "stop_words": sorted(metadata.analyzer.stop_words),
        "analyzer_version": metadata.analyzer_version,
        "stemmer_version": metadata.stemmer_version,
        "folded": metadata.folded,
        "updated": metadata.updated,
        "scales_are_current": metadata.scales_are_current,
        "base_segments": metadata.base_segments,
        "fields": [field.name for field in FIELDS],  # a write merges all segments if any lacks one
        "home": str(folder.resolve()),
        "sources": [
            {
                "number": number,
                "path": str(source.path),
                "prefix": source.prefix,
                "settings": {
                    k: v for k, v in vars(source.settings).items() if v != settings.get(k, v)
                },
                "listed": source.listed,
                "anchors": [list(anchor) for anchor in source.anchors],
            }
            for number, source in metadata.sources.items()
        ],
    }


def decode_metadata(header: dict[str, Any], folder: Path) -> Metadata:
    """Read the manifest's header, for an index that now lies in `folder`."""
    settings = _settings(IndexSettings(), header["settings"])
    old_home = Path(header["home"])
    home = folder.resolve()
    sources = {}
    reading = settings
    differences = None
    for source in header["sources"]:
        if source["settings"] != differences:  # thousands of sources may have the same
            reading = _settings(settings, source["settings"])
            differences = source["settings"]
        sources[source["number"]] = Source(
            path=_follow(Path(source["path"]), old_home, home),
            settings=reading,
            prefix=source["prefix"],
            listed=source.get("listed", ""),
            anchors=tuple(map(tuple, source.get("anchors", ()))),
        )
    analyzer = Analyzer(
        language=header["language"],
        stemmer=settings.stemmer,
        stop_words=frozenset(header["stop_words"]),
        scan=scanner_for(settings.format, header["analyzer_version"]),
        has_custom_stop_words=settings.stopwords != "auto",
    )
    return Metadata(
        settings=settings,
        query_defaults=header["query_defaults"],
        analyzer=analyzer,
        analyzer_version=header["analyzer_version"],
        stemmer_version=header["stemmer_version"],
        sources=sources,
        folded=header["folded"],
        updated=header["updated"],
        scales_are_current=header["scales_are_current"],
        base_segments=header["base_segments"],
    )


def _settings(base: IndexSettings, stored: dict[str, Any]) -> IndexSettings:
    """`base` with the stored values. JSON's lists become tuples again."""
    values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
    return replace(base, **values)


def _follow(source: Path, old_home: Path, home: Path) -> Path:
    """A source's path after the index has moved from `old_home` to `home`.

    If the source is found at the same relative path, it moved too. Otherwise it stayed.
    """
    if home == old_home or source.anchor != old_home.anchor:
        return source
    moved = Path(os.path.normpath(home / os.path.relpath(source, old_home)))
    # An index that was copied out of its folder must not adopt the folder that it landed in.
    if source in old_home.parents and source.exists() and not _looks_alike(source, moved):
        return source
    return moved if moved.exists() else source


def _looks_alike(folder: Path, other: Path) -> bool:
    """Whether at least half of the visible names in `folder` are also in `other`."""
    try:
        names, others = ({n for n in os.listdir(f) if n[0] != "."} for f in (folder, other))
    except OSError:
        return False
    return 2 * len(names & others) >= len(names)
