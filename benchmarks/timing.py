"""Time whole processes in turn, and watch their memory."""

import os
import pty
import statistics
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import psutil


class Command(NamedTuple):
    arguments: list[object]
    before: Callable[[], object] = lambda: None  # not timed
    on_terminal: bool = False


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of resident memory, summed over the process and its children

    def __str__(self) -> str:
        if self.seconds >= 1:
            return f"{self.seconds:.2f} s"
        return f"{self.seconds * 1000:.{0 if self.seconds > 0.02 else 2}f} ms"


def compare(commands: dict[str, Command], repeats: int, watch: bool = False) -> dict[str, Cost]:
    """Median times and highest peaks. Taking turns spreads the machine's noise over all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            costs[name].append(run(command, watch))
    return {
        name: Cost(statistics.median(c.seconds for c in runs), max(c.megabytes for c in runs))
        for name, runs in costs.items()
    }


def run(command: Command, watch: bool = False) -> Cost:
    command.before()
    master, terminal = pty.openpty()
    threading.Thread(target=_drain, args=[master], daemon=True).start()
    output = terminal if command.on_terminal else subprocess.DEVNULL
    # Without cached bytecode, every start would pay for compiling.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    peak, started = [0], time.perf_counter()
    process = psutil.Popen(
        list(map(str, command.arguments)), stdout=output, stderr=subprocess.PIPE, env=environment
    )
    if watch:
        threading.Thread(target=_watch, args=[process, peak], daemon=True).start()
    errors = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    os.close(terminal)
    if status:
        raise SystemExit(f"{command.arguments} failed: {errors.decode()}")
    return Cost(seconds, max(peak[0], usage.ru_maxrss * 1024 * psutil.LINUX) / 1e6)


def _watch(process: psutil.Process, peak: list[int]) -> None:
    while process.is_running():
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak[0] = max(peak[0], sum(member.memory_info().rss for member in family))
        time.sleep(0.1)


def _drain(descriptor: int) -> None:
    with suppress(OSError):
        while os.read(descriptor, 65536):
            pass
    os.close(descriptor)
