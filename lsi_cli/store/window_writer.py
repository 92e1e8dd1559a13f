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

Entry = dict[str, Any]
"""A file's entry in the manifest."""


def windows_section(
    writing: Transaction, new: Manifest, old: Manifest, record: EncoderRecord, progress: Progress
) -> dict[str, Any]:
    """The "encoder" of the `new` manifest. `old` is the one that it replaces, or empty."""
    kept: dict[str, list[Entry]] = {}
    donors = _Donors(writing.folder, [])
    if (before := encoder_in(old)) and before.encodes_like(record):
        names = (segment["name"] for segment in old["segments"])
        kept = dict(zip(names, old["encoder"]["windows"], strict=True))
        donors = _Donors(writing.folder, window_entries(old))
        # The codes are differences from the centre, which varies a little between machines.
        record = record._replace(centre=before.centre)

    def cut(entry: Entry) -> list[Entry]:
        stored = ArrayFile(writing.folder, entry)
        language = new["header"]["language"]
        files = cut_segment(Segment(stored), language, record, progress, stored.release)
        return [_write(writing, donors.fill(file)) for file in files]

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
    """Commit vectors for some windows of a file: estimates if they were `trained_on` any number.

    Other writers may have come since the file was read, so the windows are looked for anew.
    """
    state = ENCODED if trained_on is None else ESTIMATED
    with transaction(folder) as writing:
        manifest = read_manifest(folder)
        present_record = encoder_in(manifest)
        if not present_record or not present_record.encodes_like(record):
            return
        for stored, targets, sources in _present_places(folder, manifest, file, windows):
            present = WindowFile.named(stored)
            is_open = present.states[targets] != ENCODED
            if count := np.count_nonzero(is_open):
                stored.verify()  # else damage would be copied under a new checksum
                new_codes = Codes(*(part[sources[is_open]] for part in codes))
                changed = present.with_vectors(targets[is_open], new_codes, state)
                if state == ESTIMATED and count == np.count_nonzero(changed.states == ESTIMATED):
                    changed = replace(changed, trained_on=np.array([trained_on]))
                stored.entry.update(_write(writing, changed))
        del manifest["crc32"]
        writing.commit(manifest)


def _present_places(
    folder: Path, manifest: Manifest, file: WindowFile, windows: Ints
) -> Iterator[tuple[ArrayFile, Ints, Ints]]:
    """For each file that has any of these windows now: where in it, and which of `windows`."""
    files = [ArrayFile(folder, entry) for entry in window_entries(manifest)]
    same = [stored for stored in files if np.array_equal(stored["keys"], file.keys)]
    for stored in same:
        yield stored, windows, np.arange(len(windows))
    if not same:  # its segment has been merged
        order = file.keys[windows].argsort()
        for stored in files:
            places = find_sorted(file.keys[windows[order]], stored["keys"])
            yield stored, np.flatnonzero(places >= 0), order[places[places >= 0]]


class _Donors:
    """The files of the previous version, from which new files take the vectors that are known."""

    def __init__(self, folder: Path, entries: list[Entry]) -> None:
        self._folder, self._entries = folder, entries
        self._is_sound: dict[str, bool] = {}

    def fill(self, file: WindowFile) -> WindowFile:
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
        """Into `known`, whose keys ascend. Gives what the estimates were trained on, if any."""
        donor = WindowFile.named(stored)
        places = find_sorted(known.keys, donor.keys)
        sources = np.flatnonzero(places >= 0)
        sources = sources[donor.states[sources] > known.states[places[sources]]]
        if not len(sources):
            return []
        if stored.entry["name"] not in self._is_sound:
            stored.verify()
            self._is_sound[stored.entry["name"]] = True
        for state in (ESTIMATED, ENCODED):  # a key may come twice, and the true vector must win
            chosen = sources[donor.states[sources] == state]
            known.levels[places[chosen]], known.steps[places[chosen]] = donor.codes(chosen)
            known.states[places[chosen]] = state
        return donor.trained_on.tolist() if ESTIMATED in donor.states[sources] else []


def _write(writing: Transaction, file: WindowFile) -> Entry:
    return writing.write("windows", vars(file), schema.WINDOWS, lambda: None)
