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
    ranges = (Range(1e-9, 30), Range(1e-3, 1e5, knee=0.1))
    starts = grid([0.25, 0.5, 0.8, 1.3, 2.5, 7], [1e-9, 0.2, 0.5, 0.9, 1.4, 2, 3])[:, ::-1]
    searches = 3

    def _log_rate(self) -> Array:
        exponent = self.depth * (1 + self.power)
        return exponent + np.log(-np.expm1(-exponent))

    @np.errstate(over="ignore", divide="ignore")
    def shape(self, t: Array) -> Array:
        return -np.expm1(-np.exp(self._log_rate() + self.power * np.log(t)))

    @np.errstate(over="ignore")
    def slope(self, t: Array) -> Array:
        log_time = np.log(np.maximum(t, 1e-300))
        log_hazard = self._log_rate() + self.power * log_time
        return self.power * np.exp(log_hazard - np.exp(log_hazard) - log_time)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, "b": np.exp(self._log_rate() - self.power * np.log(span)), "c": self.power}
