"""Ohba's inflection S-shaped curve: a(1 − e^(−bt)) / (1 + βe^(−bt))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import RATE, Array, Curve, Range, grid


@dataclass(frozen=True)
class InflectionS(Curve):
    rate: Array
    delay: Array
    """ln(1 + β) / b: zero for Goel-Okumoto, and close to the time of the peak for a pronounced S."""

    name = "inflection-s"
    # Even steps would overshoot to a rate of 0, from where no rising curve is in sight.
    ranges = (RATE._replace(knee=0.01), Range(0, 1e4, knee=0.3))
    starts = grid([0.5, 1.5, 4, 10, 30, 100], [0, 0.03, 0.1, 0.25, 0.5, 0.8, 1.5])

    @np.errstate(over="ignore")  # Long before a steep rise the exponential overflows, which rightly gives 0.
    def shape(self, t: Array) -> Array:
        risen = -np.expm1(-self.rate * t)
        return np.asarray(risen / (risen + np.exp(self.rate * (self.delay - t))))

    @np.errstate(over="ignore", divide="ignore")
    def slope(self, t: Array) -> Array:
        risen, held_back = -np.expm1(-self.rate * t), np.exp(self.rate * (self.delay - t))
        return np.asarray(self.rate / (risen + held_back) / (1 + risen / held_back))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": self.rate / span, "beta": np.expm1(self.rate * self.delay)}
