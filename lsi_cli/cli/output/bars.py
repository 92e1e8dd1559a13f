"""Progress bars, on a terminal only."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from lsi_cli.progress import Progress, silent


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """Gives a progress callback that draws a bar for each stage, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    # Imported here, to save start-up time in a pipe.
    from rich import progress as rich
    from rich.console import Console

    bars = rich.Progress(
        rich.TextColumn("{task.description:<10}"),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
    )
    tasks: dict[str, rich.TaskID] = {}

    def report(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            for finished in tasks.values():
                bars.update(finished, completed=1, total=1)
            tasks[stage] = bars.add_task(stage, total=total or None)
        bars.update(tasks[stage], completed=done, total=total or None)

    with bars:
        yield report
