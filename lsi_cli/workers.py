"""Run a function over items in other processes, one of which may crash or hang without harm.

multiprocessing will not do: under spawn it imports the caller's script again, and it has no time
limit for one task. A worker here is `python -m lsi_cli.workers`, fed through its standard input.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
AHEAD = 2  # tasks per worker that may be under way, so that one slow task idles no other worker


class Task(NamedTuple):
    arguments: tuple[Any, ...]
    seconds: float | None = None


class Lost(NamedTuple):
    """Stands for the result of a task whose worker died."""

    timed_out: bool


def map_in_processes(
    function: Callable[..., T], tasks: Iterable[Task], jobs: int
) -> Generator[T | Lost, None, None]:
    """The results, in order. An exception in `function` is raised here."""
    workers = [Worker() for _ in range(jobs)]
    idle = deque(workers)

    def call(task: Task) -> T | Lost:
        worker = idle.pop()  # there are as many as threads
        try:
            result: T | Lost = worker.call(function, task)
            return result
        finally:
            idle.append(worker)

    pending: deque[Future[T | Lost]] = deque()
    threads = ThreadPoolExecutor(jobs)
    try:
        for task in tasks:
            pending.append(threads.submit(call, task))
            if len(pending) >= AHEAD * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.kill()
        threads.shutdown()
        for worker in workers:
            worker.close()


class Worker:
    """One process, started when it is first needed and again after it has died."""

    process: "subprocess.Popen[bytes] | None" = None

    def call(self, function: Callable[..., Any], task: Task) -> Any:
        """The function's result, or Lost. An exception in it is raised here."""
        process = self.process = self.process or _start()
        assert process.stdin and process.stdout
        timer = threading.Timer(task.seconds or threading.TIMEOUT_MAX, process.kill)
        timer.start()
        try:
            pickle.dump((function, task.arguments), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            failed, result = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            timer.finished.wait(0.1)
            self.close()
            return Lost(timer.finished.is_set())
        finally:
            timer.cancel()
        if failed:
            raise result
        return result

    def kill(self) -> None:
        if process := self.process:
            process.kill()

    def close(self) -> None:
        if process := self.process:
            self.process = None
            with suppress(OSError), process:
                process.kill()


def child_environment() -> dict[str, str]:
    """For a process that must find our modules, and has one core."""
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    }


def _start() -> "subprocess.Popen[bytes]":
    # -P: a file in the current folder must not pass for one of our modules.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=child_environment(),
    )


def _serve() -> None:
    # Whatever a library prints must not end up among the results.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.set_threshold(1_000_000)  # reading makes many objects and few cycles
    while True:
        try:
            function, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            outcome = False, function(*arguments)
        except Exception as error:
            outcome = True, error
        pickle.dump(outcome, results, pickle.HIGHEST_PROTOCOL)
        results.flush()


if __name__ == "__main__":
    _serve()
