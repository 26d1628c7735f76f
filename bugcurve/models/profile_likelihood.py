"""90% ranges by profile likelihood: each figure's least and most among all the curves that the data do not reject.

Those curves lie along thin, bent ridges, often several, which differential evolution follows without derivatives.
Time is in spans and counts are in bugs found, so that a figure's size tells whether it has run away.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from bugcurve.models.bursts import Cells, bursts
from bugcurve.models.curve import END, Array, ManyOptima, Range, free_parameters
from bugcurve.models.descent import Space, advance, begin, space_of
from bugcurve.models.estimators import TINY, Estimator, estimator_named, increments
from bugcurve.models.multistart import best_starts
from bugcurve.models.scaled import ANSWERS, LARGEST_TOTAL, RELEASE_SHARE, Scaled
from bugcurve.models.series import Block

_ALLOWED_LOSS = float(chdtri(1, 0.1)) / 2
# The fit picks among tails that the counts barely tell apart, mostly a short one. That choice is worth up to a second
# degree of freedom, so the high limits of the tail's figures take the 90% point of an even mix of χ²(1) and χ²(2).
_ALLOWED_TAIL_LOSS = 3.808 / 2
_TAIL_FIGURES = ("time_to_95", "remaining")
_SEED_STEPS = 10
# Each limit has its own parents, and children in each generation.
_GENERATIONS, _PARENTS, _CHILDREN = 30, 6, 20
# A parameter's limit has run away if it is so far from 1, and so far from the other limit.
_RUNAWAY, _RUNAWAY_RATIO = 1e3, 100


@dataclass(frozen=True)
class _QuasiLikelihood:
    """The Poisson likelihood, with each cell weighed down by the variance that bursts add to it."""

    space: Space
    estimator: Estimator
    edges: Array
    counts: Array
    weights: Array

    def at(self, points: Array) -> tuple[Array, Array]:
        """The log-likelihood of each shape at its best scale, and that scale."""
        curve = self.space.curve(points[:, None])
        gains = increments(curve, self.edges, curve.shape(self.edges), self.counts)
        gains[..., :1] += self.estimator.origin(curve)
        weighted = self.weights * self.counts
        exposure = gains[:, 0] @ self.weights
        loglik = np.log(np.maximum(gains[:, 0] / exposure[:, None], TINY)) @ weighted
        return np.where(exposure > 1e-280, np.fmax(loglik, -np.inf), -np.inf), weighted.sum() / exposure

    def scale_factors(self, slack: Array) -> Array:
        """How far the scale can fall and rise for so much log-likelihood: the roots of r − 1 − ln r = slack / bugs."""
        loss = np.where(slack >= 0, slack / (self.weights @ self.counts) + 1e-18, np.nan)
        logs = np.array([-np.sqrt(2 * loss) - loss, np.log1p(np.sqrt(2 * loss) + loss)])
        for _ in range(3):
            logs -= (np.expm1(logs) - logs - loss) / np.expm1(logs)
        return np.asarray(np.exp(logs))

    def scaled(self, points: Array, scale: Array, span: Array = END, users: float = 1.0) -> Scaled:
        curve, column = self.space.curve(points), scale[..., None]
        return Scaled(curve, column, self.estimator.origin(curve), span * np.ones((len(points), 1)), users)


def profile_limits(
    fitted: Scaled, method: str, shape_ranges: tuple[Range, ...], cells: Cells
) -> dict[str, tuple[float, float]]:
    space, found = space_of(type(fitted.curve), shape_ranges), cells.counts.sum()
    edges, counts = np.r_[0, cells.ends / fitted.span][None], cells.counts[None]
    estimator = estimator_named(method).of(Block(np.arange(1), edges, counts, np.ones(counts.shape, dtype=bool)))
    chances, excesses = bursts(cells, free_parameters(shape_ranges))
    # The mean standard deviation over the sizes of burst widens a range much as Student's t would.
    likelihood = _QuasiLikelihood(space, estimator, edges, cells.counts, (chances @ np.sqrt(1 + excesses)) ** -2)

    estimate = space.points(np.array([[*vars(fitted.curve).values()]]))
    points, scales = _extremes(likelihood, np.concatenate([estimate, _seeds(space, estimator)]))
    # The likelihood may reject a least-squares estimate, but a range should hold it.
    points, scales = np.concatenate([points, estimate]), np.r_[scales, fitted.scale]
    figures = _figures(likelihood.scaled(points, scales, fitted.span, fitted.users))
    sizes = _figures(likelihood.scaled(points, scales / found))
    limits = {}
    for index, name in enumerate(figures):
        own = [*range(index, len(points) - 1, len(figures)), -1]
        limits[name] = _limits(figures[name][own], np.abs(sizes[name][own]), name in ANSWERS)

    unbounded = ~(np.array(limits["total"]) <= LARGEST_TOTAL * found)
    for name in ("total", "time_to_95", "remaining"):
        low, high = np.where(unbounded, np.inf, limits[name])
        limits[name] = low, high
    return limits


def _seeds(space: Space, estimator: Estimator) -> Array:
    """Shapes at or near each of the rival optima."""
    family, rough = space.family, estimator.coarse(estimator.edges.size)
    starts = best_starts(family, space, rough) if issubclass(family, ManyOptima) else space.points(family.starts)
    repeated = rough.repeated(len(starts))
    front = begin(space, repeated, starts)
    for _ in range(_SEED_STEPS):
        front = advance(space, repeated, front)
    return front.points


def _extremes(likelihood: _QuasiLikelihood, points: Array) -> tuple[Array, Array]:
    """The shapes and scales that give each figure its least, and then those that give each its most."""
    random = np.random.default_rng(0)
    for _ in range(_GENERATIONS):
        loglik, scales = likelihood.at(points)
        loss = loglik.max() - loglik
        near = loss <= _ALLOWED_TAIL_LOSS
        if not near.any():
            return points[:0], scales[:0]
        points, loss = points[near], loss[near]
        # Four scales for each shape: the lowest under each allowance, then the highest. NaN where it allows none.
        slack = np.array([[_ALLOWED_LOSS], [_ALLOWED_TAIL_LOSS]]) - loss
        scales = np.concatenate(scales[near] * likelihood.scale_factors(slack))
        figures = _figures(likelihood.scaled(points, scales))
        values = np.array([np.broadcast_to(each, scales.shape) for each in figures.values()])
        is_tail = np.array([False] * len(figures) + [name in _TAIL_FIGURES for name in figures])
        allowed = ~np.isnan(scales) & (is_tail[:, None, None] == (np.arange(4) % 2 == 1)[:, None])
        aims = np.concatenate([values, -values])
        aims = np.where(allowed & ~np.isnan(aims), np.minimum(aims, 1e308), np.inf)
        ranks = np.argsort(np.vstack([aims.min(axis=1), loss]), axis=1)[:, :_PARENTS]
        best = ranks[:-1, 0]
        extremes = points[best], scales[aims[np.arange(len(best)), :, best].argmin(axis=1), best]
        points = np.concatenate([points[np.unique(ranks)], _children(likelihood.space, points[ranks], random)])
    return extremes


def _children(space: Space, parents: Array, random: np.random.Generator) -> Array:
    """`parents` has a row for each aim, the best first. A child moves by the difference between two of them."""
    aims, ranks, dimensions = parents.shape
    size = aims * _CHILDREN
    aim = np.arange(size) % aims
    parent = parents[aim, (ranks * random.random(size) ** 2).astype(int)]
    # Its own aim's parents show the way along a ridge, and the others' the breadth of the whole region.
    kin = np.where(random.random((2, size)) < 0.7, aim, random.integers(aims, size=(2, size)))
    first, second = parents[kin, random.integers(ranks, size=(2, size))]
    stride = np.exp(random.uniform(-2, 1, (size, 1)))
    jitter = np.exp(random.uniform(-9, 1.5, (size, 1))) * random.normal(size=(size, dimensions))
    return space.inside(parent + stride * (first - second) + jitter * (random.random((size, dimensions)) < 0.3))


def _figures(scaled: Scaled) -> dict[str, Array]:
    answers = (scaled.total(), scaled.time_to_share(RELEASE_SHARE), scaled.remaining(), scaled.intensity(scaled.span))
    return {
        name: each[..., 0] for name, each in (scaled.parameters() | dict(zip(ANSWERS, answers, strict=True))).items()
    }


def _limits(values: Array, sizes: Array, is_answer: bool) -> tuple[float, float]:
    """A parameter keeps its sign, so one that runs away is on its way to 0 or to infinity."""
    least, most = np.fmin.reduce(sizes), np.fmax.reduce(sizes)
    if not is_answer and most > _RUNAWAY_RATIO * least:
        grows, vanishes = sizes > max(_RUNAWAY, least), sizes < min(1 / _RUNAWAY, most)
        values = np.r_[values, values[grows] * np.inf, np.zeros_like(values[vanishes])]
    return np.fmin.reduce(values), np.fmax.reduce(values)
