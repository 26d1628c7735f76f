"""Release dates estimated from the issues, for an export that comes without them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, tzinfo

import numpy as np
from numpy.typing import NDArray

from bugcurve.defects.versions import natural_order
from bugcurve.records import Issue, Release

Days = NDArray[np.int64]

# Of the terms in `VersionEvents.evidence`. `python -m benchmarks.release_dates` fits and scores them.
WEIGHTS = (1.5, -1.6, 2.1, -0.6)
_NO_FIX = re.compile(r"dup|invalid|won.?t|reproduce|not.a|not.planned|reject|works.?for", re.IGNORECASE)
_EVER = 100_000
_QUIET_DAYS = 45  # with no fix, after which work on a version is over


@dataclass(frozen=True)
class VersionEvents:
    """The days, as sorted ordinals, of what happened to one version."""

    fixed: Days  # an issue was resolved in it
    fix_opened: Days  # such an issue was opened
    reported: Days  # an issue that names it as affected, and was not fixed in it, was opened
    open_planned: int

    def candidates(self, last_day: int) -> Days:
        known = np.concatenate([self.fixed, self.reported])
        return np.arange(min(known.min() - 30, last_day), min(known.max() + 120, last_day) + 1)

    def evidence(self, days: Days) -> NDArray[np.float64]:
        """Just before a release its fixes land; after it, no new issue is fixed in it, and its own reports begin."""
        windows = ((self.fixed, -45, 0), (self.fix_opened, 0, _EVER), (self.reported, 0, 45), (self.reported, -90, 0))
        counts = [
            np.searchsorted(at, days + b, "right") - np.searchsorted(at, days + a, "right") for at, a, b in windows
        ]
        return np.log1p(np.column_stack(counts), dtype=np.float64)

    def shipped_on(self, last_day: int, weights: Sequence[float] = WEIGHTS) -> int | None:
        """The median day, each weighted by its evidence. None if the version seems not to have shipped."""
        if not len(self.fixed) and not len(self.reported):
            return None
        days = self.candidates(last_day)
        scores = self.evidence(days) @ np.asarray(weights)
        mass = np.exp(scores - scores.max()).cumsum()
        day = int(days[np.searchsorted(mass, mass[-1] / 2)])
        reports_took_over = last_day - day > 14 and (self.reported > day).sum() > 4 * (
            1 + (self.fix_opened > day).sum()
        )
        work_is_over = not (self.fixed > last_day - _QUIET_DAYS).any() and 4 * self.open_planned <= max(
            len(self.fixed), 4
        )
        return day if reports_took_over or work_is_over else None


def version_events(issues: Sequence[Issue], zone: tzinfo) -> dict[str, VersionEvents]:
    """A milestone is a fix version here."""
    fixed, fix_opened, reported, planned = (defaultdict[str, list[int]](list) for _ in range(4))
    for issue in issues:
        opened = issue.created.astimezone(zone).toordinal()
        due = {*issue.fix_versions, issue.milestone} - {""}
        for name in due:
            if issue.closed is None:
                planned[name].append(opened)
            elif not _NO_FIX.search(issue.resolution):
                fixed[name].append(issue.closed.astimezone(zone).toordinal())
                fix_opened[name].append(opened)
        for name in issue.affects_versions:
            if name not in due or issue.closed is None or _NO_FIX.search(issue.resolution):
                reported[name].append(opened)

    def days(ordinals: list[int]) -> Days:
        return np.array(sorted(ordinals), dtype=np.int64)

    return {
        name: VersionEvents(days(fixed[name]), days(fix_opened[name]), days(reported[name]), len(planned[name]))
        for name in sorted({*fixed, *reported, *planned}, key=natural_order)
    }


def estimated_releases(issues: Sequence[Issue], last_day: date, zone: tzinfo) -> list[Release]:
    """Every version that the issues name: dated if it seems to have shipped by `last_day`, else still to come."""
    releases = []
    for name, events in version_events(issues, zone).items():
        if not any(map(str.isdigit, name)) and not len(events.fixed) and len(events.reported):
            releases.append(Release(name=name))  # "HEAD" or "unknown" has no day to find
        elif day := events.shipped_on(last_day.toordinal()):
            releases.append(Release(name=name, day=date.fromordinal(day), estimated=True))
        else:
            releases.append(Release(name=name, released=False))
    return releases
