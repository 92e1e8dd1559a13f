"""Run a function over items in other processes, one of which may crash or hang without harm.

multiprocessing will not do: under spawn it imports the caller's script again, and it has no time
limit for one task. A worker here is another Python, fed through its standard input. It ends when
this process does, however that ends.
"""

import gc
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, NamedTuple, TypeVar

T = TypeVar("T")
AHEAD = 2  # tasks per worker that may be under way, so that one slow task idles no other worker
WATCH_SECONDS = 0.2  # between looks at a task's deadline, and at whether a worker's parent lives
_PR_SET_PDEATHSIG = 1
_SIGKILL = 9

_to_parent: IO[bytes] | None = None  # in a worker
GATHER_SECONDS = 0.01  # a pause to let messages of steps pile up, as waking for each is costly
WAITED_SECONDS = 5e-5  # a read that takes longer than this found the pipe empty

_spares: "list[subprocess.Popen[bytes]]" = []


class Task(NamedTuple):
    """The arguments of one call in a worker, and its time limit."""

    arguments: tuple[Any, ...]
    seconds: float | None = None  # the limit until its first `begin_step`


class Lost(NamedTuple):
    """Stands for the result of a task whose worker died."""

    timed_out: bool
    step: int | None = None  # the last step that it began


def begin_step(step: int | None, seconds: float | None) -> None:
    """In a worker: start a numbered step of the task, with a new time limit, or with none."""
    _tell("step", (step, seconds))


def allow_more_time(seconds: float) -> None:
    """In a worker: add `seconds` to the current time limit."""
    _tell("more", seconds)


def map_in_processes(
    function: Callable[..., T], tasks: Iterable[Task], jobs: int
) -> Generator[T | Lost, None, None]:
    """Yield `function(*task.arguments)` for each task, in order, from `jobs` workers.

    A task whose worker crashes or runs out of time gives a Lost. An exception that `function`
    raises is raised here.
    """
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

    _deadline = math.inf

    def call(self, function: Callable[..., Any], task: Task) -> Any:
        """Run one task and wait for its result. Gives a Lost if the process dies or times out."""
        process = self.process = self.process or _take_spare() or _start()
        assert process.stdin and process.stdout
        step: int | None = None
        self._deadline = time.monotonic() + (task.seconds or math.inf)
        is_done = threading.Event()
        timed_out = threading.Event()

        def watch() -> None:
            while not is_done.wait(WATCH_SECONDS):
                if time.monotonic() > self._deadline:
                    timed_out.set()
                    process.kill()

        threading.Thread(target=watch, daemon=True).start()
        try:
            pickle.dump((function, task.arguments), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            while True:
                asked = time.monotonic()
                kind, value = pickle.load(process.stdout)
                if kind == "step":
                    step, seconds = value
                    self._deadline = time.monotonic() + (seconds or math.inf)
                    if seconds and time.monotonic() - asked > WAITED_SECONDS:  # pipe was empty
                        time.sleep(GATHER_SECONDS)
                elif kind == "more":
                    self._deadline += value
                else:
                    break
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            return Lost(timed_out.is_set(), step)
        finally:
            is_done.set()
        if kind == "error":
            raise value
        return value

    def kill(self) -> None:
        """Kill the process, from any thread. A `call` that is waiting then gives a Lost."""
        if process := self.process:
            process.kill()

    def close(self) -> None:
        """Kill the process, wait for it, and close its pipes."""
        if process := self.process:
            self.process = None
            with suppress(OSError), process:
                process.kill()


def child_environment() -> dict[str, str]:
    """The environment for a child process: our module path, and one thread for BLAS."""
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    }


def start_ahead(module: str) -> None:
    """Start the first worker now. It imports `module` while this process does its own imports."""
    _spares.append(_start(module))


def _take_spare() -> "subprocess.Popen[bytes] | None":
    with suppress(IndexError):
        return _spares.pop()
    return None


def _start(module: str = __name__) -> "subprocess.Popen[bytes]":
    # -P: a file in the current folder must not pass for one of our modules.
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {module}, {__name__} as w; w.serve({os.getpid()})"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=child_environment(),
    )


def serve(parent: int) -> None:
    """A worker's main loop: read a call from standard input, run it, and send back the result."""
    global _to_parent
    _end_with(parent)
    # Whatever a library prints must not end up among the results.
    _to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.set_threshold(1_000_000)  # reading makes many objects and few cycles
    while True:
        try:
            function, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            kind = "result"
            value = function(*arguments)
        except Exception as error:
            kind = "error"
            value = error
        _tell(kind, value)
        del value, arguments


def _tell(kind: str, value: object) -> None:
    """Send a message to the parent. Outside a worker, do nothing."""
    if _to_parent:
        pickle.dump((kind, value), _to_parent, pickle.HIGHEST_PROTOCOL)
        _to_parent.flush()


def _end_with(parent: int) -> None:
    """Make this worker exit when `parent` does. A hung parser would otherwise run for ever."""
    if sys.platform == "linux":  # this needs no Python thread, which such a parser may block
        import ctypes  # here, as only a worker needs it and start-up time counts

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:
        import psutil  # likewise

        def watch(process: Any) -> None:
            while process.is_running():
                time.sleep(WATCH_SECONDS)
            os._exit(1)

        threading.Thread(target=watch, args=[psutil.Process(parent)], daemon=True).start()
