"""What one write may use: memory, cores, and perhaps a cluster."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import chain, islice
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

import psutil

from lsi_cli.config import IndexSettings, bytes_in
from lsi_cli.errors import SettingError
from lsi_cli.factor.products import PANEL_WIDTH
from lsi_cli.progress import Progress
from lsi_cli.shelves import IN_MEMORY, Shelf
from lsi_cli.sources.blocks import Block, Job, read_here, read_in_workers
from lsi_cli.store.workspace import Workspace
from lsi_cli.workers import available_cores

if TYPE_CHECKING:
    from lsi_cli.indexing.cluster import Cluster

MB = 10**6
# Measured sizes, from which the budget is shared out.
PROGRAM_BYTES = 120 * MB  # Python, numpy and scipy
WORKER_BYTES = 50 * MB
BYTES_PER_TEXT_BYTE = 14  # while a block is tokenized
BYTES_PER_TOKEN = 50  # while a block is counted
BYTES_PER_WORD = 330  # of the vocabulary, while it is Python's strings
LEAST_BUDGET = 250 * MB
LARGEST_JOB, SMALLEST_JOB = 24 * MB, 3 * MB // 2
LARGEST_SLICE = 8_000_000  # tokens


@dataclass(frozen=True)
class Resources:
    budget: int
    jobs: int
    shelf: Shelf
    progress: Progress
    cluster: "Cluster | None" = None

    @property
    def spare(self) -> int:
        return self.budget - PROGRAM_BYTES

    @property
    def workers(self) -> int:
        each = WORKER_BYTES + BYTES_PER_TEXT_BYTE * SMALLEST_JOB
        return (
            self.cluster.size if self.cluster else max(1, min(self.jobs, self.spare // 2 // each))
        )

    def job_size(self, total: int) -> int:
        """As few jobs as keep all workers busy, since each must look at every word once."""
        fits = (self.spare * 2 // 5 // self.workers - WORKER_BYTES) // BYTES_PER_TEXT_BYTE
        most = max(min(LARGEST_JOB, fits), SMALLEST_JOB)
        rounds = max(1, -(-total // (most * self.workers)))
        return max(-(-total // (rounds * self.workers)), SMALLEST_JOB) if total else most

    @property
    def slice_tokens(self) -> int:
        return min(LARGEST_SLICE, self.spare // 6 // BYTES_PER_TOKEN)

    def read(self, jobs: Iterator[Job]) -> Iterator[Block]:
        if self.cluster:
            return self.cluster.read(jobs)
        first = list(islice(jobs, 3))
        if sum(map(Job.has_work, first)) < 2 and len(first) < 3:  # done before a worker would start
            return map(read_here, first)
        # This process has little to do meanwhile, and will need scipy next.
        Thread(target=import_module, args=["scipy.sparse"]).start()
        return read_in_workers(chain(first, jobs), self.workers)

    def check_words(self, words: int) -> None:
        if (needed := PROGRAM_BYTES + words * BYTES_PER_WORD * 5 // 4) > self.budget:
            raise self._short_of(f"{words:,} distinct words and more", needed, "")

    def check_factoring(self, terms: int, rank: int, whole_nonzeros: int) -> None:
        """Refuse, before any pass is made, what the budget cannot hold."""
        threads = min(self.jobs, -(-rank // PANEL_WIDTH))
        # An eighth of the spare memory holds arrays that stayed there, and a sixth one block.
        usable, fixed = (
            self.spare * 17 // 24,
            4 * terms * (48 + 3 * threads * PANEL_WIDTH) + 24 * whole_nonzeros,
        )
        if (needed := fixed + 8 * terms * rank) > usable:
            fitting = (usable - fixed) // (8 * terms)
            other = f", or -k {fitting}" if fitting > 0 else ""
            raise self._short_of(
                f"{terms:,} terms at rank {rank}", PROGRAM_BYTES + needed * 24 // 17, other
            )

    def _short_of(self, what: str, needed: int, other: str) -> SettingError:
        return SettingError(
            f"{self.budget // MB:,} MB of memory cannot hold {what}. "
            f"That takes at least --memory {needed // MB + 1}MB{other}."
        )


@contextmanager
def resources_for(
    settings: IndexSettings, workspace: Workspace | None, progress: Progress
) -> Iterator[Resources]:
    from threadpoolctl import threadpool_limits

    budget = (
        bytes_in(settings.memory) if settings.memory else max(_available() * 3 // 4, LEAST_BUDGET)
    )
    if budget < LEAST_BUDGET:
        raise SettingError(
            f"--memory must be at least {LEAST_BUDGET // MB}MB, which Python itself nearly fills."
        )
    if workspace:
        workspace.room = (budget - PROGRAM_BYTES) // 8
    with ExitStack() as stack:
        if settings.jobs:
            stack.enter_context(threadpool_limits(min(settings.jobs, available_cores())))
        jobs, cluster = settings.jobs or available_cores(), None
        if settings.scheduler:
            from lsi_cli.indexing.cluster import connect

            cluster = stack.enter_context(connect(settings.scheduler, jobs))
        yield Resources(budget, jobs, workspace or IN_MEMORY, progress, cluster)


def _available() -> int:
    """Free memory, within a container's limit if there is one."""
    available = int(psutil.virtual_memory().available)
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            available = min(available, int(Path(path).read_text()))
    return available
