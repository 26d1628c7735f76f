"""The Laplace trend test, for counts in bins of any width."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.models.series import one_series

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Trend:
    statistic: float
    """Standard normal if bugs arrive at a constant rate; negative when they are slowing down."""
    p_value: float
    """Two-sided."""
    direction: Literal["falling", "rising", "none"]
    """Of the rate, at the 5% level."""


def laplace_trend(times: ArrayLike, counts: ArrayLike, *, exact_times: bool = False) -> Trend:
    """Compare the mean arrival time, with each bug at the middle of its bin, with that of a constant rate.

    With equal bins this is Kanoun and Laprie's Laplace factor. It assumes Poisson counts, so bursts overstate it.
    With `exact_times` each bug is at its own time, and one that ends the observation is left out.
    """
    ends, found = one_series(times, counts)
    widths = np.diff(ends, prepend=0) / ends[-1]
    if exact_times:
        found, offsets = found[:-1], ends[:-1] / ends[-1] - 0.5
        variance = found.sum() / 12
    else:
        offsets = ends / ends[-1] - widths / 2 - 0.5
        variance = found.sum() * (widths @ offsets**2)
    statistic = float(found @ offsets / math.sqrt(variance)) if variance > 0 else 0.0
    p_value = math.erfc(abs(statistic) / math.sqrt(2))
    if p_value >= SIGNIFICANCE:
        return Trend(statistic, p_value, "none")
    return Trend(statistic, p_value, "falling" if statistic < 0 else "rising")
