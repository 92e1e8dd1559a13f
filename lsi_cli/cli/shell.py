"""`lsi shell`."""

import re
import sys
from contextlib import suppress
from typing import Any

import click

from lsi_cli.cli import options
from lsi_cli.cli.hits import show_results
from lsi_cli.cli.terminal import printable, show_error, show_notice
from lsi_cli.errors import LsiError, choose, counted
from lsi_cli.index import Index
from lsi_cli.search.present.results import Hit
from lsi_cli.search.scoring.models import MODELS

COMMANDS = {
    "good": "1 3    mark hits as relevant, and search again; or just +1 +3",
    "bad": "2       mark hits as not relevant; or just -2",
    "clear": "      forget the marks",
    "view": "1      show a hit's whole text",
    "similar": "1   list documents like a hit",
    "model": "bm25  switch model",
    "help": "       show this",
    "quit": "       or Ctrl-D",
}
_MARKS = re.compile(r"([+-]\d+\s*)+")


class Session:
    def __init__(self, index: Index, as_json: bool, settings: dict[str, Any]) -> None:
        self.index, self.as_json, self.settings = index, as_json, settings
        self.query = ""
        self.hits: list[Hit] = []
        self.marks: dict[str, bool] = {}  # by id: whether it is relevant

    def obey(self, line: str) -> None:
        if _MARKS.fullmatch(line):
            self._mark({number[1:]: number[0] == "+" for number in re.findall(r"[+-]\d+", line)})
        elif line in ("quit", "exit", ":q", ":exit"):
            self.quit([])
        elif line.startswith(":"):
            name, *arguments = line[1:].replace(",", " ").split() or ["help"]
            choose(COMMANDS, name, "command")
            getattr(self, name)(arguments)
        elif line:
            self._search(line, {}, self.settings)

    def good(self, numbers: list[str]) -> None:
        self._mark(dict.fromkeys(numbers or [""], True))

    def bad(self, numbers: list[str]) -> None:
        self._mark(dict.fromkeys(numbers or [""], False))

    def clear(self, _: list[str]) -> None:
        self._search(self.query, {}, self.settings)

    def view(self, numbers: list[str]) -> None:
        lines = self.index.text(self._hit("".join(numbers[:1])).id).expandtabs().splitlines()
        text = "\n".join(map(printable, lines))
        (click.echo_via_pager if len(lines) > 40 and sys.stdout.isatty() else print)(text)

    def similar(self, numbers: list[str]) -> None:
        results = self.index.similar(self._hit("".join(numbers[:1])).id, self.settings["n"])
        self.hits = results.hits
        show_results(results, self.as_json)

    def model(self, names: list[str]) -> None:
        name = "".join(names[:1])
        takes_marks = "relevant" in choose(MODELS, name, "model").options
        if self.marks and not takes_marks:
            show_notice(f"{name} takes no marks, so they are forgotten.")
        self._search(self.query, self.marks if takes_marks else {}, self.settings | {"model": name})

    def help(self, _: list[str]) -> None:
        print("Type a query, or:")
        for name, text in COMMANDS.items():
            print(f"  :{name} {text}")

    def quit(self, _: list[str]) -> None:
        raise EOFError

    def _mark(self, by_number: dict[str, bool]) -> None:
        marks = {self._hit(number).id: good for number, good in by_number.items()}
        self._search(self.query, self.marks | marks, self.settings)

    def _search(self, query: str, marks: dict[str, bool], settings: dict[str, Any]) -> None:
        """The session changes only if the search succeeds."""
        if query:
            relevant = [id for id, good in marks.items() if good]
            irrelevant = [id for id, good in marks.items() if not good]
            results = self.index.search(
                query, relevant=relevant or None, irrelevant=irrelevant or None, **settings
            )
            self.hits = results.hits
            show_results(results, self.as_json)
            if marks:
                show_notice(f"with {len(relevant)} marked good and {len(irrelevant)} bad.")
        self.query, self.marks, self.settings = query, marks, settings

    def _hit(self, number: str) -> Hit:
        if not self.hits:
            raise LsiError("there are no hits yet. Type a query first.")
        if not number.isdecimal() or not 1 <= int(number[:9]) <= len(self.hits):
            raise LsiError(f"give a hit's number, from 1 to {len(self.hits)}.")
        return self.hits[int(number) - 1]


@click.command()
@click.option(
    "-n", type=click.IntRange(1), default=5, metavar="N", help="How many hits.  [default: 5]"
)
@options.named("--model", MODELS, "To start with")
@options.config
@options.common
def command(path: str | None, as_json: bool, **settings: Any) -> None:
    """Search interactively: mark hits as good or bad, view them, switch model."""
    session, interactive = Session(Index.open(path), as_json, settings), sys.stdin.isatty()
    session.index.search("", **settings)  # a bad setting is an error now, not at every query
    if interactive:
        with suppress(ImportError):  # importing it gives input() history and editing
            import readline  # noqa: F401
        print(f"{counted(len(session.index), 'document')}. Type a query, or :help.")
    while True:
        try:
            session.obey(input("lsi> " if interactive else "").strip())
        except LsiError as error:
            show_error(str(error))
        except KeyboardInterrupt:
            print()
        except EOFError:
            print(end="\n" * interactive)
            return
