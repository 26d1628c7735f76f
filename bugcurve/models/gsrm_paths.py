"""Sample paths of GSRM's equation, dN = (α(t) + βN)·N dt + σ·N^power dW.

Plain Euler-Maruyama needs tens of thousands of steps here: σ/N is huge near the start, the drift is stiff at the end,
and a path can touch the target and fall back between two steps. So each step solves the drift exactly, draws the noise
exactly in a coordinate where it has a constant size, and looks for the target on the Brownian bridge between its ends.
"""

from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from scipy.special import exprel

from bugcurve.models.curve import Array
from bugcurve.models.curves.gsrm import Drift, SteppedGrowth
from bugcurve.models.scaled import Scaled

# A step is this share of the time since α last changed, within the two limits below.
_STEP_SHARE = 0.015
_SHORTEST = 0.05
"""As a share of the time that the drift, or the noise, needs to change the count."""
_FEWEST_STEPS = 200


class Paths(NamedTuple):
    counts: Array
    """A row for each time and a column for each path."""
    reached: Array
    """When each path first reached the target. Infinite if it did not."""


@np.errstate(all="ignore")
def simulate(
    drift: Scaled,
    sigma: float,
    power: int,
    times: Array,
    target: float,
    seed: int,
    paths: int = 1000,
    refinement: int = 1,
) -> Paths:
    """`times` run from 0. `refinement` cuts every step into so many, to check that the results do not depend on it."""
    random = np.random.default_rng(seed)
    curve = cast(Drift, drift.curve)
    level = np.full(paths, drift.scale * curve.head_start())
    goal, floor = _straightened(np.asarray(target), power), _straightened(np.minimum(level[0], 1), power)
    position = _straightened(level, power)
    noise_time = np.fmin(1 if power == 1 else np.inf, goal - position[0]) ** 2 / np.float64(sigma) ** 2
    nodes = _nodes(drift, noise_time, times, refinement)

    counts, reached = [level], np.full(paths, 0 if level[0] >= target else np.inf)
    steps = zip(nodes[:-1], np.diff(nodes), *_flow(drift, nodes), np.isin(nodes[1:], times), strict=True)
    for now, step, exponent, crowded, shown in steps:
        divisor = np.exp(-exponent) + crowded * level
        drifted = _straightened(level / divisor, power)
        # Noise from early in the step has since been stretched or squeezed by the drift, by this log factor.
        stretch = np.minimum((power - 2) * np.log(divisor) - exponent, 30)
        variance = sigma**2 * step * exprel(2 * stretch)
        if power == 1:
            drifted -= sigma**2 * step / 2 * exprel(stretch)  # Itô's term
        moved = drifted + np.sqrt(variance) * random.standard_normal(paths)
        if power == -1:
            # N²/2 is a Bessel process of dimension 3/2, whose square has a noncentral chi-square step.
            moved = np.sqrt(moved**2 + variance * random.chisquare(0.5, paths))
        else:
            moved = _reflected(position, moved, floor, variance, random)
        if goal < np.inf and (waiting := np.flatnonzero(reached == np.inf)).size:
            # A bridge that is pulled towards a level wanders more than its end shows.
            spread = variance[waiting] * np.exp(-np.maximum(stretch[waiting], -1))
            reached[waiting] = now + step * _crossing(goal - position[waiting], goal - moved[waiting], spread, random)
        position, level = moved, np.exp(moved) if power == 1 else np.sqrt(2 * moved) if power else moved
        if shown:
            counts.append(level)
    return Paths(np.array(counts), reached)


def _straightened(level: Array, power: int) -> Array:
    """The coordinate in which the noise is σ·dW: Lamperti's transform."""
    return np.log(level) if power == 1 else level**2 / 2 if power else level


def _nodes(drift: Scaled, noise_time: float, times: Array, refinement: int) -> Array:
    """The ends of the steps: short where a curve begins, since it may be over in a small part of the span."""
    curve, end = cast(Drift, drift.curve), times[-1]
    starts = [0.0, float(curve.change * drift.span)] if isinstance(curve, SteppedGrowth) else [0.0]
    nodes, longest = [*times], end / _FEWEST_STEPS
    for start, stop in pairwise([*starts, end]):
        drift_time = drift.span / curve.growth((start + longest) / drift.span)
        shortest = np.fmax(_SHORTEST * np.fmin(drift_time, noise_time), end * 1e-7)
        now = start
        while now < stop:
            nodes.append(now)
            now += min(max(_STEP_SHARE * (now - start), shortest), longest)
    unique = np.unique(nodes)
    parts = unique[:-1, None] + np.diff(unique)[:, None] * np.arange(refinement) / refinement
    return np.unique(np.r_[parts.ravel(), end])


def _flow(drift: Scaled, nodes: Array) -> tuple[Array, Array]:
    """For each step, the x and c with which the drift alone takes N to N / (e^(−x) + c·N)."""
    curve, ends, steps = cast(Drift, drift.curve), nodes[1:] / drift.span, np.diff(nodes) / drift.span
    exponents = curve.growth(ends - steps / 2) * steps
    # Where α changes, the end of a stiff step counts for more than its middle.
    lag = np.where(exponents > 1e-3, 1 / exponents - 1 / np.expm1(exponents), 0.5)
    crowded = -np.expm1(-exponents) / curve.growth(ends - steps * lag) * curve.crowding() / drift.scale
    return exponents, crowded


def _reflected(start: Array, end: Array, floor: Array, variance: Array, random: np.random.Generator) -> Array:
    """The end, raised by as much as the bridge to it dipped below the floor. At 0 the equation would stop for good."""
    lowest = (start + end - np.sqrt((end - start) ** 2 + 2 * variance * random.standard_exponential(len(end)))) / 2
    return np.asarray(end + np.maximum(floor - lowest, 0))


def _crossing(before: Array, after: Array, variance: Array, random: np.random.Generator) -> Array:
    """The share of the step at which each bridge first meets a level that its ends are so far below, or infinity."""
    shares = np.full(len(before), np.inf)
    hit = np.flatnonzero(2 * before * after <= variance * random.standard_exponential(len(before)))
    if hit.size:
        mean, shape = np.abs(before[hit] / after[hit]), before[hit] ** 2 / variance[hit]
        odds = random.wald(np.clip(mean, 1e-9, 1e4), np.clip(shape, 1e-4, 1e12))
        shares[hit] = odds / (1 + odds)
    return shares
