"""Levenberg-Marquardt steps inside a box, for many searches at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bugcurve.models.curve import Array, Curve, Range
from bugcurve.models.estimators import Estimator
from bugcurve.models.series import Rows

DAMPING = 1e-3
"""What a search starts with."""
_PROBE = 1e-6
_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-18
_MAX_STEPS = 400


@dataclass(frozen=True)
class Space:
    """The coordinates of the search: ln(1 + parameter / knee), inside a box."""

    family: type[Curve]
    knees: Array
    low: Array
    high: Array
    identity: Array
    probes: Array

    def parameters(self, points: Array) -> Array:
        return np.expm1(points) * self.knees

    def points(self, parameters: Array) -> Array:
        return self.inside(np.log1p(parameters / self.knees))

    def inside(self, points: Array) -> Array:
        return np.minimum(np.maximum(points, self.low), self.high)

    def curve(self, points: Array) -> Curve:
        parameters = self.parameters(points)
        return self.family(*(parameters[..., index, None] for index in range(len(self.knees))))


@lru_cache(maxsize=64)
def space_of(family: type[Curve], ranges: tuple[Range, ...]) -> Space:
    low, high, knees = np.array(ranges, dtype=float).T
    identity = np.eye(len(knees))
    probes = np.vstack([0 * knees, _PROBE * identity])[:, None]
    return Space(family, knees, np.log1p(low / knees), np.log1p(high / knees), identity, probes)


class Front(NamedTuple):
    """The searches still under way, a row each."""

    searches: Rows
    points: Array
    cost: Array
    gradient: Array
    curvature: Array
    damping: Array
    """One column, or one for each parameter."""

    def take(self, rows: Rows) -> "Front":
        return Front._make(each[rows] for each in self)


Hopeful = Callable[[Front, Array, list[Array]], NDArray[np.bool_] | bool]
"""Which searches to go on with, given the gain each expects of its next step, and all searches' costs at each step."""


def begin(space: Space, estimator: Estimator, points: Array, damping: Array | None = None) -> Front:
    damping = np.full((len(points), 1), DAMPING) if damping is None else damping
    return Front(np.arange(len(points)), points, *_measure(space, estimator, points), damping)


def advance(space: Space, estimator: Estimator, front: Front) -> Front:
    """One plain step of every search, for when they are still too far from an optimum to learn its curvature."""
    trial = space.inside(front.points - _step(space, front))
    cost, gradient, curvature = _measure(space, estimator, trial)
    better = (cost < front.cost)[:, None]
    return Front(
        front.searches,
        np.where(better, trial, front.points),
        np.fmin(cost, front.cost),
        np.where(better, gradient, front.gradient),
        np.where(better[..., None], curvature, front.curvature),
        front.damping * np.where(better, 0.2, 10),
    )


def descend(space: Space, estimator: Estimator, front: Front, hopeful: Hopeful | None = None) -> tuple[Array, Array]:
    """The point and the cost that each search ends at. Searches drop out of the arrays as they finish."""
    points, costs = front.points.copy(), front.cost.copy()
    history = []
    for taken in range(_MAX_STEPS):
        points[front.searches], costs[front.searches] = front.points, front.cost
        step = _step(space, front)
        gain = np.vecdot(front.gradient, step)
        going = gain > _TOLERANCE * np.abs(front.cost) + _NEGLIGIBLE
        if hopeful:
            history.append(costs.copy())
            going &= hopeful(front, gain, history)
        if not going.all():
            keep = np.flatnonzero(going)
            if not keep.size:
                break
            front, step, estimator = front.take(keep), step[keep], estimator.take(keep)
        front = _try(space, estimator, front, step, far=taken < 2)
    return points, np.fmin(costs, np.inf)


def _measure(space: Space, estimator: Estimator, points: Array) -> tuple[Array, Array, Array]:
    """The cost, its gradient and its curvature, by forward differences."""
    values = estimator.values(space.curve(points + space.probes))
    gradient, curvature = estimator.derivatives(values[0], (values[1:] - values[0]).swapaxes(0, 1))
    return estimator.cost(values[0]), gradient / _PROBE, curvature / _PROBE**2


def _step(space: Space, front: Front) -> Array:
    """Parameters pressed against the box stay put. The gradient's part in the ridge bounds a step on level ground."""
    _, points, _, gradient, curvature, damping = front
    free = np.where(gradient > 0, points > space.low, points < space.high)
    ridge = damping * np.abs(curvature.diagonal(0, 1, 2)) + np.abs(gradient) / (2 + points / 2) + 1e-30
    system = curvature * (free[:, None] & free[:, :, None]) + ridge[:, None] * space.identity
    return np.asarray(np.linalg.solve(system, (gradient * free)[..., None])[..., 0])


def _try(space: Space, estimator: Estimator, front: Front, step: Array, far: bool) -> Front:
    """Take each step that lowers the cost, and learn from all of them."""
    trial = space.inside(front.points - step)
    cost, gradient, curvature = _measure(space, estimator, trial)
    moved, better, slow = trial - front.points, cost < front.cost, cost > 0.8 * front.cost
    as_foreseen = better & (cost - front.cost < np.vecdot(front.gradient, moved) / 8)
    curvature = np.where((better & (far | ~slow))[:, None, None], curvature, front.curvature)
    return Front(
        front.searches,
        np.where(better[:, None], trial, front.points),
        np.where(better, cost, front.cost),
        np.where(better[:, None], gradient, front.gradient),
        _corrected(curvature, moved, gradient - front.gradient, slow & (cost < 1.2 * front.cost)),
        np.where(as_foreseen[:, None], np.maximum(front.damping / 5, 1e-12), front.damping * 10),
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
