"""The one predictive distribution that every figure about the future is read from.

It is an even mixture of scenarios. Each is a path of the bug rate: a draw from the posterior over the curves, pulled
towards the recent rate, shifted by what the tracker knows, and fading at its own pace. Within a scenario, counts are
negative binomial.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import ArrayLike

from bugcurve.forecast.documents import Quantiles
from bugcurve.forecast.predict.constants import Tuning
from bugcurve.models.curve import Array

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
SCENARIOS = 21

# The rate is constant from each knot to the next, and after the last.
KNOTS = np.r_[0, 7.5 * np.sqrt(2) ** np.arange(22)]
MIDDLES = np.r_[(KNOTS[1:] + KNOTS[:-1]) / 2, KNOTS[-1]]
_WIDTHS = np.r_[np.diff(KNOTS), np.inf]

# A lattice rather than random draws: it pairs curves with paces evenly, and needs no seed.
_PACES = np.array([NormalDist().inv_cdf(((8 * at + 14) % SCENARIOS + 0.5) / SCENARIOS) for at in range(SCENARIOS)])
_PACES = _PACES[:, None]


@dataclass(frozen=True)
class Inputs:
    """All that a forecast rests on. For calibration the fields of many cases can be stacked along a first axis."""

    log_recent_rate: Array
    recent_bugs: Array  # those behind that rate, discounted by age
    curves: Array  # scenario by knot: the log of a curve's rate over the recent rate
    burstiness: Array
    fade_time: Array
    signals: Mapping[str, Array]


@dataclass(frozen=True)
class Distribution:
    """Methods take days from now and add two last axes to the inputs's: scenario and day."""

    rates: Array  # scenario by knot
    level_variance: Array  # of the rate within a scenario, relative to its square
    burstiness: Array

    def expected(self, days: ArrayLike) -> Array:
        """The mean number of new bugs up to each of `days`."""
        knots = self.rates.shape[-1]
        spent = np.clip(np.asarray(days, dtype=float) - KNOTS[:knots, None], 0, _WIDTHS[:knots, None])
        expected: Array = self.rates @ spent
        return expected

    def negative_binomial(self, mean: Array) -> tuple[Array, Array]:
        """The size and the success probability of a count with this mean."""
        mean = np.maximum(mean, 1e-12)
        excess = mean * self.level_variance + self.burstiness - 1 + 1e-9
        return mean / excess, 1 / (1 + excess)

    def chance_within(self, limit: ArrayLike, mean: Array) -> Array:
        """In each scenario, the chance that a count with this mean is at most `limit`."""
        size, success = self.negative_binomial(mean)
        return np.asarray(scipy.special.betainc(size, np.floor(limit) + 1, success), dtype=float)

    def chance_of_at_most(self, bugs: float, days: float) -> float:
        return float(self.chance_within(bugs, self.expected([days])).mean())

    def quantiles(self, days: ArrayLike, levels: ArrayLike = LEVELS) -> Array:
        """A row for each of `days`: the least counts whose chance of not being passed reaches `levels`."""
        mean, wanted = self.expected(days)[..., None], np.asarray(levels)
        variance = mean * (self.burstiness + mean * self.level_variance)
        centre = mean.mean(axis=0)
        deviation = np.sqrt(variance.mean(axis=0) + mean.var(axis=0))
        # Cantelli's inequality brackets every quantile.
        below = np.maximum(np.floor(centre - deviation * np.sqrt((1 - wanted) / wanted)), 0) - 1
        enough: Array = np.ceil(centre + deviation * np.sqrt(wanted / (1 - wanted)))
        for _ in range(int(np.ceil(np.log2((enough - below).max())))):
            middle = np.ceil((below + enough) / 2)
            reached = self.chance_within(middle, mean).mean(axis=0) >= wanted
            below, enough = np.where(reached, below, middle), np.where(reached, middle, enough)
        return enough


def distribution_from(inputs: Inputs, tuning: Tuning) -> Distribution:
    def effect(weights: Mapping[str, float]) -> Array:
        return np.asarray(sum(weight * inputs.signals[name] for name, weight in weights.items()))

    log_level = inputs.log_recent_rate + tuning.level + effect(tuning.level_by)
    fade = (tuning.fade + tuning.fade_spread * _PACES) * np.exp(effect(tuning.fade_by))
    elapsed = np.log1p(MIDDLES[: inputs.curves.shape[-1]] / inputs.fade_time)
    rates = np.exp(log_level + tuning.curve_share * inputs.curves - fade * elapsed)
    sampling = inputs.burstiness / (inputs.recent_bugs + 1)
    variance = tuning.level_variance + effect(tuning.variance_by) + tuning.sampling_share * sampling
    return Distribution(rates, variance, inputs.burstiness)


def named_quantiles(counts: Array) -> Quantiles:
    low, lower, median, upper, high = map(int, counts)
    return {"0.05": low, "0.25": lower, "0.5": median, "0.75": upper, "0.95": high}
