"""The Gompertz curve: a·k^(b^t), with k and b between 0 and 1."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Curve, Range, grid


@dataclass(frozen=True)
class Gompertz(Curve):
    """Scaled to stand at 1 when the span ends, since k itself underflows as the curve nears an exponential."""

    rate: Array
    """−ln b."""
    delay: Array
    """Close to the time of the peak for a steep curve, and still finite for an exponential one."""

    name = "gompertz"
    ranges = (Range(1e-6, 1e5), Range(1e-7, 10, knee=0.3))
    starts = grid([1e-6, 1.5, 4, 10, 30, 100], [1e-7, 0.05, 0.15, 0.3, 0.55, 0.9, 1.5])

    def _depth(self) -> Array:
        """−ln k."""
        return np.expm1(np.minimum(self.delay * (1 + self.rate), 600)) / self.rate

    def _level(self, t: Array) -> Array:
        to_end = np.exp(-self.rate * np.minimum(t, 1)) * -np.expm1(-self.rate * np.abs(1 - t))
        return np.asarray(np.exp(self._depth() * np.copysign(to_end, t - 1)))

    def shape(self, t: Array) -> Array:
        return self._level(t) * -np.expm1(self._depth() * np.expm1(-self.rate * t))

    def slope(self, t: Array) -> Array:
        return self._level(t) * self._depth() * self.rate * np.exp(-self.rate * t)

    def limit(self) -> Array:
        return self.shape(np.asarray(np.inf))

    def head_start(self) -> Array:
        return np.exp(self._depth() * np.expm1(-self.rate))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        ceiling = self.head_start() + self.limit()
        return {"a": scale * ceiling, "b": np.exp(-self.rate / span), "k": np.exp(-self._depth())}
