"""Fitted curves: one, or a batch held as arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcurve.errors import InputError
from bugcurve.models.curve import Array, Curve
from bugcurve.models.measures import MEASURES

RELEASE_SHARE = 0.95
"""Washizaki, Honda and Fukazawa release once this share of the total has been found."""


class Status(StrEnum):
    CONVERGED = "converged"
    BOUNDARY = "boundary"
    """A parameter is at the end of its range: a simpler or limiting curve fits as well."""
    NO_GROWTH = "no_growth"
    """The rate is not falling, so the best total lies at infinity."""
    TOO_FEW_POINTS = "too_few_points"
    """No more intervals than parameters, or fewer bugs."""


@dataclass(frozen=True)
class Scaled:
    """Curves in the user's units. The fields are all scalars, or all columns with a row for each series."""

    curve: Curve
    scale: Array
    origin: Array
    span: Array
    users: float = 1.0

    def __getitem__(self, index: Any) -> "Scaled":
        return Scaled(self.curve[index], self.scale[index], self.origin[index], self.span[index], self.users)

    @np.errstate(all="ignore")
    def mean(self, times: ArrayLike) -> Array:
        return self.scale * (self.origin + self.curve.shape(np.asarray(times, dtype=float) / self.span))

    @np.errstate(all="ignore")
    def intensity(self, times: ArrayLike) -> Array:
        return self.scale * self.curve.slope(np.asarray(times, dtype=float) / self.span) / self.span

    @np.errstate(all="ignore")
    def time_to_share(self, share: float) -> Array:
        """By repeated 32-way section of log time, which serves every rising curve."""
        if not 0 < share < 1:
            raise InputError(f"The share must be between 0 and 1, such as 0.95, not {share}.")
        target = share * (self.origin + self.curve.limit()) - self.origin
        low, width = np.full_like(self.span, -32.0), 64.0
        for _ in range(7):
            width /= 32
            short = self.curve.shape(np.exp(low + width * np.arange(1, 32))) < target
            low = low + width * short.sum(axis=-1).reshape(low.shape)
        return np.where(target > 0, np.exp(low + width / 2) * self.span, 0.0)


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

    @property
    def parameters(self) -> dict[str, float]:
        """As the paper writes them. They describe the curve; they are estimates only if the fit converged."""
        curve, users = self.scaled.curve, self.scaled.users
        with np.errstate(all="ignore"):
            published = curve.published(self.scaled.scale, self.scaled.span)
        per_user = {name: published[name] / users for name in curve.per_user if name in published}
        values = published | per_user | ({"users": users} if per_user else {})
        return {name: float(value) for name, value in values.items()}

    def with_users(self, users: float) -> "Fit":
        """The same curve, with a Bass model's b and α stated for this many potential users (N̄) instead of 1."""
        if not 0 < users < math.inf:
            raise InputError(f"The number of potential users must be above 0, not {users}.")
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

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "method": self.method,
            "status": self.status.value,
            "parameters": {name: finite(value) for name, value in self.parameters.items()},
            "total": self.total,
            "time_to_95": self.time_to_share(),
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

    def __len__(self) -> int:
        return len(self.status)

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> "Fits": ...
    def __getitem__(self, index: int | slice) -> "Fit | Fits":
        if isinstance(index, slice):
            return Fits(self.model, self.method, *(getattr(self, each.name)[index] for each in fields(self)[2:]))
        measures = {name: float(getattr(self, name)[index]) for name in MEASURES}
        status, total = Status(self.status[index]), finite(self.total[index])
        return Fit(self.model, self.method, status, total, scaled=self.scaled[index, 0], **measures)

    def mean(self, times: ArrayLike) -> Array:
        """A row for each series. `times` is one axis for all of them, or has a row for each."""
        return self.scaled.mean(times)

    def intensity(self, times: ArrayLike) -> Array:
        return self.scaled.intensity(times)

    def time_to_share(self, share: float = RELEASE_SHARE) -> Array:
        return np.where(np.isnan(self.total), np.nan, self.scaled.time_to_share(share)[:, 0])


def finite(value: float) -> float | None:
    """The value as JSON can hold it."""
    return float(value) if math.isfinite(value) else None
