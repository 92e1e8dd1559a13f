"""The other columns of a record, as fields to filter and sort by."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from lsi_cli.formats.content.written_dates import date_field

UNCLEAR_DATE = "date as written"  # the field for one that cannot be put in ISO 8601
LONGEST_VALUE = 200  # characters; more is prose or data, which nobody types into a filter
MOST_VALUES = 100  # in a list; more is a vector
_SLASHED = r"^(\d\d?)[/-](\d\d?)[/-](\d{4})"  # as spreadsheets save dates, in their user's order
_ORDERS = {1: r"\3-\2-\1", 2: r"\3-\1-\2"}  # to ISO 8601, by the place of the day


def date_order(rows: Iterable[Mapping[str, object]]) -> str:
    """Whether the `date` column has the day or the month first, as one of `_ORDERS`.

    Only a day past the 12th shows it, as in 25/03/2024. Without one, or with both orders, "".
    """
    cells = (cell for row in rows for name, cell in row.items() if name.strip().lower() == "date")
    dates = [date for cell in cells if (date := re.match(_SLASHED, str(cell).strip()))]
    orders = [order for day, order in _ORDERS.items() if any(int(d[day]) > 12 for d in dates)]
    return orders[0] if len(orders) == 1 else ""


def field_values(columns: Mapping[str, object], order: str = "") -> dict[str, list[str]]:
    """The columns as fields, by their names in lower case. `order` is from `date_order`.

    The members of an object, such as BEIR's metadata, are fields too.
    """
    nested = [value for value in columns.values() if isinstance(value, dict)]
    fields = {}
    for source in (*nested, columns):
        for name, value in source.items():
            if values := _values(value):
                fields[name.strip().lower()] = values
    if "date" in fields:
        written = fields.pop("date")
        if date := _iso_date(written[0], order):
            fields["date"] = [date]
        else:
            fields[UNCLEAR_DATE] = written
    return fields


def _values(value: object) -> list[str]:
    if isinstance(value, str):  # as every cell of a table is
        return [text] if 0 < len(text := value.strip()) <= LONGEST_VALUE else []
    items = value if isinstance(value, list) else [value]
    if len(items) > MOST_VALUES:
        return []
    scalars = (item for item in items if isinstance(item, str | int | float))
    texts = (str(item).lower() if isinstance(item, bool) else str(item).strip() for item in scalars)
    return [text for text in texts if 0 < len(text) <= LONGEST_VALUE]


@lru_cache(maxsize=4096)  # ten years of days
def _iso_date(text: str, order: str) -> str:
    """Without an order, nothing for 01/02/2024: it is one day in America and another elsewhere."""
    text = re.sub(_SLASHED, order, text) if order else text
    return "".join(date_field(text).get("date", []))
