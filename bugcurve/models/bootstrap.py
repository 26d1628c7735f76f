"""90% ranges by a parametric bootstrap whose counts are as bursty as the data's."""

from collections.abc import Callable

import numpy as np

from bugcurve.models.bursts import Cells, bursts
from bugcurve.models.curve import Array, Range, free_parameters
from bugcurve.models.estimators import Estimator, estimator_named
from bugcurve.models.scaled import ANSWERS, LARGEST_TOTAL, RELEASE_SHARE, Scaled
from bugcurve.models.search import Shapes, best_shapes
from bugcurve.models.series import Block

_SAMPLES = 299
_TAIL = 15  # The 15th value from each end of 299 leaves out 5% on that side.
_RUNAWAY = 1.2
_CALM_WEIGHT = 10  # Without it Poisson counts get 95% ranges.


def bootstrap_limits(
    fitted: Scaled, method: str, shape_ranges: tuple[Range, ...], cells: Cells
) -> dict[str, tuple[float, float]]:
    counts = _simulated_counts(cells, free_parameters(shape_ranges), np.random.default_rng(0))
    edges = np.tile(np.r_[0, cells.ends / fitted.span], (_SAMPLES, 1))
    block = Block(np.arange(_SAMPLES), edges, counts, np.ones(counts.shape, dtype=bool))
    estimator = estimator_named(method).of(block).weighted(cells.points)
    shapes = best_shapes(type(fitted.curve), shape_ranges, estimator)

    found = counts.sum(axis=1, keepdims=True)
    refits = _scaled(fitted, estimator, shapes.values, found)
    lows, highs = _parameter_extremes(refits, shapes, lambda values: _scaled(fitted, estimator, values, found))
    ranges = {name: _limits(lows[name], highs[name]) for name in lows}

    bounded = refits.total() <= LARGEST_TOTAL * found
    with_total = (refits.total(), refits.time_to_share(RELEASE_SHARE), refits.remaining())
    answers = (*(np.where(bounded, each, np.inf) for each in with_total), refits.intensity(refits.span))
    return ranges | {name: _limits(values, values) for name, values in zip(ANSWERS, answers, strict=True)}


def _simulated_counts(cells: Cells, free: int, random: np.random.Generator) -> Array:
    """A row for each sample. Each draws its own kind and size of burst, so that doubt about them widens the ranges."""
    chances, excesses = bursts(cells, free, _CALM_WEIGHT)
    excess = excesses[random.choice(len(chances), _SAMPLES, p=chances)]
    return np.asarray(random.poisson(np.minimum(random.gamma(cells.expected / excess, excess), 1e18)), dtype=float)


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


def _limits(lows: Array, highs: Array) -> tuple[float, float]:
    """A value that is not a number counts as beyond both limits."""
    low = np.sort(np.where(np.isnan(lows), -np.inf, lows), axis=None)[_TAIL - 1]
    high = np.sort(highs, axis=None)[-_TAIL]
    return low, high
