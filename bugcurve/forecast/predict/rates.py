"""Daily counts, and the recent rate in them."""

import numpy as np

from bugcurve.defects import Days
from bugcurve.models.curve import Array

MONTH = 30
YEAR = 365
PRIOR_BUGS = 0.5  # Jeffreys' prior for a Poisson rate, which keeps a silent series' rate above zero.
_AROUND = np.ones(29)


def count_in_last(days: int, events: Days, last: int) -> int:
    """The events on the `days` days that end with `last`."""
    return int(np.count_nonzero((events > last - days) & (events <= last)))


def daily(opened: Days, last: int, days: int) -> Array:
    """The counts of the `days` days that end with `last`. `opened` is in order."""
    first = last + 1 - days
    within = opened[slice(*np.searchsorted(opened, (first, last + 1)))]
    return np.bincount(within - first, minlength=days).astype(float)


def damp_bursts(counts: Array) -> Array:
    """With one-day bursts damped: an import or a bug bash says little about tomorrow."""
    centred = slice(len(_AROUND) // 2, len(_AROUND) // 2 + len(counts))
    others = np.convolve(counts, _AROUND)[centred] - counts
    other_days = np.convolve(np.ones(len(counts)), _AROUND)[centred] - 1
    return damp(counts, others / np.maximum(other_days, 1))


def damp(counts: Array, usual: Array) -> Array:
    """Beyond about twice the usual day's, bugs count logarithmically."""
    ordinary = 1 + 2 * usual
    damped: Array = np.minimum(counts, ordinary) + ordinary * np.log(np.maximum(counts / ordinary, 1))
    return damped


def discounted(counts: Array, half_life: float) -> tuple[float, float]:
    """The bugs and the days, each counting half for every `half_life` days of age. Their ratio is the recent rate."""
    recency = np.exp2(np.arange(1 - len(counts), 1) / half_life)
    return float(recency @ counts), float(recency.sum())
