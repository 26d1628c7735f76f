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

FINALISTS = 4
"""The most searches a series gets on its full data."""
# More searches than that are thinned out in rounds: the points that the data are cut down to, the steps taken on them,
# and the searches kept.
_ROUNDS = ((28, 4, 40), (48, 4, 16), (96, 5, FINALISTS))
_SAME_COST = 1e-3
# A finalist stops once so many steps have gained less than this share of its cost.
_STALL_STEPS, _STALL_GAIN = 5, 1e-5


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


class Shapes(NamedTuple):
    """A row for each series, and a column for each shape parameter."""

    values: Array
    unbounded_below: NDArray[np.bool_]
    """Whether it is at the low end of its range, or on the level stretch that leads there."""
    unbounded_above: NDArray[np.bool_]

    @property
    def at_boundary(self) -> NDArray[np.bool_]:
        return np.asarray((self.unbounded_below | self.unbounded_above).any(axis=1))


def best_shapes(
    family: type[Curve], ranges: tuple[Range, ...], estimator: Estimator, near: Array | None = None
) -> Shapes:
    """`near` are shape parameters close to those of every series. A curve with many searches then needs only two."""
    space = _space(family, ranges)
    size = len(estimator.edges)
    many = family.searches > FINALISTS
    if many and near is not None:
        # From `near` alone, a search that starts on the level stretch before a boundary could never leave it.
        costs = _costs(space, estimator.take(np.arange(1)), space.starts[:, None], exact=False)
        given = np.clip(np.log1p(near / space.knees), space.low, space.high)
        starts = np.repeat([given, space.starts[costs.argmin()]], size, axis=0)
    elif many:
        starts = _finalists(space, estimator)
    else:
        starts = _best_starts(space, estimator)
    points, costs = _descend(space, _repeated(estimator, len(starts)), starts, size, stop_stalled=many)
    best = costs.reshape(-1, size).argmin(axis=0) * size + np.arange(size)
    return Shapes(np.expm1(points[best]) * space.knees, *_level_sides(space, estimator, points[best], costs[best]))


def _repeated(estimator: Estimator, searches: int) -> Estimator:
    """Searches are listed by rank and then by series, so each series comes round again for each rank."""
    return estimator.take(np.arange(searches) % len(estimator.edges))


def _best_starts(space: _Space, estimator: Estimator) -> Array:
    costs = _costs(space, estimator, space.starts[:, None], exact=False)
    runs = costs.reshape(space.family.searches, -1, len(estimator.edges))
    chosen = runs.argmin(axis=1) + np.arange(0, len(space.starts), runs.shape[1])[:, None]
    return np.asarray(space.starts[chosen.ravel()])


def _finalists(space: _Space, estimator: Estimator) -> Array:
    """Successive halving: a few steps of every search on coarse data, then the better ones on finer data."""
    size = len(estimator.edges)
    coarse = [estimator.coarse(cells) for cells, _, _ in _ROUNDS]
    points = _best_starts(space, coarse[0])
    damping, taken = np.full(len(points), 1e-3), 0
    for data, (_, steps, keep) in zip(coarse, _ROUNDS, strict=True):
        repeated = _repeated(data, len(points))
        front = _Front(np.arange(len(points)), points, *_measure(space, repeated, points), damping)
        for _ in range(steps):
            front = _try(space, repeated, front, _step(space, front), far=taken < 2)
            taken += 1
        kept = (_ranking(front.cost.reshape(-1, size))[:keep] * size + np.arange(size)).ravel()
        points, damping = front.points[kept], front.damping[kept]
    return points


def _ranking(costs: Array) -> Rows:
    """Each column's rows, the least cost first. One that has reached the same cost as a better one goes last."""
    order = np.argsort(costs, axis=0, kind="stable")
    ranked = np.take_along_axis(costs, order, axis=0)
    repeats = ~(np.diff(ranked, axis=0, prepend=-np.inf) > _SAME_COST * np.abs(ranked))
    return np.take_along_axis(order, np.argsort(repeats, axis=0, kind="stable"), axis=0)


def _costs(space: _Space, estimator: Estimator, points: Array, exact: bool = True) -> Array:
    stride = max(1, _GRID_CELLS // estimator.edges.size)
    parts = [points[first : first + stride] for first in range(0, len(points), stride)]
    costs = np.concatenate([estimator.cost(estimator.values(space.curve(part), exact)) for part in parts])
    return np.asarray(np.fmin(costs, np.inf))


def _level_sides(space: _Space, estimator: Estimator, points: Array, costs: Array) -> NDArray[np.bool_]:
    """Whether moving each free parameter down, and then up, leaves the cost no higher."""
    moves = space.identity[:, None] / 2
    moved = np.minimum(np.maximum(points + np.concatenate([-moves, moves]), space.low), space.high)
    level = _costs(space, estimator, moved) <= costs + 1e-7 * np.abs(costs) + 1e-14
    return np.asarray(level.reshape(2, -1, len(points)).swapaxes(1, 2) & (space.low < space.high))


class _Front(NamedTuple):
    """The searches still under way, a row each."""

    searches: Rows
    points: Array
    cost: Array
    gradient: Array
    curvature: Array
    damping: Array


def _descend(
    space: _Space, estimator: Estimator, starts: Array, series: int, stop_stalled: bool
) -> tuple[Array, Array]:
    """Levenberg-Marquardt inside the box. Searches drop out of the arrays as they finish."""
    size = len(starts)
    front = _Front(np.arange(size), starts, *_measure(space, estimator, starts), np.full(size, 1e-3))
    points, costs = starts.copy(), front.cost.copy()
    history: list[Array] = []
    for taken in range(_MAX_STEPS // 4 if stop_stalled else _MAX_STEPS):
        points[front.searches], costs[front.searches] = front.points, front.cost
        step = _step(space, front)
        gain = np.vecdot(front.gradient, step)
        going = gain > _TOLERANCE * np.abs(front.cost) + _NEGLIGIBLE
        if stop_stalled:
            history.append(costs.copy())
        if taken > _STALL_STEPS and (stop_stalled or size > series):
            leaders = np.fmin.reduce(costs.reshape(-1, series))[front.searches % series]
            if stop_stalled:
                progress = np.maximum(history[-1 - _STALL_STEPS][front.searches] - front.cost, gain)
                going &= progress > _STALL_GAIN * np.abs(front.cost) + (front.cost - leaders) / _STEPS_AHEAD
            else:
                # Give up on a search that trails its leader and is not catching up. The margin narrows with time.
                going &= front.cost - _STEPS_AHEAD * gain <= leaders + np.abs(leaders) * _PATIENCE / taken**2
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
