"""90% ranges for a fit's estimates, by a parametric bootstrap whose counts are as bursty as the data's."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from bugcurve.models.curve import Array, Range
from bugcurve.models.estimators import Estimator, estimator_named
from bugcurve.models.scaled import LARGEST_TOTAL, RELEASE_SHARE, Scaled
from bugcurve.models.search import Shapes, best_shapes
from bugcurve.models.series import Batch, Block, cell_numbers

Limits = tuple[float | None, float | None]
"""None for a side that the data do not bound."""

ANSWERS = ("total", "time_to_95", "remaining", "present_intensity")

_SAMPLES = 299
_TAIL = 15  # The 15th value from each end of 299 leaves out 5% on that side.
_CELLS = 40
_RUNAWAY = 1.2
_DISPERSIONS = 80
_CALM_WEIGHT = 10
"""The prior weight of having no bursts, against 1 for each size of burst. Without it Poisson counts get 95% ranges."""


@dataclass(frozen=True, eq=False)
class FitInput:
    """What was fitted, kept so that the fit can be repeated on simulated counts."""

    series: Batch
    shape_ranges: tuple[Range, ...]

    def __getitem__(self, index: int | slice) -> "FitInput":
        return replace(self, series=self.series[index])


class _Cells(NamedTuple):
    """The series in a few dozen intervals. That is quick to refit, and shows a burst of several bins as one."""

    ends: Array
    counts: Array
    expected: Array
    points: Array
    """How many of the series' points each stands for."""


@np.errstate(all="ignore")  # Refits at a boundary overflow, and are told by their values.
def bootstrap_ranges(fitted: Scaled, method: str, source: FitInput) -> dict[str, Limits]:
    """For each published parameter, and each of `ANSWERS`."""
    cells = _cells(fitted, source.series)
    free = 1 + sum(each.low < each.high for each in source.shape_ranges)
    counts = _simulated_counts(cells, free, np.random.default_rng(0))
    edges = np.tile(np.r_[0, cells.ends / fitted.span], (_SAMPLES, 1))
    block = Block(np.arange(_SAMPLES), edges, counts, np.ones(counts.shape, dtype=bool))
    estimator = estimator_named(method).of(block).weighted(cells.points)
    near = np.array([*vars(fitted.curve).values()])
    shapes = best_shapes(type(fitted.curve), source.shape_ranges, estimator, near)

    found = counts.sum(axis=1, keepdims=True)
    refits = _scaled(fitted, estimator, shapes.values, found)
    lows, highs = _parameter_extremes(refits, shapes, lambda values: _scaled(fitted, estimator, values, found))
    ranges = {name: _limits(lows[name], highs[name]) for name in lows}

    bounded = refits.total() <= LARGEST_TOTAL * found
    with_total = (refits.total(), refits.time_to_share(RELEASE_SHARE), refits.remaining())
    answers = (*(np.where(bounded, each, np.inf) for each in with_total), refits.intensity(refits.span))
    return ranges | {name: _limits(values, values) for name, values in zip(ANSWERS, answers, strict=True)}


def _cells(fitted: Scaled, series: Batch) -> _Cells:
    ends, counts = series.times, series.counts
    if series.exact_times:
        # Intervals that end at failures are never empty, which would hide the scatter of the counts.
        ends = fitted.span * np.linspace(0, 1, 20 * _CELLS + 1)[1:] ** 2
        counts = np.bincount(np.searchsorted(ends, series.times), series.counts, len(ends)).astype(float)
    expected = np.maximum(np.diff(fitted.mean(ends), prepend=0), 1e-12)
    points = expected if series.exact_times else np.ones(len(ends))
    if len(ends) <= _CELLS:
        return _Cells(ends, counts, expected, points)
    cell = cell_numbers(ends[None] / fitted.span, expected[None] / expected.sum(), _CELLS)[0]
    firsts = np.unique(cell, return_index=True)[1]
    sums = (np.add.reduceat(each, firsts) for each in (counts, expected, points))
    return _Cells(np.maximum.reduceat(ends, firsts), *sums)


def _simulated_counts(cells: _Cells, free: int, random: np.random.Generator) -> Array:
    """Negative binomial counts, a row for each sample.

    Bursts are either bugs that come in clusters, which adds variance in proportion to the mean, or a rate that swings,
    which adds it in proportion to the mean's square. Each sample draws the kind and the size by their likelihood, so
    that doubt about them widens the ranges too.
    """
    counts, expected = cells.counts, cells.expected
    rates = expected / cells.points
    profiles = np.array([np.ones_like(rates), rates / np.average(rates, weights=expected)])
    dispersions = np.repeat(np.geomspace(1.02, max(counts.sum(), 10), _DISPERSIONS), len(profiles))
    excess = np.maximum((dispersions - 1)[:, None] * np.tile(profiles, (_DISPERSIONS, 1)), 1e-6)
    size = expected / excess
    loglik = gammaln(counts + size) - gammaln(size) + counts * np.log(excess) - (counts + size) * np.log1p(excess)
    # The curve was fitted to these counts, so they scatter about it less than about the truth, by `free` intervals.
    weights = loglik.sum(axis=1) + free / 2 * np.log(dispersions)
    chances = softmax(weights + np.log(_CALM_WEIGHT) * (dispersions == dispersions[0]))
    drawn = random.choice(len(chances), _SAMPLES, p=chances)
    return np.asarray(random.poisson(np.minimum(random.gamma(size[drawn], excess[drawn]), 1e18)), dtype=float)


def _scaled(like: Scaled, estimator: Estimator, shapes: Array, found: Array) -> Scaled:
    curve = type(like.curve)(*shapes.T[..., None])
    scale = found * estimator.scale(curve)[:, None]
    return Scaled(curve, scale, estimator.origin(curve) + 0 * found, like.span + 0 * found, like.users)


def _parameter_extremes(
    refits: Scaled, shapes: Shapes, scaled: Callable[[Array], Scaled]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The least and the most that each published parameter could be in each refit.

    Where nothing stops a shape parameter, it is pushed further. A published parameter that follows it is on its way to
    0 or to infinity, wherever the search happened to stop.
    """
    published = refits.parameters()
    lows, highs = dict(published), dict(published)
    below, above = shapes.unbounded_below, shapes.unbounded_above
    for factor, free, free_back in ((0.5, below, above), (2, above, below)):
        for column in np.flatnonzero(free.any(axis=0)):
            pushed = shapes.values.copy()
            pushed[free[:, column], column] *= factor
            one_way = ~free_back[:, column, None]
            for name, further in scaled(pushed).parameters().items():
                values = published[name]
                grows, vanishes = further / values > _RUNAWAY, one_way & (values / further > _RUNAWAY)
                end = np.where(grows, values * np.inf, np.where(vanishes, 0, values))
                moved = one_way & (grows | vanishes)
                lows[name] = np.where(moved | (end == -np.inf), end, lows[name])
                highs[name] = np.where(moved | (end == np.inf), end, highs[name])
    return lows, highs


def _limits(lows: Array, highs: Array) -> Limits:
    """A value that is not a number counts as beyond both limits."""
    low = np.sort(np.where(np.isnan(lows), -np.inf, lows), axis=None)[_TAIL - 1]
    high = np.sort(highs, axis=None)[-_TAIL]
    return (float(low) if np.isfinite(low) else None, float(high) if np.isfinite(high) else None)
