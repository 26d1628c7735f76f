"""Where a history of counts falls into separate growth curves, as it does at each release."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.models.curve import Array
from bugcurve.models.fitting import fit_many
from bugcurve.models.series import one_series

_MOST_CELLS = 80
_SHORTEST_CELLS = 4
_PARAMETERS_A_PERIOD = 4  # The logistic curve's three, and its start.
_MEDIAN_CHI_SQUARE = 0.455


def change_points(times: ArrayLike, counts: ArrayLike) -> list[float]:
    """The times that cut the series into the logistic curves with the best BIC, allowing for bursty counts.

    The cuts are found exactly on at most 80 cells, so no period is under a twentieth of the series; each is then moved
    to the best of the original bins nearby.
    """
    ends, found = one_series(times, counts)
    edges, cumulative = np.r_[0, ends], np.r_[0, np.cumsum(found)]
    cells = np.unique(np.linspace(0, len(ends), _MOST_CELLS + 1).round().astype(int))
    if len(cells) <= 2 * _SHORTEST_CELLS:
        return []
    chosen = _best_partition(edges[cells], cumulative[cells])
    cuts = [int(cells[cell]) for cell in chosen]
    for at, cell in enumerate(chosen[1:-1], 1):
        nearby = np.unique(np.linspace(cells[cell - 1], cells[cell + 1], 201).round().astype(int))
        before = _logliks(edges, cumulative, [(cuts[at - 1], cut) for cut in nearby])
        after = _logliks(edges, cumulative, [(cut, cuts[at + 1]) for cut in nearby])
        cuts[at] = int(nearby[np.argmax(before + after)])
    return [float(edges[cut]) for cut in cuts[1:-1]]


def _best_partition(edges: Array, cumulative: Array) -> list[int]:
    """Optimal partitioning: the best way to reach each edge is the best way to reach an earlier one, plus a period."""
    size = len(edges)
    periods = [(first, last) for first in range(size) for last in range(first + _SHORTEST_CELLS, size)]
    penalty = _dispersion(edges, cumulative) * _PARAMETERS_A_PERIOD * np.log(size) / 2
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [0])}
    for (first, last), loglik in zip(periods, _logliks(edges, cumulative, periods), strict=True):
        if first in best and (score := best[first][0] + loglik - penalty) > best.get(last, (-np.inf,))[0]:
            best[last] = score, [*best[first][1], last]
    return best[size - 1][1]


def _logliks(edges: Array, cumulative: Array, periods: Sequence[tuple[int, int]]) -> Array:
    times = [edges[first + 1 : last + 1] - edges[first] for first, last in periods]
    return fit_many(times, [np.diff(cumulative[first : last + 1]) for first, last in periods], "logistic").loglik


def _dispersion(edges: Array, cumulative: Array) -> float:
    """How many times the Poisson variance separates neighbouring cells. A median, so that real jumps do not count."""
    squares = [
        (left * right_width - right * left_width) ** 2 / ((left + right) * left_width * right_width)
        for (left, left_width), (right, right_width) in pairwise(zip(np.diff(cumulative), np.diff(edges), strict=True))
        if left + right > 0
    ]
    return max(1.0, float(np.median(squares or [0])) / _MEDIAN_CHI_SQUARE)
