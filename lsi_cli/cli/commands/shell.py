"""`lsi shell`."""

import re
import shlex
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import click

from lsi_cli.cli import options
from lsi_cli.cli.history import History, history_file
from lsi_cli.cli.output.hits import open_for_reading, show_results
from lsi_cli.cli.output.opening import open_hit
from lsi_cli.cli.output.terminal import printable, show_error, show_json, show_notice, show_table
from lsi_cli.cli.output.viewing import view
from lsi_cli.cli.ranking_options import filters
from lsi_cli.config import FILTERS, several
from lsi_cli.errors import LsiError, choose, counted
from lsi_cli.index import Index
from lsi_cli.search.models import MODELS
from lsi_cli.search.present.results import Hit, Results

T = TypeVar("T")

COMMANDS = {
    "more": "       list the next hits",
    "view": "1      show a hit's text from its match on; :view 1 all, from the top; or just 1",
    "open": "1      open a hit's file, in $EDITOR or a viewer",
    "good": "1 3    mark hits as relevant, and search again; or just +1 +3",
    "bad": "2       mark hits as not relevant, and drop them; or just -2",
    "clear": "      forget the marks",
    "expand": "     list words to widen the query with; or by a method, :expand latent",
    "add": "1 3     add words from that list, and search again",
    "similar": "1   list documents like a hit",
    "filter": "type:pdf path:work since:2024 from:ann   keep to these; :filter off ends that",
    "model": "bm25  switch model",
    "help": "       show this",
    "quit": "       or Ctrl-D",
}
_NO_HITS_YET = "there are no hits yet. Type a query first."
_EXPANSION = "global"  # it gains the most on the judged collections
_OFFERED = 10  # words
_OPTION_NAMES = {"type": "type", "paths": "path", "since": "since", "until": "until"}
"""By a filter's setting, the name under which it is typed."""
_MARKS = re.compile(r"([+-]\d+\s*)+")


class Session:
    """The state of one shell. Each key of COMMANDS is a method, which takes the words after it."""

    def __init__(self, index: Index, as_json: bool, settings: dict[str, Any]) -> None:
        self.index = index
        self.as_json = as_json
        self.settings = settings
        self.query = ""
        self.hits: list[Hit] = []
        self.marks: dict[str, bool] = {}  # by id: whether it is relevant
        self.offered: list[str] = []  # by :expand, for this query
        self.listing: Callable[..., Results] | None = None  # gives the first `n` of `hits`

    @property
    def prompt(self) -> str:
        """The prompt, with the filters in force, which would otherwise be forgotten."""
        has_filters = any(self.settings[key] for key in FILTERS)
        return f"[{printable(_filters_in_words(self.settings))}] " * has_filters + "lsi> "

    def execute(self, line: str) -> None:
        """Act on a typed line: marks, a hit's number, a :command or a query."""
        if _MARKS.fullmatch(line):
            self._mark({number[1:]: number[0] == "+" for number in re.findall(r"[+-]\d+", line)})
        elif line in (str(hit.rank) for hit in self.hits):
            self.view([line])
        elif line in ("quit", "exit", ":q", ":exit"):
            self.quit([])
        elif line.startswith(":"):
            name, *rest = line[1:].split(maxsplit=1) or ["help"]
            choose(COMMANDS, name, "command")
            getattr(self, name)(
                rest if name == "filter" else "".join(rest).replace(",", " ").split()
            )
        elif line:
            self._search(line, {}, self.settings)
            self.offered = []

    def good(self, numbers: list[str]) -> None:
        self._mark(dict.fromkeys(numbers or [""], True))

    def bad(self, numbers: list[str]) -> None:
        self._mark(dict.fromkeys(numbers or [""], False))

    def clear(self, _: list[str]) -> None:
        self._search(self.query, {}, self.settings)

    def more(self, _: list[str]) -> None:
        if self.listing is None:
            raise LsiError(_NO_HITS_YET)
        results = _top_hits(self.listing, len(self.hits) + self.settings["n"], self.marks)
        if following := results.hits[len(self.hits) :]:
            self.hits = results.hits
            show_results(self.index, replace(results, hits=following), self.as_json)
        else:
            show_notice("there are no more hits.")

    def view(self, arguments: list[str]) -> None:
        hit = self._chosen([word for word in arguments if word != "all"])
        if hit.unread:
            raise LsiError(f"{hit.id} has no text: {hit.unread}. `:open {hit.rank}` opens it.")
        view(hit, self.index.text(hit.id), from_top="all" in arguments)

    def open(self, numbers: list[str]) -> None:
        open_hit(self._chosen(numbers))

    def similar(self, numbers: list[str]) -> None:
        shared = {
            key: self.settings[key]
            for key in ("matches", "group_copies", "group_threads", *FILTERS)
        }
        self._list(partial(self.index.similar, self._chosen(numbers).id, **shared), self.marks)

    def expand(self, methods: list[str]) -> None:
        """List the words that an expansion would add, for `:add` to choose from."""
        if not self.query:
            raise LsiError(_NO_HITS_YET)
        settings = self.settings.copy()
        settings.update(expand=methods[0] if methods else _EXPANSION, expand_terms=_OFFERED)
        added = self.index.search(self.query, **settings).added_words
        words = dict(islice(added.items(), _OFFERED))
        self.offered = list(words)
        if self.as_json:
            show_json({"query": self.query, "words": words})
        else:
            rows = [[f"{n:>2}.", word, f"{words[word]:.2f}"] for n, word in enumerate(words, 1)]
            show_table(rows, left=2, heading=False)
        show_notice("choose with :add, as in :add 1 3." if words else "no words go with these.")

    def add(self, numbers: list[str]) -> None:
        if not self.offered:
            raise LsiError("there are no words to choose from. Type :expand first.")
        words = [_numbered(self.offered, number, "word") for number in numbers or [""]]
        new = [word for word in dict.fromkeys(words) if f" {word} " not in f" {self.query} "]
        self._search(" ".join([self.query, *new]), self.marks, self.settings)
        show_notice(f"searched for: {self.query}")

    def model(self, names: list[str]) -> None:
        name = "".join(names[:1])
        marks = self.marks
        if "relevant" not in choose(MODELS, name, "model").options and any(marks.values()):
            show_notice(f"{name} learns nothing from marks, so the good ones are forgotten.")
            marks = {id: good for id, good in marks.items() if not good}
        self._search(self.query, marks, self.settings | {"model": name})

    def filter(self, text: list[str]) -> None:
        if text:
            settings = self.settings | _changed_filters(self.settings, *text)
            self.index.search("", **settings)  # a wrong value is an error now
            self._search(self.query, self.marks, settings)
        show_notice(f"filters: {_filters_in_words(self.settings)}.")

    def help(self, _: list[str]) -> None:
        print("Type a query, the number of a hit, or:")
        for name, text in COMMANDS.items():
            print(f"  :{name} {text}")

    def quit(self, _: list[str]) -> None:
        raise EOFError

    def _mark(self, by_number: dict[str, bool]) -> None:
        marks = {self._hit(number).id: good for number, good in by_number.items()}
        self._search(self.query, self.marks | marks, self.settings)

    def _search(self, query: str, marks: dict[str, bool], settings: dict[str, Any]) -> None:
        """The session changes only if the search succeeds."""
        if query or any(settings[key] for key in FILTERS):
            relevant = [id for id, good in marks.items() if good]
            irrelevant = [id for id, good in marks.items() if not good]
            learns = "relevant" in MODELS[settings["model"]].options
            given = settings.copy()
            given.update(relevant=relevant or None, irrelevant=(learns and irrelevant) or None)
            self._list(partial(self.index.search, query, **given), marks)
            if marks:
                show_notice(f"with {len(relevant)} marked good and {len(irrelevant)} bad.")
        self.query = query
        self.marks = marks
        self.settings = settings

    def _list(self, listing: Callable[..., Results], marks: dict[str, bool]) -> None:
        results = _top_hits(listing, self.settings["n"], marks)
        self.listing = listing
        self.hits = results.hits
        show_results(self.index, results, self.as_json)

    def _chosen(self, numbers: list[str]) -> Hit:
        """The first hit, unless another is named."""
        return self._hit(numbers[0] if numbers else "1")

    def _hit(self, number: str) -> Hit:
        if not self.hits:
            raise LsiError(_NO_HITS_YET)
        return _numbered(self.hits, number, "hit")


def _numbered(items: list[T], number: str, kind: str) -> T:
    """The item with this typed number, from 1. `kind` names the items in an error."""
    if not number.isdecimal() or not 1 <= int(number[:9]) <= len(items):
        raise LsiError(f"give a {kind}'s number, from 1 to {len(items)}.")
    return items[int(number[:9]) - 1]


def _top_hits(listing: Callable[..., Results], n: int, marks: dict[str, bool]) -> Results:
    """The first `n` hits, ranked anew without those marked bad and their copies."""
    bad = {id for id, good in marks.items() if not good}
    results = listing(n=n + len(bad))
    kept = [hit for hit in results if bad.isdisjoint([hit.id, *hit.copies])][:n]
    return replace(results, hits=[replace(hit, rank=rank) for rank, hit in enumerate(kept, 1)])


def _changed_filters(settings: dict[str, Any], text: str) -> dict[str, Any]:
    """Each `name:value` replaces the filter of that name, and `name:` ends it."""
    if text in ("off", "none", "clear"):
        return dict.fromkeys(FILTERS)
    try:
        words = shlex.split(text)
    except ValueError:
        raise LsiError("a quote is never closed.") from None
    changed = {key: settings[key] for key in FILTERS}
    for word in words:
        name, colon, value = word.partition(":")
        if not (name and colon):
            raise LsiError(f"write a filter as NAME:VALUE, such as type:pdf, not '{word}'.")
        name = "type" if name.lower() == "ext" else name.lower()
        changed |= {key: None for key, typed in _OPTION_NAMES.items() if typed == name}
        others = [one for one in changed["where"] or () if re.split("[:=]", one)[0] != name]
        changed["where"] = others + [f"{name}:{value}"] * bool(value) or None
    return changed


def _filters_in_words(settings: dict[str, Any]) -> str:
    words = [f"{name}:{v}" for key, name in _OPTION_NAMES.items() for v in several(settings[key])]
    return " ".join(sorted([*words, *several(settings["where"])])) or "none"


def _history() -> History | None:
    try:
        import readline  # gives input() its line editing; Windows lacks it
    except ImportError:
        return None
    return History(history_file(), vars(readline)["add_history"])  # the stubs lack it on Windows


@click.command()
@click.option(
    "-n", type=click.IntRange(1), default=5, metavar="N", help="How many hits.  [default: 5]"
)
@options.named("--model", MODELS, "To start with")
@options.showing
@filters
@options.config
@options.common
def command(path: str | None, as_json: bool, **settings: Any) -> None:
    """Search interactively: mark hits as good or bad, view them, switch model."""
    index = open_for_reading(path, is_plain=as_json)
    interactive = sys.stdin.isatty()
    # A bad setting is an error now, not at every query. A config may have chosen the model.
    settings["model"] = index.search("", **settings).model
    session = Session(index, as_json, settings)
    history = _history() if interactive else None
    if interactive:
        print(f"{counted(len(index), 'document')}. Type a query, or :help.")
    while True:
        try:
            line = input(session.prompt if interactive else "")
            if history:
                history.add(line)
            session.execute(line.strip())
        except LsiError as error:
            show_error(str(error))
        except KeyboardInterrupt:
            print()
        except EOFError:
            print(end="\n" * interactive)
            return
