"""Run a converter's command, with no shell, under limits of time and size."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Thread

import psutil

from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.file.nesting import MAX_MEMBERS
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.workers import child_environment

_POLL_SECONDS = 0.05
_LONGEST_COMPLAINT = 200  # characters
_RUN_BY_A_SHELL = (".bat", ".cmd")  # on Windows


def run_command(file: SourceFile, command: list[str], folder: Path, seconds: float) -> bytes:
    """Run it in `folder`, and return what it prints. Neither may grow past the size limit."""
    room = _size_of(folder) + file.limit
    printed: list[bytes] = []
    with open(folder / "errors", "w+b") as errors, ExitStack() as stack:
        process = _start(file, command, folder, errors.fileno())
        stack.enter_context(_cleaned_up_if_killed(process.pid, folder))
        reader = Thread(target=_read, args=[process, file.limit + 1, printed], daemon=True)
        reader.start()
        deadline = time.monotonic() + seconds
        try:
            while True:
                is_done = _has_ended(process, reader)
                if sum(map(len, printed)) > file.limit or _size_of(folder) > room:
                    raise file.too_large()
                if is_done:
                    break
                if time.monotonic() > deadline:
                    raise subprocess.TimeoutExpired(command, seconds)
        finally:
            _kill_with_children(process)
            process.wait()
        if process.returncode:
            errors.seek(0)
            complaint = " ".join(errors.read(_LONGEST_COMPLAINT).decode(errors="replace").split())
            detail = complaint or f"exit status {process.returncode}"
            raise UnreadableError(file.path, f"{Path(command[0]).name} failed\n{detail}")
    return printed[0]


def written_files(folder: Path) -> list[Path]:
    """In order, and without links, which an archive could point at any file of the user's."""
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return sorted(path for path in paths if not path.is_symlink() and path.is_file())


def _start(file: SourceFile, command: list[str], folder: Path, errors: int) -> psutil.Popen:
    """Start the command in `folder`, with no shell. `errors` is the descriptor for its messages."""
    # Only full paths count: "." on the PATH would find a program that came with the documents.
    search_path = os.pathsep.join(filter(os.path.isabs, os.get_exec_path()))
    program = shutil.which(command[0], path=search_path)
    if not program or not os.path.isabs(program) or program.lower().endswith(_RUN_BY_A_SHELL):
        reason = f"its converter, {command[0]}, is no program on the PATH"
        raise UnreadableError(file.path, reason, is_transient=True)
    environment = os.environ | {"PATH": search_path}
    environment.pop("PYTHONPATH", None)  # a worker's, which would mislead another Python
    try:
        return psutil.Popen(
            [program, *command[1:]],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            cwd=folder,
            env=environment,
        )
    except OSError as error:
        reason = f"its converter, {command[0]}, does not start\n{error.strerror}"
        raise UnreadableError(file.path, reason, is_transient=True) from None


def _read(process: psutil.Popen, most: int, printed: list[bytes]) -> None:
    with process.stdout as stream:
        printed.append(stream.read(most))


def _has_ended(process: psutil.Popen, reader: Thread) -> bool:
    """Whether the process and its output have ended, after a short wait."""
    reader.join(_POLL_SECONDS)
    with suppress(psutil.TimeoutExpired):
        if not reader.is_alive():
            process.wait(_POLL_SECONDS)
            return True
    return False


@contextmanager
def _cleaned_up_if_killed(pid: int, folder: Path) -> Iterator[None]:
    """A worker may be killed at any time, which would leave a converter and a copy of the file.

    So another process waits on a pipe from this one, and cleans up if that closes.
    """
    script = f"import sys; sys.stdin.read(); import {__name__} as r; r.clean_up(*sys.argv[1:])"
    with subprocess.Popen(
        [sys.executable, "-P", "-c", script, str(pid), str(folder)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=child_environment(),
        start_new_session=True,  # out of reach of Ctrl-C
    ) as janitor:
        try:
            yield
        finally:
            janitor.kill()


def clean_up(pid: str, folder: str) -> None:
    """End a converter whose worker has died, and remove its folder."""
    with suppress(psutil.Error):
        _kill_with_children(psutil.Process(int(pid)))
    shutil.rmtree(folder, ignore_errors=True)


def _kill_with_children(process: psutil.Process) -> None:
    """Kill the process and all that it started, since a converter may be a script."""
    with suppress(psutil.Error):
        for member in [*process.children(recursive=True), process]:
            with suppress(psutil.Error):
                member.kill()


def _size_of(folder: Path) -> float:
    """The bytes in a folder, or infinity if it has more files than an archive may."""
    sizes = []
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # it may be gone by now
                sizes.append(os.lstat(os.path.join(parent, name)).st_size)
    return sum(sizes) if len(sizes) <= MAX_MEMBERS else float("inf")
