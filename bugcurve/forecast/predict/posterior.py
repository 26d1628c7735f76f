"""How far a series supports each growth curve, each of its parameter values, and no growth at all.

Time is in units of the observed span and the bins are fixed shares of it. So one table of candidate shapes serves every
series, and with the scale integrated out, weighing them all is two matrix products.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bugcurve.forecast.predict.rates import PRIOR_BUGS
from bugcurve.models import CURVES
from bugcurve.models.curve import Array, grid

_PEAKS = (0.1, 0.25, 0.4, 0.6, 0.8, 1.0)
_SHAPES = {
    "musa-okumoto": grid(np.geomspace(0.3, 1000, 16)),
    "goel-okumoto": grid(np.geomspace(0.1, 30, 24)),
    "delayed-s": grid(np.geomspace(0.5, 40, 24)),
    "inflection-s": grid(np.geomspace(1, 30, 10), _PEAKS),
    "generalized-goel": grid(np.geomspace(0.1, 1.5, 10), (0.4, 0.6, 0.8, 1.3, 1.7, 2.2)),
    "gompertz": grid(np.geomspace(1, 20, 10), _PEAKS),
    "logistic": grid(np.geomspace(2, 40, 10), _PEAKS),
    "yamada-exponential": grid(np.geomspace(0.5, 12, 5), np.geomspace(0.5, 30, 8)),
}
# The rate of the alternatives is a power of time.
_POWERS = {"level": grid([0.0]), "rising": grid([0.15, 0.3, 0.6, 1.0, 1.5])}
MODELS = (*_SHAPES, *_POWERS)
_NO_GROWTH_PRIOR = {"level": 0.2, "rising": 0.1}

# Bins narrow towards the present, which matters most.
_EDGES = 1 - np.linspace(1, 0, 49) ** 1.5
_MIDDLES = (_EDGES[1:] + _EDGES[:-1]) / 2
_AHEAD = np.r_[0, np.geomspace(0.005, 200, 120)]
_MOST_GROWTH = np.log(2)  # No rise is extrapolated beyond twice the current rate.


@dataclass(frozen=True)
class _Candidates:
    """A row for each curve and parameter value, in order of how fast the rate goes on to fall."""

    model: NDArray[np.intp]
    log_prior: Array
    log_past: Array  # the rate in each bin, relative to now
    bin_means: Array
    log_future: Array  # the rate at _AHEAD, relative to now


@cache
def _candidates() -> _Candidates:
    times = np.r_[_MIDDLES, 1 + _AHEAD]
    with np.errstate(all="ignore"):  # Far from its peak a steep curve underflows, which the floor below absorbs.
        slopes = [CURVES[name](*shapes.T[..., None]).slope(times) for name, shapes in _SHAPES.items()]
    slopes += [times**powers for powers in _POWERS.values()]
    model = np.repeat(np.arange(len(MODELS)), [len(rows) for rows in slopes])
    each_curve = (1 - sum(_NO_GROWTH_PRIOR.values())) / len(_SHAPES)
    prior = np.array([_NO_GROWTH_PRIOR.get(name, each_curve) for name in MODELS]) / np.bincount(model)
    log_rates = np.log(np.fmax(np.vstack(slopes), 1e-100))
    log_rates -= log_rates[:, [len(_MIDDLES)]]
    order = np.argsort(log_rates[:, np.searchsorted(times, 1.5)], kind="stable")
    past, future = np.hsplit(log_rates[order], [len(_MIDDLES)])
    bin_means = np.exp(past) * np.diff(_EDGES)
    return _Candidates(model[order], np.log(prior[model[order]]), past, bin_means, np.minimum(future, _MOST_GROWTH))


@dataclass(frozen=True)
class Posterior:
    """Times and rates are in the unit of the series that was weighed."""

    span: float
    bugs: float  # discounted by age
    weights: Array  # of each candidate
    log_rates_now: Array

    def model_weights(self) -> dict[str, float]:
        """Heaviest first."""
        weights = np.bincount(_candidates().model, self.weights).round(8)
        return {MODELS[at]: float(weights[at]) for at in np.argsort(-weights, kind="stable")}

    def log_rates(self, ahead: Array, draws: int) -> Array:
        """Evenly spaced draws from the posterior, a row each, at the times `ahead` of the series' end."""
        chosen = np.searchsorted(np.cumsum(self.weights), (np.arange(draws) + 0.5) / draws)
        position = np.interp(ahead / self.span, _AHEAD, np.arange(len(_AHEAD)))
        before = np.minimum(position.astype(int), len(_AHEAD) - 2)
        future = _candidates().log_future[chosen]
        between = future[:, before] + (position - before) * (future[:, before + 1] - future[:, before])
        log_rates: Array = self.log_rates_now[chosen, None] + between
        return log_rates


def weigh(ends: Array, counts: Array, half_life: float, temperature: float) -> Posterior:
    """The Poisson likelihood, with older bins counting less, and flattened by `temperature` for bursts and misfit."""
    candidates, span = _candidates(), float(ends[-1])
    binned = np.diff(np.interp(_EDGES * span, np.r_[0, ends], np.r_[0, np.cumsum(counts)]))
    recency = np.exp2((_MIDDLES - 1) * span / half_life)
    bugs, log_exposure = recency @ binned, np.log(candidates.bin_means @ recency)
    log_weights = candidates.log_prior + (candidates.log_past @ (recency * binned) - bugs * log_exposure) / temperature
    weights = np.exp(log_weights - log_weights.max())
    return Posterior(
        span, float(bugs), weights / weights.sum(), np.log(bugs + PRIOR_BUGS) - np.log(span) - log_exposure
    )


def burstiness(ends: Array, counts: Array, half_life: float, merge: int) -> float:
    """Variance over mean, which is 1 for Poisson counts. Comparing neighbours keeps a trend from passing for bursts."""
    kept = np.arange(len(ends), -1, -merge)[::-1]
    edges, found = np.r_[0, ends / ends[-1]][kept], np.diff(np.r_[0, np.cumsum(counts)][kept])
    widths = np.diff(edges)
    recency = np.exp2((edges[2:] - 1) * ends[-1] / half_life)
    squares = (found[1:] * widths[:-1] - found[:-1] * widths[1:]) ** 2 / (widths[1:] * widths[:-1])
    return max(1.0, float((recency @ squares + 1) / (recency @ (found[1:] + found[:-1]) + 1)))
