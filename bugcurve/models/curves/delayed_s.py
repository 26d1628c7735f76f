"""Yamada's delayed S-shaped curve: a(1 − (1 + bt)e^(−bt))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Curve, Range, grid


@dataclass(frozen=True)
class DelayedS(Curve):
    rate: Array

    name = "delayed-s"
    ranges = (Range(1e-4, 1e6),)  # Any lower and the two terms of the shape cancel to rounding error.
    starts = grid([1e-4, *np.geomspace(1, 1000, 11)])

    def shape(self, t: Array) -> Array:
        exponent = -self.rate * t
        return exponent * np.exp(exponent) - np.expm1(exponent)

    def slope(self, t: Array) -> Array:
        return self.rate**2 * t * np.exp(-self.rate * t)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": self.rate / span}
