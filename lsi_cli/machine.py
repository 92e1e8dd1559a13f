"""The cores and the memory that this process may use, within its control groups' limits."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIPS = Path("/proc/self/cgroup")
GROUPS = Path("/sys/fs/cgroup")


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [
        numbers[0] / numbers[1]  # microseconds of processor time in each period
        for folder in _groups("cpu")
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])
        if len(numbers := _numbers(folder, *names)) == 2
    ]
    return min([cores or 1, *map(math.ceil, quotas)])


def available_memory() -> int:
    import psutil

    limits = [
        limit
        for folder in _groups("memory")
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes")
        for limit in _numbers(folder, name)
    ]
    return min([int(psutil.virtual_memory().available), *limits])


def _groups(controller: str) -> Iterator[Path]:
    """This process's groups of versions 1 and 2, and those above them, whose limits hold too."""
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
