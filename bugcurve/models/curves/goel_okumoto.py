"""Goel and Okumoto's exponential curve: a(1 − e^(−bt))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import RATE, Array, Curve, grid


@dataclass(frozen=True)
class GoelOkumoto(Curve):
    rate: Array

    name = "goel-okumoto"
    ranges = (RATE,)
    starts = grid([RATE.low, *np.geomspace(0.5, 500, 11)])

    def shape(self, t: Array) -> Array:
        return -np.expm1(-self.rate * t)

    def slope(self, t: Array) -> Array:
        return self.rate * np.exp(-self.rate * t)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": self.rate / span}
