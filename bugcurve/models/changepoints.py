"""Where a history of counts falls into separate growth curves, as it does at each release."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.models.curve import Array
from bugcurve.models.fitting import fit_many
from bugcurve.models.series import Rows, one_series

_MOST_CELLS = 80
_SHORTEST_CELLS = 4
_PARAMETERS_A_PERIOD = 4  # The logistic curve's three, and its start.
_MEDIAN_CHI_SQUARE = 0.455


def change_points(times: ArrayLike, counts: ArrayLike) -> list[float]:
    """The times that cut the series into the logistic curves with the best BIC, allowing for bursty counts.

    Cuts are chosen among at most 80 candidates, so a period is about a twentieth of the series at the least.
    """
    ends, found = one_series(times, counts)
    edges, cumulative = np.r_[0, ends], np.r_[0, np.cumsum(found)]
    even = np.unique(np.linspace(0, len(ends), _MOST_CELLS + 1).round().astype(int))
    if len(even) <= 2 * _SHORTEST_CELLS:
        return []
    penalty = _dispersion(edges[even], cumulative[even]) * _PARAMETERS_A_PERIOD * np.log(len(even)) / 2
    candidates = _sharpest_rises(edges, cumulative, even)
    chosen = _best_partition(edges[candidates], cumulative[candidates], penalty)
    return [float(edges[candidates[at]]) for at in chosen[1:-1]]


def _sharpest_rises(edges: Array, cumulative: Array, even: Rows) -> Rows:
    """Each inner edge of `even`, moved to where the rate jumps most nearby. A cut beside a jump would fit it badly."""
    inner, reach = np.arange(1, even[-1]), even[1]
    before, after = (
        (cumulative[other] - cumulative[inner]) / (edges[other] - edges[inner])
        for other in (np.maximum(inner - reach, 0), np.minimum(inner + reach, even[-1]))
    )
    rise = np.sqrt(after) - np.sqrt(before)
    nearby = np.array_split(inner, len(even) - 2)
    return np.array([0, *(run[np.argmax(rise[run - 1])] for run in nearby), even[-1]])


def _best_partition(edges: Array, cumulative: Array, penalty: float) -> list[int]:
    """Optimal partitioning: the best way to reach each edge is the best way to reach an earlier one, plus a period."""
    size = len(edges)
    periods = [(first, last) for first in range(size) for last in range(first + _SHORTEST_CELLS, size)]
    times = [edges[first + 1 : last + 1] - edges[first] for first, last in periods]
    counts = [np.diff(cumulative[first : last + 1]) for first, last in periods]
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [0])}
    for (first, last), loglik in zip(periods, fit_many(times, counts, "logistic").loglik, strict=True):
        if first in best and (score := best[first][0] + loglik - penalty) > best.get(last, (-np.inf,))[0]:
            best[last] = score, [*best[first][1], last]
    return best[size - 1][1]


def _dispersion(edges: Array, cumulative: Array) -> float:
    """How many times the Poisson variance separates neighbouring cells. A median, so that real jumps do not count."""
    squares = [
        (left * right_width - right * left_width) ** 2 / ((left + right) * left_width * right_width)
        for (left, left_width), (right, right_width) in pairwise(zip(np.diff(cumulative), np.diff(edges), strict=True))
        if left + right > 0
    ]
    return max(1.0, float(np.median(squares or [0])) / _MEDIAN_CHI_SQUARE)
