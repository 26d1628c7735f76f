"""What one written date could mean. Which meaning holds is settled for a whole column, in `dates`."""

import calendar
import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Literal

from bugcurve.connectors.files.vocabulary import WORDS, calendar_names, folded

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")

# Only abbreviations that name a single offset: CST and IST name several.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "est": -5, "edt": -4}
_ZONE_HOURS |= {"pst": -8, "pdt": -7, "jst": 9}
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?)?"
    rf"(?:\s*(?P<zone>{'|'.join(_ZONE_HOURS)})\b)?"
    r"(?:\s*(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?!\d))?"
    r"(?: \([^()]*\))?",  # JavaScript adds the zone's name
    re.IGNORECASE,
)
_FILLERS = WORDS["date_fillers"] | WORDS["morning"] | WORDS["afternoon"]
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_FORMAT_PART = re.compile(r"(?P<d>%-?[de]|\b[dD]{1,2}\b)|(?P<m>%-?[mbB]|(?<![%:])\b(?:M+|m+)\b)|(?P<y>%[yY]|\b[yY]+\b)")
_NAMED_ORDERS: dict[str, Order] = {"dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd"}
_EXCEL_DAY_ZERO = datetime.fromisoformat("1899-12-30")
_NUMBER = re.compile(r"\d{5}(?:[.,]\d+)?|\d{9,13}(?:\.\d+)?")


def order_of(date_format: str) -> Order:
    """From `day-first`, from a strptime pattern, or from a pattern as JIRA and Excel show them."""
    parts = dict.fromkeys(str(part.lastgroup) for part in _FORMAT_PART.finditer(date_format))
    order = _NAMED_ORDERS.get(folded(date_format)) or "".join(parts)
    if order not in ORDERS:
        raise ValueError("must be 'day-first', 'month-first', 'year-first', or a pattern such as '%d/%m/%Y %H:%M'")
    return order


def split_clock(text: str) -> tuple[str, time | None]:
    """The text of the day, and the time of day if there is one. Raises ValueError for an impossible time."""
    clock = _CLOCK.search(text)
    if clock is None:
        return text, None
    hour = int(clock["hour"])
    rest = f"{text[: clock.start()]} {text[clock.end() :]}".strip()
    if hour <= 12 and (half := clock["half"] or _half_of_day(rest)):
        hour = hour % 12 + (12 if half in "pP" else 0)
    zone = None
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        zone = timezone(-offset if clock["sign"] == "-" else offset)
    elif clock["zone"]:
        zone = timezone(timedelta(hours=_ZONE_HOURS[folded(clock["zone"])]))
    microsecond = int((clock["fraction"] or "").ljust(6, "0")[:6])
    return rest, time(hour, int(clock["minute"]), int(clock["second"] or 0), microsecond, zone)


@lru_cache(maxsize=16384)
def _half_of_day(day_text: str) -> str:
    words = {*map(folded, _TOKEN.findall(day_text))}
    return "p" if words & WORDS["afternoon"] else "a" if words & WORDS["morning"] else ""


@lru_cache(maxsize=16384)
def readings(day_text: str) -> dict[Order, date]:
    """The day that the text is under each order that allows it."""
    tokens = [token for token in map(folded, _TOKEN.findall(day_text)) if token not in _FILLERS]
    if len(tokens) == 4 and tokens[0].isalpha() and tokens[3].isdigit() and _is_weekday(tokens[0]):
        del tokens[0]
    if len(tokens) == 1 and len(tokens[0]) == 8:
        tokens = [tokens[0][:4], tokens[0][4:6], tokens[0][6:]]
    if len(tokens) != 3:
        return {}
    first, middle, last = tokens
    # Year, month and day.
    meanings = {"dmy": (last, middle, first), "mdy": (last, first, middle), "ymd": (first, middle, last)}
    if first.isalpha():
        meanings = dict.fromkeys(ORDERS, meanings["mdy"])
    elif len(first) == 4:
        meanings = dict.fromkeys(ORDERS, meanings["ymd"])
    elif middle.isalpha():
        meanings |= dict.fromkeys(ORDERS if len(last) == 4 else ORDERS[:2], meanings["dmy"])
    return {order: day for order in ORDERS if (day := _day(*meanings[order]))}


def _is_weekday(name: str) -> bool:
    return name[:3].title() in calendar.day_abbr[:] or any(known.startswith(name) for known in calendar_names("days"))


@lru_cache(maxsize=1024)
def month_number(name: str) -> int | None:
    """From a name or any start of one that fits a single month."""
    if not name.isalpha() or (len(name) < 3 and name.isascii()):
        return None
    months = {number for number, known in enumerate(calendar.month_name) if known.lower().startswith(name)}
    if not months:
        names = calendar_names("months") | {"mrz": {3}, "maerz": {3}, "janner": {1}, "setiembre": {9}}
        months = names.get(name) or {number for known in names if known.startswith(name) for number in names[known]}
    return min(months) if len(months) == 1 else None


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 70 else 2000)


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) in (2, 4) and year.isdigit() and day.isdigit():
        with suppress(ValueError, OverflowError):
            return date(full_year(year), month_number(month) or int(month), int(day))
    return None


def from_number(text: str) -> datetime | None:
    """A date that lost its format in Excel, or Unix time in seconds or milliseconds."""
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    if number < 100_000:
        return _EXCEL_DAY_ZERO + timedelta(seconds=round(number * 86400))
    return datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)
