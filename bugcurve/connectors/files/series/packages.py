"""A file of package failures, as `survival` takes it: a row for each interval, or one for each package."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import Unpack

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.headers import UNKNOWN
from bugcurve.connectors.files.formats.table import Table
from bugcurve.connectors.files.series.columns import SeriesOptions, open_series
from bugcurve.connectors.files.series.counts import CountKind, read_counted, series_of
from bugcurve.connectors.files.series.time_axis import holds_days, month_start, read_axis
from bugcurve.connectors.files.values.dates import DateColumns
from bugcurve.connectors.files.values.numbers import read_numbers
from bugcurve.connectors.files.vocabulary import PACKAGE_HEADERS, SERIES_HEADERS
from bugcurve.errors import InputError
from bugcurve.records import DataWarning


@dataclass(frozen=True)
class PackageFailures:
    times: tuple[float, ...]  # the end of each interval; the first starts at 0
    failures: tuple[float, ...]  # packages that failed for the first time in each interval
    population: int | None  # None if the file does not say
    start: date | None  # for a file of dates, the day that begins at time 0; times are then days
    assumption: str  # how the file was read, to be shown to the user
    warnings: tuple[DataWarning, ...] = ()


def read_packages(
    path: Path | str, *, kind: CountKind | None = None, **options: Unpack[SeriesOptions]
) -> PackageFailures:
    table = open_series(path, SERIES_HEADERS | PACKAGE_HEADERS, **options)
    if "package" in table:
        found = _from_packages(table)
    elif "survivors" in table and not table.columns.keys() & {"count", "cumulative", "chosen"}:
        found = _from_survivors(table)
    else:
        found = _from_failures(table, kind)
    return replace(found, warnings=table.reading.warnings())


def _from_failures(table: Table, kind: CountKind | None) -> PackageFailures:
    stated = {name: _whole_numbers(table, name) for name in ("population", "survivors")}
    series = series_of(table, kind)
    population = None
    if sizes := stated["population"]:
        population = max(sizes)  # some tables repeat it on each row, and some count it down
    elif survivors := stated["survivors"]:
        population = _population_behind(table, survivors, series.counts)
    return PackageFailures(series.times, series.counts, population, series.start, series.assumption)


def _whole_numbers(table: Table, name: str) -> list[int]:
    values = read_numbers(table, name, whole=True, required=False)
    for row, value in enumerate(values):
        if value is not None and (value < 0 or not value.is_integer()):
            table.reject(row, name, f"{value:g} is not a number of packages.")
    return [int(value) for row in table.good_rows() if (value := values[row]) is not None]


def _population_behind(table: Table, survivors: list[int], failures: tuple[float, ...]) -> int:
    """Survivors may be counted at the end of each interval or at its start."""
    survivors = sorted(survivors, reverse=True)
    drops = [earlier - later for earlier, later in pairwise(survivors) if earlier != later]
    if drops == [count for count in failures[1:] if count]:
        return survivors[0] + int(failures[0])
    if any(drops == [count for count in part if count] for part in (failures, failures[:-1])):
        return survivors[0]
    raise InputError(f"{table.path}: {table.label('survivors')} does not fall by the failures. Correct or remove it.")


def _from_survivors(table: Table) -> PackageFailures:
    """The population is that of a row at time 0, else of its own column, else of the first row."""
    axis_name = next((name for name in table.columns if name in ("time", "start") or name.startswith(UNKNOWN)), None)
    sizes = _whole_numbers(table, "population")
    survivors = read_counted(table, "survivors")
    axis = read_axis(table, axis_name, is_origin=lambda row: True, totals=True)
    table.reading.refuse_bad_rows(none_left=not table.good_rows())
    at_zero = [survivors[row] for row in {*table.good_rows()} - {*axis.rows}]
    levels = [*(at_zero or sorted(sizes)[-1:]), *(survivors[row] for row in axis.rows)]
    rows, ends, start = axis.rows, axis.ends, axis.first_day
    if rows and not at_zero and not sizes:
        rows, ends = rows[1:], [end - ends[0] for end in ends[1:]]
        start = start and start + timedelta(axis.ends[0])
    if not rows:
        raise InputError(f"{table.path} has one row of survivors. It needs the population, then a row an interval.")
    for row, (earlier, later) in zip(rows, pairwise(levels), strict=True):
        if later > earlier:
            raise table.error(row, "survivors", f"survivors cannot rise from {earlier:g} to {later:g}.")
    failures = tuple(earlier - later for earlier, later in pairwise(levels))
    assumption = f"Read {table.label('survivors')} as the packages left at each time, of {levels[0]:g} at the start."
    return PackageFailures(tuple(ends), failures, int(levels[0]), start, assumption)


def _from_packages(table: Table) -> PackageFailures:
    """A package with no time has not failed; one listed twice fails at its earlier time."""
    unknown = [name for name in table.columns if name.startswith(UNKNOWN)]
    name = next((n for n in ("chosen", "failure_time", "time") if n in table), unknown[0] if len(unknown) == 1 else "")
    if not name:
        raise InputError(f"{table.path} lists packages, but not when each failed. Name that column with --column.")
    is_dated = holds_days(table, name)
    periods: list[int | None]
    if is_dated:
        moments = DateColumns(table, [name]).read(name)
        periods = [None if moment is None else 12 * moment.year + moment.month for moment in moments]
    else:
        times = read_numbers(table, name, whole=False, required=False)
        for row in (row for row, time in enumerate(times) if time is not None and time < 0):
            table.reject(row, name, "is negative.")
        periods = [None if time is None else max(1, ceil(time)) for time in times]
    packages = table.parsed("package", str, required=True)
    counts = read_numbers(table, "count", whole=True, required=False)
    first_failure: dict[str | None, int] = {}
    for row in table.good_rows():
        # A row of 0 failures says until when the package was watched.
        if (period := periods[row]) is not None and counts[row] != 0:
            first_failure[packages[row]] = min(period, first_failure.get(packages[row], period))
    table.reading.refuse_bad_rows(none_left=not table.good_rows())
    if not first_failure:
        raise InputError(f"{table.path}: no package has a time of failure in {table.label(name)}.")
    watched = [period for row in table.good_rows() if (period := periods[row]) is not None]
    first, last = min(watched) if is_dated else 1, max(watched)
    if last - first >= limits.MAX_BINS:
        raise limits.past_limit(table.path, limits.MAX_BINS, "bins", "Give the times in a larger unit.")
    failed_in, span = Counter(first_failure.values()), range(first, last + 1)
    start = month_start(first - 1) if is_dated else None
    ends = tuple(float((month_start(period) - start).days if start else period) for period in span)
    population = len({packages[row] for row in table.good_rows()})
    step = f"calendar month; time is in days from {start}" if start else "unit of time"
    assumption = f"Read {table.label(name)} as when each of {population:,} packages failed, counted by {step}."
    return PackageFailures(ends, tuple(float(failed_in[period]) for period in span), population, start, assumption)
