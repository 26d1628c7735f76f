"""surpyval's six models for grouped counts, called as its documentation shows."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy
from surpyval import recurrent

# Under our name where we have the same curve.
PEER_MODELS = {
    "goel-okumoto": recurrent.GoelOkumoto,
    "delayed-s": recurrent.YamadaDelayedS,
    "inflection-s": recurrent.InflectionS,
    "musa-okumoto": recurrent.MusaOkumoto,
    "rayleigh": recurrent.RayleighDefects,
    "crow-amsaa": recurrent.CrowAMSAA,
}


@dataclass(frozen=True)
class PeerFit:
    model: str
    parameters: np.ndarray
    loglik: float
    mean: Callable[[np.ndarray], np.ndarray]
    """The expected cumulative count at the given times."""

    @property
    def aic(self):
        return 2 * len(self.parameters) - 2 * self.loglik


def fit_peer(times, counts, model):
    """One maximum-likelihood fit, or None if surpyval refuses the series, as it does one with no growth."""
    counts = np.asarray(counts)
    # Joining each run of empty bins leaves the likelihood as it is, and saves surpyval from refusing long quiet tails.
    kept = (counts > 0) | np.r_[counts[1:] > 0, True]
    ends = np.asarray(times, dtype=float)[kept]
    intervals = np.column_stack([np.r_[0.0, ends[:-1]], ends])
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            fitted = PEER_MODELS[model].fit(intervals, c=np.full(len(ends), 2), n=counts[kept])
        except ValueError:
            return None
        expected = np.diff(np.r_[0.0, fitted.cif(ends)])
        loglik = np.sum(xlogy(counts[kept], expected) - expected - gammaln(counts[kept] + 1))
    return PeerFit(model, np.asarray(fitted.params), float(np.fmax(loglik, -np.inf)), fitted.cif)


def fit_peer_models(times, counts):
    """Every model that surpyval accepts for this series, lowest AIC first. May be empty."""
    fits = (fit_peer(times, counts, model) for model in PEER_MODELS)
    return sorted((fit for fit in fits if fit), key=lambda fit: fit.aic)
