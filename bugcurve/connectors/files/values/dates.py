"""Columns of dates. Whether the day or the month comes first is settled for all of a table's dates at once."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.table import BadCellError, StoredDate, Table
from bugcurve.connectors.files.reading import quoted
from bugcurve.connectors.files.values.date_text import Order, from_number, order_of, readings, split_clock
from bugcurve.errors import InputError

OUTSIDE_SPAN = f"is outside the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}."

_LONGEST = 100
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?(?:\d\d)?)?)?", re.ASCII)
_DOTTED = re.compile(r"\d\. ?\d\d?\. ?\d")
_NAMES = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}

Spot = tuple[int, str]  # a row and a field


def is_date(cell: str) -> bool:
    with suppress(ValueError):
        return len(cell) <= _LONGEST and bool(readings(split_clock(cell)[0]))
    return False


def is_within_span(moment: datetime) -> bool:
    return limits.FIRST_YEAR <= moment.year <= limits.LAST_YEAR


class DateColumns:
    """A table's dates. Each is returned with the offset that it was written with, if any."""

    def __init__(self, table: Table, names: Sequence[str]) -> None:
        self._table, self._names = table, names
        self._format = table.reading.date_format
        self._spots: dict[str, Spot] = {}  # where each text for a day is first found
        for name in names:
            for row, cell in enumerate(table.cells(name)):
                if cell and len(cell) <= _LONGEST and not _ISO.fullmatch(cell):
                    with suppress(ValueError):
                        self._spots.setdefault(split_clock(cell)[0], (row, name))
        self._days = {text: days for text in self._spots if (days := readings(text)).keys() & {"dmy", "mdy"}}
        self._refuse_half_converted()
        self.shown_order = order_of(self._format) if self._format else self._order_shown()

    def read(
        self, name: str, *, required: bool = False, siblings: Sequence["DateColumns"] = ()
    ) -> list[datetime | None]:
        """Files exported along with this one, its `siblings`, settle an order that its own dates leave open."""
        order = self.shown_order or self._order_assumed({other.shown_order for other in siblings} - {None})
        return self._table.parsed(name, lambda cell: self._moment(cell, order, required), required=required)

    def _moment(self, cell: str, order: Order, required: bool) -> datetime | None:
        if cell.startswith("0001-01-01") and not required:  # how `gh` writes "never"
            return None
        moment = None
        with suppress(ValueError, OverflowError):
            if _ISO.fullmatch(cell):
                moment = datetime.fromisoformat(cell)
            elif len(cell) <= _LONGEST:
                moment = self._by_pattern(cell) or self._written(cell, order) or self._counted(cell)
        if moment is None:
            if self._format:
                raise BadCellError(f"is not a date as date_format {quoted(self._format)} describes.")
            raise BadCellError("is not a date. Write it as YYYY-MM-DD, or set date_format (--date-format).")
        if not is_within_span(moment):
            raise BadCellError(OUTSIDE_SPAN)
        return moment

    def _by_pattern(self, cell: str) -> datetime | None:
        if self._format and "%" in self._format:
            with suppress(ValueError, re.error):
                return datetime.strptime(cell, self._format)  # noqa: DTZ007
        return None

    def _written(self, cell: str, order: Order) -> datetime | None:
        day_text, clock = split_clock(cell)
        day = readings(day_text).get(order)
        return datetime.combine(day, clock or time()) if day else None

    def _counted(self, cell: str) -> datetime | None:
        if moment := from_number(cell):
            kind = "Unix time" if moment.tzinfo else "Excel's count of days from 1900"
            self._table.note("dates_as_numbers", f"dates that are plain numbers were read as {kind}.")
        return moment

    def _order_shown(self) -> Order | None:
        day_only = next((text for text, days in self._days.items() if "mdy" not in days), None)
        month_only = next((text for text, days in self._days.items() if "dmy" not in days), None)
        if day_only and month_only:
            other = f"{quoted(month_only)} ({self._table.place(*self._spots[month_only])})"
            raise self._table.error(
                *self._spots[day_only],
                f"{quoted(day_only)} has the day first, but {other} has the month first. "
                "Write all dates one way, or set date_format (--date-format) to have the others reported.",
            )
        order: Order = "mdy" if month_only else "dmy"
        self._refuse_if_year_first(order)
        return order if day_only or month_only else None

    def _order_assumed(self, shown_by_siblings: set[Order | None]) -> Order:
        doubtful = [text for text, days in self._days.items() if days["dmy"] != days["mdy"]]
        if not doubtful:
            return "dmy"
        if len(shown_by_siblings) == 1 and (order := shown_by_siblings.pop()):
            self._table.note("date_order", f"dates were read {_NAMES[order]}, as in the other files.")
            return order
        if all(map(_DOTTED.search, doubtful)):
            self._table.note("date_order", "dates with dots were read day-first. If not, set date_format.")
            return "dmy"
        raise self._ambiguous(doubtful[0], "dmy", "mdy")

    def _refuse_if_year_first(self, order: Order) -> None:
        """14/03/22 is a date either way, but with days for years a column spreads over decades."""
        if self._days and all("ymd" in days for days in self._days.values()):
            spread, year_first = (_span([days[way] for days in self._days.values()]) for way in (order, "ymd"))
            if spread > max(3650, 3 * year_first) and len(self._days) > 4:
                raise self._ambiguous(next(iter(self._days)), order, "ymd")

    def _ambiguous(self, text: str, one: Order, other: Order) -> InputError:
        days = self._days[text]
        return self._table.error(
            *self._spots[text],
            f"{quoted(text)} could be {days[one]} or {days[other]}, and the other dates do not settle it. "
            f'Set date_format (--date-format) to "{_NAMES[one]}" or "{_NAMES[other]}".',
        )

    def _refuse_half_converted(self) -> None:
        """Excel, opening a file from another country, swaps day and month where it can and leaves the rest as text."""
        left = next((text for text, days in self._days.items() if len(days.keys() & {"dmy", "mdy"}) == 1), None)
        if left is None:
            return
        stored = {cell[:10] for name in self._names for cell in self._table.cells(name) if isinstance(cell, StoredDate)}
        if len(stored) >= 3 and all(day[8:] <= "12" for day in stored):
            raise self._table.error(
                *self._spots[left],
                f"{quoted(left)} is text among date cells that all fall before the 13th, so the spreadsheet has "
                "probably swapped their days and months. Use the export as it was before it was opened.",
            )


def _span(days: list[date]) -> int:
    return (max(days) - min(days)).days
