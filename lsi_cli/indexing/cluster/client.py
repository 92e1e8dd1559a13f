"""Run the block functions on dask.distributed.

Every block is the result of a task, so the scheduler can make again what a lost worker held.
"""

import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.documents.files import Source
from lsi_cli.errors import InputError, LsiError, missing_extra, option_name
from lsi_cli.factor.products import BlockFunction, Blocks
from lsi_cli.formats.blocks import Block, Job, read_here
from lsi_cli.indexing.cluster.local import local_cluster

CONNECT_SECONDS = 5
FAN_IN = 2  # partial sums that one task adds up


@contextmanager
def connect(address: str, jobs: int) -> Iterator["DaskCluster"]:
    """Connect to the scheduler at `address`; "local" starts one with `jobs` workers."""
    try:
        import distributed  # an optional extra, and slow to import
    except ImportError:
        raise missing_extra("dask", option_name("scheduler")) from None

    with ExitStack() as stack:
        security = None  # which leaves it to Dask's own configuration
        if address == "local":
            address, security = stack.enter_context(local_cluster(jobs))
        try:
            client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False, security=security
            )
        except (OSError, ValueError) as error:
            raise LsiError(f"cannot reach a Dask scheduler at {address}. Is it running?") from error
        try:
            yield DaskCluster(stack.enter_context(client))
        except (
            distributed.KilledWorker,
            distributed.CancelledError,
            distributed.comm.CommClosedError,
        ) as error:
            raise LsiError(
                f"the cluster at {address} failed, and nothing was changed: {error}"
            ) from error


class DaskCluster:
    """A connection to Dask workers that all have this version of lsi."""

    def __init__(self, client: Any) -> None:
        self.client = client
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise LsiError(
                "the Dask scheduler has no workers. Start some with `dask worker`."
            ) from None
        ours = _version_probe()()
        versions = client.run(_version_probe())
        for worker, theirs in versions.items():
            if theirs != ours:
                raise LsiError(
                    f"the worker {worker} has {theirs}, and this is {ours}. Install the same."
                )
        self.size = len(versions)
        client.run(_import_scipy)

    def check_visible(self, sources: list[Source]) -> None:
        """Raise InputError unless every worker sees every source under the same path."""
        for source in sources:
            for worker, seen in self.client.run(os.path.exists, str(source.path)).items():
                if not seen:
                    raise InputError(
                        f"the worker {worker} cannot see {source.path}. Share it under that path."
                    )

    def read(self, jobs: Iterator[Job]) -> Iterator[Block]:
        return (future.result() for future in self.read_in_place(jobs))

    def read_in_place(self, jobs: Iterator[Job]) -> Iterator[Any]:
        """The futures of the Blocks. A few more are under way meanwhile."""
        pending: deque[Any] = deque()
        for job in jobs:
            requests = [request._replace(path=request.path.absolute()) for request in job.requests]
            pending.append(self.submit(read_here, self.share(job._replace(requests=requests))))
            if len(pending) > 2 * self.size:
                yield pending.popleft()
        while pending:
            yield pending.popleft()

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        """The results in order. The function is sent once, and few items wait at a time."""
        shared = self.share(function)
        pending = deque[Any]()
        for item in items:
            pending.append(self.submit(_call, shared, _Opaque(item)))
            if len(pending) > 2 * self.size:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Gives a future. Pass anything large, or made of lists, through `share` first."""
        return self.client.submit(function, *arguments, pure=False)

    def blocks(self, futures: list[Any]) -> Blocks:
        """Sparse blocks of columns, which are multiplied where they lie."""
        return _RemoteBlocks(self, futures)

    def share(self, value: Any) -> Any:
        """Send a value to the cluster once, and give a future to pass to tasks."""
        # `scatter` would be lighter on the scheduler, but what it places dies with its worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.submit(_Opaque.open, _Opaque(value))


class _RemoteBlocks:
    """The `Blocks` protocol, for blocks of columns that stay on the workers."""

    def __init__(self, cluster: DaskCluster, blocks: list[Any]) -> None:
        self.cluster = cluster
        self.blocks = blocks

    def each(self, function: BlockFunction, operands: list[Any]) -> Iterator[Floats]:
        futures = deque(self._submitted(function, operands))
        while futures:
            yield _writable(futures.popleft().result())

    def total(self, function: BlockFunction, operands: list[Any]) -> Floats:
        level = self._submitted(function, operands)
        submit = self.cluster.submit
        while len(level) > 1:
            level = [submit(sum, level[n : n + FAN_IN]) for n in range(0, len(level), FAN_IN)]
        total: Floats = _writable(level[0].result())
        return total

    def _submitted(self, function: BlockFunction, operands: list[Any]) -> list[Any]:
        distinct = {id(operand): operand for operand in operands}
        shared = {key: self.cluster.share(operand) for key, operand in distinct.items()}
        return [
            self.cluster.submit(function, block, shared[id(operand)], None, 1)
            for block, operand in zip(self.blocks, operands, strict=True)
        ]


class _Opaque:
    """Dask searches lists and tuples for tasks, item by item. This keeps it out of a value."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def open(self) -> Any:
        return self.value


def _call(function: Callable[[Any], Any], item: _Opaque) -> Any:
    return function(item.open())


def _import_scipy() -> None:
    """Up front: a worker that unpacks a block while a task imports scipy finds it half loaded."""
    import scipy.sparse  # noqa: F401


def _writable(result: Any) -> Any:
    return np.require(result, requirements="W") if isinstance(result, np.ndarray) else result


def _version_probe() -> Any:
    def version() -> str:  # a closure is sent whole, so it runs where lsi is not installed too
        try:
            return f"lsi-cli {__import__('lsi_cli').__version__}"
        except ImportError:
            return "no lsi-cli"

    return version
