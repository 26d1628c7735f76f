"""One release as it stood at the end of a day."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from bugcurve.defects.bug_days import BugDays, Days
from bugcurve.defects.plans import Plan
from bugcurve.defects.stages import Stage

_STRAGGLER_GAP_DAYS = 120
_LEAST_FENCE_DAYS = 90


@dataclass(frozen=True, eq=False)
class ReleaseView:
    name: str
    stage: Stage
    released_on: date | None
    planned_for: date | None
    start: date  # the clock's first day
    end: date  # its last: the view's day, or a superseded window's last
    named: BugDays  # every bug attributed to it
    bugs: BugDays  # those that the rules keep
    dropped: dict[str, int]  # from `named` to `bugs`, by rule
    blockers: BugDays  # the open ones in its way, which need not be its own bugs, or bugs at all
    deferred: BugDays  # open blockers that are planned only for a later version, so are not in its way
    plan: Plan | None  # None if nothing is planned for it, or if the plans of the view's day are not known
    stage_reason: str  # why it is dormant or undated, as a clause
    date_is_estimate: bool
    partly_observed: bool  # the export starts after its release day, or so shortly before that its run-up is cut

    @property
    def days(self) -> int:
        """The days observed. Zero only for a window that was superseded on the day it opened."""
        return (self.end - self.start).days + 1

    @property
    def found(self) -> int:
        return len(self.bugs)

    @property
    def open(self) -> int:
        return int(self.bugs.is_open.sum())

    @property
    def backlog(self) -> int:
        """The open bugs, even where `closed_only` leaves them out of the count."""
        return self.open + self.dropped["still_open"]

    @property
    def open_share(self) -> float:
        return self.backlog / max(self.found + self.dropped["still_open"], 1)

    @property
    def carried_in(self) -> int:
        return int(np.searchsorted(self.bugs.opened, self.start.toordinal()))

    def daily_counts(self) -> Days:
        """Arrivals on each day from `start` to `end`."""
        return np.bincount(self.bugs.opened[self.carried_in :] - self.start.toordinal(), minlength=self.days)


def first_day_of_activity(opened: Days) -> int:
    """Where the clock starts when no release day starts it.

    Old bugs get retargeted at new versions, so the first one says little. Those before a long silence, or far ahead
    of the bulk (beyond Tukey's outer fence), are carried in.
    """
    middle = len(opened) // 2
    silences = np.flatnonzero(np.diff(opened[: middle + 1]) > _STRAGGLER_GAP_DAYS)
    recent = opened[silences[-1] + 1 :] if len(silences) else opened
    lower, upper = recent[len(recent) // 4], recent[3 * len(recent) // 4]
    fence = lower - max(3 * (upper - lower), _LEAST_FENCE_DAYS)
    return int(recent[np.searchsorted(recent, fence)])
