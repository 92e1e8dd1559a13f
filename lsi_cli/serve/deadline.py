"""Work on another thread that stops when its time is up."""

import asyncio
import ctypes
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_deadline: ContextVar[float] = ContextVar("deadline")


class Overdue(BaseException):
    """Raised in the thread. Like KeyboardInterrupt, it passes every `except Exception`."""


def seconds_left() -> float:
    """For a wait that Overdue cannot interrupt, such as one for another process."""
    return _deadline.get() - time.monotonic()


async def run_within(seconds: float, threads: Executor, work: Callable[[], T]) -> T:
    """The result, or TimeoutError. The wait for a thread counts too.

    Overdue reaches the thread between two Python instructions, so a call into C ends first.
    """
    deadline = time.monotonic() + seconds
    lock = threading.Lock()
    running: list[int] = []  # the thread, while it does this work and no other

    def run() -> T:
        _deadline.set(deadline)
        with lock:
            running.append(threading.get_ident())
        try:
            if seconds_left() <= 0:
                raise Overdue
            return work()
        except Overdue:
            raise TimeoutError from None
        finally:
            with lock:
                _raise_in(running.pop(), None)  # one still on its way must not hit the next request

    try:
        return await asyncio.wait_for(asyncio.wrap_future(threads.submit(run)), seconds)
    except TimeoutError:
        with lock:
            for thread in running:
                _raise_in(thread, Overdue)
        raise


def _raise_in(thread: int, exception: type[BaseException] | None) -> None:
    """None withdraws an exception that has not been raised yet."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread), ctypes.py_object(exception) if exception else None
    )
