"""Worker processes: the order of results, hangs, crashes and exceptions."""

import os
import subprocess
import sys
import time

import pytest

from lsi_cli.workers import Lost, Task, map_in_processes


def test_results_keep_their_order():
    assert list(map_in_processes(pow, (Task((n, 2)) for n in range(300)), 3)) == [
        n * n for n in range(300)
    ]


def test_a_hang_or_a_crash_costs_one_task():
    assert list(map_in_processes(time.sleep, [Task((60,), 0.2), Task((0,))], 1)) == [
        Lost(True),
        None,
    ]
    assert list(map_in_processes(os._exit, [Task((1,))] * 2, 1)) == [Lost(False)] * 2


def test_an_exception_reaches_the_caller():
    with pytest.raises(ValueError, match="zebra"):
        list(map_in_processes(int, [Task(("zebra",))], 1))


def test_a_script_needs_no_main_guard_and_documents_are_not_imported(write):
    script = "from lsi_cli import Index\nprint(len(Index.build('.', jobs=2)))"
    write({"run.py": script}, "scripts")
    write({"a.html": "<p>ant", "b.html": "<p>bee", "pickle.py": "raise SystemExit"}, "docs")
    assert subprocess.check_output([sys.executable, "../scripts/run.py"], cwd="docs") == b"3\n"
