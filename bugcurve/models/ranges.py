"""90% ranges for a fit's estimates."""

from dataclasses import dataclass, replace

import numpy as np

from bugcurve.models.bootstrap import bootstrap_limits
from bugcurve.models.bursts import cells_of
from bugcurve.models.curve import Range
from bugcurve.models.profile_likelihood import profile_limits
from bugcurve.models.scaled import Scaled
from bugcurve.models.series import Batch

Limits = tuple[float | None, float | None]
"""None for a side that the data do not bound."""


@dataclass(frozen=True, eq=False)
class FitInput:
    """What was fitted, kept for working out the ranges later."""

    series: Batch
    shape_ranges: tuple[Range, ...]

    def __getitem__(self, index: int | slice) -> "FitInput":
        return replace(self, series=self.series[index])


@np.errstate(all="ignore")  # Curves at a boundary overflow, and are told by their values.
def ranges_of(fitted: Scaled, method: str, source: FitInput) -> dict[str, Limits]:
    """For each published parameter, and each of `ANSWERS`.

    A bootstrap takes the fitted curve for the truth. That fails where there are rival optima: the fit often lands on a
    limiting curve, whose refits stay near it although quite different curves suit the data as well.
    """
    limits_of = profile_limits if fitted.curve.searches > 1 else bootstrap_limits
    limits = limits_of(fitted, method, source.shape_ranges, cells_of(fitted, source.series))
    return {name: (_bound(low), _bound(high)) for name, (low, high) in limits.items()}


def _bound(limit: float) -> float | None:
    return float(limit) if np.isfinite(limit) else None
