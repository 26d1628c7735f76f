"""Bugs as arrays of days, so that cutting them off at a past day costs microseconds."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.int64]  # as from date.toordinal(), in the project's time zone

NEVER = date.max.toordinal() + 1


@dataclass(frozen=True, eq=False)
class BugDays:
    """Parallel arrays, in order of opening."""

    opened: Days
    closed: Days  # NEVER while open
    blocker: NDArray[np.bool_]
    row: NDArray[np.int64]  # for ProjectView.issues

    def __len__(self) -> int:
        return len(self.opened)

    def __getitem__(self, which: slice | NDArray[np.bool_] | NDArray[np.int64]) -> "BugDays":
        return BugDays(self.opened[which], self.closed[which], self.blocker[which], self.row[which])

    @property
    def is_open(self) -> NDArray[np.bool_]:
        is_open: NDArray[np.bool_] = self.closed == NEVER
        return is_open

    def opened_between(self, first: int, last: int) -> "BugDays":
        """Both days are included."""
        return self[slice(*np.searchsorted(self.opened, (first, last + 1)))]

    def known_on(self, day: int) -> "BugDays":
        """As they stood at the end of `day`: later bugs are gone, and later closings have not happened."""
        known = self.opened_between(0, day)
        return BugDays(known.opened, np.where(known.closed > day, NEVER, known.closed), known.blocker, known.row)


@dataclass(frozen=True, eq=False)
class Mentions:
    """Every pair of a bug and a selected release that it names, as parallel arrays in order of opening."""

    names: list[str]
    shipped: Days  # for each name; NEVER if it has not
    release: NDArray[np.int64]  # an index into `names`
    opened: Days
    row: NDArray[np.int64]  # as in BugDays
