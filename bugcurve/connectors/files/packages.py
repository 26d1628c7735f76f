"""A file of package failures, as `survival` takes it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bugcurve.connectors.files.counts import CountKind, read_counts
from bugcurve.records import Notice


@dataclass(frozen=True)
class PackageFailures:
    times: tuple[float, ...]  # the end of each interval; the first starts at 0
    failures: tuple[float, ...]  # packages that failed for the first time in each interval
    population: int | None  # None if the file does not say
    start: date | None  # for a file of dates, the day that begins at time 0; times are then days
    assumption: str  # how the file was read, to be shown to the user
    notices: tuple[Notice, ...] = ()


def read_packages(
    path: Path,
    *,
    kind: CountKind | None = None,
    column: str | None = None,
    date_format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
) -> PackageFailures:
    series = read_counts(path)
    return PackageFailures(series.times, series.counts, None, None, series.assumption)
