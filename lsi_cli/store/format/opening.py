"""Open the committed version of an index, in any format, as a Stack."""

from pathlib import Path

from lsi_cli.errors import LsiError
from lsi_cli.store.format.array_file import ArrayFile
from lsi_cli.store.format.manifest import Manifest, damaged, read_manifest
from lsi_cli.store.format.release2 import as_format_3
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.stack import Stack


def open_stack(folder: Path) -> Stack:
    """Map the files of the current version. If a commit removes one meanwhile, start again."""
    manifest = read_manifest(folder)
    while True:
        try:
            return _opened(folder, manifest)
        except FileNotFoundError as error:
            before = manifest
            manifest = read_manifest(folder)  # a commit may have overtaken us
            if manifest == before:
                raise damaged(folder, f"{Path(error.filename).name} is missing") from None
        except OSError as error:
            raise LsiError(f"cannot read the index at {folder}: {error.strerror}.") from None


def _opened(folder: Path, manifest: Manifest) -> Stack:
    """Map the files that the manifest names. An older format is shown as the present one."""
    if manifest["format"] == 1:
        from lsi_cli.store.format.release1 import open_format_1  # here, to save start-up time

        return open_format_1(folder, manifest)
    files = [ArrayFile(folder, entry) for entry in manifest["segments"]]
    segments = [Segment(as_format_3(file)) for file in files]
    space = ArrayFile(folder, manifest["space"])
    controls = ArrayFile(folder, manifest["controls"]) if manifest["controls"] else None
    files += [space, controls] if controls else [space]
    by_segment = manifest.get("encoder", {}).get("windows", ())
    windows = [[ArrayFile(folder, entry) for entry in entries] for entries in by_segment]
    files += [file for of_segment in windows for file in of_segment]
    return Stack(manifest, manifest["header"], segments, space, controls, files, windows)
