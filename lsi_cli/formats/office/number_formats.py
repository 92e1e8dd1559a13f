"""A number as Excel shows it under a format code (ECMA-376 part 1, 18.8.30 and 18.8.31).

A cell stores 45355 where a person sees "4 March 2024", and 501 for the postal code "00501".
"""

import math
import re
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne
from typing import NamedTuple

from lsi_cli.formats.office.calendar_names import calendar_names
from lsi_cli.formats.office.sheets import Cell

# The short date is shown as the viewer's system has it. Here that is ISO 8601.
BUILT_IN = {
    **dict.fromkeys([14, *range(27, 32), *range(34, 37), *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([3, 37, 38], "#,##0"),
    **dict.fromkeys([4, 39, 40], "#,##0.00"),
    **dict.fromkeys([20, 32], "h:mm"),
    **dict.fromkeys([21, 33], "h:mm:ss"),
    1: "0",
    2: "0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    22: "yyyy-mm-dd h:mm",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
    48: "##0.0E+0",
}
_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]0+|y+|m+|d+|h+|s+(?:\.0+)?|.', re.I | re.S
)
_DATE_TOKEN = re.compile(r"y+|m+|d+|h+|s+(\.0+)?|\[(h+|m+|s+)\]", re.I)
_CONDITION = re.compile(r"\[([<>=]|<=|>=|<>)(-?\d+\.?\d*)\]")
_COMPARISONS = {"<": lt, ">": gt, "=": eq, "<=": le, ">=": ge, "<>": ne}
_DIGITS = ("0", "#", "?")
_SECONDS = {"h": 3600, "m": 60, "s": 1}
_EPOCH = datetime(1899, 12, 30)
_EPOCH_1904 = datetime(1904, 1, 1)
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900
_PRECISION = 15  # the digits that Excel keeps
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)  # room for the largest double


class _Section(NamedTuple):
    tokens: list[str]
    is_date: bool
    condition: re.Match[str] | None


def number_cell(value: float, code: str, from_1904: bool) -> Cell:
    """The cell for a number under a format code: 0.256 under "0.0%" shows "25.6%".

    `from_1904` is whether the workbook counts its dates from 1904, and not from 1900.
    """
    general = f"{value:.{_PRECISION}g}"
    if not code or code == "General" or not math.isfinite(value):
        return Cell(general, general)
    section, signed = _section_for(value, _sections(code))
    try:
        if section.is_date:
            return _date_cell(value, section.tokens, from_1904)
        shown = _number(Decimal(general).copy_abs(), section.tokens)
    except (ArithmeticError, ValueError):  # out of range, as a date in the year 12,000 is
        return Cell(general, general)
    # A format that hides a number must not lose it from a table.
    return Cell(("-" if signed and value < 0 else "") + shown.strip() or general, general)


def serial_of(iso_date: str) -> float:
    """Excel's serial number for a date: the days since 30 December 1899."""
    return (datetime.fromisoformat(iso_date).replace(tzinfo=None) - _EPOCH) / timedelta(days=1)


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_Section]:
    """The parts of a code between semicolons: for positive numbers, negative ones and zero."""
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [
        _Section(
            tokens,
            any(map(_DATE_TOKEN.fullmatch, tokens)),
            next(filter(None, map(_CONDITION.fullmatch, tokens)), None),
        )
        for tokens in groups[:3]  # a fourth is for text
    ]


def _section_for(value: float, sections: list[_Section]) -> tuple[_Section, bool]:
    """The section that applies, and whether it needs a minus sign put in front."""
    if sections[0].condition:
        for section in sections:
            test = section.condition
            if not test or _COMPARISONS[test[1]](value, float(test[2])):
                return section, True
    elif value < 0 and len(sections) > 1 and "@" not in sections[1].tokens:
        return sections[1], False
    elif value == 0 and len(sections) > 2:
        return sections[2], False
    return sections[0], True


def _literal(token: str) -> str:
    if token[0] == "[":  # a colour, a condition or a locale; only a currency is shown
        return token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
    if token[0] in "_*":  # padding
        return " "
    return token.strip('"') if token[0] == '"' else token.removeprefix("\\")


def _date_cell(value: float, tokens: list[str], from_1904: bool) -> Cell:
    """A serial date, in days since the epoch, as the tokens of a code such as d/m/yy show it."""
    elapsed = timedelta(milliseconds=round(value * 86_400_000))
    moment = (_EPOCH_1904 if from_1904 else _EPOCH + timedelta(value < _FALSE_LEAP_DAY)) + elapsed
    twelve_hours = any(token.lower() in ("am/pm", "a/p") for token in tokens)
    units = [t.lower().strip("[]")[0] for t in tokens if _DATE_TOKEN.fullmatch(t)]
    parts = []
    place = 0
    has_day = False
    for token in tokens:
        if not _DATE_TOKEN.fullmatch(token):
            half = token.upper().split("/")[moment.hour >= 12] if "/p" in token.lower() else ""
            parts.append(half if twelve_hours and half else _literal(token))
            continue
        unit = units[place]
        letters, point, decimals = token.partition(".")
        # m is the minute next to an hour or a second, and elsewhere the month.
        beside_time = units[place - 1 : place] == ["h"] or units[place + 1 : place + 2] == ["s"]
        place += 1
        if token[0] == "[":
            parts.append(f"{int(elapsed.total_seconds() / _SECONDS[unit]):0{len(token) - 2}}")
        elif unit in "hs" or (unit == "m" and beside_time and len(token) <= 2):
            hour = (moment.hour - 1) % 12 + 1 if twelve_hours else moment.hour
            number = {"h": hour, "m": moment.minute, "s": moment.second}[unit]
            fraction = f"{moment.microsecond:06}"[: len(decimals)]
            parts.append(f"{number:0{min(len(letters), 2)}}{point}{fraction}")
        else:
            has_day = True
            parts.append(_calendar(moment, unit, len(token), tokens))
    exact = moment.isoformat(timespec="seconds").removesuffix("T00:00:00")
    return Cell("".join(parts).strip(), exact if has_day else repr(value))


def _calendar(moment: datetime, unit: str, width: int, tokens: list[str]) -> str:
    if unit == "y":
        return str(moment.year) if width > 2 else f"{moment.year % 100:02}"
    if width <= 2:
        return f"{moment.day if unit == 'd' else moment.month:0{width}}"
    months, days = calendar_names(next((token for token in tokens if token[:2] == "[$"), ""))
    name = days[moment.weekday()] if unit == "d" else months[moment.month - 1]
    return name[:3] if width == 3 else name


def _number(value: Decimal, tokens: list[str]) -> str:
    """A number as the tokens of a code show it: 1234.5 under #,##0.00 is 1,234.50."""
    places = [place for place, token in enumerate(tokens) if token in _DIGITS]
    if not places:
        general = ("general", "@")
        return "".join(str(value) if t.lower() in general else _literal(t) for t in tokens)
    if "/" in tokens and "?" in tokens:
        return _fraction(value, tokens)
    value *= 100 ** tokens.count("%")
    end = places[-1] + 1
    while tokens[end : end + 1] == [","]:  # each comma after the digits divides by a thousand
        value /= 1000
        end += 1
    point = tokens.index(".") if "." in tokens[:end] else end
    before, after = ([t for t in part if t != ","] for part in (tokens[:point], tokens[point:end]))
    rest = [_literal(token) for token in tokens[end:]]
    for place, token in enumerate(tokens[end:]):
        if token[:2].lower() in ("e+", "e-"):
            step = max(sum(token in _DIGITS for token in before), 1)
            power = value.adjusted() // step * step if value else 0
            value = value.scaleb(-power)
            rest[place] = f"E{power:+0{len(token) - 1}}"

    decimals = sum(token in _DIGITS for token in after)
    rounded = _ROUNDING.quantize(value, Decimal(1).scaleb(-decimals))
    whole, _, fraction = f"{rounded:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(after.count("0"), "0")
    whole = whole.lstrip("0").rjust(before.count("0"), "0")
    if "," in tokens[places[0] : min(point, places[-1])] and whole:
        whole = f"{int(whole):,}"
    return _filled(before, whole) + ("." + fraction if fraction else "") + "".join(rest)


def _filled(tokens: list[str], digits: str) -> str:
    """Digits go into their places from the right, and the leftmost place takes all that remain."""
    parts = []
    places = sum(token in _DIGITS for token in tokens)
    for token in reversed(tokens):
        if token in _DIGITS:
            places -= 1
            cut = max(len(digits) - 1, 0) if places else 0
            parts.append(digits[cut:])
            digits = digits[:cut]
        else:
            parts.append(_literal(token))
    return "".join(reversed(parts)) + digits


def _fraction(value: Decimal, tokens: list[str]) -> str:
    slash = tokens.index("/")
    fixed = "".join(token for token in tokens[slash:] if token.isdigit())
    most = 10 ** max(tokens[slash:].count("?"), 1) - 1
    denominator = int(fixed or Fraction(value).limit_denominator(most).denominator)
    numerator = round(value * denominator)
    whole = numerator // denominator if "#" in tokens[:slash] else 0
    numerator -= whole * denominator
    return f"{whole or ''} {numerator}/{denominator}" if numerator else str(whole)
