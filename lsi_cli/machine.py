"""The cores and the memory that this process may use, within its control groups' limits."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIPS = Path("/proc/self/cgroup")
MEMORY = Path("/proc/meminfo")
GROUPS = Path("/sys/fs/cgroup")


def available_cores() -> int:
    """The cores that this process may run on, or fewer under a quota of processor time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [
        numbers[0] / numbers[1]  # microseconds of processor time in each period
        for folder in _groups("cpu")
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])
        if len(numbers := _numbers(folder, *names)) == 2
    ]
    return min([cores or 1, *map(math.ceil, quotas)])


def available_memory() -> int:
    """In bytes: the machine's free memory, or a control group's limit if that is less."""
    limits = [
        limit
        for folder in _groups("memory")
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes")
        for limit in _numbers(folder, name)
    ]
    return min([_free_memory(), *limits])


def _free_memory() -> int:
    with suppress(OSError):  # on Linux, read what psutil would
        if found := re.search(r"MemAvailable: *(\d+) kB", MEMORY.read_text()):
            return int(found[1]) * 1024
    import psutil  # here: importing it takes a tenth of a small update's time

    return int(psutil.virtual_memory().available)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroups, version 1 or 2, and of the groups above them."""
    with suppress(OSError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                root = GROUPS / controller if controllers else GROUPS
                yield from (root / folder for folder in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The positive numbers in these files. No limit is written "max" or -1."""
    try:
        words = [word for name in names for word in (folder / name).read_text().split()]
    except OSError:
        return []
    return [int(word) for word in words if word.isdecimal() and int(word)]
