"""A typed date or time of day, in the other spellings that documents give it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import permutations, product

import numpy as np

from lsi_cli.arrays import Ints, distinct
from lsi_cli.search.query.derive.word_run import Alternative, WordRun
from lsi_cli.search.query.phrases import columns_matching, spelling_uses
from lsi_cli.text.characters import unaccented

MONTHS = {
    "english": "january february march april may june july august september october november "
    "december",
    "german": "januar februar marz april mai juni juli august september oktober november dezember",
    "french": "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre "
    "decembre",
    "spanish": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
    "portuguese": "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro "
    "dezembro",
    "italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre "
    "novembre dicembre",
    "dutch": "januari februari maart april mei juni juli augustus september oktober november "
    "december",
}
MOST_TEXTS_SCANNED = 1000  # for a date with slashes, since each one must be unpacked
FEWEST_DIGITS = 4  # as in 1/2/23
CENTURY_TURN = 69  # a year in two digits is in the 1900s from here on, as POSIX has it

_YEAR = r"(?P<year>(?:1[6-9]|20)\d\d)"
_NUMBER = r"\d\d?"
_DAY = rf"(?P<day>{_NUMBER})(?:st|nd|rd|th|er|\.)?"
_NAME = r"(?P<month>[^\W\d_]{3,9})\.?"
_ANY_YEAR = r"(?P<year>(?:1[6-9]|20)?\d\d)"
# In turn: 2023-08-17, 20230817, 17.8.2023, 17.08.23, 8-17-2023, 8/17/23, 17/8/23,
# 17th of August 2023, Aug 17, 2023, and 2023年8月17日.
_FORMS = (
    rf"{_YEAR}(?P<mark>[-/.])(?P<month>{_NUMBER})(?P=mark)(?P<day>{_NUMBER})",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<day>{_NUMBER})(?P<mark>[-/.])(?P<month>{_NUMBER})(?P=mark){_YEAR}",
    rf"(?P<day>\d\d)(?P<mark>[/.])(?P<month>\d\d)(?P=mark){_ANY_YEAR}",
    rf"(?P<month>{_NUMBER})(?P<mark>[-/])(?P<day>{_NUMBER})(?P=mark){_YEAR}",
    rf"(?P<month>{_NUMBER})/(?P<day>{_NUMBER})/{_ANY_YEAR}",
    rf"(?P<day>{_NUMBER})/(?P<month>{_NUMBER})/{_ANY_YEAR}",
    rf"{_DAY}(?: of | de |[ -])?{_NAME}(?:,? | de |-)?{_YEAR}",
    rf"{_NAME} {_DAY},? {_YEAR}",
    rf"{_YEAR}年(?P<month>{_NUMBER})月(?P<day>{_NUMBER})日",
)
_WITHOUT_YEAR = rf"{_DAY}(?: of)? {_NAME}", rf"{_NAME} {_DAY}"  # 17th of August, and Aug 17
_TIME = r"(?<![\w:])(?P<hour>[012]?\d):(?P<minutes>[0-5]\d)(?: ?(?P<half>[ap]m))?(?![\w:])"
_LEAP_YEAR = 2000  # which has every day


def dates(run: WordRun) -> Iterator[Alternative]:
    """16 April 2019 finds 2019-04-16. An ambiguous 03/04/2023 stands for both its days."""
    if sum(map(str.isdigit, text := run.text.lower())) < FEWEST_DIGITS:
        return
    readings: dict[str, set[date]] = {}
    for form in _FORMS:
        for match in re.finditer(rf"(?<![\w./-]){form}(?![\w/-]|\.\d)", text):
            with suppress(ValueError):
                day = date(_year(match["year"]), _month(match["month"]), int(match["day"]))
                readings.setdefault(match[0], set()).add(day)
    for typed, days in readings.items():
        spellings = {spelling for day in days for spelling in _spellings(day, run)}
        columns, pattern = _with_slashes(days, run)
        yield Alternative(
            run.words_of(typed), {typed, *spellings}, columns=columns, pattern=pattern
        )


def days_and_months(run: WordRun) -> Iterator[Alternative]:
    """30 May finds May 30th. Of the short names only English ones count: "ago" is no August."""
    if not any(map(str.isdigit, text := run.text.lower())):
        return
    taken = {word for term in run.terms for d in term.derivations for word in d.words}
    for form in _WITHOUT_YEAR:
        for match in re.finditer(rf"(?<![\w./-])(?=({form})(?![\w/:-]|\.\d))", text):
            name = unaccented(match["month"])
            is_english = any(month.startswith(name) for month in MONTHS["english"].split())
            is_whole = any(name in names.split() for names in MONTHS.values())
            words = run.words_of(match[1])
            if (is_english or is_whole) and taken.isdisjoint(words):
                with suppress(ValueError):
                    day = date(_LEAP_YEAR, _month(name), int(match["day"]))
                    yield Alternative(words, list(_with_named_month(day, run)))


def times(run: WordRun) -> Iterator[Alternative]:
    """10:30 finds 10:30am, and 2:15 pm finds 14:15."""
    for match in re.finditer(_TIME, run.text.lower()) if ":" in run.text else ():
        hour = int(match["hour"])
        minutes = match["minutes"]
        halves = [match["half"]] if match["half"] else ["pm"] if hour > 12 else ["am", "pm"]
        of_day = hour % 12 + 12 * (match["half"] == "pm") if match["half"] else hour
        spellings = {match[0], f"{of_day}:{minutes}", f"{of_day:02}:{minutes}"}
        for mark, gap, half in product(":.", ("", " "), halves):
            spellings.add(f"{hour % 12 or 12}{mark}{minutes}{gap}{half}")
        yield Alternative(run.words_of(match[0]), spellings)


def _with_slashes(days: set[date], run: WordRun) -> tuple[Ints, bytes]:
    """The columns with a day as 3/7/21, and the pattern for that. As words, it is any 3, 7, 21."""
    forms = {
        (str(first), str(second), f"{day.year % 100:02}")
        for day in days
        for first, second in permutations([day.day, day.month])
    }
    pattern = rf"(?<![\d/])(?:{'|'.join(map('/'.join, sorted(forms)))})(?![\d/])".encode()
    candidates = distinct(np.concatenate([spelling_uses(run.reader, form) for form in forms]))
    columns = columns_matching(run.reader, candidates[:MOST_TEXTS_SCANNED], pattern)
    return columns, pattern if len(columns) else b""


def _year(digits: str) -> int:
    """A year from its four digits, or from its last two."""
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= CENTURY_TURN else 2000)


def _month(text: str) -> int:
    """1 to 12, from a month's number, its name or the start of its name. 0 for another word."""
    if text.isdigit():
        return int(text)
    names = (pair for names in MONTHS.values() for pair in enumerate(names.split(), 1))
    return next((number for number, name in names if name.startswith(unaccented(text))), 0)


def _spellings(day: date, run: WordRun) -> Iterator[str]:
    """A day's usual spellings, as the analyzer splits them: 2023-08-17 is "2023 08 17".

    Hyphens and slashes part words as spaces do. Full stops between digits do not.
    """
    year = day.year
    short_year = f"{day.year % 100:02}"
    yield f"{year}{day.month:02}{day.day:02}"
    for m, d in {(f"{day.month:02}", f"{day.day:02}"), (str(day.month), str(day.day))}:
        yield from (f"{year} {m} {d}", f"{d} {m} {year}", f"{m} {d} {year}")
        yield from (f"{year}.{m}.{d}", f"{d}.{m}.{year}", f"{year}年{m}月{d}日")
    m = f"{day.month:02}"
    d = f"{day.day:02}"
    yield from (f"{d}.{m}.{short_year}", f"{d} {m} {short_year}", f"{m} {d} {short_year}")
    with_hours = run.reader.lexicon.spelt_alike(f"{d}t", as_prefix=True).texts  # 2023-08-17T09:30
    yield from (f"{year} {m} {word}" for word in with_hours if word[3:].isdigit())
    for named in _with_named_month(day, run):
        yield f"{named} de {year}" if " de " in named else f"{named} {year}"


def _with_named_month(day: date, run: WordRun) -> Iterator[str]:
    """A day and its month, as in "17 aug" or "august 17th", by the names that the index has."""
    ending = "th" if day.day // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(day.day % 10, "th")
    numbers = {f"{day.day:02}", str(day.day), f"{day.day}{ending}"}
    numbers |= {"1er"} if day.day == 1 else set()
    names = {names.split()[day.month - 1] for names in MONTHS.values()}
    for name in names | {name[:size] for name in names for size in (3, 4)}:
        if run.reader.lexicon.numbers_of(name).size:
            yield from (f"{day.day} de {name}", f"{day.day}{ending} of {name}")
            yield from (f"{number} {name}" for number in numbers)
            yield from (f"{name} {number}" for number in numbers)
