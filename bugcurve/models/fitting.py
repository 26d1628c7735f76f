"""The one fitter behind every model."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcurve.models.curve import END, Array, free_parameters
from bugcurve.models.curves import curve_named
from bugcurve.models.estimators import estimator_named
from bugcurve.models.measures import MEASURES, measure
from bugcurve.models.ranges import FitInput
from bugcurve.models.results import Fit, Fits, Status
from bugcurve.models.scaled import LARGEST_TOTAL, Scaled
from bugcurve.models.search import best_shapes
from bugcurve.models.series import Batch, ManySeries, batch_of

# The rate is falling if it ends below this share of its average.
_FALLING = 0.95
_STATUSES = np.array([status.value for status in Status])


def fit(
    times: ArrayLike, counts: ArrayLike, model: str = "goel-okumoto", method: str = "mle", *, exact_times: bool = False
) -> Fit:
    """Fit one series: `counts[i]` bugs arrived in the interval ending at `times[i]`; the first starts at 0.

    With `exact_times` they arrived at `times[i]` itself, and a last count of 0 marks the end of observation.
    """
    return fit_many([times], [counts], model, method, exact_times=exact_times, ranges=True)[0]


def fit_many(
    times: ManySeries,
    counts_2d: ManySeries,
    model: str = "goel-okumoto",
    method: str = "mle",
    *,
    exact_times: bool = False,
    ranges: bool = False,
) -> Fits:
    """Fit one model to every row of `counts_2d` at once.

    `times` is one axis shared by all rows, or a list with an axis for each, and then rows may differ in length.
    `method` is "mle" (Poisson likelihood of the counts) or "lsq" (least squares on the cumulative counts).
    Each fit has `ranges` only if they are asked for, since they take hundreds of times as long.
    """
    fits = fit_batch(batch_of(times, counts_2d, exact_times), model, method)
    return fits if ranges else replace(fits, source=None)


@np.errstate(all="ignore")  # The search tries shapes that overflow, and discards them by their cost.
def fit_batch(batch: Batch, model: str, method: str, held: Mapping[str, float] | None = None) -> Fits:
    """`held` gives the values of any shape parameters that are known."""
    family, estimator_type = curve_named(model), estimator_named(method, batch.exact_times)
    ranges = family.ranges_holding(held) if held else family.ranges
    free = free_parameters(ranges)
    size = len(batch.lengths)
    parameters = np.empty((len(family.ranges), size, 1))
    scale, found, at_boundary = np.empty((size, 1)), np.empty(size), np.empty(size, dtype=bool)
    for block in estimator_type.condense(batch).blocks(family.searches):
        estimator = estimator_type.of(block)
        best = best_shapes(family, ranges, estimator)
        shapes, at_boundary[block.rows] = best.values, best.at_boundary
        parameters[:, block.rows, 0] = shapes.T
        found[block.rows] = block.counts.sum(axis=1)
        scale[block.rows, 0] = found[block.rows] * estimator.scale(family(*shapes.T[..., None]))

    curve = family(*parameters)
    origin = estimator_type.origin(curve) + np.zeros_like(scale)
    scaled = Scaled(curve, scale, origin, batch.spans[:, None])
    measures = np.empty((len(MEASURES), size))
    for block in batch.blocks():
        measures[:, block.rows] = measure(block, scaled[block.rows], free, batch.exact_times)

    too_few = (batch.lengths <= free) | (found < free)
    status, total = _judge(scaled, found, too_few, at_boundary)
    named = dict(zip(MEASURES, measures, strict=True))
    return Fits(model, method, status, total, scaled=scaled, source=FitInput(batch, ranges), **named)


def _judge(
    scaled: Scaled, found: Array, too_few: NDArray[np.bool_], at_boundary: NDArray[np.bool_]
) -> tuple[NDArray[np.str_], Array]:
    """The status of each fit, and its total where that is an estimate."""
    curve = scaled.curve
    total = scaled.total()[:, 0]
    bounded = total <= LARGEST_TOTAL * found
    falling = (curve.slope(END) < _FALLING * curve.shape(END))[:, 0]

    status = np.full(len(found), Status.CONVERGED, dtype=_STATUSES.dtype)
    status[at_boundary | (curve.has_total & ~bounded)] = Status.BOUNDARY
    status[curve.shows_growth & ~bounded & ~falling] = Status.NO_GROWTH
    status[too_few] = Status.TOO_FEW_POINTS
    return status, np.where(bounded & ~too_few, total, np.nan)
