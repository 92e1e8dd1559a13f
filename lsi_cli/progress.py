"""How work reports back: progress to a callback, and notices to the `lsi_cli` logger."""

from collections.abc import Callable
from contextvars import ContextVar

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the work done and the stage's total (0 when unknown)."""


def silent(stage: str, done: int, total: int) -> None:
    """Report nothing."""


def _log(message: str) -> None:
    import logging  # here, to save the start-up time of the command line, which never logs

    logging.getLogger("lsi_cli").warning("%s", message)


listener: ContextVar[Callable[[str], None]] = ContextVar("listener", default=_log)


def notice(message: str) -> None:
    """Tell the user of something that is no error, but that they would want to know."""
    listener.get()(message)
