"""The options that commands share."""

from collections.abc import Callable, Iterable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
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


class CommaList(click.ParamType):  # type: ignore[type-arg]  # not generic in click 8.2
    name = "list"

    def __init__(self, item: "click.ParamType[Any]") -> None:
        self.item = item

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> list[Any]:
        return [self.item.convert(part.strip(), param, ctx) for part in value.split(",")]


common = together(
    click.option(
        "-i",
        "--index",
        "path",
        type=click.Path(readable=False),
        help="The index's folder.  [default: $LSI_INDEX, or .lsi]",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback on errors."),
)

config = click.option(
    "--config", type=click.Path(readable=False), metavar="FILE", help="Settings, as TOML."
)
