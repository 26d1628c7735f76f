"""A release's arrivals by day, ISO week or calendar month."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, get_args

import numpy as np

from bugcurve.defects.release_view import ReleaseView
from bugcurve.errors import InputError

BinSize = Literal["day", "week", "month"]


@dataclass(frozen=True)
class Bin:
    start: date
    end: date  # included
    count: int

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1


def binned(release: ReleaseView, size: BinSize) -> list[Bin]:
    """Empty bins are zeros, and the first and the last are as wide as was observed."""
    if size not in get_args(BinSize):
        raise InputError(f"A bin is 'day', 'week' or 'month', not {size!r}.")
    days = [release.start + timedelta(offset) for offset in range(release.days)]
    firsts = [offset for offset, day in enumerate(days) if offset == 0 or _opens_bin(day, size)]
    if not firsts:
        return []
    counts = np.add.reduceat(release.daily_counts(), firsts)
    return [
        Bin(days[first], days[following - 1], int(count))
        for first, following, count in zip(firsts, [*firsts[1:], len(days)], counts, strict=True)
    ]


def _opens_bin(day: date, size: BinSize) -> bool:
    return size == "day" or (day.weekday() == 0 if size == "week" else day.day == 1)
