"""How well a curve fits: the measures that the papers use, and the information criteria."""

import numpy as np
from scipy.special import gammaln

from bugcurve.models.curve import Array
from bugcurve.models.estimators import TINY, increments
from bugcurve.models.scaled import Scaled
from bugcurve.models.series import Block

MEASURES = ("sse", "mse", "r2", "prr", "pp", "loglik", "aic", "bic")


def measure(block: Block, fitted_curves: Scaled, free: int, exact_times: bool) -> Array:
    """A row for each of `MEASURES` and a column for each series."""
    curve, scale, origin, span = fitted_curves.curve, fitted_curves.scale, fitted_curves.origin, fitted_curves.span
    level = curve.shape(block.edges)
    points = block.real.sum(axis=1)
    observed = np.cumsum(block.counts, axis=1) * block.real
    fitted = scale * (origin + level[:, 1:]) * block.real
    errors = fitted - observed
    sse = np.vecdot(errors, errors)
    spread = (observed - (observed.sum(axis=1) / points)[:, None]) * block.real
    variation = np.vecdot(spread, spread)
    r2 = np.where(variation > 0, 1 - sse / variation, np.nan)

    if exact_times:
        rates = np.maximum(scale * curve.slope(block.edges[:, 1:]) / span, TINY)
        loglik = np.vecdot(block.counts, np.log(rates)) - scale[:, 0] * level[:, -1]
        observations = np.maximum(block.counts.sum(axis=1), 1)
    else:
        expected = np.maximum(scale * increments(curve, block.edges, level, block.counts), TINY)
        loglik = np.vecdot(block.counts, np.log(expected)) - scale[:, 0] * level[:, -1] - _log_factorials(block.counts)
        observations = points
    aic, bic = 2 * free - 2 * loglik, free * np.log(observations) - 2 * loglik
    prr, pp = _relative_squares(errors, fitted), _relative_squares(errors, observed)
    return np.array([sse, sse / points, r2, prr, pp, loglik, aic, bic])


def _relative_squares(errors: Array, base: Array) -> Array:
    """Points where the base is 0, such as the weeks before the first bug, have no relative error and are left out."""
    relative = errors / np.where(base > 0, base, np.inf)
    squares: Array = np.vecdot(relative, relative)
    return squares


def _log_factorials(counts: Array) -> Array:
    rows, bins = np.nonzero(counts)
    return np.asarray(np.bincount(rows, gammaln(counts[rows, bins] + 1), minlength=len(counts)), dtype=float)
