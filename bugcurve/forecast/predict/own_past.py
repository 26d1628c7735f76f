"""What followed on earlier days when one of the project's versions stood where this release stands now.

Projects differ in how fast reports move to a successor, and in how erratic they are. Both are read from a table of
versions by months, in which "the recent rate continues" is checked against the bugs that then came. The months are
counted back from the view's day, so nothing later is used.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bugcurve.defects import NEVER, Days, ProjectView, ReleaseView
from bugcurve.forecast.predict.rates import MONTH, PRIOR_BUGS, YEAR, damp
from bugcurve.forecast.predict.successors import days_overtaken
from bugcurve.models.curve import Array

_MONTHS = np.arange(64)
_DAYS_AGO = MONTH * _MONTHS[::-1]  # of each month's last day
_LEAST_AGE = 15  # days; a rate from fewer is mostly noise
_AGE_WIDTH = 0.7  # of the likeness of two ages, in logs: one twice as old counts 0.6
_BUGS_TO_HALF_WEIGHT = 3


@dataclass(frozen=True)
class OwnPast:
    evidence: float = 0.0
    """From 0 with no past towards 1 with an ample one."""
    log_ratio: float = 0.0
    """The bugs that came, over those that the recent rate would have brought."""
    scatter: float = 0.0
    """The mean squared log error left after that ratio, beyond what chance alone gives."""


@dataclass(frozen=True)
class _Months:
    """Parallel arrays: a version at the end of a month, and what followed."""

    weight: Array
    expected: Array
    came: Array


def past_after_release(view: ProjectView, release: ReleaseView) -> OwnPast:
    """From shipped versions of about its age that had been overtaken if it has, and had not if it has not."""
    months, age, overtaken = _months_after_release(view)
    own_overtaken = release.name in days_overtaken(view)
    distance = np.log((age + MONTH) / (age_of(release) + MONTH)) / _AGE_WIDTH
    return _summary(months, np.exp(-(distance**2) / 2) * (overtaken == own_overtaken))


@lru_cache(maxsize=8)
def past_before_release(view: ProjectView) -> OwnPast:
    """From every version while it was unreleased, whether or not it went on to ship."""
    mentions, ends = view.mentions, view.day.toordinal() - _DAYS_AGO
    versions, counts = _by_month(view, np.ones(len(mentions.opened), dtype=bool))
    bugs = counts @ _discounts(MONTH // 2)
    version, month = np.nonzero((ends < mentions.shipped[versions, None]) & (bugs >= 1) & (_DAYS_AGO > 0))
    bugs = bugs[version, month]
    expected = (bugs + PRIOR_BUGS) / _discounts(MONTH // 2)[:, -1].sum()
    return _summary(_Months(_weight(bugs, month, YEAR), expected, counts[version, month + 1]), 1.0)


def age_of(release: ReleaseView) -> int:
    """In days, counting today. It exceeds the days observed when an export starts after the release."""
    return max((release.end - (release.released_on or release.start)).days + 1, 1)


@lru_cache(maxsize=8)
def _months_after_release(view: ProjectView) -> tuple[_Months, Days, NDArray[np.bool_]]:
    """With each, the version's age and whether it had been overtaken. What followed is up to 90 days."""
    mentions, ends = view.mentions, view.day.toordinal() - _DAYS_AGO
    versions, counts = _by_month(view, mentions.opened >= mentions.shipped[mentions.release])
    shipped = mentions.shipped[versions, None]
    observed = ends + 1 - np.maximum(shipped, view.observed_from.toordinal() if view.observed_from else 0)
    bugs, days = counts @ _discounts(MONTH), np.clip(observed, 0, MONTH) @ _discounts(MONTH)
    at = version, month = np.nonzero((observed >= _LEAST_AGE) & (bugs >= 1) & (_DAYS_AGO > 0))

    until, so_far = np.minimum(month + 3, _MONTHS[-1]), counts.cumsum(axis=1)
    expected = (bugs[at] + PRIOR_BUGS) / days[at] * MONTH * (until - month)
    months = _Months(_weight(bugs[at], month, 2 * YEAR), expected, so_far[version, until] - so_far[at])
    overtaken = days_overtaken(view)
    overtaken_on = np.array([overtaken.get(mentions.names[each], NEVER) for each in versions], dtype=np.int64)
    return months, (ends + 1 - shipped)[at], ends[month] >= overtaken_on[version]


def _by_month(view: ProjectView, counted: NDArray[np.bool_]) -> tuple[Days, Array]:
    """The versions that the counted mentions name, and a row of monthly counts for each, with bursts damped."""
    mentions, span = view.mentions, MONTH * len(_MONTHS)
    day = span - 1 - (view.day.toordinal() - mentions.opened)
    counted = counted & (day >= 0)
    named = mentions.release[counted]
    versions = np.flatnonzero(np.bincount(named))
    days, bugs = np.unique(np.searchsorted(versions, named) * span + day[counted], return_counts=True)
    months, size = days // MONTH, len(versions) * len(_MONTHS)
    usual = (np.bincount(months, bugs, size)[months] - bugs) / (MONTH - 1)
    return versions, np.bincount(months, damp(bugs.astype(float), usual), size).astype(float).reshape(-1, len(_MONTHS))


@lru_cache
def _discounts(half_life: int) -> Array:
    """Monthly counts times this are the sums to each month's end, halved for every `half_life` days of age."""
    return np.triu(np.exp2((_DAYS_AGO - _DAYS_AGO[:, None]) / half_life))


def _weight(bugs: Array, month: Days, half_life: int) -> Array:
    weight: Array = np.exp2(-_DAYS_AGO[month] / half_life) * bugs / (bugs + _BUGS_TO_HALF_WEIGHT)
    return weight


def _summary(months: _Months, likeness: Array | float) -> OwnPast:
    weights = months.weight * likeness
    total = float(weights.sum())
    if not total:
        return OwnPast()
    # A tenth of a month with a ratio of a half keeps the ratio above zero.
    ratio = (weights @ (months.came / months.expected) + 0.05) / (total + 0.1)
    mean = ratio * months.expected
    excess = np.log((months.came + 1) / (mean + 1)) ** 2 - mean / (mean + 1) ** 2
    return OwnPast(total / (total + 1), float(np.log(ratio)), max(float(weights @ excess) / total, 0.0))
