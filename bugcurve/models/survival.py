"""Joseph, Shouri and Jagathy Raj's package survival: a fixed population, in which each package fails at most once."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from bugcurve.errors import InputError
from bugcurve.models.curve import Array
from bugcurve.models.results import finite
from bugcurve.models.series import one_series
from bugcurve.models.trend import SIGNIFICANCE, laplace_trend

_FEWEST_LEVEL_INTERVALS = 3


@dataclass(frozen=True)
class RateLine:
    """The failure rate Z(t) = intercept + slope·t, taken as 0 where the line is below it."""

    intercept: float
    slope: float

    def rate(self, times: ArrayLike) -> Array:
        return np.asarray(np.maximum(self.intercept + np.multiply(self.slope, times), 0))

    def reliability(self, times: ArrayLike) -> Array:
        """exp(−∫Z)."""
        end = np.asarray(times, dtype=float)
        crossing = np.clip(-self.intercept / self.slope, 0, end) if self.slope else end
        first, middle, last = self.rate(0), self.rate(crossing), self.rate(end)
        return np.asarray(np.exp(-((first + middle) * crossing + (middle + last) * (end - crossing)) / 2))

    def density(self, times: ArrayLike) -> Array:
        return self.reliability(times) * self.rate(times)


@dataclass(frozen=True)
class Interval:
    """Rates and densities are per unit of time, reliabilities are at the interval's end, and errors are in percent."""

    time: float
    failures: float
    cumulative_failures: float
    survivors: float
    failure_rate: float | None
    """None once no package is left."""
    density: float
    line_density: float
    observed_reliability: float
    line_reliability: float
    constant_reliability: float
    line_error: float | None
    constant_error: float | None


@dataclass(frozen=True)
class Survival:
    population: float
    mean_rate: float
    line: RateLine
    stable_from: float | None
    """The time from which the rate stays level, if it does for at least three intervals."""
    intervals: tuple[Interval, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def package_survival(times: ArrayLike, failures: ArrayLike, population: float) -> Survival:
    """`failures[i]` packages failed for the first time in the interval ending at `times[i]`."""
    ends, failed = one_series(times, failures)
    if not max(failed.sum(), 1) <= population < np.inf:
        raise InputError(
            f"{failed.sum():g} packages failed, but the population is {population:g}. "
            "Give the number of packages at the start, and count only the first failure of each."
        )
    widths, survivors = np.diff(ends, prepend=0), population - np.cumsum(failed)
    exposure = (survivors + failed / 2) * widths
    alive = exposure > 0
    rates = failed[alive] / exposure[alive]
    mean_rate = float(np.average(rates, weights=widths[alive]))
    line = _line((ends - widths / 2)[alive], rates, widths[alive], mean_rate)

    observed, by_line, by_constant = survivors / population, line.reliability(ends), np.exp(-mean_rate * ends)
    with np.errstate(all="ignore"):
        columns = (
            *(ends, failed, np.cumsum(failed), survivors, failed / exposure),
            *(failed / population / widths, line.density(ends - widths / 2), observed, by_line, by_constant),
            *(100 * (by_line - observed) / observed, 100 * (by_constant - observed) / observed),
        )
    rows: list[list[Any]] = [[*map(finite, row)] for row in zip(*columns, strict=True)]
    level_from = _level_from(failed, exposure) if survivors[-1] else None
    stable_from = None if level_from is None else float(np.r_[0, ends][level_from])
    return Survival(population, mean_rate, line, stable_from, tuple(Interval(*row) for row in rows))


def _line(middles: Array, rates: Array, widths: Array, mean_rate: float) -> RateLine:
    """Least squares, in which a short last interval counts for less."""
    centre = float(np.average(middles, weights=widths))
    weighted = widths * (middles - centre)
    slope = float(weighted @ (rates - mean_rate) / (weighted @ (middles - centre))) if len(rates) > 1 else 0.0
    return RateLine(mean_rate - slope * centre, slope)


def _level_from(failures: Array, exposure: Array) -> int | None:
    """The first interval from which one constant rate passes both a chi-square test and a trend test."""
    for first in range(len(failures) - _FEWEST_LEVEL_INTERVALS + 1):
        failed, exposed = failures[first:], exposure[first:]
        if not failed.any():
            return first
        expected = failed.sum() * exposed / exposed.sum()
        scattered = chdtrc(len(failed) - 1, np.sum((failed - expected) ** 2 / expected)) < SIGNIFICANCE
        if not scattered and laplace_trend(np.cumsum(exposed), failed).direction == "none":
            return first
    return None
