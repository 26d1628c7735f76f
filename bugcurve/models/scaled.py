"""A curve in the user's units, and the figures that are read off it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.errors import InputError
from bugcurve.models.curve import END, Array, Curve

RELEASE_SHARE = 0.95
"""Washizaki, Honda and Fukazawa release once this share of the total has been found."""
LARGEST_TOTAL = 20
"""A total over this many times the bugs found rests on a bend too slight to tell from none."""
ANSWERS = ("total", "time_to_95", "remaining", "present_intensity")
"""The figures that have a range, besides the parameters."""


@dataclass(frozen=True)
class Scaled:
    """The fields are all scalars, or all columns with a row for each series."""

    curve: Curve
    scale: Array
    origin: Array
    span: Array
    users: float = 1.0

    def __getitem__(self, index: Any) -> "Scaled":
        return Scaled(self.curve[index], self.scale[index], self.origin[index], self.span[index], self.users)

    @np.errstate(all="ignore")
    def parameters(self) -> dict[str, Array]:
        published = self.curve.published(self.scale, self.span)
        per_user = {name: published[name] / self.users for name in self.curve.per_user if name in published}
        return published | per_user | ({"users": np.full_like(self.scale, self.users)} if per_user else {})

    @np.errstate(all="ignore")
    def total(self) -> Array:
        return self.scale * (self.origin + self.curve.limit())

    @np.errstate(all="ignore")
    def remaining(self) -> Array:
        return np.maximum(self.scale * (self.curve.limit() - self.curve.shape(END)), 0)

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

    def time_to_intensity(self, target: float) -> float | None:
        """For one curve. The last crossing, since an S-shaped curve is also below the target before its peak."""
        times = self.span * np.geomspace(1e-9, 1000, 4000)
        for _ in range(3):
            above = np.flatnonzero(self.intensity(times) > target)
            if not above.size:
                return 0.0
            if above[-1] == len(times) - 1:
                return None
            times = np.linspace(times[above[-1]], times[above[-1] + 1], 100)
        return float(times[-1])
