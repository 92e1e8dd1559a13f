"""Where an encoder's files lie on this machine, and their checksum."""

import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from lsi_cli.encoder.cache import cache_folder, replacing
from lsi_cli.encoder.record import EncoderRecord, MissingEncoderError

TOKENIZER = "tokenizer.json"
GRAPHS = tuple(
    f"{folder}{name}.onnx"
    for name in ("model_quantized", "model_int8", "model")
    for folder in ("onnx/", "")
)
"""The usual names of the ONNX file, the smallest and fastest first."""


def choose_graph(names: list[str]) -> str | None:
    """Among a model's files: the first with a usual name, or else the only ONNX file."""
    graphs = [name for name in names if name.endswith(".onnx")]
    usual = [name for name in GRAPHS if name in graphs]
    return usual[0] if usual else graphs[0] if len(graphs) == 1 else None


def graph_in(folder: Path) -> str | None:
    """The ONNX file to use, relative to a model's folder. None if there is no clear choice."""
    found = [*folder.glob("*.onnx"), *folder.glob("onnx/*.onnx")]
    return choose_graph([path.relative_to(folder).as_posix() for path in found if path.is_file()])


def weight_files(graph: str) -> list[str]:
    """The names under which a large graph may keep its weights beside it."""
    return [f"{graph}_data", f"{graph}.data"]


def hub_cache() -> Path:
    """Where huggingface_hub keeps downloads. Importing it to ask would slow a query down."""
    variables = os.environ
    home = variables.get("HF_HOME") or f"{variables.get('XDG_CACHE_HOME', '~/.cache')}/huggingface"
    folder = variables.get("HF_HUB_CACHE") or variables.get("HUGGINGFACE_HUB_CACHE")
    return Path(os.path.expandvars(os.path.expanduser(folder or f"{home}/hub"))).absolute()


def snapshots_folder(name: str) -> Path:
    """The folder that has a subfolder for each downloaded revision of a hub's model."""
    return hub_cache() / f"models--{name.replace('/', '--')}" / "snapshots"


class ModelFiles(NamedTuple):
    """The files that decide an encoder's vectors."""

    graph: Path
    tokenizer: Path
    weights: tuple[Path, ...]

    @classmethod
    def within(cls, folder: Path, graph: str) -> Self:
        weights = (folder / name for name in weight_files(graph))
        return cls(folder / graph, folder / TOKENIZER, tuple(filter(Path.exists, weights)))

    @property
    def paths(self) -> list[Path]:
        return [self.graph, self.tokenizer, *self.weights]

    def checksum(self) -> str:
        """One SHA-256 of all the files. It is cached until one changes, since hashing is slow."""
        stamp = ascii([(str(path), *_state(path)) for path in self.paths])
        cached = cache_folder() / f"{zlib.crc32(os.fsencode(self.graph)):08x}.checksum"
        with suppress(OSError, ValueError):
            cached_stamp, checksum = cached.read_text("ascii").splitlines()
            if cached_stamp == stamp:
                return checksum
        import hashlib  # here, to save a query's start-up time

        checksum = hashlib.sha256("".join(map(sha256_of, self.paths)).encode()).hexdigest()
        with replacing(cached) as draft:
            draft.write_text(f"{stamp}\n{checksum}", "ascii")
        return checksum


def sha256_of(path: Path) -> str:
    import hashlib  # here, to save a query's start-up time

    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _state(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def recorded_files(record: EncoderRecord) -> ModelFiles:
    """The files of an index's encoder. Raises MissingEncoderError if they are gone or changed."""
    if record.revision:
        folder = snapshots_folder(record.name) / record.revision
        remedy = "`lsi update --neural` downloads it again."
    else:
        folder = Path(record.name)
        remedy = "Put it back, or name its folder with `lsi update --encoder FOLDER`."
    files = ModelFiles.within(folder, record.graph)
    try:
        checksum = files.checksum()
    except OSError as error:
        fault = "is gone" if isinstance(error, FileNotFoundError) else "cannot be read"
        raise MissingEncoderError(f"the encoder {record.name} {fault}. {remedy}") from None
    if checksum != record.checksum:
        raise MissingEncoderError(
            f"the encoder {record.name} is not the one that made this index's vectors. {remedy}"
        )
    return files
