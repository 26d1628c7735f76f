"""Musa and Okumoto's logarithmic curve: a·ln(1 + bt)."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Curve, Range, grid


@dataclass(frozen=True)
class MusaOkumoto(Curve):
    rate: Array

    name = "musa-okumoto"
    ranges = (Range(1e-6, 1e308),)
    starts = grid([1e-6, 0.5, 2, 6, 20, 100, 1e3, 1e4, 1e6, 1e12, 1e308])
    has_total = False

    def shape(self, t: Array) -> Array:
        # In two parts because bt could overflow beyond the span, when every bug came in the first bin.
        within = np.minimum(t, 1)
        return np.log1p(self.rate * within) + np.log1p((t - within) * (self.rate / (1 + self.rate)))

    def slope(self, t: Array) -> Array:
        return 1 / (1 / self.rate + t)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": self.rate / span}
