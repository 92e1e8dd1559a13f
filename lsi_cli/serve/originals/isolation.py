"""Call a parser in a worker process, which a bad file may crash or hang without harm."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from lsi_cli.errors import InputError, LsiError
from lsi_cli.progress import listener
from lsi_cli.serve.deadline import Overdue, seconds_left
from lsi_cli.serve.originals.files import ChangedFileError, NoOriginalError
from lsi_cli.workers import Lost, Task, Worker

T = TypeVar("T")

MEMORY_BYTES = 2 << 30  # for a worker: a file of 256 MB, unpacked and copied a few times

_of_thread = threading.local()


class UnshowableError(InputError):
    """A file is damaged, locked, or too large to show."""


def in_worker(function: Callable[..., T], *arguments: Any) -> T:
    """Each thread has one worker. It is killed when the request's time is up."""
    worker = _of_thread.__dict__.setdefault("worker", Worker())
    try:
        outcome = worker.call(_guarded, Task((function, arguments), max(seconds_left(), 0.001)))
    except BaseException:  # the worker's answer would be taken for that of the next request
        worker.close()
        raise
    if isinstance(outcome, Lost):
        raise Overdue if outcome.timed_out else UnshowableError("this file crashed its parser.")
    error_type, value = outcome
    if error_type:
        raise error_type(value)
    result: T = value
    return result


def _guarded(function: Callable[..., Any], arguments: Any) -> tuple[type[LsiError] | None, Any]:
    """The result, or an error's type and message: not every exception can be pickled."""
    listener.set(lambda message: None)
    if sys.platform == "linux":
        import resource  # which Windows lacks

        with suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    try:
        return None, function(*arguments)
    except (NoOriginalError, ChangedFileError, UnshowableError) as error:
        return type(error), str(error)
    except InputError as error:
        return UnshowableError, f"this file cannot be shown: {getattr(error, 'reason', error)}."
    except MemoryError:
        return UnshowableError, "this file takes too much memory to show."
    except Exception:  # parsers answer a bad file with exceptions of a dozen kinds
        return UnshowableError, "this file is damaged, or of a kind that cannot be shown."
