"""Ohba's inflection S-shaped curve: a(1 − e^(−bt)) / (1 + βe^(−bt))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import RATE, Array, Curve, Range, capped_exp, grid


@dataclass(frozen=True)
class InflectionS(Curve):
    rate: Array
    delay: Array
    """ln(1 + β) / b: zero for Goel-Okumoto, and close to the time of the peak for a pronounced S."""

    name = "inflection-s"
    ranges = (RATE, Range(0, 1e4, knee=0.3))
    starts = grid([0.5, 1.5, 4, 10, 30, 100], [0, 0.03, 0.1, 0.25, 0.5, 0.8, 1.5])

    def shape(self, t: Array) -> Array:
        risen = -np.expm1(-self.rate * t)
        return risen / (risen + capped_exp(self.rate * (self.delay - t)))

    def slope(self, t: Array) -> Array:
        held_back = capped_exp(self.rate * (self.delay - t))
        denominator = held_back - np.expm1(-self.rate * t)
        return self.rate * (held_back / denominator) / denominator

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": self.rate / span, "beta": np.expm1(self.rate * self.delay)}
