"""Where the model runs: on this process's threads, or on a cluster's workers."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from lsi_cli.config import IndexSettings
from lsi_cli.encoder.estimator import MOST_TRAINING_WINDOWS
from lsi_cli.encoder.hub import fetch_again
from lsi_cli.encoder.model import batch_encoder
from lsi_cli.encoder.model_files import recorded_files
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.encoder.token_table import MOST_TABLE_TOKENS
from lsi_cli.errors import LsiError
from lsi_cli.indexing.resources import (
    MB,
    PROGRAM_BYTES,
    memory_budget,
    resources_for,
    too_little_memory,
)
from lsi_cli.machine import available_cores
from lsi_cli.progress import silent
from lsi_cli.threads import in_parallel, own_threads

ParallelMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
"""A function like the built-in `map`, which runs in parallel and keeps the order."""

# Measured sizes.
RUNTIME_BYTES = 60 * MB  # onnxruntime and tokenizers
GRAPH_COPIES = 2  # of the ONNX file's bytes, once it is loaded
TOKENIZER_COPIES = 60  # of the bytes of tokenizer.json
TABLE_COPIES = 2.5  # of tokens by dimensions in float32, while the estimator is fitted
FILE_COPIES = 5  # of a file's vectors, while they are sorted into lists and written anew
THREAD_BYTES = 30 * MB


def threads_within(settings: IndexSettings, record: EncoderRecord, file_bytes: int = 0) -> int:
    """How many threads may encode at once. Raises an error if the memory budget cannot hold one.

    `file_bytes` is the size of the vectors in the index's largest file of windows, if it is known.
    """
    files = recorded_files(record)
    fixed = PROGRAM_BYTES + RUNTIME_BYTES + TOKENIZER_COPIES * files.tokenizer.stat().st_size
    fixed += GRAPH_COPIES * sum(path.stat().st_size for path in (files.graph, *files.weights))
    fixed += int(TABLE_COPIES * 4 * MOST_TABLE_TOKENS * record.dimensions)
    kernel_bytes = 4 * MOST_TRAINING_WINDOWS**2
    fixed += max(kernel_bytes, FILE_COPIES * file_bytes)  # the two are not needed together
    budget = memory_budget(settings)
    if budget < fixed + THREAD_BYTES:
        raise too_little_memory(budget, f"the encoder {record.name}", fixed + THREAD_BYTES)
    return min(settings.jobs or available_cores(), (budget - fixed) // THREAD_BYTES)


@contextmanager
def encoding_workers(
    settings: IndexSettings, record: EncoderRecord, file_bytes: int
) -> Iterator[ParallelMap]:
    """Yield a map over threads or over the cluster's workers, with the model loaded there."""
    batch_encoder(record)  # once, before the threads would each load it
    with (
        resources_for(settings, None, silent) as resources,
        own_threads(threads_within(settings, record, file_bytes)),
    ):
        if not resources.cluster:
            yield in_parallel
            return
        for worker, failure in resources.cluster.client.run(_prepare, record).items():
            if failure:
                raise LsiError(f"on the worker {worker}, {failure}")
        yield resources.cluster.map


def _prepare(record: EncoderRecord) -> str:
    """Load the model on a worker, which downloads it if need be. Gives what went wrong, or ""."""
    try:
        fetch_again(record)
        batch_encoder(record)
    except LsiError as error:
        return str(error)
    return ""
