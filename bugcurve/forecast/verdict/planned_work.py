"""The issues planned for a release: how fast the list shrinks, and when it will be short enough."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from bugcurve.defects import Plan
from bugcurve.forecast.predict.rates import count_in_last
from bugcurve.models.curve import Array

PACE_DAYS = 60
_LEAST_PACE_DAYS = 14
_BURSTINESS = 3  # Variance over mean: issues are triaged and closed in batches.


@dataclass(frozen=True)
class Pace:
    """The issues that were closed, added and moved to another release in the last `days`."""

    closed: int
    added: int
    moved_out: int
    days: int

    def per_week(self, issues: int) -> float:
        return round(7 * issues / self.days, 1)


def pace_of(plan: Plan, today: int) -> Pace:
    added = np.r_[plan.added, plan.dropped_added]
    days = int(np.clip(today + 1 - added.min(initial=today), _LEAST_PACE_DAYS, PACE_DAYS))
    closed, joined, left = (count_in_last(days, events, today) for events in (plan.done, added, plan.dropped))
    return Pace(closed, joined, left, days)


def open_allowed(plan: Plan, share: float) -> int:
    return math.floor(share * len(plan) + 1e-9)


def chance_of_finishing(plan: Plan, pace: Pace, share: float, days: Array) -> Array:
    """By each of `days`, that at most `share` of the list is open. The list is a random walk at the recent pace."""
    to_go = plan.open - open_allowed(plan, share)
    if to_go <= 0:
        return np.ones(len(days))
    if not pace.closed + pace.moved_out:
        return np.zeros(len(days))
    drift = (pace.closed + (1 - share) * (pace.moved_out - pace.added)) / pace.days
    daily_variance = _BURSTINESS * (pace.closed + pace.added + pace.moved_out) / pace.days
    # The walk's own scatter, and the doubt about a pace that was seen for so few days.
    deviation = np.sqrt(daily_variance * days * (1 + days / pace.days)) + 1e-9
    return np.maximum.accumulate(scipy.special.ndtr((drift * days - to_go + 0.5) / deviation))
