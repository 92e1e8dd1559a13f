"""Download an encoder's ONNX and JSON files from the Hugging Face hub, once."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from lsi_cli.encoder.conventions import CONFIG_FILES
from lsi_cli.encoder.extra import import_extra
from lsi_cli.encoder.model_files import (
    TOKENIZER,
    choose_graph,
    graph_in,
    hub_cache,
    recorded_files,
    sha256_of,
    snapshots_folder,
    weight_files,
)
from lsi_cli.encoder.record import EncoderRecord, MissingEncoderError
from lsi_cli.errors import LsiError, SettingError, option_name
from lsi_cli.progress import notice

HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
SHA256 = re.compile(r"[0-9a-f]{64}")


def snapshot_of(name: str, revision: str = "") -> Path:
    """The folder with a hub model's files, which are downloaded unless an intact copy is here.

    The folder is named after their revision. Without a `revision`, any that is here will do.
    """
    for folder in sorted(snapshots_folder(name).glob(revision or "*")):
        graph = graph_in(folder)
        if graph and all(_is_intact(folder / file) for file in (graph, TOKENIZER)):
            return folder
    return _fetch(name, revision)


def fetch_again(record: EncoderRecord) -> None:
    """Download an index's encoder, if it is from the hub and is gone or not as it was."""
    try:
        recorded_files(record)
        return
    except MissingEncoderError:
        if not record.revision:
            raise
    # Outside the handler, or the missing file would be named as the cause of a failed download.
    _discard(snapshots_folder(record.name) / record.revision / TOKENIZER)  # it has no SHA-256
    _fetch(record.name, record.revision)


def _fetch(name: str, revision: str) -> Path:
    """`_download`, with the client's output silenced and its errors put plainly."""
    endpoint = import_extra("huggingface_hub.constants").ENDPOINT
    host = urlsplit(endpoint).hostname or endpoint
    try:
        with _quiet():
            return _download(name, revision, host)
    except LsiError:
        raise
    except Exception as error:  # the classes differ between versions of the client
        raise _explained(error, name, host) from error


def _download(name: str, revision: str, host: str) -> Path:
    """Fetch a model's files into the hub's cache, check their digests, and give their folder."""
    hub = import_extra("huggingface_hub")
    listing = hub.HfApi().model_info(name, revision=revision or None)
    present = [file.rfilename for file in listing.siblings or ()]
    graph = choose_graph(present)
    if not graph or TOKENIZER not in present:
        raise SettingError(
            f"{name} has no {TOKENIZER if graph else 'ONNX file of a usual name'}. Give "
            f"{option_name('encoder')} a copy in ONNX, by its name or its folder. Many models have "
            "one under Xenova/ or onnx-community/."
        )
    # The graph comes last, so that a folder which has it is complete.
    wanted = [f for f in (*CONFIG_FILES, TOKENIZER, *weight_files(graph), graph) if f in present]
    addresses = (hub.hf_hub_url(name, file, revision=listing.sha) for file in wanted)
    described = list(map(hub.get_hf_file_metadata, addresses))
    megabytes = sum(metadata.size or 0 for metadata in described) / 1e6
    notice(f"downloading the encoder {name} ({megabytes:,.0f} MB) from {host}, once.")
    folder = snapshots_folder(name) / str(listing.sha)
    for file, metadata in zip(wanted, described, strict=True):
        if not _is_intact(folder / file, metadata.etag):
            _discard(folder / file)
            hub.hf_hub_download(name, file, revision=listing.sha, cache_dir=hub_cache())
        if not _is_intact(folder / file, metadata.etag):
            _discard(folder / file)
            raise OSError(f"{file} arrived damaged")
    return folder


def _is_intact(path: Path, etag: str | None = None) -> bool:
    """Whether a file is there and undamaged.

    The hub's ETag for a large file is its SHA-256, and the cache links the file to a blob of that
    name. A small JSON file has no such hash, and is only checked for being cut short.
    """
    if not path.is_file():
        return False
    tag = etag or path.resolve().name
    if SHA256.fullmatch(tag):
        return sha256_of(path) == tag
    return path.suffix != ".json" or path.read_bytes().rstrip().endswith((b"}", b"]"))


def _discard(path: Path) -> None:
    """Remove a file from the hub's cache: the link, and the blob behind it."""
    path.resolve().unlink(missing_ok=True)
    path.unlink(missing_ok=True)


def _explained(error: Exception, name: str, host: str) -> LsiError:
    """An error of one line, which names the root cause of a failed download."""
    status = getattr(getattr(error, "response", None), "status_code", None)
    if status in (401, 404):  # the hub answers 401 for an unknown name too
        return SettingError(f"'{name}' is no folder here, and no public model on {host}.")
    if status == 403:
        return SettingError(
            f"'{name}' is no folder here, and {host} or a proxy refused access to it (403)."
        )
    root: BaseException = error  # the client's own messages wrap it in several more
    while earlier := root.__cause__ or root.__context__:
        root = earlier
    message = getattr(root, "strerror", None) or str(root).strip() or type(root).__name__
    cause = message.splitlines()[0].split(". ")[0].rstrip(".")
    return LsiError(
        f"cannot download the encoder {name} from {host}: {cause}. "
        f"Try again, or name a folder that holds it with {option_name('encoder')}."
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """The client's bars and warnings would be printed even where there is no terminal."""
    client = import_extra("huggingface_hub.utils")
    logger = logging.getLogger("huggingface_hub")
    level = logger.level
    had_bars = not client.are_progress_bars_disabled()
    with warnings.catch_warnings(action="ignore"):
        logger.setLevel(logging.CRITICAL)
        client.disable_progress_bars()
        try:
            yield
        finally:
            logger.setLevel(level)
            if had_bars:
                client.enable_progress_bars()
