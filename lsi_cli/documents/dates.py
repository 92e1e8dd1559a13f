"""Dates as seconds since 1970, by the clock time as written. Time zones are ignored."""

import re
from datetime import datetime, timedelta

NO_DATE = -(1 << 62)

_EPOCH = datetime(1970, 1, 1)
_ISO = r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d):(\d\d)(?::(\d\d))?[-+:.\dZ ]*)?)?)?"


def period(text: str) -> tuple[int, int] | None:
    """The range of seconds (start, end) that an ISO 8601 date covers, or None if it is invalid.

    "2024" covers the year, "2024-03" the month, and "2024-03-05T10:30" the minute.
    """
    if not (match := re.fullmatch(_ISO, text.strip())):
        return None
    given = [int(part) for part in match.groups() if part]
    year, month, day, hour, minute, second = given + [1, 1, 1, 0, 0, 0][len(given) :]
    try:
        start = datetime(year, month, day, hour, minute, second)
        if len(given) < 3:
            years, month = divmod(month, 12) if len(given) == 2 else (1, 0)
            return seconds(start), seconds(datetime(year + years, month + 1, 1))
    except ValueError:
        return None
    return seconds(start), seconds(start) + {3: 86_400, 5: 60, 6: 1}[len(given)]


def stated_date(fields: dict[str, list[str]] | None) -> int:
    """The first second of a document's "date" property, or NO_DATE if it has no valid one."""
    found = period(fields["date"][0]) if fields and fields.get("date") else None
    return found[0] if found else NO_DATE


def seconds(moment: datetime) -> int:
    """Seconds since 1970, for a datetime without a time zone."""
    return (moment - _EPOCH) // timedelta(seconds=1)


def local_time(since_1970: int) -> datetime | None:
    """A file's timestamp as local time. None if it is out of range, or 0, which means unknown."""
    try:
        return datetime.fromtimestamp(since_1970) if since_1970 else None
    except (OverflowError, OSError, ValueError):
        return None
