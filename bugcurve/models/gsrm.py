"""The noise of Washizaki, Honda and Fukazawa's GSRM: its size, and the ranges that it gives a fitted drift."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.errors import InputError, did_you_mean
from bugcurve.models.curve import Array
from bugcurve.models.curves import GSRM_VARIANTS
from bugcurve.models.curves.gsrm import Drift
from bugcurve.models.fitting import fit_batch
from bugcurve.models.results import RELEASE_SHARE, Fit, finite
from bugcurve.models.series import batch_of

QUANTILES = (0.05, 0.5, 0.95)

_NOISE_POWERS = {"1": 1, "2": 0, "3": -1}  # γ is σN, σ or σ/N
_PATHS = 1000
_STEPS = 400
_STEPS_A_POINT = 4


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

    def to_dict(self) -> dict[str, Any]:
        document = self.drift.to_dict()
        document["parameters"]["sigma"] = finite(self.sigma)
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
) -> GsrmFit:
    """Fit the drift, take σ from the residual increments, and simulate. `t1` is estimated unless given."""
    check_variant(model)
    batch = batch_of([times], [counts])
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

    steps = np.linspace(0, max(1.25 * span, 2 * (drift.time_to_share() or 0)), _STEPS + 1)
    paths = _simulate(drift, sigma, power, steps, seed) - unseen
    band = np.quantile(paths[::_STEPS_A_POINT], QUANTILES, axis=1)
    release_times = None if drift.total is None else _first_reaching(RELEASE_SHARE * drift.total, steps, paths)
    return GsrmFit(drift, sigma, steps[::_STEPS_A_POINT], np.maximum(band, 0), release_times)


def _noise(level: Array, power: int) -> Array:
    """γ/σ. Below one bug, σ/N would have no bound."""
    return np.maximum(level, 1) ** power if power < 0 else np.maximum(level, 1e-300) ** power


def _simulate(drift: Fit, sigma: float, power: int, times: Array, seed: int) -> Array:
    """Euler-Maruyama paths, a column each. The drift's own step is solved exactly, which keeps steep curves stable."""
    curve, scale, span = cast(Drift, drift.scaled.curve), drift.scaled.scale, drift.scaled.span
    step = times[1]
    growth = curve.growth((times[:-1] + step / 2) / span) / span
    kept, crowded = np.exp(-growth * step), -np.expm1(-growth * step) / growth * curve.crowding() / (scale * span)
    shocks = np.random.default_rng(seed).normal(0, 1, (len(growth), _PATHS)) * sigma * np.sqrt(step)
    paths = np.full((len(times), _PATHS), scale * curve.head_start())
    floor = min(paths[0, 0], 1)  # At 0 the equation would stop for good.
    for at, level in enumerate(paths[:-1]):
        paths[at + 1] = np.maximum(level / (kept[at] + crowded[at] * level) + _noise(level, power) * shocks[at], floor)
    return paths


def _first_reaching(target: float, times: Array, paths: Array) -> tuple[float | None, ...]:
    reached = paths >= target
    first = np.where(reached.any(axis=0), times[reached.argmax(axis=0)], np.inf)
    return tuple(map(finite, np.quantile(first, QUANTILES, method="inverted_cdf")))
