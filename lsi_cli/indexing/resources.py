"""What one write may use: memory, cores, and perhaps a cluster."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from itertools import chain, islice
from threading import Thread
from typing import TYPE_CHECKING

from lsi_cli.config import IndexSettings, bytes_in
from lsi_cli.errors import SettingError, option_name
from lsi_cli.factor.products import PANEL_WIDTH
from lsi_cli.formats.blocks import Block, Job, read_here, read_in_workers
from lsi_cli.machine import available_cores, available_memory
from lsi_cli.progress import Progress
from lsi_cli.spill import IN_MEMORY, SpillStore
from lsi_cli.store.writer import IndexWriter

if TYPE_CHECKING:
    from lsi_cli.indexing.cluster.client import DaskCluster

MB = 10**6
# Measured sizes, from which the budget is shared out.
PROGRAM_BYTES = 120 * MB  # Python, numpy and scipy
WORKER_BYTES = 50 * MB
BYTES_PER_TEXT_BYTE = 14  # while a block is tokenized
BYTES_PER_TOKEN = 50  # while a block is counted
BYTES_PER_WORD = 412  # of the vocabulary, while it is Python's strings
BYTES_PER_ID = 230  # per document while ids are sorted, not counting the id's characters
SVD_COPIES = 4  # of the basis and the new coordinates, which an SVD update has at its peak
BYTES_PER_NONZERO = 24  # of a matrix that is factored in one piece
BYTES_PER_COLUMN = 960  # likewise
BYTES_PER_TERM = 192  # while the matrix is factored, apart from the dense arrays
LEAST_BUDGET = 250 * MB
DEFAULT_SHARE = 3 / 4  # of the free memory, when no budget is given
# Shares of the spare memory, which is the budget less PROGRAM_BYTES.
WORKERS_SHARE = 1 / 2  # the most for all reading workers, which limits their number
JOBS_SHARE = 2 / 5  # the aim for all reading workers, which sets the size of a job
KEPT_SHARE = 1 / 8  # arrays that stay in memory, and do not spill
BLOCK_SHARE = 1 / 6  # the one block that is being worked on
FACTORING_SHARE = 1 - KEPT_SHARE - BLOCK_SHARE
USUAL_JOB = 6 * MB  # bytes of input that a worker reads at a time
SMALLEST_JOB = 3 * MB // 2
MOST_KEPT = 16 * MB  # what spills beyond it lies in the system's cache, and is nearly as quick
MOST_TEXT_ENCODED_IN_PARALLEL = 100 * MB  # more would delay reporting a factoring error
USUAL_SLICE = 2_600_000  # tokens
MANY_PIECES, MOST_GROWTH = 40, 5
"""Every job and slice costs a pass over the vocabulary. So a corpus that would make more than
MANY_PIECES of them gets larger ones, up to MOST_GROWTH times the usual size."""


@dataclass(frozen=True)
class Resources:
    """The memory budget in bytes, the number of cores, and the sizes that follow from them."""

    budget: int
    jobs: int
    spill: SpillStore
    progress: Progress
    cluster: "DaskCluster | None" = None

    @property
    def spare(self) -> int:
        return self.budget - PROGRAM_BYTES

    @property
    def workers(self) -> int:
        """How many processes may read files at once."""
        each = WORKER_BYTES + BYTES_PER_TEXT_BYTE * SMALLEST_JOB
        fitting = int(self.spare * WORKERS_SHARE) // each
        return self.cluster.size if self.cluster else max(1, min(self.jobs, fitting))

    def job_size(self, total: int) -> int:
        """Bytes for each reading job, out of `total` (0 if unknown).

        Jobs are as large as memory allows, since each costs a pass over its vocabulary, and are
        sized so that every worker gets the same number.
        """
        fits = (int(self.spare * JOBS_SHARE) // self.workers - WORKER_BYTES) // BYTES_PER_TEXT_BYTE
        most = max(min(_grown(USUAL_JOB, total), fits), SMALLEST_JOB)
        rounds = max(1, -(-total // (most * self.workers)))
        return max(-(-total // (rounds * self.workers)), SMALLEST_JOB) if total else most

    def slice_tokens(self, total: int = 0) -> int:
        """How many tokens to count at a time, out of `total`."""
        return min(_grown(USUAL_SLICE, total), int(self.spare * BLOCK_SHARE) // BYTES_PER_TOKEN)

    def read(self, jobs: Iterator[Job]) -> Iterator[Block]:
        """Run reading jobs, in order: here, in worker processes, or on the cluster."""
        if self.cluster:
            return self.cluster.read(jobs)
        first = list(islice(jobs, 3))
        if sum(map(Job.has_work, first)) < 2 and len(first) < 3:  # done before a worker would start
            return map(read_here, first)
        # Load scipy while the workers read: this process is idle then, and needs it next.
        Thread(target=import_module, args=["scipy.sparse"]).start()
        return read_in_workers(chain(first, jobs), self.workers)

    def has_room_beside_factoring(self, text_bytes: int) -> bool:
        """Whether the fields of so much text may be encoded at the same time."""
        is_small = text_bytes <= min(
            MOST_TEXT_ENCODED_IN_PARALLEL, self.spare * BLOCK_SHARE / BYTES_PER_TEXT_BYTE
        )
        return self.jobs > 1 and is_small

    def check_words(self, words: int) -> None:
        """Refuse a vocabulary of so many distinct words if it exceeds the budget."""
        if (needed := PROGRAM_BYTES + words * BYTES_PER_WORD) > self.budget:
            raise self._short_of(f"{words:,} distinct words and more", needed, "")

    def check_ids(self, ids: int, size: int, copies: int = 1) -> None:
        """Refuse `ids` document ids of `size` bytes in all if they exceed the budget."""
        if (needed := PROGRAM_BYTES + copies * (ids * BYTES_PER_ID + size)) > self.budget:
            raise self._short_of(f"the ids of {ids:,} documents", needed, "")

    def can_update_svd(self, terms: int, folded: int, rank: int) -> bool:
        return _svd_update_bytes(terms, folded, rank) <= self.spare * FACTORING_SHARE

    def check_svd_update(self, terms: int, folded: int, rank: int) -> None:
        if not self.can_update_svd(terms, folded, rank):
            needed = PROGRAM_BYTES + int(_svd_update_bytes(terms, folded, rank) / FACTORING_SHARE)
            what = f"an SVD update of {terms:,} terms and {folded:,} new documents"
            raise self._short_of(what, needed, f", or {option_name('method', 'rebuild')}")

    def check_factoring(self, terms: int, rank: int, one_piece: tuple[int, int] | None) -> None:
        """Refuse a factoring that exceeds the budget, before it starts.

        `one_piece` is (nonzeros, columns) if the solver holds the whole matrix in memory.
        """
        threads = min(self.jobs, -(-rank // PANEL_WIDTH))
        (nonzeros, columns) = one_piece or (0, 0)
        panels = 3 * threads * PANEL_WIDTH  # each thread's operand, its product and their sum
        fixed = terms * (BYTES_PER_TERM + 4 * panels)
        fixed += BYTES_PER_NONZERO * nonzeros + BYTES_PER_COLUMN * columns
        per_dimension = 2 * 4 * terms  # two float32 arrays of terms by k
        usable = int(self.spare * FACTORING_SHARE)
        needed = fixed + per_dimension * rank
        if needed > usable:
            fitting = (usable - fixed) // per_dimension
            alternative = f", or {option_name('rank', fitting)}" if fitting > 0 else ""
            budget = PROGRAM_BYTES + int(needed / FACTORING_SHARE)
            raise self._short_of(f"{terms:,} terms at rank {rank}", budget, alternative)

    def _short_of(self, what: str, needed: int, alternative: str) -> SettingError:
        return too_little_memory(self.budget, what, needed, alternative)


def too_little_memory(budget: int, what: str, needed: int, alternative: str = "") -> SettingError:
    return SettingError(
        f"{budget // MB:,} MB of memory cannot hold {what}. "
        f"That takes at least {option_name('memory', f'{needed // MB + 1}MB')}{alternative}."
    )


def _grown(usual: int, total: int) -> int:
    return min(max(usual, total // MANY_PIECES), MOST_GROWTH * usual)


def _svd_update_bytes(terms: int, folded: int, rank: int) -> int:
    return SVD_COPIES * 4 * rank * (terms + folded) + BYTES_PER_TERM * terms


def memory_budget(settings: IndexSettings) -> int:
    """In bytes: the `memory` setting, or else a share of the free memory."""
    if settings.memory:
        budget = bytes_in(settings.memory)
    else:
        budget = max(int(available_memory() * DEFAULT_SHARE), LEAST_BUDGET)
    if budget < LEAST_BUDGET:
        raise SettingError(
            f"{option_name('memory')} must be at least {LEAST_BUDGET // MB}MB, "
            "which Python itself nearly fills."
        )
    return budget


@contextmanager
def resources_for(
    settings: IndexSettings, writer: IndexWriter | None, progress: Progress
) -> Iterator[Resources]:
    """Set up a write's budget, spill files and cluster. A dry run has no `writer`."""
    budget = memory_budget(settings)
    with ExitStack() as stack:
        jobs = settings.jobs or available_cores()
        cluster = None
        if settings.scheduler:
            # Imported here to save start-up time: few writes use a cluster.
            from lsi_cli.indexing.cluster.client import connect

            cluster = stack.enter_context(connect(settings.scheduler, jobs))
        resources = Resources(
            budget, jobs, writer.spill if writer else IN_MEMORY, progress, cluster
        )
        if writer:
            writer.progress = progress
            writer.spill.room = min(int(resources.spare * KEPT_SHARE), MOST_KEPT)
            writer.step = resources.slice_tokens()
        yield resources
