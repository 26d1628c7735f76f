"""What a release's page shows from the project's ledger: the releases around it, and its habits."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.defects.versions import parse_version

_EARLIER_RELEASES = 5
_FEWEST_BUGS_TO_COMPARE = 5
_RELEASES_TO_LOOK_BACK = 40
_LEAST_DAYS_AHEAD = 90
_MOST_MARKERS = 60


@dataclass(frozen=True)
class Course:
    """The bugs `found` by each of `ages`, in days on the release's own clock. Only the steps and the end are kept."""

    name: str
    ages: list[int]
    found: list[int]

    def at(self, age: int) -> int | None:
        return self.found[int(np.searchsorted(self.ages, age, "right")) - 1] if age <= self.ages[-1] else None


@dataclass(frozen=True)
class Surroundings:
    shipments: list[tuple[str, date]]  # since the release's clock started, newest first
    earlier: list[Course]  # newest first
    marks_blockers: bool = True  # if no bug has ever been one, having none open means nothing


def surroundings(view: ProjectView, name: str) -> Surroundings:
    release = view.release(name)
    kin = _kin(name, view.all_shipped)
    shipments = [
        (other, view.all_shipped[other]) for other in reversed(kin) if view.all_shipped[other] >= release.start
    ]
    return Surroundings(shipments[:_MOST_MARKERS], _earlier(view, release), bool(view.bugs.blocker.any()))


def course(name: str, carried_in: int, daily: ArrayLike) -> Course:
    found = carried_in + np.cumsum(daily)
    ages = np.union1d(np.flatnonzero(daily), [0, len(found) - 1])
    return Course(name, ages.tolist(), found[ages].tolist())


def _kin(name: str, names: Collection[str]) -> list[str]:
    """One tracker can hold several products, as in `Release 9.1` and `cli 2.0`. A name that has no like gets all."""
    others = [other for other in names if other != name]
    return [other for other in others if _product(other) == _product(name)] or others


@lru_cache(maxsize=4096)
def _product(name: str) -> str | None:
    version = parse_version(name)
    return version.product if version else None


def _earlier(view: ProjectView, release: ReleaseView) -> list[Course]:
    """A shipped release is set against others since they shipped, and an unreleased one against their run-ups."""
    shipped = [*view.shipped]
    before = shipped[: shipped.index(release.name)] if release.name in shipped else shipped
    courses: list[Course] = []
    for name in reversed(_kin(release.name, before)[-_RELEASES_TO_LOOK_BACK:]):
        then = view if release.released_on else view.earlier(view.shipped[name] - timedelta(1))
        other = then.release(name)
        if other.found >= _FEWEST_BUGS_TO_COMPARE and other.days:
            daily = other.daily_counts()[: release.days + max(release.days // 2, _LEAST_DAYS_AHEAD)]
            courses.append(course(name, other.carried_in, daily))
        if len(courses) == _EARLIER_RELEASES:
            break
    return courses
