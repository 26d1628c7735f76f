"""Finds the best shape for every series of a block at once: a grid of starts, then damped Newton-like steps."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bugcurve.models.curve import Array, Curve, Range
from bugcurve.models.estimators import Estimator

_PROBE = 1e-6
_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-18
_MAX_STEPS = 400
_PATIENCE = 100
_GRID_CELLS = 32768


@dataclass(frozen=True)
class _Space:
    """The coordinates of the search: ln(1 + parameter / knee), inside a box."""

    family: type[Curve]
    knees: Array
    low: Array
    high: Array
    starts: Array

    def curve(self, points: Array) -> Curve:
        parameters = np.expm1(points) * self.knees
        return self.family(*(parameters[..., index, None] for index in range(len(self.knees))))


@lru_cache(maxsize=64)
def _space(family: type[Curve], ranges: tuple[Range, ...]) -> _Space:
    low, high, knees = np.array(ranges, dtype=float).T
    starts = np.clip(family.starts, low, high)
    return _Space(family, knees, np.log1p(low / knees), np.log1p(high / knees), np.log1p(starts / knees))


def best_shapes(
    family: type[Curve], ranges: tuple[Range, ...], estimator: Estimator
) -> tuple[Array, NDArray[np.bool_]]:
    """The shape parameters of each series, a row each, and whether they lie at a boundary."""
    space = _space(family, ranges)
    series = np.arange(len(estimator.edges))
    start_costs = _costs(space, estimator, space.starts[:, None], exact=False).reshape(family.searches, -1, len(series))
    chosen = start_costs.argmin(axis=1) + np.arange(0, len(space.starts), start_costs.shape[1])[:, None]
    starts = space.starts[chosen.ravel()]
    points, costs = _descend(space, estimator.take(np.tile(series, family.searches)), starts)
    best = costs.reshape(family.searches, -1).argmin(axis=0) * len(series) + series
    return np.expm1(points[best]) * space.knees, _at_boundary(space, estimator, points[best], costs[best])


def _costs(space: _Space, estimator: Estimator, points: Array, exact: bool = True) -> Array:
    stride = max(1, _GRID_CELLS // estimator.edges.size)
    parts = [points[first : first + stride] for first in range(0, len(points), stride)]
    costs = np.concatenate([estimator.cost(estimator.values(space.curve(part), exact)) for part in parts])
    return np.fmin(costs, np.inf)


def _at_boundary(space: _Space, estimator: Estimator, points: Array, costs: Array) -> NDArray[np.bool_]:
    """Whether some parameter is at an end of its range, or on the level stretch that leads to one."""
    moves = np.eye(points.shape[1])[space.low < space.high, None] / 2
    moved = np.minimum(np.maximum(points + np.concatenate([moves, -moves]), space.low), space.high)
    return np.asarray(_costs(space, estimator, moved).min(axis=0) <= costs * (1 + 1e-7) + 1e-14)


def _corrected(curvature: Array, moved: Array, turned: Array, slow: NDArray[np.bool_]) -> Array:
    """Gauss-Newton and Fisher scoring crawl when the model fits badly, as most do on real trackers.

    One BFGS update makes their curvature agree with how the gradient really turned (after Al-Baali and Fletcher).
    """
    foreseen = np.matvec(curvature, moved)
    expected, actual = np.vecdot(foreseen, moved), np.vecdot(turned, moved)
    usable = slow & (actual > 1e-3 * expected) & (expected > 0)
    added, removed = turned / np.sqrt(actual)[:, None], foreseen / np.sqrt(expected)[:, None]
    updated = curvature + added[:, None] * added[:, :, None] - removed[:, None] * removed[:, :, None]
    return np.where(usable[:, None, None], updated, curvature)


def _descend(space: _Space, estimator: Estimator, points: Array) -> tuple[Array, Array]:
    """Levenberg-Marquardt inside the box. Series drop out of the arrays as they finish."""
    identity = np.eye(points.shape[1])
    probes = np.vstack([np.zeros(len(identity)), _PROBE * identity])[:, None]

    def measure(at: Array) -> tuple[Array, Array, Array]:
        values = estimator.values(space.curve(at + probes))
        jacobian = (values[1:] - values[0]).swapaxes(0, 1)
        gradient, curvature = estimator.derivatives(values[0], jacobian)
        return estimator.cost(values[0]), gradient / _PROBE, curvature / _PROBE**2

    cost, gradient, curvature = measure(points)
    best_points, best_costs = points.copy(), cost.copy()
    active = np.arange(len(points))
    damping = np.full(len(points), 1e-3)
    for taken in range(_MAX_STEPS):
        free = np.where(gradient > 0, points > space.low, points < space.high)
        ridge = damping[:, None] * curvature.diagonal(0, 1, 2) + np.abs(gradient) / (2 + points / 2) + 1e-30
        system = curvature * (free[:, None] & free[:, :, None]) + ridge[:, None] * identity
        step = np.linalg.solve(system, (gradient * free)[..., None])[..., 0]
        going = np.vecdot(gradient, step) > _TOLERANCE * cost + _NEGLIGIBLE
        if space.family.searches > 1 and taken > 5:
            # Give up on a start that trails the series' leader, by a margin that narrows as the search goes on.
            best_costs[active] = cost
            leaders = np.fmin.reduce(best_costs.reshape(space.family.searches, -1))
            going &= cost <= leaders[active % len(leaders)] * (1 + _PATIENCE / taken**2)
        if not going.all():
            best_points[active], best_costs[active] = points, cost
            keep = np.flatnonzero(going)
            if not keep.size:
                break
            active, points, cost, gradient, curvature, damping, step = (
                each[keep] for each in (active, points, cost, gradient, curvature, damping, step)
            )
            estimator = estimator.take(keep)
        trial = np.minimum(np.maximum(points - step, space.low), space.high)
        trial_cost, trial_gradient, trial_curvature = measure(trial)
        better = trial_cost < cost
        moved = trial - points
        good = trial_cost - cost < 0.125 * np.vecdot(gradient, moved)
        slow = trial_cost > 0.8 * cost
        np.copyto(curvature, trial_curvature, where=(better & (~slow | (taken < 2)))[:, None, None])
        curvature = _corrected(curvature, moved, trial_gradient - gradient, slow & (trial_cost < 1.2 * cost))
        damping = np.where(better & good, np.maximum(damping / 5, 1e-12), damping * 10)
        np.copyto(points, trial, where=better[:, None])
        np.copyto(cost, trial_cost, where=better)
        np.copyto(gradient, trial_gradient, where=better[:, None])
    best_points[active], best_costs[active] = points, cost
    return best_points, np.fmin(best_costs, np.inf)
