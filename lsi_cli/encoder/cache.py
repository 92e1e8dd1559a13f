"""The user's cache of what is derived from encoders. All of it can be made again."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def cache_folder() -> Path:
    """The folder lsi/encoders in this platform's usual place for caches. It may not exist yet."""
    if named := os.environ.get("XDG_CACHE_HOME"):
        home = named
    elif sys.platform == "win32":
        home = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    else:
        home = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.path.expanduser(home), "lsi", "encoders")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path. The file or folder that is made there then replaces `path`.

    A cache that cannot be written only costs time, so an OSError ends the block silently.
    """
    draft = path.with_name(f"{os.urandom(6).hex()}.tmp{path.suffix}")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with suppress(OSError):
            yield draft
            if draft.is_dir():  # a folder cannot be renamed over another
                _remove(path)
            draft.replace(path)
    finally:
        _remove(draft)


def _remove(path: Path) -> None:
    import shutil  # here, to save a query's start-up time

    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
