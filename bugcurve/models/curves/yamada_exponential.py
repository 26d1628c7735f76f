"""Yamada's exponential testing-effort curve: a(1 − e^(−rα(1 − e^(−βt))))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import RATE, Array, Curve, Range, grid


@dataclass(frozen=True)
class YamadaExponential(Curve):
    """Only the product rα can be estimated. At either end of its range the curve is Goel-Okumoto's."""

    effort: Array
    """rα."""
    rate: Array
    """β(1 + rα), how fast the intensity falls at first."""

    name = "yamada-exponential"
    ranges = (Range(1e-6, 1e6), RATE)
    starts = grid([1e-6, 1.2, 4], [0.3, 1.5, 4, 8, 16, 32, 64, 128, 300])
    searches = 3

    def _fading(self) -> Array:
        return self.rate / (1 + self.effort)

    def shape(self, t: Array) -> Array:
        return -np.expm1(self.effort * np.expm1(-self._fading() * t))

    def slope(self, t: Array) -> Array:
        fading = self._fading()
        return self.effort * fading * np.exp(self.effort * np.expm1(-fading * t) - fading * t)

    def limit(self) -> Array:
        return -np.expm1(-self.effort)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "r_alpha": self.effort, "beta": self._fading() / span}
