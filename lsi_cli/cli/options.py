"""The options that commands share."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from lsi_cli.config import OFF

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(readable=False)  # the library says what is wrong with a path


class OrOff(click.ParamType):  # type: ignore[type-arg]
    """A number, or `none` to turn off what a config file or the index's own defaults set."""

    def __init__(self, number: "click.ParamType[Any]") -> None:
        self.number = number
        self.name = number.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if value == OFF else self.number.convert(value, param, ctx)


class GroupedCommand(click.Command):
    """Its help lists the options under headings. Those of no group come first."""

    def __init__(self, *arguments: Any, groups: dict[str, str], **keywords: Any) -> None:
        """`groups` has the flags under each heading, with spaces between."""
        super().__init__(*arguments, **keywords)
        self._groups = {heading: flags.split() for heading, flags in groups.items()}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        given = (one for one in self.get_params(ctx) if isinstance(one, click.Option))
        records = ((option.opts[-1], option.get_help_record(ctx)) for option in given)
        rows = {flag: row for flag, row in records if row}
        sections = {
            heading: [rows.pop(flag) for flag in flags if flag in rows]
            for heading, flags in self._groups.items()
        }
        for heading, section in ({"Options": list(rows.values())} | sections).items():
            if section:
                with formatter.section(heading):
                    formatter.write_dl(section)


def threshold(help: str = "Of the first -n hits, list those that score X or more.") -> Decorator:
    """The --threshold option, with this help."""
    return click.option("--threshold", type=OrOff(click.FLOAT), metavar="X|none", help=help)


def together(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, listed in the help in this order."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def named(flag: str, names: Iterable[str], what: str, **options: Any) -> Decorator:
    """An option that names an entry of a table. The library checks it; the shell completes it."""
    choices = list(names)
    return click.option(
        flag,
        metavar=options.pop("metavar", "NAME"),
        help=f"{what}: {', '.join(choices)}.",
        shell_complete=lambda ctx, param, start: [c for c in choices if c.startswith(start)],
        **options,
    )


def repeated(*flags: str, **options: Any) -> Decorator:
    """An option that gives None when it is absent, so that a config file's value can hold."""
    return click.option(
        *flags, multiple=True, callback=lambda _, __, given: given or None, **options
    )


def listing(title: str, entries: dict[str, str]) -> str:
    """A table for the end of a command's help."""
    width = max(map(len, entries))
    return f"\b\n{title}:\n" + "\n".join(f"  {name:<{width}}  {entries[name]}" for name in entries)


def comma_list(item: "click.ParamType[Any]", metavar: str) -> dict[str, Any]:
    """The arguments for an option that takes several values: with commas between, or repeated."""

    def split(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> Any:
        return [
            item.convert(part.strip(), param, ctx) for text in given for part in text.split(",")
        ] or None

    return {"multiple": True, "callback": split, "metavar": metavar}


common = together(
    click.option(
        "-i",
        "--index",
        "path",
        type=PATH,
        help="The index's folder.  [default: $LSI_INDEX, or .lsi]",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback on errors."),
)

config = click.option("--config", type=PATH, metavar="FILE", help="Settings, as TOML.")

showing = together(
    click.option("--matches", type=int, metavar="N", help="Show up to N places in each document."),
    click.option(
        "--group-copies/--no-group-copies",
        default=None,
        help="List identical texts as one hit.  [default: on a terminal]",
    ),
    click.option(
        "--group-threads/--no-group-threads",
        default=None,
        help="List a mail thread as one hit.  [default: on a terminal]",
    ),
)
