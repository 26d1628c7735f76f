"""The noise of Washizaki, Honda and Fukazawa's GSRM: its size, and the ranges that it gives a fitted drift."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from bugcurve.errors import InputError, did_you_mean
from bugcurve.models.curve import Array
from bugcurve.models.curves import GSRM_VARIANTS
from bugcurve.models.fitting import fit_batch
from bugcurve.models.gsrm_paths import simulate
from bugcurve.models.ranges import Limits
from bugcurve.models.results import Fit, finite
from bugcurve.models.scaled import RELEASE_SHARE
from bugcurve.models.series import batch_of

QUANTILES = (0.05, 0.5, 0.95)

_NOISE_POWERS = {"1": 1, "2": 0, "3": -1}  # γ is σN, σ or σ/N
_POINTS = 101


@dataclass(frozen=True, eq=False)
class GsrmFit:
    drift: Fit
    sigma: float
    times: Array
    """From 0 to well past the predicted release time."""
    band: Array
    """The simulated count at each of `times`: a row for each of `QUANTILES`."""
    release_times: tuple[float | None, ...] | None
    """The `QUANTILES` of when a path first reaches 95% of the total. None with no total, or for one beyond `times`."""
    sigma_range: Limits = (None, None)

    def to_dict(self) -> dict[str, Any]:
        document = self.drift.to_dict()
        document["parameters"]["sigma"] = finite(self.sigma)
        document["ranges"]["sigma"] = [*self.sigma_range]
        names = [str(quantile) for quantile in QUANTILES]
        document["simulated"] = {
            "times": self.times.tolist(),
            "found": {name: [*map(finite, row)] for name, row in zip(names, self.band, strict=True)},
            "time_to_95": self.release_times and dict(zip(names, self.release_times, strict=True)),
        }
        return document


def check_variant(model: str) -> None:
    if model not in GSRM_VARIANTS:
        hint = did_you_mean(model, GSRM_VARIANTS)
        raise InputError(f"{model!r} is not a GSRM variant.{hint} They run from gsrm-1-1 to gsrm-3-3.")


@np.errstate(all="ignore")  # A fit at a boundary can have parameters that overflow; its ranges are then left blank.
def fit_gsrm(
    times: ArrayLike,
    counts: ArrayLike,
    model: str = "gsrm-1-2",
    method: str = "lsq",
    t1: float | None = None,
    seed: int = 0,
    *,
    exact_times: bool = False,
) -> GsrmFit:
    """Fit the drift, take σ from the residual increments, and simulate. `t1` is estimated unless given."""
    check_variant(model)
    batch = batch_of([times], [counts], exact_times)
    span = float(batch.times[-1])
    if t1 is not None and not model.startswith("gsrm-2"):
        raise InputError(f"{model} has no change of rate, so t1 does not apply. Choose a gsrm-2 variant.")
    if t1 is not None and not 0 < t1 < span:
        raise InputError(f"t1 must lie between 0 and {span:g}, the end of the series, not at {t1:g}.")
    drift = fit_batch(batch, model, method, None if t1 is None else {"change": t1 / span})[0]
    power = _NOISE_POWERS[model[-1]]
    # By maximum likelihood the curve counts from 0, but the equation still runs from N(0).
    unseen = float(drift.scaled.scale * (drift.scaled.curve.head_start() - drift.scaled.origin))

    edges = np.r_[0, batch.times]
    fitted = drift.mean(edges)
    spread = _noise(unseen + (fitted[1:] + fitted[:-1]) / 2, power) * np.sqrt(np.diff(edges))
    # Least squares puts N(0) among the first bin's bugs, so that bin's own increment was never seen.
    residuals = ((batch.counts - np.diff(fitted)) / spread)[1 if method == "lsq" else 0 :]
    sigma = float(np.linalg.norm(residuals) / np.sqrt(max(len(residuals), 1)))

    grid = np.linspace(0, max(1.25 * span, 2 * (drift.time_to_share() or 0)), _POINTS)
    target = np.inf if drift.total is None else RELEASE_SHARE * drift.total + unseen
    paths = simulate(drift.scaled, sigma, power, grid, target, seed)
    band = np.maximum(np.quantile(paths.counts - unseen, QUANTILES, axis=1), 0)
    reached = tuple(map(finite, np.quantile(paths.reached, QUANTILES, method="inverted_cdf")))
    # σ² is a mean of squared normal residuals, so it has a chi-square range.
    low, high = sigma * np.sqrt(len(residuals) / chdtri(len(residuals), [0.05, 0.95]))
    return GsrmFit(drift, sigma, grid, band, None if drift.total is None else reached, (finite(low), finite(high)))


def _noise(level: Array, power: int) -> Array:
    """γ/σ. Below one bug, σ/N would have no bound."""
    return np.maximum(level, 1) ** power if power < 0 else np.maximum(level, 1e-300) ** power
