"""A file of failure counts, as `fit` and `compare` take it."""

import csv
from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from pathlib import Path
from typing import Literal

from bugcurve.records import Notice

CountKind = Literal["per-interval", "cumulative", "gaps"]


@dataclass(frozen=True)
class CountSeries:
    times: tuple[float, ...]  # the end of each interval; the first starts at 0
    counts: tuple[float, ...]  # failures in each interval; for gaps, failures at exactly that time
    kind: CountKind  # what the file held
    start: date | None  # for a file of dates, the day that begins at time 0; times are then days
    assumption: str  # how the file was read, to be shown to the user
    notices: tuple[Notice, ...] = ()


def read_counts(
    path: Path,
    *,
    kind: CountKind | None = None,
    column: str | None = None,
    date_format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
) -> CountSeries:
    rows = [[*map(float, row)] for row in [*csv.reader(Path(path).read_text("utf-8").splitlines())][1:]]
    if len(rows[0]) == 1:
        at = Counter(accumulate(row[0] for row in rows))
        return CountSeries(tuple(at), tuple(at.values()), "gaps", None, "Read as gaps between failures.")
    times, counts = zip(*rows, strict=True)
    return CountSeries(times, counts, "per-interval", None, "Read as counts per interval.")
