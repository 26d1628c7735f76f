"""Finds the best shape for every series of a block at once: a grid of starts, then damped Newton-like steps."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bugcurve.models.curve import Array, Curve, Range
from bugcurve.models.estimators import Estimator
from bugcurve.models.series import Rows

_PROBE = 1e-6
_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-18
_MAX_STEPS = 400
_PATIENCE = 100
_STEPS_AHEAD = 10
_GRID_CELLS = 32768


@dataclass(frozen=True)
class _Space:
    """The coordinates of the search: ln(1 + parameter / knee), inside a box."""

    family: type[Curve]
    knees: Array
    low: Array
    high: Array
    starts: Array
    identity: Array
    probes: Array

    def curve(self, points: Array) -> Curve:
        parameters = np.expm1(points) * self.knees
        return self.family(*(parameters[..., index, None] for index in range(len(self.knees))))


@lru_cache(maxsize=64)
def _space(family: type[Curve], ranges: tuple[Range, ...]) -> _Space:
    low, high, knees = np.array(ranges, dtype=float).T
    starts = np.clip(family.starts, low, high)
    low, high, starts = (np.log1p(values / knees) for values in (low, high, starts))
    identity = np.eye(len(knees))
    return _Space(family, knees, low, high, starts, identity, np.vstack([0 * knees, _PROBE * identity])[:, None])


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
    return np.asarray(np.fmin(costs, np.inf))


def _at_boundary(space: _Space, estimator: Estimator, points: Array, costs: Array) -> NDArray[np.bool_]:
    """Whether some parameter is at an end of its range, or on the level stretch that leads to one."""
    moves = space.identity[space.low < space.high, None] / 2
    moved = np.minimum(np.maximum(points + np.concatenate([moves, -moves]), space.low), space.high)
    return np.asarray(_costs(space, estimator, moved).min(axis=0) <= costs * (1 + 1e-7) + 1e-14)


class _Front(NamedTuple):
    """The searches still under way, a row each."""

    searches: Rows
    points: Array
    cost: Array
    gradient: Array
    curvature: Array
    damping: Array


def _descend(space: _Space, estimator: Estimator, starts: Array) -> tuple[Array, Array]:
    """Levenberg-Marquardt inside the box. Searches drop out of the arrays as they finish."""
    size, rivals = len(starts), space.family.searches
    front = _Front(np.arange(size), starts, *_measure(space, estimator, starts), np.full(size, 1e-3))
    points, costs = starts.copy(), front.cost.copy()
    for taken in range(_MAX_STEPS):
        points[front.searches], costs[front.searches] = front.points, front.cost
        step = _step(space, front)
        gain = np.vecdot(front.gradient, step)
        going = gain > _TOLERANCE * front.cost + _NEGLIGIBLE
        if rivals > 1 and taken > 5:
            # Give up on a search that trails its series' leader and is not catching up. The margin narrows with time.
            leaders = np.fmin.reduce(costs.reshape(rivals, -1))[front.searches % (size // rivals)]
            going &= front.cost - _STEPS_AHEAD * gain <= leaders * (1 + _PATIENCE / taken**2)
        if not going.all():
            keep = np.flatnonzero(going)
            if not keep.size:
                break
            front, step, estimator = _Front._make(each[keep] for each in front), step[keep], estimator.take(keep)
        front = _try(space, estimator, front, step, far=taken < 2)
    return points, np.fmin(costs, np.inf)


def _measure(space: _Space, estimator: Estimator, points: Array) -> tuple[Array, Array, Array]:
    """The cost, its gradient and its curvature, by forward differences."""
    values = estimator.values(space.curve(points + space.probes))
    gradient, curvature = estimator.derivatives(values[0], (values[1:] - values[0]).swapaxes(0, 1))
    return estimator.cost(values[0]), gradient / _PROBE, curvature / _PROBE**2


def _step(space: _Space, front: _Front) -> Array:
    """Parameters pressed against the box stay put. The gradient's part in the ridge bounds a step on level ground."""
    _, points, _, gradient, curvature, damping = front
    free = np.where(gradient > 0, points > space.low, points < space.high)
    ridge = damping[:, None] * np.abs(curvature.diagonal(0, 1, 2)) + np.abs(gradient) / (2 + points / 2) + 1e-30
    system = curvature * (free[:, None] & free[:, :, None]) + ridge[:, None] * space.identity
    return np.asarray(np.linalg.solve(system, (gradient * free)[..., None])[..., 0])


def _try(space: _Space, estimator: Estimator, front: _Front, step: Array, far: bool) -> _Front:
    """Take each step that lowers the cost, and learn from all of them."""
    trial = np.minimum(np.maximum(front.points - step, space.low), space.high)
    cost, gradient, curvature = _measure(space, estimator, trial)
    moved, better, slow = trial - front.points, cost < front.cost, cost > 0.8 * front.cost
    as_foreseen = better & (cost - front.cost < np.vecdot(front.gradient, moved) / 8)
    curvature = np.where((better & (far | ~slow))[:, None, None], curvature, front.curvature)
    return _Front(
        front.searches,
        np.where(better[:, None], trial, front.points),
        np.where(better, cost, front.cost),
        np.where(better[:, None], gradient, front.gradient),
        _corrected(curvature, moved, gradient - front.gradient, slow & (cost < 1.2 * front.cost)),
        np.where(as_foreseen, np.maximum(front.damping / 5, 1e-12), front.damping * 10),
    )


def _corrected(curvature: Array, moved: Array, turned: Array, slow: NDArray[np.bool_]) -> Array:
    """Gauss-Newton and Fisher scoring crawl when the model fits badly, as most do on real trackers.

    So while progress is slow, BFGS makes the curvature agree with how the gradient turned (Fletcher and Xu's hybrid).
    """
    foreseen = np.matvec(curvature, moved)
    expected, actual = np.vecdot(foreseen, moved), np.vecdot(turned, moved)
    usable = slow & (actual > 1e-3 * expected) & (expected > 0)
    added, removed = turned / np.sqrt(actual)[:, None], foreseen / np.sqrt(expected)[:, None]
    updated = curvature + added[:, None] * added[:, :, None] - removed[:, None] * removed[:, :, None]
    return np.where(usable[:, None, None], updated, curvature)
