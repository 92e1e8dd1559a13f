"""Read a request's parameters, each by its entry in a fixed table."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from lsi_cli.config import OFF
from lsi_cli.errors import SettingError, advice
from lsi_cli.serve.served import MAX_HITS, MAX_QUERY_LENGTH

MAX_PARAMETERS = 2 * MAX_HITS  # room to name every hit of a page, and to mark it
MAX_FILTERS = 10  # of one kind: each is a pass over the documents
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


class Parameter(NamedTuple):
    read: Callable[[str], Any]  # its ValueError says what the value must be
    most: int = 1  # how often it may be given; with more than once, the value is a list
    is_required: bool = False


def text(value: str) -> str:
    if len(value) > MAX_QUERY_LENGTH:
        raise ValueError(f"at most {MAX_QUERY_LENGTH:,} characters long, not {len(value):,}")
    return value


def flag(value: str) -> bool:
    if value not in _FLAGS:
        raise ValueError("true or false")
    return _FLAGS[value]


def number(value: str) -> float | str:
    try:
        return OFF if value == OFF else float(value)
    except ValueError:
        raise ValueError("a number") from None


def whole(least: int, most: int) -> Callable[[str], int]:
    """A reader of an integer from `least` to `most`."""

    def read(value: str) -> int:
        if not (value.isdecimal() and len(value) <= len(str(most)) and least <= int(value) <= most):
            raise ValueError(f"a whole number from {least} to {most:,}")
        return int(value)

    return read


def read_parameters(query: bytes, table: Mapping[str, Parameter]) -> dict[str, Any]:
    """The values in a URL's query string, by name. One that `table` does not allow is an error."""
    try:
        pairs = parse_qsl(
            query.decode(), keep_blank_values=True, errors="strict", max_num_fields=MAX_PARAMETERS
        )
    except UnicodeError:
        raise SettingError("the parameters must be UTF-8.") from None
    except ValueError:
        raise SettingError(f"a request may have {MAX_PARAMETERS} parameters at most.") from None
    given: dict[str, list[Any]] = {}
    for name, value in pairs:
        if name not in table:
            hint = advice(name, table) if table else "This route takes none."
            raise SettingError(f"unknown parameter '{name}'. {hint}")
        try:
            given.setdefault(name, []).append(table[name].read(value))
        except ValueError as error:
            raise SettingError(f"{name} must be {error}.") from None
    for name, parameter in table.items():
        if parameter.is_required and name not in given:
            raise SettingError(f"the parameter {name} is missing.")
        if len(given.get(name, ())) > parameter.most:
            often = "once" if parameter.most == 1 else f"{parameter.most} times"
            raise SettingError(f"{name} may be given only {often}.")
    return {name: values if table[name].most > 1 else values[0] for name, values in given.items()}
