"""The logistic curve: a / (1 + k·e^(−bt))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Range, grid
from bugcurve.models.curves.inflection_s import InflectionS


@dataclass(frozen=True)
class Logistic(InflectionS):
    """Its rise from time 0 is the inflection S curve with β = k, so the two differ only under least squares."""

    name = "logistic"
    ranges = (InflectionS.ranges[0], Range(1e-7, 1e4, knee=0.3))
    starts = grid([0.5, 1.5, 4, 10, 30, 100], [1e-7, 0.03, 0.1, 0.25, 0.5, 0.8, 1.5])

    def head_start(self) -> Array:
        return np.exp(-self.rate * self.delay) / -np.expm1(-self.rate * self.delay)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale * (1 + self.head_start()), "b": self.rate / span, "k": np.expm1(self.rate * self.delay)}
