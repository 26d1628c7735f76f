"""Yamada's exponential testing-effort curve: a(1 − e^(−rα(1 − e^(−βt))))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import RATE, Array, Curve, grid


@dataclass(frozen=True)
class YamadaExponential(Curve):
    """Only the product rα can be estimated. With either field at zero this is Goel-Okumoto."""

    rate: Array
    """rαβ, the detection rate at time 0."""
    fading: Array
    """β, how fast the effort fades."""

    name = "yamada-exponential"
    ranges = (RATE, RATE)
    starts = grid([0.3, 1.5, 4, 10, 30, 100, 300], [RATE.low, 0.7, 2, 5, 15, 50])

    def shape(self, t: Array) -> Array:
        return -np.expm1(self.rate / self.fading * np.expm1(-self.fading * t))

    def slope(self, t: Array) -> Array:
        return self.rate * np.exp(self.rate / self.fading * np.expm1(-self.fading * t) - self.fading * t)

    def limit(self) -> Array:
        return -np.expm1(-self.rate / self.fading)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "r_alpha": self.rate / self.fading, "beta": self.fading / span}
