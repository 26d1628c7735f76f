"""How much more a series scatters about its fitted curve than Poisson counts would."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from bugcurve.models.curve import Array
from bugcurve.models.scaled import Scaled
from bugcurve.models.series import Batch, cell_numbers

_CELLS = 40
_DISPERSIONS = 80


class Cells(NamedTuple):
    """The series in a few dozen intervals. That is quick to refit, and shows a burst of several bins as one."""

    ends: Array
    counts: Array
    expected: Array
    points: Array
    """How many of the series' points each stands for."""


def cells_of(fitted: Scaled, series: Batch) -> Cells:
    ends, counts = series.times, series.counts
    if series.exact_times:
        # Intervals that end at failures are never empty, which would hide the scatter of the counts.
        ends = fitted.span * np.linspace(0, 1, 20 * _CELLS + 1)[1:] ** 2
        counts = np.bincount(np.searchsorted(ends, series.times), series.counts, len(ends)).astype(float)
    expected = np.maximum(np.diff(fitted.mean(ends), prepend=0), 1e-12)
    points = expected if series.exact_times else np.ones(len(ends))
    if len(ends) <= _CELLS:
        return Cells(ends, counts, expected, points)
    cell = cell_numbers(ends[None] / fitted.span, expected[None] / expected.sum(), _CELLS)[0]
    firsts = np.unique(cell, return_index=True)[1]
    sums = (np.add.reduceat(each, firsts) for each in (counts, expected, points))
    return Cells(np.maximum.reduceat(ends, firsts), *sums)


def bursts(cells: Cells, free: int, calm_weight: float = 1) -> tuple[Array, Array]:
    """The chance of each kind and size of burst, and a row for each: the variance that it adds to a cell, per bug.

    Bursts are either bugs that come in clusters, which adds variance in proportion to the mean, or a rate that swings,
    which adds it in proportion to the mean's square. Either makes the counts negative binomial.
    `calm_weight` is the prior weight of having no bursts, against 1 for each size of burst.
    """
    counts, expected = cells.counts, cells.expected
    rates = expected / cells.points
    profiles = np.array([np.ones_like(rates), rates / np.average(rates, weights=expected)])
    dispersions = np.repeat(np.geomspace(1.02, max(counts.sum(), 10), _DISPERSIONS), len(profiles))
    excess = np.maximum((dispersions - 1)[:, None] * np.tile(profiles, (_DISPERSIONS, 1)), 1e-6)
    size = expected / excess
    loglik = gammaln(counts + size) - gammaln(size) + counts * np.log(excess) - (counts + size) * np.log1p(excess)
    # The curve was fitted to these counts, so they scatter about it less than about the truth, by `free` intervals.
    weights = loglik.sum(axis=1) + free / 2 * np.log(dispersions)
    return softmax(weights + np.log(calm_weight) * (dispersions == dispersions[0])), excess
