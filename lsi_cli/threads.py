"""Dense algebra on several cores, by our own threads in place of those of BLAS.

OpenBLAS's threads take longer to start than a query takes, and they spin while they wait for each
other, which doubles a build's time on a machine that has other work too.
"""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")
R = TypeVar("R")

VARIABLE = "OPENBLAS_NUM_THREADS"
SWITCH_SECONDS = 0.0002
"""How long numpy's threads wait for one that runs Python. By default it is 25 times as long."""

_pool: "ContextVar[tuple[Executor, int] | None]" = ContextVar("pool", default=None)


@contextmanager
def without_blas_threads() -> Iterator[None]:
    """Import numpy within this, so that OpenBLAS starts no threads. The variable does not stay."""
    was_unset = VARIABLE not in os.environ
    os.environ.setdefault(VARIABLE, "1")
    try:
        yield
    finally:
        if was_unset:
            del os.environ[VARIABLE]


@contextmanager
def own_threads(jobs: int | None = None) -> Iterator[None]:
    """Within this, `in_parallel` uses `jobs` threads, or one for each core, and BLAS uses one."""
    # Imported here, since every query imports this module and none starts threads.
    from concurrent.futures import ThreadPoolExecutor

    from threadpoolctl import threadpool_limits

    from lsi_cli.machine import available_cores

    threads = min(jobs or available_cores(), available_cores())
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(threads) as pool:
        before = _pool.set((pool, threads))
        try:
            yield
        finally:
            _pool.reset(before)


@contextmanager
def meanwhile(function: Callable[[], R]) -> "Iterator[Future[R]]":
    """Run Python code on a thread, beside a block that mostly lets go of the GIL."""
    from concurrent.futures import ThreadPoolExecutor

    before = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit(copy_context().run, function)
    finally:
        sys.setswitchinterval(before)


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """As `map`, on the threads of `own_threads` if there are any.

    The results come in order, so they are the same for any number of threads. Only two for each
    thread are computed ahead, which bounds the memory.
    """
    if not (pool := _pool.get()):
        yield from map(function, items)
        return
    executor, threads = pool
    pending: deque[Future[R]] = deque()
    for item in items:
        pending.append(executor.submit(function, item))
        if len(pending) > 2 * threads:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
