"""Finds the best shape for every series of a block at once: a grid of starts, then damped Newton-like steps."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bugcurve.models.curve import Array, Curve, ManyOptima, Range
from bugcurve.models.descent import Front, Space, begin, descend, space_of
from bugcurve.models.estimators import Estimator
from bugcurve.models.multistart import multistart

_SURE_STEPS = 6
_PATIENCE = 100
_STEPS_AHEAD = 10
_GRID_CELLS = 32768


class Shapes(NamedTuple):
    """A row for each series, and a column for each shape parameter."""

    values: Array
    unbounded_below: NDArray[np.bool_]
    """Whether it is at the low end of its range, or on the level stretch that leads there."""
    unbounded_above: NDArray[np.bool_]

    @property
    def at_boundary(self) -> NDArray[np.bool_]:
        return np.asarray((self.unbounded_below | self.unbounded_above).any(axis=1))


def best_shapes(family: type[Curve], ranges: tuple[Range, ...], estimator: Estimator) -> Shapes:
    space, size = space_of(family, ranges), len(estimator.edges)
    if issubclass(family, ManyOptima):
        points, costs = multistart(family, space, estimator)
    else:
        starts, repeated = _best_starts(family, ranges, estimator), estimator.repeated(family.searches)
        hopeful = partial(_catching_up, size) if family.searches > 1 else None
        points, costs = descend(space, repeated, begin(space, repeated, starts), hopeful)
    best = costs.reshape(-1, size).argmin(axis=0) * size + np.arange(size)
    return Shapes(space.parameters(points[best]), *_level_sides(space, estimator, points[best], costs[best]))


@lru_cache(maxsize=64)
def _starts(family: type[Curve], ranges: tuple[Range, ...]) -> Array:
    return space_of(family, ranges).points(family.starts)


def _best_starts(family: type[Curve], ranges: tuple[Range, ...], estimator: Estimator) -> Array:
    starts = _starts(family, ranges)
    costs = _costs(space_of(family, ranges), estimator, starts[:, None], exact=False)
    runs = costs.reshape(family.searches, -1, len(estimator.edges))
    chosen = runs.argmin(axis=1) + np.arange(0, len(starts), runs.shape[1])[:, None]
    return np.asarray(starts[chosen.ravel()])


def _catching_up(series: int, front: Front, gain: Array, history: list[Array]) -> NDArray[np.bool_] | bool:
    """Give up on a search that trails its series' leader and is not catching up. The margin narrows with time."""
    if len(history) <= _SURE_STEPS:
        return True
    leaders = np.fmin.reduce(history[-1].reshape(-1, series))[front.searches % series]
    margin = np.abs(leaders) * _PATIENCE / (len(history) - 1) ** 2
    return np.asarray(front.cost - _STEPS_AHEAD * gain <= leaders + margin)


def _costs(space: Space, estimator: Estimator, points: Array, exact: bool = True) -> Array:
    stride = max(1, _GRID_CELLS // estimator.edges.size)
    parts = [points[first : first + stride] for first in range(0, len(points), stride)]
    costs = np.concatenate([estimator.cost(estimator.values(space.curve(part), exact)) for part in parts])
    return np.asarray(np.fmin(costs, np.inf))


def _level_sides(space: Space, estimator: Estimator, points: Array, costs: Array) -> NDArray[np.bool_]:
    """Whether moving each free parameter down, and then up, leaves the cost no higher."""
    moves = space.identity[:, None] / 2
    moved = space.inside(points + np.concatenate([-moves, moves]))
    level = _costs(space, estimator, moved) <= costs + 1e-7 * np.abs(costs) + 1e-14
    return np.asarray(level.reshape(2, -1, len(points)).swapaxes(1, 2) & (space.low < space.high))
