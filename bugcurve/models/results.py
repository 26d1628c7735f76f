"""Fitted curves: one, or a batch held as arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcurve.errors import InputError
from bugcurve.models.curve import Array
from bugcurve.models.measures import MEASURES
from bugcurve.models.ranges import FitInput, Limits, ranges_of
from bugcurve.models.scaled import ANSWERS, RELEASE_SHARE, Scaled


class Status(StrEnum):
    CONVERGED = "converged"
    BOUNDARY = "boundary"
    """A parameter is at the end of its range: a simpler or limiting curve fits as well."""
    NO_GROWTH = "no_growth"
    """The rate is not falling, so the best total lies at infinity."""
    TOO_FEW_POINTS = "too_few_points"
    """No more intervals than parameters, or fewer bugs."""


@dataclass(frozen=True)
class Fit:
    """One curve fitted to one series. It has a curve and measures whatever its status."""

    model: str
    method: str
    status: Status
    total: float | None
    """The bugs expected in all, or None when the curve has no total or the data do not bound it."""
    sse: float
    mse: float
    r2: float
    prr: float
    pp: float
    loglik: float
    aic: float
    bic: float
    scaled: Scaled = field(repr=False, compare=False)
    source: FitInput | None = field(default=None, repr=False, compare=False)

    @property
    def parameters(self) -> dict[str, float]:
        """As the paper writes them. They describe the curve; they are estimates only if the fit converged."""
        return {name: float(value) for name, value in self.scaled.parameters().items()}

    @cached_property
    def ranges(self) -> dict[str, Limits] | None:
        """90% limits for each parameter, `total`, `time_to_95`, `remaining` and `present_intensity`.

        They are worked out on first use. None for a fit from `fit_many`, unless it was asked for them.
        """
        if self.source is None:
            return None
        if self.status == Status.TOO_FEW_POINTS:
            return dict.fromkeys((*self.parameters, *ANSWERS), (None, None))
        return ranges_of(self.scaled, self.method, self.source)

    @property
    def remaining(self) -> float | None:
        """The bugs expected after the series ends; None without a total."""
        return None if self.total is None else float(self.scaled.remaining())

    @property
    def present_intensity(self) -> float | None:
        """The bugs expected per unit of time, where the series ends. None with too few points."""
        return None if self.status == Status.TOO_FEW_POINTS else finite(float(self.intensity(self.scaled.span)))

    @property
    def mtbf(self) -> float | None:
        """The mean time between failures at the present intensity."""
        return finite(1 / self.present_intensity) if self.present_intensity else None

    def with_users(self, users: float) -> "Fit":
        """The same curve, with a Bass model's b and α stated for this many potential users (N̄) instead of 1."""
        check_positive("number of potential users", users)
        return replace(self, scaled=replace(self.scaled, users=users))

    def mean(self, times: ArrayLike) -> Array:
        """The expected cumulative count."""
        return self.scaled.mean(times)

    def intensity(self, times: ArrayLike) -> Array:
        """The expected bugs per unit of time."""
        return self.scaled.intensity(times)

    def time_to_share(self, share: float = RELEASE_SHARE) -> float | None:
        """When the curve reaches this share of its total; None without a total."""
        time = float(self.scaled.time_to_share(share))
        return None if self.total is None else time

    def reliability(self, mission_time: float) -> float | None:
        """The chance of no failure for this long after the series ends, if the curve is right."""
        check_positive("mission time", mission_time)
        now, later = self.mean([self.scaled.span, self.scaled.span + mission_time])
        return None if self.status == Status.TOO_FEW_POINTS else finite(math.exp(min(now - later, 0)))

    def time_to_intensity(self, target: float) -> float | None:
        """The time from which the intensity stays at or below `target`, which may be past. None if it never does."""
        check_positive("target intensity", target)
        unknown = self.status in (Status.NO_GROWTH, Status.TOO_FEW_POINTS)
        return None if unknown else self.scaled.time_to_intensity(target)

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "method": self.method,
            "status": self.status.value,
            "parameters": {name: finite(value) for name, value in self.parameters.items()},
            "total": self.total,
            "time_to_95": self.time_to_share(),
            "remaining": self.remaining,
            "present_intensity": self.present_intensity,
            "mtbf": self.mtbf,
            "ranges": self.ranges and {name: [*limits] for name, limits in self.ranges.items()},
            **{name: finite(getattr(self, name)) for name in MEASURES},
        }


@dataclass(frozen=True, eq=False)
class Fits(Sequence[Fit]):
    """One model fitted to many series: a sequence of `Fit`, and each of its figures as an array (NaN for None)."""

    model: str
    method: str
    status: NDArray[np.str_]
    total: Array
    sse: Array
    mse: Array
    r2: Array
    prr: Array
    pp: Array
    loglik: Array
    aic: Array
    bic: Array
    scaled: Scaled = field(repr=False)
    source: FitInput | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.status)

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> "Fits": ...
    def __getitem__(self, index: int | slice) -> "Fit | Fits":
        source = self.source and self.source[index]
        if isinstance(index, slice):
            arrays = {name: getattr(self, name)[index] for name in ("status", "total", "scaled", *MEASURES)}
            return replace(self, source=source, **arrays)
        measures = {name: float(getattr(self, name)[index]) for name in MEASURES}
        status, total = Status(self.status[index]), finite(self.total[index])
        return Fit(self.model, self.method, status, total, scaled=self.scaled[index, 0], source=source, **measures)

    def mean(self, times: ArrayLike) -> Array:
        """A row for each series. `times` is one axis for all of them, or has a row for each."""
        return self.scaled.mean(times)

    def intensity(self, times: ArrayLike) -> Array:
        return self.scaled.intensity(times)

    def time_to_share(self, share: float = RELEASE_SHARE) -> Array:
        return np.where(np.isnan(self.total), np.nan, self.scaled.time_to_share(share)[:, 0])


def check_positive(what: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"The {what} must be above 0, not {value:g}.")


def finite(value: float) -> float | None:
    """The value as JSON can hold it."""
    return float(value) if math.isfinite(value) else None
