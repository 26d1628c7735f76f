"""Whether a series follows one exponential decay, or a level rate, as closely as chance allows.

Real series rarely do: they revive and have long tails, and the learned constants expect that. A series with enough
bugs can show that it is the exception, and is then forecast by its own curve.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from bugcurve.forecast.predict.distribution import MIDDLES, SCENARIOS
from bugcurve.forecast.predict.rates import PRIOR_BUGS
from bugcurve.models.curve import Array

_EDGES = np.linspace(0, 1, 17)[1:] ** 2  # Bins widen as a decay thins out.
_ROUGH_SIZE = 4  # of the negative binomial by which an ordinary series strays from its curve: by half, typically
_FLOORS = np.array([0.05, 0.1, 0.2, 0.4])[:, None, None]  # at which a decay may level off, over its first rate
_FLOOR_ODDS = 0.02  # against a rough series. In simulations, more made clean decays late, and less let floors pass.
_CLEAR = 2
_LEAST_BUGS = 20
_LEVEL = 1e-9

# The candidate decays, as the log of the rate's fall over the whole span, and their prior weights.
_ANY = np.r_[_LEVEL, np.geomspace(0.5, 60, 96)]
LEVEL_OR_DECAY = _ANY, np.r_[96.0, np.ones(96)]
# A release that is level today will still lose its users to a successor, so only a clear fall counts.
CLEAR_DECAY = _ANY[_ANY >= _CLEAR], np.ones(np.count_nonzero(_ANY >= _CLEAR))


@dataclass(frozen=True)
class Exponential:
    log_bayes_factor: float
    """For Poisson counts around the curve, against counts that stray from it or level off."""
    log_rates: Array
    """Evenly spaced draws from the posterior, scenario by knot."""


NOT_EXPONENTIAL = Exponential(-np.inf, np.zeros((SCENARIOS, len(MIDDLES))))


def fit_exponential(ends: Array, counts: Array, decays: tuple[Array, Array]) -> Exponential:
    span, total = ends[-1], counts.sum()
    if total < _LEAST_BUGS:
        return NOT_EXPONENTIAL
    # Whole intervals only: splitting one would make the series look smoother than it is.
    last = np.unique(np.searchsorted(ends / span, _EDGES))
    edges, found = np.r_[0, ends[last] / span], np.diff(np.r_[0, np.cumsum(counts)[last]])
    decay, prior = decays
    column = decay[:, None]
    areas = np.exp(-column * edges[:-1]) * -np.expm1(-column * np.diff(edges)) / column

    def log_poisson(areas: Array) -> Array:
        chances: Array = np.log(prior) + np.log(total * areas / areas.sum(axis=-1, keepdims=True)) @ found - total
        return chances

    clean = log_poisson(areas)
    floored = log_poisson(areas + _FLOORS * np.diff(edges))[:, decay >= _CLEAR] + np.log(_FLOOR_ODDS / len(_FLOORS))
    means = total * areas / areas.sum(axis=-1, keepdims=True)
    rough = clean + total - np.log1p(means / _ROUGH_SIZE) @ (found + _ROUGH_SIZE)
    rough += (scipy.special.gammaln(found + _ROUGH_SIZE) - scipy.special.gammaln(_ROUGH_SIZE)).sum()
    rough -= total * np.log(_ROUGH_SIZE)

    weights = np.cumsum(np.exp(clean - clean.max()))
    drawn = decay[np.searchsorted(weights / weights[-1], (np.arange(SCENARIOS) + 0.5) / SCENARIOS), None]
    log_rates = np.log((total + PRIOR_BUGS) / span * drawn / np.expm1(drawn)) - drawn * MIDDLES / span
    return Exponential(
        float(np.logaddexp.reduce(clean) - np.logaddexp.reduce(np.r_[rough, floored.ravel()])), log_rates
    )
