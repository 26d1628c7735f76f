"""Goel's generalized (Weibull) curve: a(1 − e^(−b·t^c))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Curve, Range, grid


@dataclass(frozen=True)
class GeneralizedGoel(Curve):
    depth: Array
    """ln(1 + b) / (1 + c), which hardly moves with c when the rise is steep."""
    power: Array

    name = "generalized-goel"
    ranges = (Range(1e-7, 12), Range(1e-3, 50, knee=0.1))
    starts = grid([1e-7, 0.2, 0.5, 0.9, 1.4, 2, 3], [0.25, 0.5, 1, 1.7, 3, 7])

    def _rate(self) -> Array:
        return np.expm1(self.depth * (1 + self.power))

    def shape(self, t: Array) -> Array:
        return -np.expm1(-self._rate() * t**self.power)

    def slope(self, t: Array) -> Array:
        return self._rate() * np.exp(-self._rate() * t**self.power) * self.power * t ** (self.power - 1)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": self._rate() / span**self.power, "c": self.power}
