"""Days as users type them on the command line or pass them from Python."""

import re
from datetime import UTC, date, datetime

from dateutil import parser

from bugcurve.errors import InputError

_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}\b|\d{8}$|\d{4}-\d\d-\d\dT")
# A part that was left out is taken from the default, so it shows as two readings.
_TWO_DEFAULTS = (datetime(2000, 1, 1, tzinfo=UTC), datetime(2004, 3, 2, tzinfo=UTC))


def as_day(value: date | str) -> date:
    """Any spelling with one meaning is read. `03/04/2024` has two, and `March 2024` leaves a part out."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = str(value).strip()
    orders = [False] if _YEAR_FIRST.match(text) else [False, True]
    try:
        readings = {parser.parse(text, default=d, dayfirst=order).date() for d in _TWO_DEFAULTS for order in orders}
    except (ValueError, OverflowError):
        raise InputError(f"{value!r} is not a date. Write it as YYYY-MM-DD.") from None
    if len(readings) > 1:
        raise InputError(f"{value!r} could be more than one day. Write it as YYYY-MM-DD.")
    return readings.pop()


def day_or_none(value: date | str | None) -> date | None:
    return None if value is None else as_day(value)
