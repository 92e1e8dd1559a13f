"""Dense algebra on several cores, by our own threads in place of those of BLAS.

OpenBLAS's threads take longer to start than a query takes, and they spin while they wait for each
other, which doubles a build's time on a machine that has other work too.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor

T = TypeVar("T")
R = TypeVar("R")

VARIABLE = "OPENBLAS_NUM_THREADS"

_pool: "ContextVar[Executor | None]" = ContextVar("pool", default=None)


@contextmanager
def without_blas_threads() -> Iterator[None]:
    """For importing numpy. Programs that we start later see the environment as it was."""
    is_ours = VARIABLE not in os.environ
    os.environ.setdefault(VARIABLE, "1")
    try:
        yield
    finally:
        if is_ours:
            del os.environ[VARIABLE]


@contextmanager
def own_threads(jobs: int | None = None) -> Iterator[None]:
    """Within this, `in_parallel` uses so many cores, or all."""
    from concurrent.futures import ThreadPoolExecutor

    from threadpoolctl import threadpool_limits

    from lsi_cli.machine import available_cores

    cores = available_cores()
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(min(jobs or cores, cores)) as pool:
        before = _pool.set(pool)
        try:
            yield
        finally:
            _pool.reset(before)


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """The results in order, and so the same for any number of threads."""
    pool = _pool.get()
    return pool.map(function, items) if pool else map(function, items)
