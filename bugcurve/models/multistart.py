"""The search for a curve with many optima: about a hundred starts, thinned out in rounds on ever finer data.

Searches are listed by rank and then by series, so each series comes round again for each rank.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from bugcurve.models.curve import Array, ManyOptima
from bugcurve.models.descent import DAMPING, Front, Space, advance, begin, descend
from bugcurve.models.estimators import Estimator
from bugcurve.models.series import Rows

_DAMPING = 0.01
_HELD = 1e100
"""The damping that holds a parameter still."""
_SAME_COST = 3e-4
_NEIGHBOURS = 8
# A finalist stops when its next step promises less than the tolerance, or its last few gained little. Both are shares
# of its cost.
_TOLERANCE, _STALL_STEPS, _STALL_GAIN = 1e-7, 3, 1e-5
_STEPS_AHEAD = 10
# Larger arrays leave the cache.
_SERIES_AT_ONCE, _GRID_CELLS = 6, 40_000


def multistart(family: type[ManyOptima], space: Space, estimator: Estimator) -> tuple[Array, Array]:
    """The points and the costs that the finalists end at."""
    size = len(estimator.edges)
    slow = estimator.slow_to_rank()
    finalists = np.empty((family.rounds[-1].kept, size, len(space.knees)))
    for effort, series in ((1, np.flatnonzero(~slow)), (2, np.flatnonzero(slow))):
        for first in range(0, len(series), _SERIES_AT_ONCE):
            rows = series[first : first + _SERIES_AT_ONCE]
            finalists[:, rows] = _finalists(family, space, estimator.take(rows), effort)
    points = np.concatenate(finalists)
    damping = np.full_like(points, DAMPING)
    if family.kink is not None:
        points, damping = _with_kinks_held(space, estimator, points, family.kink)
    repeated = estimator.repeated(len(points) // size)
    return descend(space, repeated, begin(space, repeated, points, damping), partial(_progressing, size))


def _finalists(family: type[ManyOptima], space: Space, estimator: Estimator, effort: int) -> Array:
    """The points that are left after the rounds, shaped (ranks, series, parameters). `effort` multiplies the steps."""
    size = len(estimator.edges)
    coarse = [estimator.coarse(each.cells) for each in family.rounds]
    points = best_starts(family, space, coarse[0])
    damping = np.full_like(points, _DAMPING)
    for data, (_, steps, keep) in zip(coarse, family.rounds, strict=True):
        if family.kink is not None:
            damping[:, family.kink] = _HELD if data is coarse[0] else _DAMPING
        repeated = data.repeated(len(points) // size)
        front = begin(space, repeated, points, damping)
        for _ in range(steps * effort):
            front = advance(space, repeated, front)
        kept = (_ranking(front.cost.reshape(-1, size))[:keep] * size + np.arange(size)).ravel()
        points, damping = front.points[kept], front.damping[kept]
    return points.reshape(-1, size, points.shape[1])


def best_starts(family: type[ManyOptima], space: Space, estimator: Estimator) -> Array:
    """The best of each run of the family's grid."""
    size, width = estimator.edges.shape
    grid = family.start_grid(_landmarks(estimator.edges, family.rounds[0].cells))
    box = zip(grid, space.parameters(space.low), space.parameters(space.high), strict=True)
    grid = tuple(np.minimum(np.maximum(values, low), high) for values, low, high in box)
    costs = np.empty(np.broadcast_shapes(*(each.shape for each in grid), (size,)))
    stride = max(1, _GRID_CELLS // (costs[0].size * width))
    for first in range(0, len(costs), stride):
        runs = slice(first, first + stride)
        curves = family(*((each[runs] if len(each) > 1 else each)[..., None] for each in grid))
        costs[runs] = estimator.cost(estimator.values(curves))
    best = np.fmin(costs, np.inf).reshape(len(costs), -1, size).argmin(axis=1)
    chosen = (np.arange(len(costs))[:, None], *np.unravel_index(best, costs.shape[1:-1]), np.arange(size))
    return space.points(np.stack([np.broadcast_to(each, costs.shape)[chosen].ravel() for each in grid], axis=1))


def _landmarks(edges: Array, number: int) -> Array:
    """So many times for each series, a column each: the ends of its bins, then times inside them if it has fewer.

    A few more lie inside the first bins, which are wide for their distance from 0.
    """
    ends = np.maximum.accumulate(edges[:, 1:] if edges[0, 0] == 0 else edges, axis=1)
    bins = (ends < ends[:, -1:] - 1e-12).sum(axis=1) + 1
    lap, index = np.divmod(np.arange(number)[:, None], bins)
    series = np.arange(len(ends))
    end, start = ends[series, index], ends[series, index - 1] * (index > 0)
    early = np.multiply.outer([0.25, 0.6], end[0]), (start + end)[1:5] / 2
    return np.concatenate([end - (end - start) * (lap * 0.618 % 1), *early])


def _with_kinks_held(space: Space, estimator: Estimator, points: Array, kink: int) -> tuple[Array, Array]:
    """The searches and their damping, with copies whose kink is held at the two best edges nearby.

    The optimum is often at an edge, where the cost has no gradient and a free search stalls.
    """
    data, searches = estimator.repeated(len(points) // len(estimator.edges)), np.arange(len(points))
    parameters = space.parameters(points)
    after = (data.edges < parameters[:, kink, None]).sum(axis=1)
    nearby = np.clip(after + np.arange(-_NEIGHBOURS, _NEIGHBOURS)[:, None], 0, data.edges.shape[1] - 1)
    moved = np.tile(parameters, (len(nearby), 1, 1))
    moved[..., kink] = data.edges[searches, nearby]
    moved = space.points(moved)
    best = _ranking(data.cost(data.values(space.curve(moved))), same=1e-12)[:2]
    damping = np.full((3, *points.shape), DAMPING)
    damping[1:, :, kink] = _HELD
    return np.concatenate([points, *moved[best, searches]]), np.concatenate(damping)


def _ranking(costs: Array, same: float = _SAME_COST) -> Rows:
    """Each column's rows, the least cost first. One that has reached the same cost as a better one goes last."""
    order, columns = np.argsort(costs, axis=0, kind="stable"), np.arange(costs.shape[1])
    ranked = costs[order, columns]
    repeats = np.zeros(costs.shape, dtype=bool)
    repeats[1:] = ~(ranked[1:] - ranked[:-1] > same * np.abs(ranked[1:]))
    return order[np.argsort(repeats, axis=0, kind="stable"), columns]


def _progressing(series: int, front: Front, gain: Array, history: list[Array]) -> NDArray[np.bool_]:
    """A search goes on while it gains, and fast enough to catch its series' leader."""
    unfinished = gain > _TOLERANCE * np.abs(front.cost)
    if len(history) <= _STALL_STEPS:
        return unfinished
    leaders = np.fmin.reduce(history[-1].reshape(-1, series))[front.searches % series]
    progress = np.maximum(history[-1 - _STALL_STEPS][front.searches] - front.cost, gain)
    needed = _STALL_GAIN * np.abs(front.cost) + (front.cost - leaders) / _STEPS_AHEAD
    return np.asarray(unfinished & (progress > needed))
