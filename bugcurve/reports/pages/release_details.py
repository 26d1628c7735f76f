"""What a release's page shows beyond its forecast: the releases around it, its planned work and its newest bugs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.defects import Bug, Days, Plan, ProjectView, ReleaseView, bugs_of
from bugcurve.defects.versions import parse_version

_EARLIER_RELEASES = 5
_FEWEST_BUGS_TO_COMPARE = 5
_RELEASES_TO_LOOK_BACK = 40
_LEAST_DAYS_AHEAD = 90
_MOST_MARKERS = 60
_NEWEST_BUGS = 8
_LONGEST_BURN_UP = 730


@dataclass(frozen=True)
class RunningTotal:
    """The bugs `found` by each of `ages`, in days on the release's own clock. Only the steps and the end are kept."""

    name: str
    ages: list[int]
    found: list[int]

    def at(self, age: int) -> int | None:
        return self.found[int(np.searchsorted(self.ages, age, "right")) - 1] if age <= self.ages[-1] else None


@dataclass(frozen=True)
class BurnUp:
    """The issues planned and those done, on each day that either changed."""

    days: list[date]
    planned: list[int]
    done: list[int]


@dataclass(frozen=True)
class ReleaseDetails:
    shipments: list[tuple[str, date]]  # since the release's clock started, newest first
    earlier: list[RunningTotal]  # newest first
    marks_blockers: bool = True  # if no bug has ever been one, having none open means nothing
    has_history: bool = False
    burn_up: BurnUp | None = None
    newest_bugs: Sequence[Bug] = ()


def release_details(view: ProjectView, name: str) -> ReleaseDetails:
    release = view.release(name)
    kin = _kin(name, view.all_shipped)
    shipments = [
        (other, view.all_shipped[other]) for other in reversed(kin) if view.all_shipped[other] >= release.start
    ]
    return ReleaseDetails(
        shipments=shipments[:_MOST_MARKERS],
        earlier=_earlier(view, release),
        marks_blockers=view.marks_blockers,
        has_history=view.has_history,
        burn_up=None if release.plan is None else burn_up(release.plan, view.day.toordinal()),
        newest_bugs=bugs_of(view, release.bugs[-_NEWEST_BUGS:])[::-1],
    )


def burn_up(plan: Plan, today: int) -> BurnUp:
    """From when the bulk of the work began: a few issues are years older than the plan."""
    events = np.r_[plan.added, plan.done, plan.dropped, plan.dropped_added]
    first = min(max(int(np.quantile(plan.added, 0.1)), today - _LONGEST_BURN_UP), today - _LEAST_DAYS_AHEAD)
    days = np.union1d(events[(events > first) & (events < today)], [first, today])

    def by_then(happened: Days) -> Days:
        return np.searchsorted(np.sort(happened), days, "right")

    planned = by_then(plan.added) + by_then(plan.dropped_added) - by_then(plan.dropped)
    done = by_then(np.maximum(plan.done, plan.added))
    return BurnUp([*map(date.fromordinal, days)], planned.tolist(), done.tolist())


def running_total(name: str, carried_in: int, daily: ArrayLike) -> RunningTotal:
    found = carried_in + np.cumsum(daily)
    ages = np.union1d(np.flatnonzero(daily), [0, len(found) - 1])
    return RunningTotal(name, ages.tolist(), found[ages].tolist())


def _kin(name: str, names: Collection[str]) -> list[str]:
    """One tracker can hold several products, as in `Release 9.1` and `cli 2.0`. A name that has no like gets all."""
    others = [other for other in names if other != name]
    return [other for other in others if _product(other) == _product(name)] or others


@lru_cache(maxsize=4096)
def _product(name: str) -> str | None:
    version = parse_version(name)
    return version.product if version else None


def _earlier(view: ProjectView, release: ReleaseView) -> list[RunningTotal]:
    """A shipped release is set against others since they shipped, and an unreleased one against their run-ups."""
    shipped = [*view.shipped]
    before = shipped[: shipped.index(release.name)] if release.name in shipped else shipped
    running_totals: list[RunningTotal] = []
    for name in reversed(_kin(release.name, before)[-_RELEASES_TO_LOOK_BACK:]):
        then = view if release.released_on else view.earlier(view.shipped[name] - timedelta(1))
        other = then.release(name)
        if other.found >= _FEWEST_BUGS_TO_COMPARE and other.days:
            daily = other.daily_counts()[: release.days + max(release.days // 2, _LEAST_DAYS_AHEAD)]
            running_totals.append(running_total(name, other.carried_in, daily))
        if len(running_totals) == _EARLIER_RELEASES:
            break
    return running_totals
