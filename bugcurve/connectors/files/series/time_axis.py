"""The time axis of a table of counts: numbers, dates or plain labels."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from math import isclose
from statistics import median_low

from bugcurve.connectors.files.formats.table import Table, mostly
from bugcurve.connectors.files.reading import quoted
from bugcurve.connectors.files.values.date_text import from_number, full_year, month_number
from bugcurve.connectors.files.values.dates import DateColumns, is_date
from bugcurve.connectors.files.values.numbers import is_number, read_numbers
from bugcurve.connectors.files.vocabulary import folded

_DAY = timedelta(days=1)
_MONTH = re.compile(
    r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[^\W\d]+)\.?"
    r"|(?P<name>\d\d?(?=\D\d{4})|[^\W\d]+)\.?[-/. ']+(?P<digits>\d{4}|\d\d)"
)
_DATE_HEADER = re.compile(r"dat[aeu]|fecha|failed(?:at|on)")
_ISO_WEEK = re.compile(r"(\d{4})-?W(\d\d?)", re.IGNORECASE)
_NUMBERED = re.compile(r"([^\W\d]+)[ #.]*(\d{1,6})")  # "Week 3"


@dataclass(frozen=True)
class Axis:
    rows: list[int]  # in order of time
    ends: list[float]
    description: str
    starts: list[float] | None = None  # if a row covers a period of its own, not all the time since the last row
    first_day: date | None = None


def holds_days(table: Table, name: str) -> bool:
    """A plain number is a date only under a header that says so."""
    says_date = name in table and _DATE_HEADER.search(folded(table.columns[name].header)) is not None

    def is_day(cell: str) -> bool:
        if is_number(cell):
            return says_date and (is_date(cell) or from_number(cell) is not None)
        return is_date(cell)

    return mostly(table.cells(name), is_day)


def read_axis(table: Table, name: str | None, *, is_origin: Callable[[int], bool], totals: bool) -> Axis:
    """Rejects bad rows, and leaves out a row at time 0 that `is_origin`, marking the start rather than an interval.

    `totals` says that each row's number includes those before it.
    """
    if name is None:
        return _in_row_order(table)
    cells = table.cells(name)
    _write_out_periods(cells)
    if holds_days(table, name) or (table.reading.date_format and not mostly(cells, is_number)):
        return _dated(table, name)
    numbered = [match for cell in cells if (match := _NUMBERED.fullmatch(cell))]
    if len({match[1].casefold() for match in numbered}) == 1:
        cells[:] = [match[2] if (match := _NUMBERED.fullmatch(cell)) else cell for cell in cells]
    if any(map(is_number, cells)):
        return _numbered(table, name, is_origin, totals)
    return _in_row_order(table)


def _in_row_order(table: Table) -> Axis:
    rows = table.good_rows()
    return Axis(rows, [row + 1.0 for row in rows], "each row is one interval, the earliest first")


def _write_out_periods(cells: list[str]) -> None:
    """Months and ISO weeks become the dates of their first days."""
    months = [_first_of_month(cell) for cell in cells]
    found = [month for month in months if month]
    # "Jan 10, Jan 17" are days, not years, and 2019.5 is a number.
    is_monthly = len({month.month for month in found}) >= min(len(found), 4) and not mostly(cells, is_number)
    for row, cell in enumerate(cells):
        if is_monthly and (month := months[row]):
            cells[row] = month.isoformat()
        elif week := _ISO_WEEK.fullmatch(cell):
            with suppress(ValueError):
                cells[row] = date.fromisocalendar(int(week[1]), int(week[2]), 1).isoformat()


def _first_of_month(cell: str) -> date | None:
    if len(cell) <= 20 and (match := _MONTH.fullmatch(cell)):
        month = match["month"] or match["name"]
        with suppress(ValueError):
            return date(full_year(match["year"] or match["digits"]), month_number(folded(month)) or int(month), 1)
    return None


def _numbered(table: Table, name: str, is_origin: Callable[[int], bool], totals: bool) -> Axis:
    values = read_numbers(table, name, whole=False)
    timed = [(time, row) for row in table.good_rows() if (time := values[row]) is not None]
    if all(earlier > later for (earlier, _), (later, _) in pairwise(timed)):
        timed.reverse()
    for (earlier, _), (later, row) in pairwise(timed):
        if later <= earlier:
            fix = "Each time is the end of its interval, counted from the start."
            raise table.error(row, name, f"{later:g} does not come after {earlier:g}. {fix}")
    if timed and timed[0][0] < 0:
        raise table.error(timed[0][1], name, "is negative. Count time from the start of observation.")
    if timed and timed[0][0] == 0 and is_origin(timed[0][1]):
        del timed[0]
    ends, rows = [time for time, _ in timed], [row for _, row in timed]
    widths = [later - earlier for earlier, later in pairwise(ends)]
    is_even = bool(widths) and all(isclose(width, widths[0], rel_tol=1e-6) for width in widths)
    # Weeks 37, 38, 39 are three weeks. Under the header "time", 37 is the end of an interval that starts at 0.
    is_calendar = not totals and folded(table.columns[name].header) not in ("time", "t", "end")
    if is_even and (ends[0] == 0 or (is_calendar and widths[0] == 1 < ends[0] and ends[0].is_integer())):
        description = f"{table.label(name)} numbers equal intervals, and time starts with interval {ends[0]:g}"
        return Axis(rows, [end - ends[0] + widths[0] for end in ends], description)
    if ends and ends[0] == 0:
        raise table.error(rows[0], name, "an interval cannot end at time 0. Give the end of each interval.")
    if len(widths) > 1 and ends[0] > 3 * max(widths):
        message = f"the first interval runs from 0 to {ends[0]:g}, far longer than the rest. Count time from its start."
        table.note("long_first_interval", message)
    return Axis(rows, ends, f"{table.label(name)} is the end of each interval")


def _dated(table: Table, name: str) -> Axis:
    has_starts = name != "start" and holds_days(table, "start")
    columns = DateColumns(table, [name, "start"] if has_starts else [name])
    moments = columns.read(name, required=True)
    openings = columns.read("start", required=True) if has_starts else []
    row_of: dict[date, int] = {}
    for row in table.good_rows():
        if (moment := moments[row]) and row_of.setdefault(moment.date(), row) != row:
            earlier = table.place(row_of[moment.date()])
            table.reject(row, name, f"{quoted(table.cells(name)[row])} is also on {earlier}. Keep one row for each.")
    days = sorted(row_of)
    rows = [row_of[day] for day in days]
    if not days:
        return Axis([], [], "")
    if has_starts:
        starts = [opening.date() for row in rows if (opening := openings[row])]
        ends, description = _given_ends(table, name, rows, starts, days), "each row runs from its start to its end"
    else:
        starts, ends, description = _periods(days, "end" in folded(table.columns[name].header))
    ends_at, starts_at = ([float((day - starts[0]).days) for day in edge] for edge in (ends, starts))
    return Axis(rows, ends_at, f"{description}; time is in days from {starts[0]}", starts_at, starts[0])


def _given_ends(table: Table, name: str, rows: list[int], starts: list[date], lasts: list[date]) -> list[date]:
    """The day after each interval, whether the file's end is that day or the one before."""
    is_exclusive = len(rows) > 1 and all(last == start for last, start in zip(lasts, starts[1:], strict=False))
    ends = lasts if is_exclusive else [last + _DAY for last in lasts]
    for row, start, end, previous_end in zip(rows, starts, ends, [starts[0], *ends], strict=False):
        if not previous_end <= start < end:
            raise table.error(row, name, "this interval ends before it starts, or overlaps the one before.")
    return ends


def _periods(days: list[date], are_ends: bool) -> tuple[list[date], list[date], str]:
    """The first day of each row's period, and the day after it."""
    steps = [(later - earlier).days for earlier, later in pairwise(days)] or [1]
    if len(days) > 1 and (all(day.day == 1 for day in days) or all((day + _DAY).day == 1 for day in days)):
        months = [12 * day.year + day.month - 1 for day in days]
        length = min(later - earlier for earlier, later in pairwise(months))
        firsts = months if days[0].day == 1 else [month + 1 - length for month in months]
        period = "a calendar month" if length == 1 else f"{length} calendar months"
        return [*map(month_start, firsts)], [month_start(first + length) for first in firsts], f"each row is {period}"
    length = min(steps)
    if length == 1 or (length % 7 == 0 and all(step % length == 0 for step in steps)):
        starts = [day - (length - 1) * _DAY for day in days] if are_ends else days
        period = "a day" if length == 1 else f"the {length} days {'up to' if are_ends else 'from'} its date"
        return starts, [start + length * _DAY for start in starts], f"each row is {period}"
    ends, first = [day + _DAY for day in days], median_low(steps)
    return [ends[0] - first * _DAY, *ends[:-1]], ends, f"each date ends an interval, the first of {first} days"


def month_start(months_since_year_zero: int) -> date:
    return date(months_since_year_zero // 12, months_since_year_zero % 12 + 1, 1)
