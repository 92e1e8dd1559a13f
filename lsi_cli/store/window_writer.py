"""Write an index's windows: cut those of new segments, and replace vectors later.

A window is known by its key, a hash of its text. That is how its vector follows it through
renames, edits, merges and rebuilds, with no need of the model.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lsi_cli.arrays import Ints, find_sorted
from lsi_cli.encoder.codes import Codes
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.errors import DamagedIndexError
from lsi_cli.progress import Progress, notice
from lsi_cli.store.format import schema
from lsi_cli.store.format.array_file import ArrayFile
from lsi_cli.store.format.commit import Transaction, transaction
from lsi_cli.store.format.manifest import Manifest, encoder_in, read_manifest, window_entries
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.window_cutting import cut_segment
from lsi_cli.store.format.windows import ENCODED, ESTIMATED, WindowFile

ManifestEntry = dict[str, Any]
"""A file's entry in the manifest."""


def windows_section(
    writing: Transaction, new: Manifest, old: Manifest, record: EncoderRecord, progress: Progress
) -> dict[str, Any]:
    """Write the windows of new segments, and give the "encoder" section of the `new` manifest.

    `old` is the manifest that it replaces, or {}. A segment that is in both keeps its files.
    """
    kept: dict[str, list[ManifestEntry]] = {}
    old_vectors = _OldVectors(writing.folder, [])
    if (before := encoder_in(old)) and before.encodes_like(record):
        names = (segment["name"] for segment in old["segments"])
        kept = dict(zip(names, old["encoder"]["windows"], strict=True))
        old_vectors = _OldVectors(writing.folder, window_entries(old))
        # The codes are differences from the centre, which varies a little between machines.
        record = record._replace(centre=before.centre)

    def cut(entry: ManifestEntry) -> list[ManifestEntry]:
        stored = ArrayFile(writing.folder, entry)
        language = new["header"]["language"]
        files = cut_segment(Segment(stored), language, record, progress, stored.release)
        return [_write(writing, old_vectors.fill(file)) for file in files]

    windows = [kept.get(entry["name"]) or cut(entry) for entry in new["segments"]]
    return {"record": record._asdict(), "windows": windows}


def commit_vectors(
    folder: Path,
    record: EncoderRecord,
    file: WindowFile,
    windows: Ints,
    codes: Codes,
    trained_on: int | None = None,
) -> None:
    """Commit the `codes` of some `windows` of a file. An encoded vector is never replaced.

    For estimates, `trained_on` is the number of encoded windows that they were fitted to. For the
    encoder's own vectors it is None. Other writers may have committed since the file was read, so
    the windows are looked for anew.
    """
    state = ENCODED if trained_on is None else ESTIMATED
    with transaction(folder) as writing:
        manifest = read_manifest(folder)
        present_record = encoder_in(manifest)
        if not present_record or not present_record.encodes_like(record):
            return
        for stored, targets, sources in _present_places(folder, manifest, file, windows):
            present = WindowFile.from_arrays(stored)
            may_change = present.states[targets] != ENCODED
            if count := np.count_nonzero(may_change):
                stored.verify()  # else damage would be copied under a new checksum
                new_codes = Codes(*(part[sources[may_change]] for part in codes))
                changed = present.with_vectors(targets[may_change], new_codes, state)
                if state == ESTIMATED and count == np.count_nonzero(changed.states == ESTIMATED):
                    changed = replace(changed, trained_on=np.array([trained_on]))
                stored.entry.update(_write(writing, changed))
        del manifest["crc32"]
        writing.commit(manifest)


def _present_places(
    folder: Path, manifest: Manifest, file: WindowFile, windows: Ints
) -> Iterator[tuple[ArrayFile, Ints, Ints]]:
    """For each file that has any of the windows now: their indices in it, and in `windows`."""
    files = [ArrayFile(folder, entry) for entry in window_entries(manifest)]
    same = [stored for stored in files if np.array_equal(stored["keys"], file.keys)]
    for stored in same:
        yield stored, windows, np.arange(len(windows))
    if not same:  # its segment has been merged
        order = file.keys[windows].argsort()
        for stored in files:
            places = find_sorted(file.keys[windows[order]], stored["keys"])
            yield stored, np.flatnonzero(places >= 0), order[places[places >= 0]]


class _OldVectors:
    """The files of the previous version, from which new files take the vectors that are known."""

    def __init__(self, folder: Path, entries: list[ManifestEntry]) -> None:
        self._folder = folder
        self._entries = entries
        self._is_sound: dict[str, bool] = {}

    def fill(self, file: WindowFile) -> WindowFile:
        """A copy of a new file, with the best vector that any old file has for each of its keys."""
        keys, key_places = np.unique(file.keys, return_inverse=True)
        known = WindowFile.without_vectors(file.bounds, file.spans, keys, file.dimensions)
        trained_on = []
        for entry in self._entries:
            if not self._is_sound.get(entry["name"], True):
                continue
            try:
                trained_on += self._copy(ArrayFile(self._folder, entry), known)
            except (DamagedIndexError, FileNotFoundError):  # a new build is the remedy for these
                self._is_sound[entry["name"]] = False
                notice(f"{entry['name']} is damaged, so its windows are encoded anew.")
        windows = np.flatnonzero(known.states[key_places])
        places = key_places[windows]
        filled = file.with_vectors(windows, known.codes(places), known.states[places])
        return replace(filled, trained_on=np.array([min(trained_on, default=0)]))

    def _copy(self, stored: ArrayFile, known: WindowFile) -> list[int]:
        """Copy an old file's better vectors into `known`, whose keys ascend.

        Gives [its `trained_on`] if any of them was an estimate, or else [].
        """
        old = WindowFile.from_arrays(stored)
        places = find_sorted(known.keys, old.keys)
        sources = np.flatnonzero(places >= 0)
        sources = sources[old.states[sources] > known.states[places[sources]]]
        if not len(sources):
            return []
        if stored.entry["name"] not in self._is_sound:
            stored.verify()
            self._is_sound[stored.entry["name"]] = True
        for state in (ESTIMATED, ENCODED):  # a key may come twice, and the true vector must win
            chosen = sources[old.states[sources] == state]
            known.levels[places[chosen]], known.steps[places[chosen]] = old.codes(chosen)
            known.states[places[chosen]] = state
        return old.trained_on.tolist() if ESTIMATED in old.states[sources] else []


def _write(writing: Transaction, file: WindowFile) -> ManifestEntry:
    return writing.write("windows", vars(file), schema.WINDOWS, lambda: None)
