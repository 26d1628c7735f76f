"""The one predictive distribution that every figure about the future is read from.

It is an even mixture of scenarios. Each is a path of the bug rate: a draw from the posterior over the curves, pulled
towards the recent rate, shifted by what the tracker knows and by the project's own past, and fading at its own pace.
Within a scenario, counts are negative binomial.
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
_TURNS = (13 * np.arange(SCENARIOS)[:, None] + 10) % SCENARIOS  # the order in which they go over to a clean exponential
_MOST_RISE = np.log(4)  # A scenario that rises would otherwise do so without end.
_MEAN_WAIT = 40  # days, for a bug of the next 90 at a fading rate


@dataclass(frozen=True)
class Inputs:
    """All that a forecast rests on. For calibration the fields of many cases can be stacked along a first axis."""

    log_recent_rate: Array
    recent_bugs: Array  # those behind that rate, discounted by age
    curves: Array  # scenario by knot: the log of a curve's rate over the recent rate
    burstiness: Array
    fade_time: Array
    signals: Mapping[str, Array]
    past_evidence: Array  # these three are the fields of OwnPast
    past_log_ratio: Array
    past_scatter: Array
    exponential_evidence: Array  # a log Bayes factor
    exponential: Array  # scenario by knot: the log rate if the series is a clean exponential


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

    pace = np.exp(effect(tuning.fade_by))
    # The own past's ratio includes the fade, so the two are compared with the fade taken out.
    own_level = inputs.past_log_ratio + tuning.fade * pace * np.log1p(_MEAN_WAIT / inputs.fade_time)
    own_share = tuning.past_share * inputs.past_evidence
    level = (1 - own_share) * tuning.level + own_share * own_level + effect(tuning.level_by)
    elapsed = np.log1p(MIDDLES[: inputs.curves.shape[-1]] / inputs.fade_time)
    faded = np.maximum((tuning.fade + tuning.fade_spread * _PACES) * pace * elapsed, -_MOST_RISE)
    log_rates = inputs.log_recent_rate + level + tuning.curve_share * inputs.curves - faded
    variance = (1 - inputs.past_evidence) * tuning.variance
    variance = variance + inputs.past_evidence * tuning.past_variance * inputs.past_scatter

    if tuning.exponential_odds:
        clean = scipy.special.expit(inputs.exponential_evidence + np.log(tuning.exponential_odds))
        log_rates += np.clip(SCENARIOS * clean - _TURNS, 0, 1) * (inputs.exponential - log_rates)
        variance = (1 - clean) * variance
    return Distribution(np.exp(log_rates), variance + 1 / (inputs.recent_bugs + 1), inputs.burstiness)


def named_quantiles(counts: Array) -> Quantiles:
    low, lower, median, upper, high = map(int, counts)
    return {"0.05": low, "0.25": lower, "0.5": median, "0.75": upper, "0.95": high}
