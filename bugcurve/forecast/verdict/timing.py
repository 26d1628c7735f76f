"""When a release will be ready: the chance, day by day, that its conditions have been met."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import NormalDist

import numpy as np
import scipy

from bugcurve.defects import BugDays, Plan, ProjectView, ReleaseView
from bugcurve.forecast.documents import ReadyDate
from bugcurve.forecast.predict.distribution import Distribution
from bugcurve.forecast.predict.rates import MONTH, YEAR, count_in_last
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.planned_work import chance_of_finishing, pace_of
from bugcurve.forecast.verdict.targets import Targets
from bugcurve.models.curve import Array

_DAYS = np.r_[0, np.geomspace(3, 3 * YEAR, 24).round()]
_RANGE = (0.1, 0.5, 0.9)
_LEVEL_DRAWS = np.array([NormalDist().inv_cdf((at + 0.5) / 9) for at in range(9)])[:, None, None]
_DAYS_TO_HALF_LEARN = 15  # how fast later forecasts come to see a rate that today's cannot


@dataclass(frozen=True)
class Timing:
    chances: Array  # of having been ready by each of _DAYS
    sight_days: int = YEAR  # no date is named beyond this; before shipping, the model was fitted only months ahead

    def __mul__(self, other: "Timing") -> "Timing":
        """Of both being met, taken as independent."""
        return Timing(self.chances * other.chances, min(self.sight_days, other.sight_days))

    def chance_by(self, days: int) -> float:
        return float(np.interp(days, _DAYS, self.chances))

    def ready_date(self, today: date) -> ReadyDate | None:
        """Given that it is not ready today. None unless the median is within sight."""
        now = self.chances[0]
        earliest, median, latest = (self._day_reaching(now + (1 - now) * share, today) for share in _RANGE)
        return ReadyDate(earliest=earliest, median=median, latest=latest) if earliest and median else None

    def _day_reaching(self, chance: float, today: date) -> date | None:
        after = max(int(np.searchsorted(self.chances, chance)), 1)
        if after == len(_DAYS):
            return None
        around = slice(after - 1, after + 1)
        days = max(math.ceil(np.interp(chance, self.chances[around], _DAYS[around])), 1)
        return today + timedelta(days) if days <= self.sight_days else None


def allowance(found: Array | int, share_found: float) -> Array:
    """The most bugs that may follow `found` for those to remain `share_found` of all."""
    return np.floor(np.multiply(found, 1 - share_found) / share_found + 1e-9)


def settling(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> Timing:
    so_far = distribution.expected(_DAYS)
    to_come = distribution.expected(_DAYS + settings.support_days) - so_far
    settled = distribution.chance_within(allowance(release.found + so_far, settings.share_found), to_come).mean(axis=0)
    cleared = _blockers_cleared(view, release, settings.max_open_blockers)
    return Timing(np.maximum.accumulate(settled) * cleared, sight_days=3 * YEAR)


def targets_met(
    view: ProjectView,
    release: ReleaseView,
    distribution: Distribution,
    targets: Targets,
    rate_figure: float,
) -> Timing:
    """Follows the rate, backlog and tested checks along each scenario, at each of several levels of its rate."""
    variance = np.log1p(distribution.level_variance)
    levels = np.exp(np.sqrt(variance) * _LEVEL_DRAWS - variance / 2)
    so_far = levels * distribution.expected(_DAYS)
    next_month = levels * distribution.expected(_DAYS + MONTH) - so_far

    # The rate check's figure moves with the mean that a forecast made on that day would see.
    unlearned = np.exp2(-_DAYS / _DAYS_TO_HALF_LEARN)
    change = unlearned + (1 - unlearned) * next_month / next_month[..., 0].mean()
    slow_enough = (rate_figure + 0.5) * change < targets.max_new_bugs + 1

    closing = _closing_rate(release.named, view.day.toordinal(), 3 * MONTH)
    waited = _DAYS - (_DAYS[1:, None] + _DAYS[:-1, None]) / 2
    unfixed = np.where(waited > 0, np.exp(-closing * np.abs(waited)), 0)
    still_open = release.backlog * np.exp(-closing * _DAYS) + np.diff(so_far) @ unfixed
    found = release.found + so_far
    passes = slow_enough & (found >= targets.min_found)
    if targets.max_open_share is not None:
        passes &= still_open.round() <= targets.max_open_share * found + 1e-9
    passed = np.logical_or.accumulate(passes, axis=-1).mean(axis=(0, 1))
    return Timing(passed)


def work_done(view: ProjectView, release: ReleaseView, settings: ReadinessSettings) -> Timing:
    """Follows the blockers and planned_work checks."""
    cleared = Timing(_blockers_cleared(view, release, settings.max_open_blockers))
    if release.plan is None:
        return cleared
    # Blockers are among the planned work, so the slower of the two decides.
    planned = plan_finished(view, release.plan, settings.max_open_planned_share)
    return Timing(np.minimum(cleared.chances, planned.chances))


def plan_finished(view: ProjectView, plan: Plan, open_share: float) -> Timing:
    return Timing(chance_of_finishing(plan, pace_of(plan, view.day.toordinal()), open_share, _DAYS))


def _blockers_cleared(view: ProjectView, release: ReleaseView, allowed: int) -> Array:
    """The chance that today's blockers are down to `allowed`, at the project's pace over the last year."""
    blocking = len(release.blockers)
    if blocking <= allowed:
        return np.ones(len(_DAYS))
    closing = _closing_rate(view.bugs[view.bugs.blocker], view.day.toordinal(), YEAR)
    cleared: Array = scipy.special.bdtr(allowed, blocking, np.exp(-closing * _DAYS))
    return cleared


def _closing_rate(bugs: BugDays, last: int, days: int) -> float:
    """Closings for each day that a bug was open, in the `days` up to `last`."""
    days_open = np.minimum(bugs.closed, last) - np.maximum(bugs.opened, last - days)
    return count_in_last(days, bugs.closed, last) / (float(np.maximum(days_open, 0).sum()) + 1)
