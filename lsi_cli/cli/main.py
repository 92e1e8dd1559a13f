"""The `lsi` program: find the command, run it, and turn any failure into a short message."""

import gc
import io
import os
import sys
from contextlib import nullcontext, suppress
from importlib import import_module

import click

from lsi_cli import __version__
from lsi_cli.cli.output.terminal import show_error, show_notice
from lsi_cli.errors import LsiError, naming
from lsi_cli.progress import listener
from lsi_cli.threads import without_blas_threads

ERROR = 2
INTERRUPTED = 130

# The summaries stand here so that `lsi --help` need load no command.
COMMANDS = {
    "index": "Build an index of folders, files or collections.",
    "query": "Search the index.",
    "update": "Follow changes in the sources, or add sources.",
    "remove": "Take documents out of the index.",
    "similar": "List documents like a given one.",
    "terms": "List words related to given ones.",
    "topics": "Show what each dimension is about.",
    "clusters": "Sort documents or terms into classes.",
    "shell": "Search interactively, with feedback.",
    "watch": "Keep the index current as files change.",
    "serve": "Search in a browser, or over a JSON API.",
    "mcp": "Let an assistant search, over the Model Context Protocol.",
    "eval": "Measure the ranking against relevance judgments.",
    "info": "Describe the index.",
    "show": "Print the matrix or its factors as a table.",
    "check": "Verify that the index is undamaged.",
    "export": "Write the matrices and factors as files.",
}
ALIASES = {"search": "query", "status": "info"}
# What other programs call a command. These are only suggested.
GUESSES = {
    "index": "build init create",
    "query": "find grep ask lookup",
    "update": "add refresh reindex sync",
    "remove": "rm del delete forget",
    "info": "stats list ls",
    "serve": "web ui server open",
    "check": "verify doctor",
}
WITHOUT_BLAS_THREADS = (
    "index",
    "query",
    "update",
    "remove",
    "similar",
    "shell",
    "watch",
    "serve",
    "mcp",
    "eval",
)
"""These commands do little dense algebra, or start threads for it themselves."""


class LazyGroup(click.Group):
    """Imports only the command that is run, to save start-up time."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (name := ALIASES.get(cmd_name, cmd_name)) in COMMANDS:
            with without_blas_threads() if name in WITHOUT_BLAS_THREADS else nullcontext():
                command: click.Command = import_module(f"lsi_cli.cli.commands.{name}").command
            command.name = name
            command.short_help = COMMANDS[name]
            return command
        if cmd_name == "help":
            return show_help
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        raise LsiError(f"unknown command '{cmd_name}'. {_suggestion(cmd_name)}")

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        others = {name: f" Also: {alias}." for alias, name in ALIASES.items()}
        rows = [(name, summary + others.get(name, "")) for name, summary in COMMANDS.items()]
        with formatter.section("Commands"):
            formatter.write_dl([*rows, ("help", "Show this, or a command's options.")])


def _suggestion(typed: str) -> str:
    from difflib import get_close_matches  # here, to save start-up time

    meant = {guess: name for name, guesses in GUESSES.items() for guess in guesses.split()}
    meant |= {name: name for name in (*COMMANDS, *ALIASES, "help")}
    started = [name for name in (*COMMANDS, *ALIASES) if name.startswith(typed.lower())]
    if near := started or get_close_matches(typed.lower(), meant, n=1, cutoff=0.7):
        return f"Did you mean '{meant[near[0]]}'?"
    return f"To search for it, run `lsi query {typed}`. `lsi help` lists the commands."


@click.command("help")
@click.argument("name", metavar="[COMMAND]", required=False)
def show_help(name: str | None) -> int:
    """Show the commands, or the options of one."""
    return _dispatch([name, "--help"] if name else ["--help"])


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, "--version", message="lsi %(version)s")
@click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback on errors.")
def lsi() -> None:
    """Search your own files by meaning as well as by word.

    \b
      lsi index notes/
      lsi query "car repair"
    """


def main() -> None:
    """The entry point of `lsi`: run the command line, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a terminal that lacks a letter is no error
    # Our objects are many and seldom cyclic: looking for cycles, and again at exit, is wasted time.
    gc.set_threshold(200_000)
    if sys.argv[1:2] == ["index"]:
        _start_first_worker()
    status = run(sys.argv[1:])
    # A query leaves nothing to clean up, and tidying takes a tenth of its time.
    if sys.argv[1:2] in (["query"], ["search"]):
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)


def _start_first_worker() -> None:
    """Start a worker on another core, while this process imports and lists the files."""
    # Imported here, to save the start-up time of the other commands.
    from lsi_cli.machine import available_cores
    from lsi_cli.workers import start_ahead

    if available_cores() > 1:
        start_ahead("lsi_cli.formats.blocks")


def run(arguments: list[str]) -> int:
    """Run a command line, and give its exit status."""
    before = listener.set(show_notice)
    try:
        with naming(flags=True):
            status = _dispatch(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more on exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (KeyboardInterrupt, click.Abort):
        return INTERRUPTED
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return ERROR
    except Exception as error:
        if "--debug" in arguments:
            import traceback  # here, to save start-up time

            traceback.print_exc()
        show_error(_error_message(error))
        return ERROR
    finally:
        listener.reset(before)
    return status


def _dispatch(arguments: list[str]) -> int:
    # click's own `main` would exit with 1 on a closed pipe, and 1 means "no hits".
    if "_LSI_COMPLETE" in os.environ:
        lsi.main(arguments, "lsi")
    try:
        with lsi.make_context("lsi", list(arguments)) as context:
            return lsi.invoke(context) or 0
    except click.exceptions.Exit as stop:
        return stop.exit_code


def _error_message(error: Exception) -> str:
    if isinstance(error, LsiError):
        return str(error)
    if isinstance(error, click.UsageError):
        command = error.ctx.command_path if error.ctx else "lsi"
        return f"{error.format_message()} See `{command} --help`."
    if isinstance(error, MemoryError):
        return "out of memory. Try a lower rank, or fewer documents."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return (
        f"unexpected {type(error).__name__}: {error}. "
        "`lsi check` tells whether the index is damaged, and --debug shows where this arose."
    )
