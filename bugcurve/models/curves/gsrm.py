"""The three drifts of Washizaki, Honda and Fukazawa's GSRM: solutions of dN/dt = (α(t) + βN)·N with N(0) free."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import dawsn

from bugcurve.models.curve import RATE, Array, Curve, Range, grid
from bugcurve.models.curves.logistic import Logistic

_CHANGES, _STEEPNESS = [*np.geomspace(0.002, 0.2, 18), *np.linspace(0.25, 0.97, 12)], [0.3, 2, 8, 40]


class Drift(Curve):
    """A curve that also knows its differential equation, for N = head_start + shape."""

    @abstractmethod
    def growth(self, t: Array) -> Array:
        """α(t)."""

    @abstractmethod
    def crowding(self) -> Array:
        """−β."""

    def slope(self, t: Array) -> Array:
        level = self.head_start() + self.shape(t)
        return np.maximum(self.growth(t) - self.crowding() * level, 0) * level

    def shared_parameters(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"n0": scale * self.head_start(), "beta": -self.crowding() / (scale * span)}


@dataclass(frozen=True)
class ConstantGrowth(Logistic, Drift):
    """A constant α gives the logistic curve."""

    name = "gsrm-1"

    def growth(self, t: Array) -> Array:
        return np.asarray(self.rate + 0 * t)

    def crowding(self) -> Array:
        return np.asarray(self.rate / (1 + self.head_start()))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {**self.shared_parameters(scale, span), "alpha": self.rate / span}


def _stepped_starts() -> Array:
    """The cost has a kink wherever t₁ crosses a point, so each of many values of it gets its own searches."""
    change, steepness, peak, speed_up = grid(_CHANGES, _STEEPNESS, [0.02, 0.2, 0.6, 1.5], [0.003, 0.03, 0.2, 1, 5]).T
    return np.column_stack([steepness / change, peak * change, change, speed_up * steepness / change])


@dataclass(frozen=True)
class SteppedGrowth(Drift):
    """α changes once, which joins two logistic curves."""

    rate: Array
    delay: Array
    change: Array
    """t₁."""
    restart: Array
    """α + βN just after t₁. Keeping it above 0 keeps the count from falling."""

    name = "gsrm-2"
    ranges = (RATE, Range(1e-9, 1e4, knee=1e-3), Range(1e-4, 1, knee=0.01), Range(1e-9, 1e6, knee=0.1))
    starts = _stepped_starts()
    searches = len(_CHANGES) * len(_STEEPNESS)

    def _first(self) -> ConstantGrowth:
        return ConstantGrowth(self.rate, self.delay)

    def _at_change(self) -> Array:
        return self.head_start() + self._first().shape(self.change)

    def _later_rate(self) -> Array:
        return self.restart + self.crowding() * self._at_change()

    def growth(self, t: Array) -> Array:
        return np.where(t < self.change, self.rate, self._later_rate())

    def crowding(self) -> Array:
        return self._first().crowding()

    def head_start(self) -> Array:
        return self._first().head_start()

    def shape(self, t: Array) -> Array:
        level, exponent = self._at_change(), self._later_rate() * np.minimum(self.change - t, 0)
        later = -np.expm1(exponent) / (self.crowding() / self.restart + np.exp(exponent) / level)
        return self._first().shape(np.minimum(t, self.change)) + later

    def limit(self) -> Array:
        return self.shape(np.asarray(np.inf))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        rates = {"alpha_before": self.rate / span, "alpha_after": self._later_rate() / span}
        return {**self.shared_parameters(scale, span), **rates, "t1": self.change * span}


@dataclass(frozen=True)
class RisingGrowth(Drift):
    """α(t) = αt, solved by Dawson's integral, for N(0) = 1. The level −α(t)/β keeps rising, so there is no total.

    Until αt outweighs βN the equation would have the count fall. A count cannot, so the curve is level until then.
    """

    rate: Array
    """√(α/2)."""
    lag: Array
    """For a steep curve, the square of the time at which it takes off."""

    name = "gsrm-3"
    ranges = (Range(1e-2, 1e4), Range(0, 100, knee=1e-3))
    starts = np.concatenate(
        [
            grid([rate], [*np.array([0.3, 1, 2, 3, 5, 8]) / (1 + rate**2), *np.geomspace(1e-3, 1, 6)])
            for rate in (0.1, 1, 2, 4, 8, 20, 100, 5000)
        ]
    )
    searches = 48
    has_total = False
    shows_growth = False

    def _level_until(self) -> Array:
        return np.exp(-np.minimum(self.lag * (1 + self.rate**2), 600))

    def growth(self, t: Array) -> Array:
        return 2 * self.rate**2 * np.maximum(t, self._level_until())

    def crowding(self) -> Array:
        return self.growth(np.zeros(()))

    def head_start(self) -> Array:
        return np.ones(())

    def shape(self, t: Array) -> Array:
        first = self.rate * self._level_until()
        now = np.maximum(self.rate * t, first)
        inverse = np.exp(first**2 - now**2) * (1 - 2 * first * dawsn(first)) + 2 * first * dawsn(now)
        return np.where(now > first, 1 / inverse - 1, 0.0)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {**self.shared_parameters(scale, span), "alpha": 2 * (self.rate / span) ** 2}
