"""A file of failures over time, as `fit` and `compare` take it."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise
from math import isfinite
from pathlib import Path
from typing import Literal, Unpack, get_args

from bugcurve.common.formatting import counted
from bugcurve.connectors.files.formats.headers import UNKNOWN, shown_headers
from bugcurve.connectors.files.formats.table import Table, is_blank, mostly
from bugcurve.connectors.files.reading import listed
from bugcurve.connectors.files.series.columns import SeriesOptions, open_series
from bugcurve.connectors.files.series.time_axis import holds_days, read_axis
from bugcurve.connectors.files.values.dates import DateColumns
from bugcurve.connectors.files.values.numbers import is_number, read_numbers
from bugcurve.connectors.files.vocabulary import SERIES_HEADERS, folded
from bugcurve.errors import InputError
from bugcurve.records import DataWarning

CountKind = Literal["per-interval", "cumulative", "gaps"]

_MEASURES = ("count", "cumulative", "gap", "failure_time")
_ENOUGH_TO_JUDGE = 5
_TWO_NUMBERS = re.compile(r"[\d./-]+[\s,;|、，；]+\d+")


@dataclass(frozen=True)
class CountSeries:
    times: tuple[float, ...]  # the end of each interval; the first starts at 0
    counts: tuple[float, ...]  # failures in each interval; for gaps, failures at exactly that time
    kind: CountKind  # what the file held
    start: date | None  # for a file of dates, the day that begins at time 0; times are then days
    assumption: str  # how the file was read, to be shown to the user
    warnings: tuple[DataWarning, ...] = ()


def read_counts(path: Path | str, *, kind: CountKind | None = None, **options: Unpack[SeriesOptions]) -> CountSeries:
    table = open_series(path, SERIES_HEADERS, **options)
    return replace(series_of(table, kind), warnings=table.reading.warnings())


def series_of(table: Table, kind: CountKind | None) -> CountSeries:
    if kind not in (None, *get_args(CountKind)):
        raise InputError(f"--kind must be one of {', '.join(get_args(CountKind))}.")
    name, axis = _measure_and_axis(table, kind)
    if axis is None and holds_days(table, name):
        return _from_failure_dates(table, name)
    if kind == "gaps" or (kind is None and name in ("gap", "failure_time")):
        return _from_failures(table, name, are_gaps=name != "failure_time")
    if kind is None and name in ("time", "start"):
        raise _no_counts(table)
    if kind is None and axis is None and name.startswith(UNKNOWN):
        raise InputError(
            f"{table.path} has one column of numbers, which could be counts or gaps between failures. "
            "Give --kind per-interval, cumulative or gaps."
        )
    return _from_counts(table, name, axis, kind)


def _measure_and_axis(table: Table, kind: CountKind | None) -> tuple[str, str | None]:
    """The fields of the failures and of their times."""
    chosen = table.columns.pop("chosen", None)
    unknown = [name for name in table.columns if name.startswith(UNKNOWN)]
    preferred = {"cumulative": ("cumulative",), "gaps": ("gap", "failure_time")}.get(kind or "", ())
    if chosen:
        measure = next((name for name, column in table.columns.items() if column.header == chosen.header), None)
    else:
        present = [name for name in (*preferred, *_MEASURES) if name in table]
        measure = max(present, key=lambda name: any(table.cells(name)), default=None)
    if chosen and not any(chosen.cells):
        raise InputError(f"{table.path}: the column {shown_headers([chosen.header])} is empty.")
    axes = [name for name in ("time", "start", *unknown) if name in table and name != measure]
    if measure is None:
        numeric = [name for name in axes[1:] if name.startswith(UNKNOWN) and mostly(table.cells(name), is_number)]
        if len(numeric) > 1:
            choices = listed(map(table.label, numeric))
            raise InputError(f"{table.path} has several columns that could be the counts: {choices}. Give --column.")
        if not numeric and len(axes) != 1:
            raise _no_counts(table)
        return (numeric[0], axes[0]) if numeric else (axes[0], None)
    if axes and axes[0].startswith(UNKNOWN):
        return measure, next((name for name in axes if _could_be_axis(table, name, measure)), None)
    return measure, next(iter(axes), None)


def _no_counts(table: Table) -> InputError:
    return InputError(
        f"{table.path} has no column of counts. Its columns are {shown_headers(table.headers)}. Give a time and a "
        'count on each row, or a row for each failure under the header "gap", "failure time" or "failure date".'
    )


def _could_be_axis(table: Table, name: str, measure: str) -> bool:
    """A column with an unknown header is the time only if it holds dates or comes first."""
    headers = [header or str(position) for position, header in enumerate(table.headers, 1)]
    position, of_measure = (headers.index(table.columns[field].header) for field in (name, measure))
    return position < of_measure or holds_days(table, name)


def read_counted(table: Table, name: str) -> list[float]:
    """A column that counts things. A rejected row has 0."""
    _drop_rows_yet_to_come(table, name)
    values = [value or 0.0 for value in read_numbers(table, name, whole=True)]
    for row, value in enumerate(values):
        if value < 0:
            table.reject(row, name, f"{value:g} is negative.")
    return values


def _drop_rows_yet_to_come(table: Table, name: str) -> None:
    """A sheet often lists weeks ahead. As zeros they would look like calm."""
    filled = 1 + max((row for row, cell in enumerate(table.cells(name)) if not is_blank(cell)), default=len(table))
    for other, row in ((other, row) for other in table.columns for row in range(filled, len(table))):
        if _TWO_NUMBERS.fullmatch(cell := table.cells(other)[row]) and not (cell.isascii() and is_number(cell)):
            raise table.error(row, other, f"{cell!r} holds two numbers. Part them as in the other rows.")
    if filled < len(table):
        table.note("rows_ignored", f"left out {counted(len(table) - filled, 'last row')} with no count.")
        del table.numbers[filled:]
        for column in table.columns.values():
            del column.cells[filled:]


def _from_counts(table: Table, name: str, axis_name: str | None, kind: CountKind | None) -> CountSeries:
    kind = kind or _kind_shown(table, name)
    by_row = read_counted(table, name)
    axis = read_axis(table, axis_name, is_origin=lambda row: by_row[row] == 0, totals=kind == "cumulative")
    table.reading.refuse_bad_rows(none_left=not axis.rows)
    if not axis.rows:
        raise InputError(f"{table.path} has no interval that ends after time 0.")
    values = [by_row[row] for row in axis.rows]
    if kind == "cumulative":
        for row, (earlier, later) in zip(axis.rows[1:], pairwise(values), strict=True):
            if later < earlier:
                fix = "If these are not running totals, give --kind per-interval."
                raise table.error(row, name, f"a cumulative count cannot fall from {earlier:g} to {later:g}. {fix}")
        counts = [later - earlier for earlier, later in pairwise([0.0, *values])]
        assumption = f"Read {table.label(name)} as cumulative counts; {axis.description}."
        return CountSeries(tuple(axis.ends), tuple(counts), kind, axis.first_day, assumption)
    bins = dict(zip(axis.ends, values, strict=True))
    unlisted = {start: 0.0 for start in (axis.starts or [])[1:] if start not in bins}
    times, counts_per_bin = zip(*sorted((bins | unlisted).items()), strict=True)
    assumption = f"Read {table.label(name)} as counts per interval; {axis.description}."
    assumption += " Periods with no row had no failures." * bool(unlisted)
    return CountSeries(times, counts_per_bin, kind, axis.first_day, assumption)


def _kind_shown(table: Table, name: str) -> CountKind:
    if name == "cumulative":
        return "cumulative"
    values = [value for value in read_numbers(table, name, whole=True, required=False) if value is not None]
    never_falls = all(earlier <= later for earlier, later in pairwise(values))
    if not never_falls or len({*values}) < _ENOUGH_TO_JUDGE:
        return "per-interval"
    # "time,count" is the documented form, and a project that is still getting worse has rising counts.
    is_documented = folded(table.columns[name].header) == "count" or "cumulative" in table
    kind, other = ("per-interval", "cumulative") if is_documented else ("cumulative", "per-interval")
    table.note("kind_guessed", f"{table.label(name)} never falls, and was read as {kind}. If not, give --kind {other}.")
    return "per-interval" if is_documented else "cumulative"


def _from_failures(table: Table, name: str, *, are_gaps: bool) -> CountSeries:
    values = read_numbers(table, name, whole=False)
    # In Musa's data sets, a last gap that is negative is time that passed with no further failure.
    quiet = -last if are_gaps and (last := values[-1]) and last < 0 else 0.0
    for row, value in enumerate(values[:-1] if quiet else values):
        if value is not None and value < 0:
            table.reject(row, name, f"{value:g} is negative.")
    kept = [value for row in table.good_rows() if (value := values[row]) is not None and value >= 0]
    table.reading.refuse_bad_rows(none_left=not kept)
    if not are_gaps and kept != sorted(kept):
        raise InputError(f"{table.path}: the times in {table.label(name)} do not rise. For gaps, give --kind gaps.")
    times = [*accumulate(kept)] if are_gaps else kept
    first = next((time for time in times if time > 0), None)
    if first is None or not isfinite(times[-1] + quiet):
        raise InputError(f"{table.path} has no failure at a finite time after 0.")
    at = Counter(time or first for time in times)  # an interval cannot end at 0
    at.update({times[-1] + quiet: 0})
    assumption = f"Read {table.label(name)} as {'gaps between failures' if are_gaps else 'the time of each failure'}"
    assumption += f", then {quiet:g} with no failure." if quiet else "; observation ends at the last one."
    return CountSeries(tuple(at), tuple(map(float, at.values())), "gaps", None, assumption)


def _from_failure_dates(table: Table, name: str) -> CountSeries:
    moments = DateColumns(table, [name]).read(name, required=True)
    days = Counter(moment.toordinal() for row in table.good_rows() if (moment := moments[row]))
    table.reading.refuse_bad_rows(none_left=not days)
    steps = {later - earlier for earlier, later in pairwise(sorted(days))}
    if name != "failure_time" and days.total() == len(days) > 2 and max(steps) - min(steps) <= min(steps) // 8:
        raise _no_counts(table)  # weeks or months, whose counts are missing
    first = min(days)
    counts = tuple(float(days[day]) for day in range(first, max(days) + 1))
    start = date.fromordinal(first)
    assumption = f"Read {table.label(name)} as the date of each failure; time is in days from {start}."
    return CountSeries(tuple(map(float, range(1, len(counts) + 1))), counts, "per-interval", start, assumption)
